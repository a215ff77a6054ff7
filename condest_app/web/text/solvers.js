// What the instrument calls a solver. `wording/solvers.py` has the words, and does the same.

/** @import { House, Method, Options } from "../types.js" */

/**
 * The name of the caller's function, as in "mine()", stays as it is.
 * @param {string} words
 */
export function capitalized(words) {
  return words.includes("()") ? words : words.charAt(0).toUpperCase() + words.slice(1);
}

/**
 * @param {Options} options
 * @param {Pick<House, "solvers" | "preconditioners">} house
 * @returns {Method}
 */
export function methodOf({ solver, preconditioner, precision }, house) {
  const { title, story, roots, hasBatch } = house.solvers[solver];
  const withM = preconditioner ? ` with ${house.preconditioners[preconditioner]}` : "";
  const isSingle = precision === "single";
  const name = `${title}${withM}${isSingle ? " in single precision" : ""}`;
  return { title, name, story, roots, isOwn: false, isPapers: hasBatch && !isSingle };
}
