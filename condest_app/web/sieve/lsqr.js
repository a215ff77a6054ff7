// Golub–Kahan, and LSQR or LSMR on top of it, for a system whose solution x* is known.

import { dot, mix, norm, normalize } from "./vectors.js";

/** @import { Bidiagonal } from "./bidiagonal.js" */
/** @import { SpectralOperator } from "./operator.js" */

// After reorthogonalization, a vector this short is rounding alone: the space is exhausted.
const EXHAUSTED = 64 * Number.EPSILON;

/** One of Golub–Kahan's two sequences of unit vectors. */
class Sequence {
  /**
   * @param {Float64Array} start zero, or the first vector
   * @param {(x: Float64Array, result: Float64Array) => void} multiply
   * @param {boolean} reorthogonalize whether to imitate exact arithmetic
   */
  constructor(start, multiply, reorthogonalize) {
    this.vector = start.slice();
    this.multiply = multiply;
    this.product = new Float64Array(start.length);
    /** @type {Float64Array[] | null} */
    this.earlier = reorthogonalize ? [] : null;
  }

  /**
   * Replace the vector by M·other − coefficient·vector, normalized, and return that norm.
   * @param {Float64Array} other
   * @param {number} coefficient
   */
  extend(other, coefficient) {
    const { vector, product, earlier } = this;
    this.multiply(other, product);
    earlier?.push(vector.slice());
    mix(vector, -coefficient, 1, product);
    if (earlier) {
      const before = norm(vector);
      // Twice, since one pass leaves rounding of its own.
      for (const old of [...earlier, ...earlier]) mix(vector, 1, -dot(old, vector), old);
      if (norm(vector) <= EXHAUSTED * before) vector.fill(0);
    }
    return normalize(vector);
  }
}

/**
 * Return the bidiagonal of Golub–Kahan from the unit vector `start`, in exact arithmetic.
 * @param {SpectralOperator} A
 * @param {Float64Array} start
 * @param {number} steps
 */
export function bidiagonalize(A, start, steps) {
  const u = new Sequence(new Float64Array(start.length), A.times.bind(A), true);
  const v = new Sequence(start, A.transposeTimes.bind(A), true);
  /** @type {Bidiagonal} */
  const B = { a: [], b: [] };
  for (let k = 0; k < steps; k++) {
    B.a.push(u.extend(v.vector, B.b.at(-1) ?? 0));
    B.b.push(v.extend(u.vector, B.a[k]));
  }
  return B;
}

/**
 * @typedef {object} Step
 * @property {Float64Array} solution x, which the next step overwrites
 * @property {number} bNorm
 * @property {number} rho R's new diagonal entry
 * @property {number} theta the entry to its right
 * @property {number} rootDiagonal the new diagonal entry of the bidiagonal whose squared singular
 *   values are the roots of the solver's polynomial
 * @property {number} rootAbove the entry above it
 * @property {boolean} exhausted whether no step can follow
 */

/**
 * Yield the iterations on Ax = b, for b = A·target. The symbols are those of the solvers' papers.
 * @param {SpectralOperator} A
 * @param {Float64Array} target
 * @param {{ solver: string, reorthogonalize: boolean }} options
 * @returns {Generator<Step>}
 */
export function* solverSteps(A, target, { solver, reorthogonalize }) {
  const zeros = () => new Float64Array(target.length);
  const u = new Sequence(zeros(), A.times.bind(A), reorthogonalize);
  const v = new Sequence(zeros(), A.transposeTimes.bind(A), reorthogonalize);
  const bNorm = u.extend(target, 0);
  let alpha = v.extend(u.vector, 0);
  const [x, h, w] = [zeros(), zeros(), v.vector.slice()];
  let [rhoBar, phiBar, lastTheta] = [alpha, bNorm, 0];
  // LSMR's second factorization, of Rᵀ.
  let [zetaBar, cBar, sBar, rhoProduct] = [alpha * bNorm, 1, 0, 1];

  while (alpha > 0) {
    const beta = u.extend(v.vector, alpha);
    alpha = v.extend(u.vector, beta);
    const rho = Math.hypot(rhoBar, beta);
    const [c, s] = [rhoBar / rho, beta / rho];
    const theta = s * alpha;
    let [rootDiagonal, rootAbove] = [rho, lastTheta];
    if (solver === "lsmr") {
      rootAbove = sBar * rho;
      mix(h, (-rootAbove * rho) / rhoProduct, 1, w);
      rootDiagonal = Math.hypot(cBar * rho, theta);
      [cBar, sBar] = [(cBar * rho) / rootDiagonal, theta / rootDiagonal];
      rhoProduct = rho * rootDiagonal;
      mix(x, 1, (cBar * zetaBar) / rhoProduct, h);
      zetaBar *= -sBar;
    } else {
      mix(x, 1, (c * phiBar) / rho, w);
    }
    mix(w, -theta / rho, 1, v.vector);
    [rhoBar, phiBar, lastTheta] = [-c * alpha, s * phiBar, theta];
    yield { solution: x, bNorm, rho, theta, rootDiagonal, rootAbove, exhausted: alpha === 0 };
  }
}
