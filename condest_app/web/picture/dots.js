// Spots as dots: a network with its links, or a solid that can be seen through.

import { clamp } from "../text/dom.js";
import { SHADES, shadeOf } from "./colours.js";

/** @import { Surface } from "../instrument/surface.js" */
/** @import { Camera, Panel } from "./camera.js" */
/** @import { Colours } from "./colours.js" */
/** @import { Vector } from "./data.js" */

/**
 * What one panel is drawn with. The pen has its origin in the middle of the panel.
 * @typedef {{ surface: Surface, camera: Camera, panel: Panel, vector: Vector, colours: Colours }} Easel
 */

// Past this many dots, squares are drawn, which is several times quicker.
const MOST_ROUND = 1500;
// A spike is above this share of the largest value. They are lone if there are no more than so many.
const SPIKE = 0.25;
const MOST_SPIKES = 12;

/**
 * Draw the smallest values first and faintest, so that the largest show through any number of them.
 * @param {Easel} easel
 * @param {number[]} members
 * @param {number} radius of the largest value's dot
 */
function drawDots({ surface: { pen }, camera: { x, y }, vector, colours }, members, radius) {
  /** @type {number[][]} */
  const byShade = colours.names.map(() => []);
  for (const spot of members) byShade[shadeOf(vector, spot)].push(spot);
  for (let size = 0; size <= SHADES; size++) {
    const r = radius * (0.5 + (0.5 * size) / SHADES);
    pen.globalAlpha = Math.min(1, 0.35 + (1.5 * size) / SHADES);
    for (const shade of new Set([SHADES - size, SHADES + size])) {
      pen.fillStyle = colours.names[shade];
      for (const spot of byShade[shade]) {
        if (members.length > MOST_ROUND) pen.fillRect(x[spot] - r, y[spot] - r, 2 * r, 2 * r);
        else {
          pen.beginPath();
          pen.arc(x[spot], y[spot], r, 0, 2 * Math.PI);
          pen.fill();
        }
      }
    }
  }
}

/** @param {Camera} camera */
export function dotRadius({ usualReach, scale, spots }) {
  return clamp((spots.dimensions === 3 ? 0.45 : 0.6) * usualReach * scale, 2.2, 7);
}

/** @param {Easel} easel */
export function drawNetwork(easel) {
  const { surface, camera, panel } = easel;
  const { x, y, spots } = camera;
  if (spots.dimensions === 3) drawBox(easel);
  const ends = spots.isNetwork ? spots.links : [];
  const lines = ends
    .map((link) => link.map((node) => spots.nodes[node][panel.component]))
    .filter(([from, to]) => from >= 0 && to >= 0)
    .map(([from, to]) => [x[from], y[from], x[to], y[to]]);
  surface.lines(lines, { alpha: 0.35 });
  // A rim keeps a dot of no value from vanishing in the page.
  const rims = spots.isNetwork ? panel.members.map((spot) => [x[spot], y[spot]]) : [];
  surface.dots(rims, dotRadius(camera) / 2 + 0.8, { alpha: 0.3 });
  drawDots(easel, panel.members, dotRadius(camera));
}

/**
 * Draw the few entries that tower over the rest as large dots, since a cell may be one pixel.
 * @param {Easel} easel
 */
export function drawSpikes(easel) {
  const { panel, vector, camera } = easel;
  const spikes = panel.members.filter((spot) => Math.abs(vector.levels[spot]) > SPIKE * vector.top);
  const isTiny = camera.usualReach * camera.scale < 4;
  if (isTiny && spikes.length <= MOST_SPIKES) drawDots(easel, spikes, 5);
}

/**
 * Draw the edges of the box that holds a solid, by which the eye follows its turning.
 * @param {Easel} easel
 */
export function drawBox({ surface, camera }) {
  const corner = (/** @type {number} */ bits) =>
    camera.project(camera.sides.map((side, axis) => side * ((bits >> axis) & 1)));
  const edges = [0, 1, 2, 3, 4, 5, 6].flatMap((bits) =>
    [1, 2, 4].filter((bit) => !(bits & bit)).map((bit) => [...corner(bits), ...corner(bits | bit)]),
  );
  surface.lines(edges, { alpha: 0.25 });
}
