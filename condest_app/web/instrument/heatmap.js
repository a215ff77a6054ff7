// The error along every singular vector at every iteration. Time runs rightwards, and σ upwards.

import { COMPONENT_RANGE, TOP_BYTE, fromByte } from "../sieve/bytes.js";
import { clamp } from "../text/dom.js";
import { powerOfTen, pretty } from "../text/notation.js";
import { nearest } from "./scales.js";

/** @import { Scale } from "./scales.js" */
/** @import { Surface } from "./surface.js" */
/** @import { Components, Scene } from "../types.js" */

// The darkest colour is for rounding's level.
const DARKEST_LOG = -16;
// The height goes partly by the values' order and partly by their size. So a crowd of values gets
// room, and so does a lone one below a gap, which by order alone would be thinner than a pixel.
const HEIGHT_BY_SIZE = 0.4;

/** One serves all drawings, since new ones keep the garbage collector busy. @type {OffscreenCanvas} */
let sketch;

/**
 * Return where a byte lies on the scale of colours, from 0 for the darkest to 1.
 * @param {number} byte
 */
function brightness(byte) {
  return Math.max(0, 1 - fromByte(byte, COMPONENT_RANGE) / DARKEST_LOG);
}

/**
 * Return the pixel for each byte.
 * @param {number[][]} stops evenly spaced colours
 */
export function paletteOf(stops) {
  const pixels = new Uint8ClampedArray(4 * (TOP_BYTE + 1)).fill(255);
  for (let byte = 0; byte <= TOP_BYTE; byte++) {
    const part = brightness(byte);
    const place = part * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    const [from, to] = [stops[below], stops[below + 1]];
    pixels.set(
      from.map((level, c) => level + (place - below) * (to[c] - level)),
      4 * byte,
    );
  }
  return new Uint32Array(pixels.buffer);
}

/**
 * Return the lower edge of each value's stripe, and the top, as parts of the height.
 * @param {Components} components
 */
function stripeEdges({ sigma }) {
  const n = sigma.length;
  const width = sigma[n - 1] - sigma[0];
  const bySize = width === 0 ? 0 : HEIGHT_BY_SIZE;
  const inner = sigma.slice(1).map((log, i) => {
    const size = ((sigma[i] + log) / 2 - sigma[0]) / (width || 1);
    return bySize * size + ((1 - bySize) * (i + 1)) / n;
  });
  return [0, ...inner, 1];
}

/**
 * Return the picture, with one pixel for each of the page's. A pixel shows its largest component.
 * @param {Scene} scene
 * @param {number[]} frameOfColumn
 * @param {number[]} edges
 * @param {number} height
 * @param {Uint32Array} palette
 */
function picture({ components }, frameOfColumn, edges, height, palette) {
  const { bytes, share, sigma } = components;
  const [n, width] = [sigma.length, frameOfColumn.length];
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  let first = 0;
  for (let row = 0; row < height; row++) {
    while (edges[first + 1] <= row / height) first++;
    let last = first;
    while (last + 1 < n && edges[last + 1] < (row + 1) / height) last++;
    const offset = (height - 1 - row) * width;
    for (let column = 0; column < width; column++) {
      const frame = frameOfColumn[column];
      if (share[frame] === null) continue;
      let largest = 0;
      for (let i = first; i <= last; i++) largest = Math.max(largest, bytes[frame * n + i]);
      pixels[offset + column] = palette[largest];
    }
  }
  sketch ??= new OffscreenCanvas(width, height);
  if (sketch.width !== width || sketch.height !== height) Object.assign(sketch, { width, height });
  sketch.getContext("2d")?.putImageData(image, 0, 0);
  return sketch;
}

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {Scale} x
 * @param {string[]} lit
 * @param {Uint32Array} palette
 */
