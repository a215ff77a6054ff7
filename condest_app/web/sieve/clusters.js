// Spectra that are built from clusters, as `synthetic.spectrum` builds them.

/** @import { Cluster } from "../types.js" */

// A logarithmic axis shows a zero at this share of σmax, just below rounding.
const ZERO_SHOWN_AT = 1e-18;

/**
 * @param {number} count
 * @param {number} low
 * @param {number} [high]
 * @returns {Cluster}
 */
export function cluster(count, low, high = low) {
  return { count, low, high, spacing: low === high ? "constant" : "logarithmic" };
}

/**
 * Return a cluster's values, ascending. A cluster of one value sits at `low`.
 * @param {Cluster} cluster
 */
export function clusterValues({ count, low, high, spacing }) {
  return Array.from({ length: count }, (_, i) => {
    const part = i / Math.max(count - 1, 1);
    // The ends are returned as they are, with no rounding.
    if (part === 0 || low === high) return low;
    if (part === 1) return high;
    return spacing === "linear" ? low + part * (high - low) : low ** (1 - part) * high ** part;
  });
}

/**
 * Return the singular values of all the clusters, ascending.
 * @param {Cluster[]} clusters
 */
export function spectrum(clusters) {
  return Float64Array.from(clusters.flatMap(clusterValues)).sort();
}

/** @param {Cluster[]} clusters */
export function valueCount(clusters) {
  return clusters.reduce((sum, { count }) => sum + count, 0);
}

/**
 * Return where a logarithmic axis shows a singular value.
 * @param {number} value
 * @param {number} sigmaMax
 */
export function shownLog(value, sigmaMax) {
  return Math.max(Math.log10(value), Math.log10(sigmaMax || 1) + Math.log10(ZERO_SHOWN_AT));
}
