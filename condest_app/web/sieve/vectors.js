// The few things that the recurrences do to vectors.

/** A solver works in the precision of its right-hand side. @typedef {Float64Array | Float32Array} Vector */

/**
 * @param {Vector} x
 * @returns {Vector}
 */
export function zerosLike(x) {
  return x.slice().fill(0);
}

/**
 * @param {Vector} x
 * @param {Vector} y
 */
export function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** @param {Vector} x */
export function norm(x) {
  return Math.sqrt(dot(x, x));
}

/**
 * Set y ← keep·y + scale·x.
 * @param {Vector} y
 * @param {number} keep
 * @param {number} scale
 * @param {Vector} x
 */
export function mix(y, keep, scale, x) {
  for (let i = 0; i < y.length; i++) y[i] = keep * y[i] + scale * x[i];
}

/**
 * Scale x to unit length, unless it is zero, and return the length that it had.
 * @param {Vector} x
 */
export function normalize(x) {
  const length = norm(x);
  if (length > 0) mix(x, 1 / length, 0, x);
  return length;
}
