// Draws clusters as blocks on the σ axis, each with its handles. A block's height is its count.

import { element, find } from "../text/dom.js";
import { count, pretty } from "../text/notation.js";
import { endsOf } from "./edits.js";

/** @import { Scale } from "./scales.js" */
/** @import { Cluster } from "../types.js" */

// A block is this many pixels wider than its values, so that a single value can be held.
const PADDING = 12;
// In units of the font's size: the height of one value, and the room for the count above a block.
const LEAST_HEIGHT = 1.5;
const HEADROOM = 1.5;
const HANDLES = {
  body: "Cluster",
  low: "Lower end of cluster",
  high: "Upper end of cluster",
  count: "Count of cluster",
};

/** @param {Cluster} cluster */
export function describe({ count: values, low, high }) {
  const isPoint = low === high || values === 1;
  const where = isPoint ? `at ${pretty(low)}` : `from ${pretty(low)} to ${pretty(high)}`;
  return `${count(values, "value")} ${where}`;
}

/**
 * Return the pixels of height that ten times the count adds.
 * @param {{ height: number, em: number }} track
 * @param {number} mostValues
 */
export function pixelsPerDecade({ height, em }, mostValues) {
  return (height - (LEAST_HEIGHT + HEADROOM) * em) / Math.log10(mostValues);
}

/** @param {number} index */
function newBlock(index) {
  const handles = Object.entries(HANDLES).map(([handle, name]) =>
    element("div", {
      "data-handle": handle,
      "aria-label": `${name} ${index + 1}`,
      "aria-orientation": handle === "count" ? "vertical" : "horizontal",
      role: "slider",
      tabindex: "0",
    }),
  );
  return element("div", { class: "block", "data-cluster": String(index) }, ...handles);
}

/**
 * Bring the blocks in `parent` up to date. They are kept, since one may be held or focused.
 * @param {HTMLElement} parent
 * @param {Cluster[]} clusters
 * @param {number} selected
 * @param {{ x: Scale, height: number, em: number }} track
 * @param {number} mostValues
 */
export function layBlocks(parent, clusters, selected, track, mostValues) {
  while (parent.children.length > clusters.length) parent.lastElementChild?.remove();
  while (parent.children.length < clusters.length) parent.append(newBlock(parent.children.length));
  const sigmaMax = Math.max(...clusters.map(({ high }) => high));
  const sigmaMin = Math.min(...clusters.map(({ low }) => low));
  const boxes = blockBoxes(clusters, track, mostValues);
  clusters.forEach((cluster, index) => {
    const block = find(parent, `[data-cluster="${index}"]`);
    const ends = endsOf(cluster, sigmaMax);
    const box = boxes[index];
    for (const [side, pixels] of Object.entries(box)) block.style.setProperty(side, `${pixels}px`);
    // Narrow blocks lie on top of wide ones, so that each can be reached.
    block.style.setProperty("--layer", String(Math.max(1, Math.round(2000 - box.width))));
    block.classList.toggle("selected", index === selected);
    block.classList.toggle("lowest", cluster.low === sigmaMin);
    find(block, "[data-handle=count]").textContent = String(cluster.count);
    const values = { body: ends[0], low: ends[0], high: ends[1], count: cluster.count };
    for (const [name, value] of Object.entries(values)) {
      const handle = find(block, `[data-handle=${name}]`);
      handle.setAttribute("aria-valuenow", value.toPrecision(4));
      handle.setAttribute("aria-valuetext", describe(cluster));
    }
  });
}

/**
 * Return where each cluster's block stands on the track, in pixels.
 * @param {Cluster[]} clusters
 * @param {Parameters<typeof layBlocks>[3]} track
 * @param {number} mostValues
 */
export function blockBoxes(clusters, track, mostValues) {
  const sigmaMax = Math.max(...clusters.map(({ high }) => high));
  return clusters.map((cluster) => {
    const [left, right] = endsOf(cluster, sigmaMax).map(track.x.at);
    const rise = pixelsPerDecade(track, mostValues) * Math.log10(cluster.count);
    const height = LEAST_HEIGHT * track.em + rise;
    return { left: left - PADDING / 2, width: right - left + PADDING, height };
  });
}
