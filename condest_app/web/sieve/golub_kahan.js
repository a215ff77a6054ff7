// Golub–Kahan bidiagonalization, on which LSQR, LSMR and CRAIG are built.

import { dot, mix, norm, normalize, zerosLike } from "./vectors.js";

/** @import { Bidiagonal } from "./bidiagonal.js" */
/** @import { Vector } from "./vectors.js" */

/**
 * A matrix, as two functions that set result ← Ax and result ← Aᵀx.
 * @typedef {Record<"times" | "transposeTimes", (x: Vector, result: Vector) => void>} Operator
 */

// After reorthogonalization, a vector this short is rounding alone: the space is exhausted.
const EXHAUSTED = 64 * Number.EPSILON;

/** One of Golub–Kahan's two sequences of unit vectors. */
class Sequence {
  /**
   * @param {Vector} start zero, or the first vector
   * @param {(x: Vector, result: Vector) => void} multiply
   * @param {boolean} reorthogonalize whether to imitate exact arithmetic
   */
  constructor(start, multiply, reorthogonalize) {
    this.vector = start.slice();
    this.multiply = multiply;
    this.product = zerosLike(start);
    /** @type {Vector[] | null} */
    this.earlier = reorthogonalize ? [] : null;
  }

  /**
   * Replace the vector by M·other − coefficient·vector, normalized, and return that norm.
   * @param {Vector} other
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
 * @param {Operator} A
 * @param {Vector} start
 * @param {number} steps
 */
export function bidiagonalize(A, start, steps) {
  const u = new Sequence(zerosLike(start), A.times.bind(A), true);
  const v = new Sequence(start, A.transposeTimes.bind(A), true);
  /** @type {Bidiagonal} */
  const B = { a: [], b: [] };
  for (let k = 0; k < steps; k++) {
    B.a.push(u.extend(v.vector, B.b.at(-1) ?? 0));
    B.b.push(v.extend(u.vector, B.a[k]));
  }
  return B;
}

/** βu ← Av − αu and αv ← Aᵀu − βv, from βu = b. */
export class GolubKahan {
  /**
   * @param {Operator} A
   * @param {Vector} b
   * @param {boolean} reorthogonalize
   */
  constructor(A, b, reorthogonalize) {
    this.u = new Sequence(b, A.times.bind(A), reorthogonalize);
    this.v = new Sequence(zerosLike(b), A.transposeTimes.bind(A), reorthogonalize);
    this.beta = normalize(this.u.vector);
    this.alpha = this.v.extend(this.u.vector, 0);
  }

  extend() {
    this.beta = this.u.extend(this.v.vector, this.alpha);
    this.alpha = this.v.extend(this.u.vector, this.beta);
  }
}
