// Turns a run of the browser's sieve into a scene, as `scene.py` does for a run in Python.

import { methodOf } from "../text/solvers.js";
import { RANK_DEFICIENT_KAPPA, hasRitzValues, verdictOf } from "../text/verdict.js";
import { smallestSingularValue } from "./bidiagonal.js";
import { codeComponents } from "./bytes.js";
import { shownLog } from "./clusters.js";
import { runExperiment } from "./experiment.js";
import { residualThreshold } from "./sieve.js";
import { SOLVERS } from "./solvers/table.js";

/** @import { Outcome } from "./experiment.js" */
/** @import { Row } from "./solvers/table.js" */
/** @import { Components, LivePolynomial, Recipe, Scene, Textbook, Words } from "../types.js" */

const MOST_FRAMES = 500;
const POLYNOMIAL_POINTS = 240;
// σmin(R) is found to a pixel's accuracy.
const DRAWN_ACCURACY = 0.004;
// A curve that reaches zero is drawn at this level.
const LEAST_LOG = -20;
// A value counts as σmin if it is within this factor of it, or within this share of σmax.
const [SAME_VALUE, ROUNDING] = [1.001, 4 * Number.EPSILON];
// The polynomial is drawn past the spectrum by this share of its decades, or by this many decades.
const [MARGIN_SHARE, LEAST_MARGIN] = [0.06, 0.05];

/**
 * Return the iterations to keep: all of a short run, or a cover of a linear and a logarithmic axis.
 * @param {Outcome} run
 */
function chosenFrames(run) {
  const last = run.errorNorm.length;
  if (last <= MOST_FRAMES) return Array.from({ length: last + 1 }, (_, t) => t);
  const chosen = new Set([run.bestAt, run.detectedAt ?? 0, run.returnedAt]);
  const each = MOST_FRAMES / 2;
  for (let k = 0; k <= each; k++) {
    chosen.add(Math.round((last * k) / each)).add(Math.round(last ** (k / each)));
  }
  return [...chosen].sort((s, t) => s - t);
}

/**
 * @param {Outcome} run
 * @param {number[]} frames
 * @returns {Components}
 */
function componentsOf({ sigma, unit, components }, frames) {
  const n = sigma.length;
  const smallest = sigma.filter((value) => value <= SAME_VALUE * sigma[0] + ROUNDING).length;
  const bytes = new Uint8Array(frames.length * n);
  const share = frames.map((t, row) => {
    const parts = components[t];
    let low = 0;
    let total = 0;
    for (let i = 0; i < n; i++) {
      total += parts[i] * parts[i];
      if (i < smallest) low = total;
    }
    codeComponents(parts, bytes.subarray(row * n));
    return total ? low / total : 0;
  });
  const logs = Array.from(sigma, (value) => shownLog(value, 1) + Math.log10(unit));
  return { sigma: logs, smallest, bytes, share, estimated: false, resolvedAbove: null };
}

/** @param {Outcome} run */
function spanOf({ sigma, unit }) {
  const lowest = shownLog(sigma[0], 1);
  const margin = Math.max(-MARGIN_SHARE * lowest, LEAST_MARGIN);
  return [lowest - margin, margin].map((log) => log + Math.log10(unit));
}

/**
 * @param {Outcome} run
 * @param {number} power
 * @returns {LivePolynomial | null}
 */
function polynomialOf({ unit, roots, errorNorm }, power) {
  if (roots.a.length < errorNorm.length) return null;
  return { points: POLYNOMIAL_POINTS, power, top: Math.log10(unit), bidiagonal: roots };
}

/** @param {number} value */
function log(value) {
  return Math.max(Math.log10(value), LEAST_LOG);
}

/**
 * @param {Outcome} run
 * @param {number[]} iteration
 * @param {number} power
 */
function curvesOf(run, iteration, power) {
  const logSigma = (/** @type {number} */ value) => log(value) + Math.log10(run.unit);
  let best = run.sigmaMax;
  const bestSoFar = run.quotient.map((quotient) => (best = Math.min(best, quotient)));
  /** @type {Scene["curves"]} */
  const curves = {
    backward_error: iteration.map((t) => log(run.backwardError[t - 1])),
    error_norm: iteration.map((t) => log(run.errorNorm[t - 1])),
    rayleigh_quotient: iteration.map((t) => logSigma(run.quotient[t - 1])),
    sigma_min_best: iteration.map((t) => logSigma(bestSoFar[t - 1])),
  };
  if (!hasRitzValues(run)) return curves;
  let leastOfR = 2;
  curves.sigma_min_R = iteration.map((t) => {
    leastOfR = smallestSingularValue(run.R, t, leastOfR, DRAWN_ACCURACY);
    return logSigma(leastOfR ** (2 / power));
  });
  return curves;
}

/**
 * @param {Outcome} run
 * @param {number[]} iteration
 * @param {Row} row
 * @param {string} norm the one that the solver minimizes
 * @returns {Textbook | null}
 */
function textbookOf({ sigma, components }, iteration, { weight, logBound }, norm) {
  const kappa = 1 / sigma[0];
  if (!logBound || kappa >= RANK_DEFICIENT_KAPPA) return null;
  const weights = sigma.map((value) => value ** weight);
  const normAt = (/** @type {number} */ t) => {
    const parts = components[t];
    let sum = 0;
    for (let i = 0; i < parts.length; i++) sum += weights[i] * parts[i] * parts[i];
    return Math.sqrt(sum);
  };
  const first = normAt(0);
  const minimized = iteration.map((t) => log(normAt(t) / first));
  const bound = iteration.map((t) => Math.max(logBound(kappa, t), LEAST_LOG));
  return { norm, curves: { minimized, bound } };
}

/**
 * @param {Recipe} recipe
 * @param {Words} words
 * @param {Outcome} run the recipe's, if the caller has it already
 * @returns {Scene}
 */
export function sceneOf(recipe, words, run = runExperiment(recipe)) {
  const frames = chosenFrames(run);
  const iteration = frames.slice(1);
  const levels = Object.entries({
    sigma_min: run.sigma[0] * run.unit,
    tau: run.tau,
    c1: residualThreshold(run, recipe.options),
  }).filter(([, value]) => value > 0);
  const { bestAt, detectedAt, returnedAt, stop } = run;
  const { seed, options } = recipe;
  const [row, method] = [SOLVERS[options.solver], methodOf(options, words)];
  return {
    solver: options.solver,
    method,
    seed,
    stem: `spectrum_of_${run.sigma.length}_${options.solver}_seed${seed}`,
    iteration,
    frames,
    bestAt,
    detectedAt,
    returnedAt,
    stop,
    curves: curvesOf(run, iteration, row.power),
    levels: Object.fromEntries(levels.map(([name, value]) => [name, Math.log10(value)])),
    components: componentsOf(run, frames),
    span: spanOf(run),
    polynomial: polynomialOf(run, row.power),
    textbook: textbookOf(run, iteration, row, words.solvers[options.solver].minimizes),
    preconditioned: null,
    verdict: verdictOf(run, words.stops, method),
  };
}
