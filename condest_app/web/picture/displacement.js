// A structure at rest, faintly, and as a vector displaces it. A link's colour is its change in length.

import { clamp } from "../text/dom.js";
import { SHADES } from "./colours.js";
import { PARTS } from "./data.js";
import { drawBox } from "./dots.js";

/** @import { Spots, Vector } from "./data.js" */
/** @import { Easel } from "./dots.js" */

/** The greatest displacement. */
export const SWING = 0.07 * PARTS;
// The ends of a link move apart by at most this share of its length, or the structure would tangle.
const MOST_DISTORTION = 0.5;
// A change in length below this share of the greatest displacement stays pale, as rounding should.
const LEAST_STRETCH = 0.05;

/** @type {(a: number[], b: number[]) => number[]} */
const minus = (a, b) => a.map((x, k) => x - b[k]);
/** @type {(values: number[]) => number} */
const greatest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/**
 * Return each node's spots, its place at rest and its displacement in levels. A cure may have
 * removed all of a node's unknowns, and it is then null.
 * @param {Spots} spots
 * @param {Vector} vector
 */
function nodesOf({ nodes, dimensions, points }, { levels }) {
  return nodes.map((members) => {
    const spots = members.filter((spot) => spot >= 0);
    const at = points.slice(dimensions * spots[0], dimensions * (spots[0] + 1));
    const move = members.slice(0, dimensions).map((spot) => (spot < 0 ? 0 : levels[spot]));
    return spots.length ? { spots, at, move } : null;
  });
}

/**
 * Draw it, and return where each node is drawn.
 * @param {Easel} easel
 */
export function drawDisplaced(easel) {
  const { surface, camera, vector, colours } = easel;
  const numbered = nodesOf(camera.spots, vector);
  const nodes = numbered.filter((node) => node !== null);
  const links = camera.spots.links.flatMap((ends) => {
    const [from, to] = ends.map((node) => numbered[node]);
    if (!from || !to) return [];
    const [span, apart] = [minus(to.at, from.at), minus(to.move, from.move)];
    const length = Math.hypot(...span) || 1;
    const stretch = span.reduce((sum, x, k) => sum + x * apart[k], 0) / length;
    return [{ from, to, stretch, distortion: Math.hypot(...apart) / length }];
  });
  const longestMove = greatest(nodes.map(({ move }) => Math.hypot(...move))) || 1;
  const distortion = greatest(links.map((link) => link.distortion));
  const gain = Math.min(SWING / longestMove, MOST_DISTORTION / distortion);
  const fullShade = Math.max(LEAST_STRETCH * longestMove, greatest(links.map((l) => l.stretch)));
  /** @type {(node: { at: number[], move: number[] }, gain: number) => number[]} */
  const placeOf = ({ at, move }, gain) => camera.project(at.map((x, k) => x + gain * move[k]));
  const linesAt = (/** @type {number} */ gain) =>
    links.map(({ from, to }) => [...placeOf(from, gain), ...placeOf(to, gain)]);

  const { pen } = surface;
  const [lines, width] = [linesAt(gain), clamp(0.2 * camera.usualReach * camera.scale, 1, 4)];
  if (camera.spots.dimensions === 3) drawBox(easel);
  surface.lines(linesAt(0), { alpha: 0.15 });
  surface.lines(lines, { alpha: 0.5, width: 1.3 * width });
  Object.assign(pen, { globalAlpha: 1, lineWidth: width });
  lines.forEach(([x0, y0, x1, y1], k) => {
    pen.strokeStyle = colours.names[SHADES + Math.round((SHADES * links[k].stretch) / fullShade)];
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
    pen.stroke();
  });
  const places = nodes.map((node) => placeOf(node, gain));
  surface.dots(places, Math.max(1.2, 0.7 * width), { alpha: 0.8 });
  return places.map(([x, y], k) => ({ x, y, spots: nodes[k].spots }));
}
