// Carries a recipe out: its matrix, its x*, σ̂max and the sieve.

import { smallestSingularValue } from "./bidiagonal.js";
import { spectrum } from "./clusters.js";
import { SpectralOperator } from "./operator.js";
import { gaussianVector, leastComponent, uniformStream } from "./random.js";
import { sieve } from "./sieve.js";
import { SOLVERS } from "./solvers/table.js";
import { normalize } from "./vectors.js";

/** @import { Run } from "./sieve.js" */
/** @import { Recipe } from "../types.js" */

// A run ends at this many iterations times singular values, which takes about half a second.
const MOST_WORK = 2.4e6;
const MOST_ITERATIONS = 20000;
const POWER_ITERATIONS = 700;

/**
 * A run on the matrix scaled to σmax = 1. `unit` times any of its singular values is the real one.
 * @typedef {Run & { sigma: Float64Array, unit: number, lanczos: number }} Outcome
 */

/**
 * Return what power iteration gives for σmax, from its closed form.
 * @param {Float64Array} sigma at most 1
 * @param {Float64Array} start
 */
function poweredSigmaMax(sigma, start) {
  let [weighted, total] = [0, 0];
  sigma.forEach((value, i) => {
    const weight = start[i] ** 2 * value ** (4 * POWER_ITERATIONS);
    weighted += weight * value * value;
    total += weight;
  });
  return total ? Math.sqrt(weighted / total) : 0;
}

/**
 * @param {Recipe} recipe
 * @returns {Outcome}
 */
export function runExperiment({ clusters, options, seed, start, definite }) {
  const values = spectrum(clusters);
  const n = values.length;
  const unit = values[n - 1] || 1;
  const sigma = values.map((value) => value / unit);
  const A = new SpectralOperator(sigma, seed, definite);

  const uniform = uniformStream(seed);
  let components = gaussianVector(n, uniform);
  let tau = leastComponent(options.small_error_probability, normalize(components));
  if (start?.components.length === n) {
    [components, tau] = [Float64Array.from(start.components), start.tau];
    normalize(components);
  }
  const sigmaMax = poweredSigmaMax(sigma, gaussianVector(n, uniform));

  const most = Math.min(options.max_iterations, MOST_ITERATIONS, Math.floor(MOST_WORK / n));
  const limited = { ...options, max_iterations: most };
  const run = sieve(A, A.withComponents(components), { tau, sigmaMax }, limited);
  const order = run.R.a.length;
  const leastOfR = order ? smallestSingularValue(run.R, order, 2, 1e-14) : 0;
  const lanczos = leastOfR ** (2 / SOLVERS[options.solver].power);
  // The error vanished at a stroke, so it was never sieved; but R then holds σmin itself.
  const isBatched = ["lsqr", "lsmr"].includes(options.solver) && options.precision !== "single";
  if (run.stop === "exact" && isBatched) run.sigmaMin = Math.min(run.sigmaMin, lanczos);
  return { ...run, sigma, unit, lanczos: Math.min(lanczos, run.sigmaMin) };
}
