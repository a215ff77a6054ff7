// The spectrum on the σ axis: a tick for each value, or a bar for each band of a given matrix.

import { clusterValues, shownLog } from "../sieve/clusters.js";
import { blockBoxes } from "./blocks.js";
import { decades } from "./scales.js";

/** @import { Scale } from "./scales.js" */
/** @import { Surface } from "./surface.js" */
/** @import { Cluster, Ghost, Histogram } from "../types.js" */

const TICK_HEIGHT = 11;

/**
 * @param {Surface} surface
 * @param {Cluster[]} clusters
 * @param {Scale} x
 */
export function drawValues(surface, clusters, x) {
  if (!surface.begin()) return;
  const [[left, right], bottom] = [x.range, surface.height];
  surface.box([left, 0, right, bottom], { alpha: 0.045 });
  const grid = x.ticks(4 * surface.em).map(({ at }) => [at, 0, at, bottom]);
  surface.lines(grid, { alpha: 0.1 });
  const values = clusters.flatMap(clusterValues);
  const sigmaMax = Math.max(...values);
  const tick = (/** @type {number} */ value) => [
    x.at(shownLog(value, sigmaMax)),
    bottom - TICK_HEIGHT,
    bottom,
  ];
  surface.uprights(values.map(tick), { alpha: 0.7 });
  surface.lines([[left, bottom, right, bottom]], { alpha: 0.5, width: 2 });
}

/**
 * @param {Surface} surface
 * @param {Histogram} histogram
 * @param {Scale} x
 */
export function drawHistogram(surface, { edges, counts, resolvedAbove }, x) {
  if (!surface.begin()) return;
  const y = countScale(surface, counts);
  const [bottom, top] = y.range;
  surface.grid(x, y);
  counts.forEach((count, j) => {
    const level = Math.min(bottom, y.at(Math.log10(count)));
    const box = [
      x.at(edges[j]),
      level,
      Math.max(x.at(edges[j + 1]) - 1, x.at(edges[j]) + 1),
      bottom,
    ];
    const isResolved = resolvedAbove === null || edges[j + 1] > resolvedAbove;
    if (count) surface.box(box, { colour: "error_norm", alpha: isResolved ? 0.7 : 0.3 });
  });
  if (resolvedAbove === null) return;
  const [left, right] = [x.range[0], x.at(resolvedAbove)];
  surface.hatch([left, top, right, bottom]);
  if (right - left > 6 * surface.em)
    surface.text("not resolved", (left + right) / 2, top + surface.em);
}

/**
 * @param {Surface} surface
 * @param {number[]} counts
 */
function countScale(surface, counts) {
  // A band with one value still has a bar.
  const span = [-0.6, Math.max(1.1, Math.log10(Math.max(...counts)))];
  return decades(span, [surface.height, 0.6 * surface.em]);
}

/**
 * Outline the pinned run's spectrum, over the one that is drawn.
 * @param {Surface} surface
 * @param {Ghost} ghost
 * @param {Histogram | null} drawn
 * @param {Scale} x
 * @param {number} mostValues
 */
export function outlineSpectrum(surface, { clusters, histogram }, drawn, x, mostValues) {
  const { height: bottom, em } = surface;
  const look = { alpha: 0.55, width: 1.5, dash: [4, 3] };
  if (!histogram) {
    const boxes = blockBoxes(clusters, { x, height: bottom, em }, mostValues);
    const outlines = boxes.map(({ left, width, height }) => {
      const [right, top] = [left + width, bottom - height];
      return [left, bottom, left, top, right, top, right, bottom];
    });
    return surface.lines(outlines, look);
  }
  const { edges, counts } = histogram;
  const y = countScale(surface, (drawn ?? histogram).counts);
  const steps = counts.flatMap((count, j) => {
    const level = Math.min(bottom, y.at(Math.log10(count)));
    return [x.at(edges[j]), level, x.at(edges[j + 1]), level];
  });
  surface.lines([steps], look);
}
