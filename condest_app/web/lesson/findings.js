// What the exercises need to know of a run, measured against the truth.

import { runExperiment } from "../sieve/experiment.js";
import { residualThreshold } from "../sieve/sieve.js";

/** @import { Outcome } from "../sieve/experiment.js" */
/** @import { Recipe } from "../types.js" */

/**
 * Iterations over which σ̂min stays at a wrong value.
 * @typedef {{ from: number, to: number, value: number }} Rest
 */

/**
 * @typedef {object} Findings
 * @property {number} kappa the true one
 * @property {number} shortfall how many times too small κ̂ is
 * @property {"luck" | "rounding" | null} misledBy what let it stop with smaller values unseen
 * @property {Rest | null} rest the longest
 * @property {number} values
 * @property {number} iterations
 * @property {string} stop
 * @property {string} solver
 */

// An estimate is right up to the first of these factors, and blurred past the second.
export const RIGHT = 1.1;
export const BLURRED = 1.2;
// At rest, σ̂min sinks by less than `sinking`, and is `height` times above its last value. A slow
// descent is no rest, so one must last for a `share` of the iterations so far.
const REST = { sinking: 1.05, height: 3, share: 0.25 };

/**
 * Return why a criterion could fire with the values well below σ̂min still untouched, if one could.
 * Otherwise the solver had to sieve them, and any error comes from a blend of small directions.
 * @param {Outcome} run
 * @param {Recipe} recipe
 */
function misledBy(run, { options }) {
  if (run.sigmaMin <= RIGHT * run.sigma[0]) return null;
  const halfway = Math.sqrt(run.sigma[0] * run.sigmaMin);
  const missed = [...run.sigma.filter((value) => value <= halfway)];
  const [target] = run.components;
  const inError = Math.hypot(...missed.map((_, i) => target[i]));
  const inResidual = Math.hypot(...missed.map((value, i) => value * target[i]));
  if (run.stop === "small_error" && inError <= run.tau) return "luck";
  // The backward error is ‖Ad‖ / (σmax‖x‖ + ‖b‖), and each of those two terms is at most about 1.
  const isRounding = inResidual <= 2 * residualThreshold(run, options);
  return isRounding || run.sigma[0] * options.rank_deficient_kappa <= 1 ? "rounding" : null;
}

/**
 * @param {Outcome} run
 * @returns {Rest | null}
 */
function longestRest({ quotient, sigmaMin, sigmaMax, unit }) {
  let least = sigmaMax;
  const best = [least, ...quotient.map((stretch) => (least = Math.min(least, stretch)))];
  let longest = null;
  for (let from = 1, to = 1; best[to] > REST.height * sigmaMin; to++) {
    while (best[from] > REST.sinking * best[to]) from++;
    const isLongest = to - from > (longest ? longest.to - longest.from : 0);
    if (isLongest && to - from >= REST.share * to) longest = { from, to, value: best[to] * unit };
  }
  return longest;
}

/**
 * @param {Recipe} recipe
 * @returns {Findings}
 */
export function findingsOf(recipe) {
  const run = runExperiment(recipe);
  return {
    kappa: 1 / run.sigma[0],
    shortfall: run.sigmaMin / run.sigma[0] / run.sigmaMax,
    misledBy: misledBy(run, recipe),
    rest: longestRest(run),
    values: run.sigma.length,
    iterations: run.errorNorm.length,
    stop: run.stop,
    solver: recipe.options.solver,
  };
}
