// What each exercise asks of a run, and what to tell the reader.

import { atLeast, count, pretty, relative, whole } from "../text/notation.js";
import { LARGEST_AS_PERCENTAGE } from "../text/verdict.js";
import { BLURRED, RIGHT, findingsOf } from "./findings.js";

/** @import { Recipe } from "../types.js" */
/** @import { Findings } from "./findings.js" */

/** A condition, and what to say if it does not hold. @typedef {[boolean, string]} Condition */
/** @typedef {(found: Findings) => { conditions: Condition[], praise: string }} Exercise */

// The tasks in `lesson.md` state these. κ has a little room, since 1 / 10⁻⁶ may round down.
const LEAST_KAPPA = 0.9999e6;
const QUICK = { values: 300, iterations: 30 };
const LEAST_REST = 5;
const FOOLED = 100;
// With any other, a criterion promises nothing, so there would be nothing to fool.
const PAPERS_SOLVERS = ["lsqr", "lsmr"];

/** @param {Findings} found */
function howFarOff({ shortfall }) {
  if (shortfall === Infinity) return "finite, though the matrix is singular";
  if (shortfall >= LARGEST_AS_PERCENTAGE) return `${pretty(shortfall, 2)} times too small`;
  return `off by ${relative(shortfall - 1)}`;
}

/** @type {(found: Findings) => Condition[]} */
const finishes = ({ stop }) => [
  [stop !== "limit", "the run does not finish. Make the spectrum's clusters narrower."],
  [stop !== "rank_deficient", "the matrix is rank deficient. Raise its smallest values."],
];
/** @type {(found: Findings) => Condition} */
const isIllConditioned = ({ kappa }) => [kappa >= LEAST_KAPPA, `κ is only ${atLeast(kappa)}.`];
/** @type {(found: Findings) => Condition} */
const isNotUnlucky = (found) => [
  found.misledBy !== "luck",
  `κ̂ is ${howFarOff(found)}, because the criterion was fooled: this x* has less than τ along the smallest direction. Lower the risk, or draw a new x*.`,
];
/** @type {(found: Findings) => Condition} */
const isAboveRounding = (found) => [
  found.misledBy !== "rounding",
  `κ̂ is ${howFarOff(found)}, because rounding hides the smallest values. Raise them.`,
];

/** @type {Exercise} */
function blur(found) {
  const hint =
    found.solver === "lsmr"
      ? "LSMR blurs less than LSQR, so change the solver."
      : "Give the lowest cluster 100 values or more, and spread them over a factor of ten.";
  return {
    conditions: [
      ...finishes(found),
      isIllConditioned(found),
      isNotUnlucky(found),
      isAboveRounding(found),
      [found.shortfall > BLURRED, `κ̂ is ${howFarOff(found)}, which is too close. ${hint}`],
    ],
    praise: `κ̂ is ${howFarOff(found)}. What counts is the gap just above the smallest value, and not κ.`,
  };
}

/** @type {Exercise} */
function quick(found) {
  const cost = `takes ${count(found.iterations, "iteration")}`;
  return {
    conditions: [
      ...finishes(found),
      isIllConditioned(found),
      [found.values >= QUICK.values, `there are only ${whole(found.values)} values.`],
      [
        found.iterations <= QUICK.iterations,
        `it ${cost}. Equal values can share one root, so use a few clusters with no width.`,
      ],
      isNotUnlucky(found),
      isAboveRounding(found),
    ],
    praise: `It ${cost}. The spread of the values sets the cost, and not their number.`,
  };
}

/** @type {Exercise} */
function floor(found) {
  const { from, to, value } = found.rest ?? { from: 0, to: 0, value: 0 };
  const length = to - from;
  const rests = length > 1 ? `rests for only ${length} iterations` : "never rests on the way down";
  const hint =
    "Try two wide gaps with a cluster between them, and spread out the top cluster to keep the solver busy.";
  return {
    conditions: [
      ...finishes(found),
      isNotUnlucky(found),
      isAboveRounding(found),
      [length >= LEAST_REST, `the estimate ${rests}. ${hint}`],
      [
        found.shortfall <= RIGHT,
        `it rests, but κ̂ ends ${howFarOff(found)}. Leave a gap just above the smallest value.`,
      ],
    ],
    praise: `The estimate rests near ${pretty(value, 2)} from iteration ${whole(from)} to ${whole(to)}. A rule that stopped when it came to rest would have been fooled, and the sieve was not.`,
  };
}

/** @type {Exercise} */
function fool(found) {
  const hint =
    found.misledBy === "luck"
      ? "This x* is unlucky enough, so move the smallest value further below the rest."
      : "Is your smallest value alone, and the risk high? Then draw again.";
  return {
    conditions: [
      ...finishes(found),
      isAboveRounding(found),
      [found.shortfall >= FOOLED, `κ̂ is ${howFarOff(found)}, which is too close. ${hint}`],
      [found.misledBy === "luck", `κ̂ is ${howFarOff(found)}, but not through bad luck. ${hint}`],
    ],
    praise: `κ̂ is ${howFarOff(found)}. This x* had less than τ along the smallest direction, which is just the risk that you accepted.`,
  };
}

/** @type {Record<string, Exercise>} */
export const EXERCISES = { blur, quick, floor, fool };

/**
 * Return whether a recipe solves an exercise, and what to tell the reader.
 * @param {string} name
 * @param {Recipe} recipe
 */
export function check(name, recipe) {
  const { solver, precision } = recipe.options;
  if (!PAPERS_SOLVERS.includes(solver) || precision === "single") {
    const words =
      "Not yet: this is about the paper's sieve. Use LSQR or LSMR, in double precision.";
    return { isSolved: false, words };
  }
  const { conditions, praise } = EXERCISES[name](findingsOf(recipe));
  const unmet = conditions.find(([holds]) => !holds);
  return { isSolved: !unmet, words: unmet ? `Not yet: ${unmet[1]}` : `Solved. ${praise}` };
}
