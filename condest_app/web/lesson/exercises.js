// The exercises. Each is checked against what the reader has built in the sandbox.

import { phasesOf } from "../instrument/phases.js";
import { runExperiment } from "../sieve/experiment.js";
import { sceneOf } from "../sieve/scene.js";
import { element, find } from "../text/dom.js";
import { pretty, relative, whole } from "../text/notation.js";

/** @import { House, Recipe } from "../types.js" */
/** @import { Page } from "./lesson.js" */

/**
 * @typedef {object} Result
 * @property {number} kappa the true one
 * @property {number} shortfall how many times too small the estimate is
 * @property {number} values
 * @property {number} iterations
 * @property {string} stop
 * @property {string[]} phases
 */

/** A condition, and what to say if it does not hold. @typedef {[boolean, string]} Condition */

const LEAST_KAPPA = 1e6;

/** @type {(result: Result) => Condition[]} */
const finishes = ({ stop }) => [
  [stop !== "limit", "the run does not finish. Make the spectrum's clusters narrower."],
  [stop !== "rank_deficient", "the matrix is rank deficient. Raise its smallest values."],
];
/** @type {(result: Result) => Condition} */
const isIllConditioned = ({ kappa }) => [
  kappa >= 0.9999 * LEAST_KAPPA,
  `κ is only ${pretty(kappa)}.`,
];

/** @type {Record<string, (result: Result) => { conditions: Condition[], praise: string }>} */
export const EXERCISES = {
  blur: (result) => ({
    conditions: [
      ...finishes(result),
      isIllConditioned(result),
      [
        result.shortfall > 1.2,
        `it is off by only ${relative(result.shortfall - 1)}. Spread the lowest cluster out.`,
      ],
    ],
    praise: `It is off by ${relative(result.shortfall - 1)}. What counts is the gap just above the smallest value, and not κ.`,
  }),
  quick: (result) => ({
    conditions: [
      ...finishes(result),
      isIllConditioned(result),
      [result.values >= 300, `there are only ${whole(result.values)} values.`],
      [
        result.iterations <= 30,
        `it takes ${whole(result.iterations)} iterations. Equal values can share one root.`,
      ],
    ],
    praise: `It takes ${whole(result.iterations)} iterations. The spread of the values sets the cost, and not their number.`,
  }),
  floor: (result) => ({
    conditions: [
      ...finishes(result),
      [
        result.phases.includes("False floor"),
        "the estimate never rests on the way down. Try two gaps, with a cluster between them.",
      ],
    ],
    praise:
      "A rule that stopped when the estimate came to rest would have been fooled. The threshold τ was not.",
  }),
  fool: (result) => ({
    conditions: [
      ...finishes(result),
      [
        result.shortfall >= 100,
        `the estimate is within a factor of ${pretty(Math.max(result.shortfall, 1.1), 2)}. Is your smallest value alone, and the risk high? Then draw again.`,
      ],
    ],
    praise: `The estimate is ${pretty(result.shortfall, 2)} times too small. This x* had less than τ along the smallest direction, which is just the risk that you accepted.`,
  }),
};

/**
 * Return whether a recipe solves an exercise, and what to tell the reader.
 * @param {string} name
 * @param {Recipe} recipe
 * @param {House} house
 */
export function check(name, recipe, { stops }) {
  const run = runExperiment(recipe);
  const { conditions, praise } = EXERCISES[name]({
    kappa: 1 / run.sigma[0],
    shortfall: run.sigmaMin / run.sigma[0] / run.sigmaMax,
    values: run.sigma.length,
    iterations: run.errorNorm.length,
    stop: run.stop,
    phases: phasesOf(sceneOf(recipe, stops, run), stops).map((phase) => phase.name),
  });
  const unmet = conditions.find(([holds]) => !holds);
  return { isSolved: !unmet, words: unmet ? `Not yet: ${unmet[1]}` : `Solved. ${praise}` };
}

/**
 * Give each exercise its buttons. The one being worked on is repeated in `desk`, by the sandbox.
 * @param {Page} page
 * @param {HTMLElement} desk
 * @param {() => Recipe} currentRecipe
 */
export function setUpExercises({ root, house, goTo }, desk, currentRecipe) {
  for (const exercise of root.querySelectorAll("[data-exercise]")) {
    const name = exercise.getAttribute("data-exercise") ?? "";
    const task = [...exercise.children].map((part) => part.cloneNode(true));
    const copy = element("div", { class: "exercise" }, ...task);
    const checkSandbox = () => {
      const { isSolved, words } = check(name, currentRecipe(), house);
      for (const place of [exercise, copy]) {
        find(place, ".answer").textContent = words;
        place.classList.toggle("solved", isSolved);
      }
    };
    const begin = () => {
      desk.replaceChildren(copy);
      goTo(desk);
    };
    const finish = () => {
      copy.remove();
      goTo(exercise);
    };
    addButtons(exercise, { "Work on it": begin, "Check my spectrum": checkSandbox });
    addButtons(copy, { "Check my spectrum": checkSandbox, "Back to the exercises": finish });
  }
}

/**
 * @param {Element} exercise
 * @param {Record<string, () => void>} actions by their labels
 */
function addButtons(exercise, actions) {
  const buttons = Object.entries(actions).map(([label, action]) => {
    const button = element("button", { type: "button" }, label);
    button.onclick = action;
    return button;
  });
  const answer = element("p", { class: "answer", "aria-live": "polite" });
  exercise.append(element("div", { class: "controls" }, ...buttons), answer);
}
