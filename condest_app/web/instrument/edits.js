// What a hand can do to a cluster. Distances are in decades of σ.

import { shownLog } from "../sieve/clusters.js";
import { clamp } from "../text/dom.js";

/** @import { Cluster } from "../types.js" */

// The dashboard builds no values beyond these.
const LOG_LIMITS = [-290, 300];
const DIGITS = 2;

/**
 * Return the value at a place on the axis, rounded so that the table and the link stay readable.
 * @param {number} log
 */
export function valueAt(log) {
  return Number((10 ** clamp(log, LOG_LIMITS[0], LOG_LIMITS[1])).toPrecision(DIGITS));
}

/**
 * Return where a cluster's ends are drawn.
 * @param {Cluster} cluster
 * @param {number} sigmaMax
 */
export function endsOf({ count, low, high }, sigmaMax) {
  return [low, count > 1 ? high : low].map((value) => shownLog(value, sigmaMax));
}

/**
 * @param {Cluster} cluster
 * @param {number} low
 * @param {number} high
 * @returns {Cluster}
 */
function withEnds({ count, spacing }, low, high) {
  if (low === high) return { count, low, high, spacing: "constant" };
  // One value cannot have two ends.
  const spread = { count: Math.max(count, 2), low, high };
  return { ...spread, spacing: spacing === "constant" ? "logarithmic" : spacing };
}

/**
 * Return a cluster after one of its handles has moved along the axis.
 * @param {Cluster} cluster
 * @param {string} handle "body", "low" or "high"
 * @param {number} distance
 * @param {number} sigmaMax
 */
export function moved(cluster, handle, distance, sigmaMax) {
  if (distance === 0) return cluster;
  const [low, high] = endsOf(cluster, sigmaMax).map((log) => valueAt(log + distance));
  const top = cluster.count > 1 ? cluster.high : cluster.low;
  if (handle === "low") return withEnds(cluster, Math.min(low, top), top);
  if (handle !== "high") return withEnds(cluster, low, high);
  // A logarithmic spacing cannot start at zero.
  const spacing = cluster.low === 0 ? "linear" : cluster.spacing;
  return withEnds({ ...cluster, spacing }, cluster.low, Math.max(high, cluster.low));
}

/**
 * @param {Cluster} cluster
 * @param {number} count
 * @param {number} most
 */
export function withCount(cluster, count, most) {
  return { ...cluster, count: clamp(Math.round(count), 1, most) };
}

/**
 * Return the middle of the widest empty stretch of the axis.
 * @param {number[][]} taken the clusters' ends
 * @param {number[]} span the axis's
 */
export function emptiestPlace(taken, [from, to]) {
  let [reached, widest, middle] = [from, 0, from];
  for (const [low, high] of [...taken, [to, to]].sort((a, b) => a[0] - b[0])) {
    if (low - reached > widest) [widest, middle] = [low - reached, (low + reached) / 2];
    reached = Math.max(reached, high);
  }
  return middle;
}
