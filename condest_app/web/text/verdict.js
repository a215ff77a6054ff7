// The verdict on a run in the browser. A test holds it to the words of `wording/run_verdict.py`.

import { atLeast, count, pretty, relative, whole } from "./notation.js";
import { capitalized } from "./solvers.js";

/** @import { Outcome } from "../sieve/experiment.js" */
/** @import { Fact, Method, Verdict } from "../types.js" */

export const RANK_DEFICIENT_KAPPA = 1 / (64 * Number.EPSILON);
// Past this ratio, a percentage no longer says how far apart two values are.
export const LARGEST_AS_PERCENTAGE = 2;
const LARGEST_AS_DIGITS = 0.005;

/**
 * Say how far an estimate is from the truth. An estimate and its reciprocal get the same figure.
 * @param {number} value
 * @param {number} truth
 */
function offBy(value, truth) {
  const ratio = Math.max(value / truth, truth / value);
  if (ratio >= LARGEST_AS_PERCENTAGE) return `${pretty(ratio, 2)} times`;
  return relative(ratio - 1);
}

/**
 * Return what follows the true value on a card. 100 is 25% above 80, but 80 is not 25% below 100.
 * @param {number} value
 * @param {number} truth
 */
function beside(value, truth) {
  const ratio = truth / value;
  const isHigher = ratio - 1 > LARGEST_AS_DIGITS && ratio < LARGEST_AS_PERCENTAGE;
  return isHigher ? `${relative(ratio - 1)} higher` : `off by ${offBy(value, truth)}`;
}

/**
 * Return the headline, and κ̂ as it stands there.
 * @param {number} kappa
 * @param {number} truth
 * @param {string} stop
 * @param {string | null} solver its title, if its criterion proves no more than the bound
 */
export function headline(kappa, truth, stop, solver = null) {
  const bound = atLeast(kappa);
  if (stop === "rank_deficient" || kappa >= RANK_DEFICIENT_KAPPA) {
    return [`Rank deficient: κ₂ ${kappa === Infinity ? "=" : "≥"} ${bound}.`, bound];
  }
  const opening = stop === "limit" ? "Unfinished:" : solver && `${capitalized(solver)} proves only`;
  const shown = opening ? bound : pretty(kappa);
  const claim = opening ? `${opening} κ₂ ≥ ${shown}` : `The sieve found κ ≈ ${shown}`;
  if (truth === Infinity) return [`${claim}, but the matrix is singular.`, shown];
  const error = Math.max(kappa / truth, truth / kappa) - 1;
  if (error > LARGEST_AS_DIGITS) return [`${claim}, off by ${offBy(kappa, truth)}.`, shown];
  const digits = Math.min(15, Math.floor(-Math.log10(error / 5)));
  return [`${claim}, right to ${digits} digits.`, shown];
}

/** @param {Outcome} run */
export function hasRitzValues({ R, errorNorm }) {
  return R.a.length === errorNorm.length;
}

/**
 * @param {Outcome} run
 * @param {Record<string, string>} stops each criterion in words
 * @param {Method} method
 * @returns {Verdict}
 */
export function verdictOf(run, stops, { isPapers, title }) {
  const kappa = run.sigmaMin ? run.sigmaMax / run.sigmaMin : Infinity;
  const [trueKappa, trueSigma] = [1 / run.sigma[0], run.sigma[0] * run.unit];
  /** @type {(label: string, value: number, truth: number, colour: string) => Fact} */
  const fact = (label, value, truth, colour) => {
    const isComparable = Number.isFinite(Math.log(value * truth));
    const off = isComparable ? `, ${beside(value, truth)}` : "";
    const amount = Number.isFinite(value) ? value : null;
    return { label, value: pretty(value), note: `true ${pretty(truth)}${off}`, amount, colour };
  };
  const [sentence, shownKappa] = headline(kappa, trueKappa, run.stop, isPapers ? null : title);
  const lanczos = fact("Lanczos σ̃min", run.lanczos * run.unit, trueSigma, "sigma_min_R");
  const none = { value: "none", note: "this run has no Ritz values", amount: null, colour: "" };
  return {
    sentence,
    subject: count(run.sigma.length, "singular value"),
    doubtful: run.stop === "limit",
    facts: [
      { ...fact("Lower bound κ̂", kappa, trueKappa, ""), value: shownKappa },
      fact("Certified σ̂min", run.sigmaMin * run.unit, trueSigma, "sigma_min_best"),
      hasRitzValues(run) ? lanczos : { ...lanczos, ...none },
      {
        label: run.detectedAt === null ? "Cut short" : `Criterion met at ${whole(run.detectedAt)}`,
        value: count(run.errorNorm.length, "iteration"),
        note: stops[run.stop],
        amount: run.errorNorm.length,
        colour: "",
      },
    ],
  };
}
