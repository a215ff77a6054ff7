// A run on a handful of singular values, small enough to follow one component at a time.

import { cluster } from "../../sieve/clusters.js";
import { runExperiment } from "../../sieve/experiment.js";

/** @import { House } from "../../types.js" */

// An x* with a fair part along every direction, so that no bar is too short to see.
const COMPONENTS = [0.42, 0.36, 0.47, 0.33, 0.45, 0.4];

/**
 * Return the run in exact arithmetic, to its very end.
 * @param {number[]} values six, ascending to 1
 * @param {House} house
 */
export function smallRun(values, house) {
  return runExperiment({
    clusters: values.map((value) => cluster(1, value)),
    options: { ...house.options, reorthogonalize: true },
    seed: 0,
    start: { components: COMPONENTS, tau: 0 },
  });
}
