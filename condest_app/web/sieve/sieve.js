// The sieve: the solver's error is measured at each step, and the paper's criteria say when to stop.

import { append } from "./bidiagonal.js";
import { SOLVERS } from "./solvers/table.js";
import { mix, norm } from "./vectors.js";

/** @import { Bidiagonal } from "./bidiagonal.js" */
/** @import { SpectralOperator } from "./operator.js" */
/** @import { Options } from "../types.js" */

// x* has unit length, so an error this small is rounding alone.
const VANISHED = 64 * Number.EPSILON;
const SINGLE_OVER_DOUBLE = 2 ** 29;
const KEPT_AT_ONCE = 64;

/**
 * Entry k of each curve is for iteration k + 1. `components` starts at iteration 0.
 * @typedef {object} Run
 * @property {number[]} backwardError
 * @property {number[]} errorNorm
 * @property {number[]} quotient
 * @property {Float32Array[]} components
 * @property {Bidiagonal} R it stops short of the run if the solver has no Ritz values
 * @property {Bidiagonal} roots the same, if it has no polynomial
 * @property {number} sigmaMin
 * @property {number} sigmaMax
 * @property {number} tau
 * @property {number} bestAt
 * @property {number | null} detectedAt
 * @property {number} returnedAt
 * @property {string} stop
 */

/**
 * Return c₁, or c₁′ once the matrix has shown itself ill conditioned.
 * @param {Run} run
 * @param {Options} options
 */
export function residualThreshold(run, options) {
  // Thresholds that have the paper's values follow the precision.
  const coarser = options.precision === "single" ? SINGLE_OVER_DOUBLE : 1;
  /** @type {(value: number, papers: number, factor: number) => number} */
  const following = (value, papers, factor) => (value === papers ? value * factor : value);
  const c4 = following(options.tighten_below, Math.sqrt(Number.EPSILON), Math.sqrt(coarser));
  return run.sigmaMin <= c4 * run.sigmaMax
    ? following(options.tight_residual_tolerance, 4 * Number.EPSILON, coarser)
    : following(options.residual_tolerance, 8 * Number.EPSILON, coarser);
}

/**
 * Return the criterion that the run's last iteration meets, if any.
 * @param {Run} run
 * @param {Options} options
 * @param {boolean} exhausted
 */
function criterion(run, options, exhausted) {
  const last = run.errorNorm.length - 1;
  if (run.sigmaMin <= run.sigmaMax / options.rank_deficient_kappa) return "rank_deficient";
  if (exhausted || run.errorNorm[last] <= VANISHED) return "exact";
  if (run.errorNorm[last] <= run.tau) return "small_error";
  if (run.backwardError[last] <= residualThreshold(run, options)) return "small_residual";
  return null;
}

/**
 * Return a function that keeps copies of vectors. It takes memory for many at a time, which is quicker.
 * @param {number} length
 */
function keeper(length) {
  let room = new Float32Array(0);
  return (/** @type {Float64Array} */ vector) => {
    if (!room.length) room = new Float32Array(KEPT_AT_ONCE * length);
    const copy = room.subarray(0, length);
    copy.set(vector);
    room = room.subarray(length);
    return copy;
  };
}

/**
 * @param {SpectralOperator} A
 * @param {Float64Array} target x*, of unit length
 * @param {{ tau: number, sigmaMax: number }} known
 * @param {Options} options
 * @returns {Run}
 */
export function sieve(A, target, { tau, sigmaMax }, options) {
  const error = new Float64Array(target.length);
  const components = new Float64Array(target.length);
  const kept = keeper(target.length);
  A.measure(target, components);
  /** @type {Run} */
  const run = {
    backwardError: [],
    errorNorm: [],
    quotient: [],
    components: [kept(components)],
    R: { a: [], b: [] },
    roots: { a: [], b: [] },
    sigmaMin: sigmaMax,
    sigmaMax,
    tau,
    bestAt: 0,
    detectedAt: null,
    returnedAt: options.max_iterations,
    stop: "limit",
  };
  const runOnTo = Math.min(options.min_iterations, options.max_iterations);
  const b = new Float64Array(target.length);
  A.times(target, b);
  const bNorm = norm(b);
  const given = options.precision === "single" ? Float32Array.from(b) : b;
  let t = 0;

  for (const step of SOLVERS[options.solver].iterates(A, given, options.reorthogonalize)) {
    error.set(target);
    mix(error, 1, -1, step.x);
    const errorNorm = norm(error);
    // In an error this large, x* is lost in rounding.
    if (!(errorNorm < 1 / Number.EPSILON)) break;
    t++;
    const residual = A.measure(error, components);
    const quotient = errorNorm ? residual / errorNorm : run.sigmaMin;
    if (errorNorm && quotient <= run.sigmaMin) [run.sigmaMin, run.bestAt] = [quotient, t];

    run.backwardError.push(residual / (sigmaMax * norm(step.x) + bNorm));
    run.errorNorm.push(errorNorm);
    run.quotient.push(quotient);
    run.components.push(kept(components));
    if (step.ritz) append(run.R, step.ritz);
    if (step.roots) append(run.roots, step.roots);

    const met = run.detectedAt === null && criterion(run, options, Boolean(step.exhausted));
    if (met) {
      const extra = met === "exact" ? 0 : options.extra_iterations;
      [run.stop, run.detectedAt] = [met, t];
      run.returnedAt = Math.min(options.max_iterations, Math.ceil((1 + extra) * t));
    }
    if (t >= Math.max(run.returnedAt, runOnTo) || errorNorm === 0) break;
  }
  // x* itself is a null vector.
  if (bNorm === 0) Object.assign(run, { stop: "rank_deficient", detectedAt: 0, sigmaMin: 0 });
  run.returnedAt = Math.min(run.returnedAt, t);
  return run;
}