export function drawHeatmap(surface, scene, x, lit, palette) {
  if (!surface.begin(lit, ["error_norm", "sigma_min"])) return;
  const { sigma, smallest, share, resolvedAbove } = scene.components;
  const [left, end] = x.range.map(Math.round);
  // A pinned run may be longer.
  const right = Math.min(end, Math.round(x.at(Math.max(1, scene.frames.at(-1) ?? 0))));
  const [top, bottom] = [2, surface.height - 2];
  if (right <= left || bottom <= top) return;
  const y = (/** @type {number} */ part) => bottom - part * (bottom - top);
  const edges = stripeEdges(scene.components);
  const frameOfColumn = Array.from({ length: right - left }, (_, column) =>
    nearest(scene.frames, x.valueAt(left + column + 0.5)),
  );
  if (share.includes(null)) surface.hatch([left, top, right, bottom]);
  Object.assign(surface.pen, { globalAlpha: 1, imageSmoothingEnabled: false });
  surface.pen.drawImage(picture(scene, frameOfColumn, edges, bottom - top, palette), left, top);
  if (resolvedAbove !== null) {
    const unresolved = sigma.filter((log) => log <= resolvedAbove).length;
    surface.hatch([left, y(edges[unresolved]), right, bottom], "sigma_min");
  }

  const keptTop = Math.min(y(edges[smallest]), bottom - 3);
  surface.box([left - 4, keptTop, left - 1, bottom], { colour: "share" });
  if (surface.isLit("error_norm", "sigma_min")) {
    const [upper, colour] = surface.isLit("sigma_min") ? [keptTop, "share"] : [top, "error_norm"];
    const outline = [left, upper, right, upper, right, bottom, left, bottom, left, upper];
    surface.lines([outline], { colour, width: 4 });
  }
  drawSigmaLabels(surface, sigma, edges, left, y);
  drawColourBar(surface, palette, end + 0.5 * surface.em, y);
}

/**
 * Label the stripes whose σ is nearest to a power of ten, as far as there is room.
 * @param {Surface} surface
 * @param {number[]} sigma
 * @param {number[]} edges
 * @param {number} left
 * @param {(part: number) => number} y
 */
function drawSigmaLabels(surface, sigma, edges, left, y) {
  const { em } = surface;
  /** @type {number[]} */
  const taken = [];
  const label = (/** @type {number} */ log, /** @type {string} */ text) => {
    const value = sigma[nearest(sigma, log)];
    const middle = (edges[sigma.indexOf(value)] + edges[sigma.lastIndexOf(value) + 1]) / 2;
    const at = clamp(y(middle), 0.6 * em, surface.height - 0.55 * em);
    if (taken.some((other) => Math.abs(other - at) < 1.1 * em)) return;
    taken.push(at);
    surface.text(text, left - 0.5 * em, at, { align: "right" });
  };
  const [lowest, highest] = [sigma[0], sigma[sigma.length - 1]];
  const powers = [...new Set(sigma.map(Math.round))];
  const close = powers.filter((power) => Math.abs(sigma[nearest(sigma, power)] - power) < 0.25);
  for (const power of [...close.slice(-1), ...close]) label(power, powerOfTen(power));
  for (const log of [lowest, highest]) {
    if (Math.abs(log) < 3) label(log, pretty(10 ** log, 1));
    else label(log, powerOfTen(Math.round(log)));
  }
}

/**
 * @param {Surface} surface
 * @param {Uint32Array} palette
 * @param {number} left
 * @param {(part: number) => number} y
 */
function drawColourBar(surface, palette, left, y) {
  const { pen, em } = surface;
  const channels = new Uint8Array(palette.buffer);
  const gradient = pen.createLinearGradient(0, y(0), 0, y(1));
  for (let byte = 0; byte <= TOP_BYTE; byte += 15) {
    const part = brightness(byte);
    gradient.addColorStop(part, `rgb(${channels.subarray(4 * byte, 4 * byte + 3).join()})`);
  }
  Object.assign(pen, { fillStyle: gradient, globalAlpha: 1 });
  pen.fillRect(left, y(1), 0.55 * em, y(0) - y(1));
  const labels = [
    [0, y(1) + 0.5 * em],
    [DARKEST_LOG / 2, y(0.5)],
    [DARKEST_LOG, y(0) - 0.5 * em],
  ];
  for (const [log, at] of labels)
    surface.text(powerOfTen(log), left + 0.85 * em, at, { align: "left" });
}
