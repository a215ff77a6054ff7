// The colours of a signed value: blue below zero and orange above, which every eye tells apart.
// Zero is near the page's own colour, and the ends are far from it, on a light page or a dark one.

/** @import { Vector } from "./data.js" */

const ON_LIGHT = ["#0b3a78", "#2f86d0", "#a5cbec", "#e9ebee", "#f5bd96", "#dc5a14", "#7c2604"];
const ON_DARK = ["#9ad0ff", "#3f8fdc", "#2c5884", "#30343c", "#8a4521", "#e0661f", "#ffb566"];
/** The shades on each side of zero. */
export const SHADES = 127;

/**
 * @typedef {object} Colours
 * @property {string[]} names for a canvas's pen, from the most negative shade to the most positive
 * @property {Uint32Array} pixels the same, as an image holds them
 */

/** @param {string[]} stops */
function between(stops) {
  const channels = stops.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  const shades = Array.from({ length: 2 * SHADES + 1 }, (_, shade) => {
    const place = (shade / (2 * SHADES)) * (stops.length - 1);
    const before = Math.min(Math.floor(place), stops.length - 2);
    const [low, high] = [channels[before], channels[before + 1]];
    return low.map((value, k) => Math.round(value + (place - before) * (high[k] - value)));
  });
  return {
    names: shades.map((shade) => `rgb(${shade.join()})`),
    pixels: new Uint32Array(Uint8Array.from(shades.flatMap((shade) => [...shade, 255])).buffer),
  };
}

const SCALES = { light: between(ON_LIGHT), dark: between(ON_DARK) };

/**
 * @param {string} ink the colour of the page's text, as the browser reports it
 * @returns {Colours}
 */
export function coloursFor(ink) {
  const green = Number(ink.match(/[\d.]+/g)?.[1]);
  return green > 128 ? SCALES.dark : SCALES.light;
}

/**
 * Return a spot's place among the colours.
 * @param {Vector} vector
 * @param {number} spot
 */
export function shadeOf({ levels, top }, spot) {
  return SHADES + Math.round((levels[spot] * SHADES) / top);
}
