// A = UΣVᵀ, with fast orthogonal transforms in place of dense random U and V.
// Σ alone would round too little, and the sieve on it would finish too soon.

import { uniformStream } from "./random.js";

/** @import { Vector } from "./vectors.js" */

/**
 * Apply the orthogonal Walsh–Hadamard transform, which is its own inverse, to part of x.
 * @param {Vector} x
 * @param {number} start
 * @param {number} size a power of two
 */
function hadamard(x, start, size) {
  const end = start + size;
  // Two levels of sums and differences at once, which halves the passes over x.
  let stride = 1;
  for (; 4 * stride <= size; stride *= 4) {
    for (let block = start; block < end; block += 4 * stride) {
      for (let i = block; i < block + stride; i++) {
        const j = i + stride;
        const k = j + stride;
        const l = k + stride;
        const firstSum = x[i] + x[j];
        const firstDifference = x[i] - x[j];
        const secondSum = x[k] + x[l];
        const secondDifference = x[k] - x[l];
        x[i] = 0.5 * (firstSum + secondSum);
        x[j] = 0.5 * (firstDifference + secondDifference);
        x[k] = 0.5 * (firstSum - secondSum);
        x[l] = 0.5 * (firstDifference - secondDifference);
      }
    }
  }
  // An odd power of two has one level left.
  for (let i = start; stride < size && i < start + stride; i++) {
    const sum = x[i] + x[i + stride];
    x[i + stride] = Math.SQRT1_2 * (x[i] - x[i + stride]);
    x[i] = Math.SQRT1_2 * sum;
  }
}

/** A random orthogonal matrix Q: a shuffle with signs, then two overlapping Hadamard transforms. */
class Mixer {
  /**
   * @param {number} order
   * @param {() => number} uniform
   */
  constructor(order, uniform) {
    const keys = Float64Array.from({ length: order }, uniform);
    this.shuffle = Int32Array.from(keys.keys()).sort((i, j) => keys[i] - keys[j]);
    this.signs = Float64Array.from(keys, () => (uniform() < 0.5 ? -1 : 1));
    this.block = 2 ** Math.floor(Math.log2(order));
    this.scratch = new Float64Array(order);
  }

  /**
   * Set result ← Qx.
   * @param {Vector} x
   * @param {Vector} result
   */
  apply(x, result) {
    const { shuffle, signs, block } = this;
    for (let i = 0; i < x.length; i++) result[i] = signs[i] * x[shuffle[i]];
    hadamard(result, 0, block);
    if (block < x.length) hadamard(result, x.length - block, block);
  }

  /**
   * Set result ← Qᵀx.
   * @param {Vector} x
   * @param {Vector} result
   */
  undo(x, result) {
    const { shuffle, signs, block, scratch } = this;
    scratch.set(x);
    if (block < x.length) hadamard(scratch, x.length - block, block);
    hadamard(scratch, 0, block);
    for (let i = 0; i < x.length; i++) result[shuffle[i]] = signs[i] * scratch[i];
  }
}

/** A square matrix with the given singular values. */
export class SpectralOperator {
  /**
   * @param {Float64Array} sigma
   * @param {number} seed
   * @param {boolean} isDefinite whether U is V, which makes the singular values its eigenvalues
   */
  constructor(sigma, seed, isDefinite = false) {
    const uniform = uniformStream(~seed);
    this.sigma = sigma;
    const left = new Mixer(sigma.length, uniform);
    this.V = new Mixer(sigma.length, uniform);
    this.U = isDefinite ? this.V : left;
    this.middle = new Float64Array(sigma.length);
  }

  /**
   * Set result ← Ax.
   * @param {Vector} x
   * @param {Vector} result
   */
  times(x, result) {
    this.#through(this.V, this.U, x, result);
  }

  /**
   * Set result ← Aᵀx.
   * @param {Vector} x
   * @param {Vector} result
   */
  transposeTimes(x, result) {
    this.#through(this.U, this.V, x, result);
  }

  /**
   * Write x's components along the right singular vectors, and return ‖Ax‖.
   * @param {Vector} x
   * @param {Float64Array} components
   */
  measure(x, components) {
    this.V.undo(x, components);
    let square = 0;
    for (let i = 0; i < x.length; i++) {
      const stretched = this.sigma[i] * components[i];
      square += stretched * stretched;
    }
    return Math.sqrt(square);
  }

  /**
   * Return the vector that has these components along the right singular vectors.
   * @param {Float64Array} components
   */
  withComponents(components) {
    const vector = new Float64Array(components.length);
    this.V.apply(components, vector);
    return vector;
  }

  /**
   * @param {Mixer} from
   * @param {Mixer} to
   * @param {Vector} x
   * @param {Vector} result
   */
  #through(from, to, x, result) {
    const { middle, sigma } = this;
    from.undo(x, middle);
    for (let i = 0; i < middle.length; i++) middle[i] *= sigma[i];
    to.apply(middle, result);
  }
}
