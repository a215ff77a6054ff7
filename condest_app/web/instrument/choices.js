// What each choice in the toolbar asks for, and whether the browser's sieve can follow it.

import { SOLVERS } from "../sieve/solvers/table.js";

/** @import { Advice, House, Options, Recipe } from "../types.js" */
/** @typedef {{ options: Options, definite: boolean | null }} Setting */

/**
 * Return the setting that an action leads to, or null if it asks for something else.
 * @param {Setting} setting
 * @param {string} action such as "solver cg", "preconditioner none" or "arithmetic"
 * @param {House} house
 * @returns {Setting | null}
 */
export function settingAfter({ options, definite }, action, house) {
  const [kind, name] = action.split(" ");
  if (kind === "definite") return { options, definite: !definite };
  const changes = {
    solver: { solver: name },
    preconditioner: { preconditioner: name === "none" ? null : name },
    single: { precision: options.precision === "single" ? "double" : "single" },
    arithmetic: { reorthogonalize: !options.reorthogonalize },
  }[kind];
  if (!changes) return null;
  const wanted = { ...options, ...changes };
  // What the new choice cannot go with is switched off.
  if (!house.solvers[wanted.solver].takesPreconditioner) wanted.preconditioner = null;
  if (!canBeExact(wanted, house)) wanted.reorthogonalize = false;
  return { options: wanted, definite };
}

/**
 * @param {Options} options
 * @param {House} house
 */
export function canBeExact({ solver, precision }, house) {
  return house.solvers[solver].hasBatch && precision === "double";
}

/**
 * Return whether the browser has this solver, which it does if that has a polynomial.
 * @param {Options} options
 */
export function isInBrowser({ solver, preconditioner }) {
  return solver in SOLVERS && !preconditioner;
}

/**
 * Return the nearest options that the browser can run: with no preconditioner, and else LSQR.
 * @param {Options} options
 * @returns {Options}
 */
export function forBrowser(options) {
  const solver = options.solver in SOLVERS ? options.solver : "lsqr";
  return { ...options, solver, preconditioner: null };
}

/**
 * Return the recipe's changes that an action asks for, on a page with no Python.
 * @param {Recipe} recipe
 * @param {string} action
 * @param {House} house
 * @returns {Partial<Recipe>}
 */
export function changesFor({ options, definite = false }, action, house) {
  const setting = settingAfter({ options, definite }, action, house);
  return setting ? { options: setting.options, definite: Boolean(setting.definite) } : {};
}

/**
 * Return why the solver cannot run on the recipe's matrix, with the cures, or null if it can.
 * @param {Recipe} recipe
 * @param {House} house
 * @returns {{ sentence: string, advice: Advice } | null}
 */
export function refusalOf({ options, definite }, house) {
  return definite ? null : house.solvers[options.solver].refusal;
}
