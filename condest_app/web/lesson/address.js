// The sandbox's recipe as the end of an address. Clusters are spelled as in Explore's links.
// Students keep these addresses, so version 1 must open for good.

import { canBeExact } from "../instrument/choices.js";
import { valueCount } from "../sieve/clusters.js";
import { SOLVERS } from "../sieve/solvers/table.js";

/** @import { Cluster, House, Recipe } from "../types.js" */

const VERSION = "1";
const SPACINGS = ["constant", "linear", "logarithmic"];
const LARGEST_VALUE = 1e300;
export const RISKS = [0.001, 0.1, 0.5];

/** @param {Recipe} recipe */
export function toFragment({ clusters, options, seed, definite }) {
  const parts = clusters.map(({ count, low, high, spacing }) =>
    [count, low, high, spacing].join("_"),
  );
  // A plus sign does not survive in an address. The version comes last, to expose one cut short.
  const spectrum = parts.join("~").replaceAll("e+", "e");
  const risk = options.small_error_probability;
  const switches = {
    exact: options.reorthogonalize,
    single: options.precision === "single",
    definite,
  };
  const on = Object.entries(switches).flatMap(([name, isOn]) => (isOn ? `&${name}=1` : []));
  const solver = [options.solver, ...on].join("");
  return `#spectrum=${spectrum}&seed=${seed}&risk=${risk}&solver=${solver}&v=${VERSION}`;
}

/**
 * Return a part of an address without the full stop, bracket or quote that a sentence left on it.
 * @param {string} text
 */
export function withoutPunctuation(text) {
  return text.replace(/(%[\da-f]{2}|[^\p{L}\p{N}])+$/iu, "");
}

/** @param {string | null | undefined} text */
function toNumber(text) {
  return /^\d*\.?\d+(e-?\d+)?$/i.test(text ?? "") ? Number(text) : NaN;
}

/**
 * @param {string} text
 * @returns {Cluster}
 */
function toCluster(text) {
  const parts = text.split("_");
  const [count, low, high] = parts.map(toNumber);
  const spacing = parts[3];
  const isCluster =
    parts.length === 4 &&
    Number.isInteger(count) &&
    count >= 1 &&
    low <= high &&
    high <= LARGEST_VALUE &&
    SPACINGS.includes(spacing) &&
    (spacing !== "constant" || low === high) &&
    (spacing !== "logarithmic" || low > 0);
  if (!isCluster) throw new Error(`“${text.slice(0, 60)}” is not a cluster.`);
  return { count, low, high, spacing };
}

/**
 * Return the recipe in an address's fragment, or null if it has none. Throw if it is mangled.
 * @param {string} fragment
 * @param {House} house
 * @returns {Recipe | null}
 */
export function fromFragment(fragment, house) {
  const given = new URLSearchParams(withoutPunctuation(fragment.slice(1)));
  const spectrum = given.get("spectrum");
  if (spectrum === null) return null;
  if (!given.get("v"))
    throw new Error(`It does not end with v=${VERSION}, so it may have been cut short.`);
  if (given.get("v") !== VERSION) throw new Error("It was made by another version of this lesson.");
  const clusters = spectrum.split("~").map(toCluster);
  if (valueCount(clusters) > house.mostValues) {
    throw new Error(`It has more than ${house.mostValues} singular values.`);
  }
  const [seed, risk] = [toNumber(given.get("seed")), toNumber(given.get("risk"))];
  const solver = given.get("solver") ?? "";
  if (!Number.isSafeInteger(seed) || !RISKS.includes(risk) || !Object.hasOwn(SOLVERS, solver)) {
    throw new Error("Its seed, its risk or its solver is not one that the sandbox offers.");
  }
  const chosen = {
    small_error_probability: risk,
    solver,
    reorthogonalize: given.get("exact") === "1",
    precision: given.get("single") === "1" ? "single" : "double",
  };
  const options = { ...house.options, ...chosen };
  if (options.reorthogonalize && !canBeExact(options, house)) {
    throw new Error("Only LSQR and LSMR imitate exact arithmetic, in double precision.");
  }
  return { clusters, seed, options, definite: given.get("definite") === "1" };
}

/**
 * Return the recipe in a fragment that the browser kept, or null if it cannot be read.
 * @param {string | null} fragment
 * @param {House} house
 */
export function keptRecipe(fragment, house) {
  try {
    return fromFragment(fragment ?? "", house);
  } catch {
    return null;
  }
}
