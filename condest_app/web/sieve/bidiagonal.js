// What an upper bidiagonal matrix B says about the spectrum. It has diagonal a and superdiagonal b.
// All of it runs on the pivots q of BᵀB − s²I, which keep small singular values accurate:
//
//     g ← −s²;   for each k:   q ← aₖ² + g,   g ← g·bₖ²/q − s²

/** @typedef {{ a: number[], b: number[] }} Bidiagonal */
/** @typedef {{ above: number, diagonal: number }} Column */

// Smaller singular values are reported as this, whose square is still a normal number.
const FLOOR = 1e-145;

/**
 * @param {Bidiagonal} B
 * @param {Column} column
 */
export function append({ a, b }, { above, diagonal }) {
  if (b.length) b[b.length - 1] = above;
  a.push(diagonal);
  b.push(0);
}

/** The QR factorization of Rᵀ. Its squared singular values are the harmonic Ritz values. */
export class HarmonicFactor {
  cosine = 1;
  sine = 0;

  /**
   * @param {number} rho R's new diagonal entry
   * @param {number} theta the entry to its right
   * @returns {Column}
   */
  extend(rho, theta) {
    const [above, rotated] = [this.sine * rho, this.cosine * rho];
    const diagonal = Math.hypot(rotated, theta);
    [this.cosine, this.sine] = [rotated / diagonal, theta / diagonal];
    return { above, diagonal };
  }
}

/**
 * Return whether s is below every singular value of B's leading block of this order.
 * @param {Bidiagonal} B
 * @param {number} order
 * @param {number} s
 */
function isBelow({ a, b }, order, s) {
  let g = -s * s;
  for (let k = 0; k < order; k++) {
    const q = a[k] * a[k] + g;
    if (!(q > 0)) return false;
    g = g * ((b[k] * b[k]) / q) - s * s;
  }
  return true;
}

/**
 * Return σmin of B's leading block of this order, by bisection downwards from a known ceiling.
 * @param {Bidiagonal} B
 * @param {number} order
 * @param {number} ceiling
 * @param {number} rtol
 */
export function smallestSingularValue(B, order, ceiling, rtol) {
  // The ceiling is usually close, so the search widens from there.
  let high = ceiling;
  let factor = 1 + rtol;
  while (high / factor > FLOOR && !isBelow(B, order, high / factor)) {
    high /= factor;
    factor *= factor;
  }
  let low = Math.max(high / factor, FLOOR);
  while (high > low * (1 + 1.5 * rtol)) {
    const middle = Math.sqrt(low * high);
    if (isBelow(B, order, middle)) low = middle;
    else high = middle;
  }
  return high;
}

/**
 * Return log₁₀|p(s²)| and the number of roots below s², for p(z) = det(BᵀB − zI)/det(BᵀB).
 * @param {Bidiagonal} B
 * @param {number} order of the leading block that is meant
 * @param {number} s
 */
export function polynomialAt({ a, b }, order, s) {
  const z = s * s;
  let g = -z;
  // |p| is size·10^decades, since it can leave the range of a double.
  let size = 1;
  let decades = 0;
  let rootsBelow = 0;
  for (let k = 0; k < order; k++) {
    const square = a[k] * a[k];
    const q = square + g || 1e-17 * square;
    g = g * ((b[k] * b[k]) / q) - z;
    size *= Math.abs(q / square);
    if (q < 0) rootsBelow++;
    if (size > 1e100 || size < 1e-100) {
      decades += Math.log10(size);
      size = 1;
    }
  }
  return { log: decades + Math.log10(size), rootsBelow };
}

/**
 * Return log₁₀ K(s), where K sums the squares of the recurrence's orthonormal polynomials at s².
 * @param {Bidiagonal} B
 * @param {number} order
 * @param {number} s
 */
export function logKernel({ a, b }, order, s) {
  let [g, term, sum] = [-s * s, 1, 1];
  for (let k = 0; k < order && sum < 1e200; k++) {
    const q = a[k] * a[k] + g;
    term *= (q / (a[k] * b[k])) ** 2;
    sum += term;
    g = g * ((b[k] * b[k]) / q) - s * s;
  }
  return Math.log10(sum);
}
