// The solvers that the browser can run: those that have a polynomial. Tests hold them to Python's.

import { cg } from "./cg.js";
import { craig } from "./craig.js";
import { gradient } from "./gradient.js";
import { lsmr } from "./lsmr.js";
import { lsqr } from "./lsqr.js";
import { minres } from "./minres.js";

/** @import { Column } from "../bidiagonal.js" */
/** @import { Operator } from "../golub_kahan.js" */
/** @import { Vector } from "../vectors.js" */

/**
 * An iterate, with the new columns of two bidiagonals, where the solver has them.
 * @typedef {object} Step
 * @property {Vector} x which the next step overwrites
 * @property {Column | null} ritz of R, whose squared singular values are the Ritz values
 * @property {Column | null} roots the same, for the roots of the solver's polynomial
 * @property {boolean} [exhausted] whether the Krylov space is, which only LSQR and LSMR report
 */
/** @typedef {(A: Operator, b: Vector, reorthogonalize: boolean) => Generator<Step>} Iterates */

/**
 * @typedef {object} Row
 * @property {Iterates} iterates
 * @property {number} power the polynomial is one in σ to this power
 * @property {number} weight the solver minimizes the sum of σ to this power times dᵢ²
 * @property {((kappa: number, t: number) => number) | null} logBound log₁₀ of the textbook's bound
 *   on that norm, over its first value
 */

/** @type {(kappa: number, t: number) => number} */
const logRate = (kappa, t) => (t * Math.log1p(-2 / (kappa + 1))) / Math.LN10;
/** @type {(kappa: number, t: number) => number} */
const chebyshev = (kappa, t) => Math.log10(2) + logRate(kappa, t);

/** @type {Record<string, Row>} */
export const SOLVERS = {
  lsqr: { iterates: lsqr, power: 2, weight: 2, logBound: chebyshev },
  lsmr: { iterates: lsmr, power: 2, weight: 4, logBound: null },
  craig: { iterates: craig, power: 2, weight: 0, logBound: chebyshev },
  gradient: { iterates: gradient, power: 2, weight: 2, logBound: (k, t) => logRate(k * k, t) },
  cg: { iterates: cg, power: 1, weight: 1, logBound: (k, t) => chebyshev(Math.sqrt(k), t) },
  minres: { iterates: minres, power: 1, weight: 2, logBound: (k, t) => chebyshev(Math.sqrt(k), t) },
};
