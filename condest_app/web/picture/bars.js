// Spots that lie along one line, or only have an order, as signed bars with their names.

import { clamp } from "../text/dom.js";
import { whole } from "../text/notation.js";
import { SHADES } from "./colours.js";

/** @import { Camera, Panel } from "./camera.js" */
/** @import { Spots } from "./data.js" */
/** @import { Easel } from "./dots.js" */

// The shade of every bar, from zero. Its length already tells its size.
const SHADE = Math.round(0.65 * SHADES);
// Among many bars, this many are named, if they stand this many times above the usual one.
const MOST_NAMED = 5;
const OUTSTANDING = 4;
// A name beside a lying bar takes at most this share of the panel.
const NAME_SHARE = 0.35;

/**
 * @param {Spots} spots
 * @param {number} spot
 */
function shortName({ labels, unknowns }, spot) {
  return labels?.[spot] || whole(unknowns[spot] + 1);
}

/**
 * Return the pixels between rows if the bars are few enough to lie in rows, and otherwise 0.
 * @param {Camera} camera
 * @param {Panel} panel
 * @param {number} em
 */
export function rowHeight(camera, { box, members }, em) {
  const height = (box[3] - box[1]) / members.length;
  return camera.zoom === 1 && height >= 0.95 * em ? Math.min(height, 2.2 * em) : 0;
}

/**
 * Draw the bars, about the middle of their panel, and return where each one ends.
 * @param {Easel} easel
 */
export function drawBars(easel) {
  const height = rowHeight(easel.camera, easel.panel, easel.surface.em);
  return height ? drawLying(easel, height) : drawStanding(easel);
}

/**
 * @param {Easel} easel
 * @param {number} spot
 * @param {number[]} box left, top, width and height
 */
function drawBar({ surface: { pen }, vector, colours }, spot, [left, top, width, height]) {
  pen.globalAlpha = 1;
  pen.fillStyle = colours.names[SHADES + Math.sign(vector.levels[spot]) * SHADE];
  pen.fillRect(left, top, width, height);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} words
 * @param {number} room
 */
function cutToFit(pen, words, room) {
  const fitting = Math.floor((words.length * room) / pen.measureText(words).width);
  return fitting >= words.length ? words : `${words.slice(0, Math.max(1, fitting - 2))}…`;
}

/**
 * @param {Easel} easel
 * @param {number} height of a row
 */
function drawLying(easel, height) {
  const { surface, camera, panel, vector } = easel;
  const { pen, em } = surface;
  const width = panel.box[2] - panel.box[0];
  const names = panel.members.map((spot) =>
    cutToFit(pen, shortName(camera.spots, spot), NAME_SHARE * width),
  );
  const gutter = Math.max(...names.map((name) => pen.measureText(name).width)) + 0.6 * em;
  const [zero, reach] = [gutter / 2, (width - gutter) / 2 - em];
  const top = (-height * names.length) / 2;
  surface.lines([[zero, top, zero, -top]], { alpha: 0.4 });
  return panel.members.map((spot, row) => {
    const [y, length] = [top + (row + 0.5) * height, (reach * vector.levels[spot]) / vector.top];
    surface.text(names[row], -width / 2, y, { align: "left" });
    drawBar(easel, spot, [zero, y - 0.35 * height, length, 0.7 * height]);
    return [zero + length, y];
  });
}

/** @param {Easel} easel */
function drawStanding(easel) {
  const { surface, camera, panel, vector } = easel;
  const { box, members } = panel;
  const [halfWidth, halfHeight] = [(box[2] - box[0]) / 2, (box[3] - box[1]) / 2];
  const reach = Math.max(0.6 * halfHeight, halfHeight - 1.2 * surface.em);
  const spacing = (camera.sides[0] * camera.scale) / members.length;
  const width = clamp(spacing > 4 ? 0.75 * spacing : spacing + 0.5, 1.5, 24);
  const ends = members.map((spot) => [camera.x[spot], (-reach * vector.levels[spot]) / vector.top]);
  members.forEach((spot, k) =>
    drawBar(easel, spot, [ends[k][0] - width / 2, 0, width, ends[k][1]]),
  );
  surface.lines([[-halfWidth, 0, halfWidth, 0]], { alpha: 0.4 });
  nameTheTallest(easel, ends, halfWidth);
  return ends;
}

/**
 * @param {Easel} easel
 * @param {number[][]} ends
 * @param {number} halfWidth
 */
function nameTheTallest({ surface, camera, panel, vector }, ends, halfWidth) {
  const heightOf = (/** @type {number} */ k) => Math.abs(ends[k][1]);
  const inView = [...ends.keys()].filter((k) => Math.abs(ends[k][0]) < halfWidth);
  const tallest = inView.sort((a, b) => heightOf(b) - heightOf(a));
  /** @type {number[][]} */
  const taken = [];
  for (const k of tallest.slice(0, MOST_NAMED)) {
    if (heightOf(k) <= OUTSTANDING * heightOf(tallest[tallest.length >> 1]) + 2) return;
    const spot = panel.members[k];
    const isExact = (camera.spots.sizes?.[spot] ?? 1) === 1;
    const known =
      vector.peaks?.[spot] ?? `${isExact ? "" : "near "}${shortName(camera.spots, spot)}`;
    const name = cutToFit(surface.pen, known, halfWidth);
    const half = surface.pen.measureText(name).width / 2 + 2;
    const x = clamp(ends[k][0], half - halfWidth, halfWidth - half);
    const y = ends[k][1] + Math.sign(ends[k][1]) * 0.7 * surface.em;
    const collides = (/** @type {number[]} */ [x0, y0, half0]) =>
      Math.abs(x - x0) < half + half0 && Math.abs(y - y0) < surface.em;
    if (taken.some(collides)) continue;
    taken.push([x, y, half]);
    surface.text(name, x, y);
  }
}
