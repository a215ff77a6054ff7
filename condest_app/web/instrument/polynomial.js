// The size of the solver's polynomial at one iteration, and its roots, against σ.

import { polynomialAt } from "../sieve/bidiagonal.js";
import { POLYNOMIAL_RANGE, TOP_BYTE, fromByte, toByte } from "../sieve/bytes.js";
import { decades, nearest } from "./scales.js";

/** @import { Scale } from "./scales.js" */
/** @import { Surface } from "./surface.js" */
/** @import { LivePolynomial, Polynomial, Scene } from "../types.js" */

const DRAWN = ["polynomial", "ritz", "sigma_min_R"];
// Roots within this many pixels of each other would draw a solid block, so the curve runs over the
// tops of its swings there.
const CROWDED_PIXELS = 5;
const RUG_HEIGHT = 7;

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {number} frame
 * @param {Scale} x
 * @param {string[]} lit
 */
export function drawPolynomial(surface, scene, frame, x, lit) {
  const { span, polynomial } = scene;
  if (!surface.begin(lit, DRAWN) || !polynomial) return;
  const { points } = polynomial;
  const { bytes, roots } = rowOf(polynomial, scene, frame);
  const y = decades(POLYNOMIAL_RANGE, [surface.height - RUG_HEIGHT - 3, 2]);
  const [[left, right], [bottom, top]] = [x.range, y.range];
  surface.grid(x, y);

  const step = (x.at(span[1]) - x.at(span[0])) / (points - 1);
  const across = (/** @type {number} */ j) => x.at(span[0]) + j * step;
  const height = (/** @type {number} */ byte) =>
    byte === TOP_BYTE ? top - 6 : y.at(fromByte(byte, POLYNOMIAL_RANGE));
  const reach = Math.ceil(CROWDED_PIXELS / step);
  // Far below its roots the polynomial is 1, as it is at zero.
  const curve = [left, y.at(0)];
  for (let j = 0; j < points; j++) {
    const near = [Math.max(0, j - reach), j + reach + 1];
    const isCrowded = roots.subarray(...near).reduce((sum, count) => sum + count, 0) > 1;
    if (roots[j] && !isCrowded) curve.push(across(j - 0.5), bottom);
    const typical = isCrowded ? upperQuartile(bytes.subarray(...near)) : bytes[j];
    curve.push(across(j), height(typical));
  }
  surface.clipped([left, top, right, bottom], () => {
    const width = surface.isLit("polynomial") ? 3 : 1.8;
    surface.lines([curve], { colour: "polynomial", width, alpha: surface.emphasis("polynomial") });
  });

  const rugTop = surface.isLit("ritz") ? top : bottom + 3;
  const rug = [...roots.keys()].filter((j) => roots[j]).map((j) => across(j - 0.5));
  const ticks = rug.map((at) => [at, rugTop, at, surface.height]);
  surface.lines(ticks, { colour: "ritz", width: 1.4, alpha: 0.8 * surface.emphasis("ritz") });

  const t = scene.frames[frame];
  if (t > 0 && scene.curves.sigma_min_R) {
    const at = x.at(scene.curves.sigma_min_R[nearest(scene.iteration, t)]);
    const from = surface.isLit("sigma_min_R") ? top : bottom - 2;
    const alpha = surface.emphasis("sigma_min_R", "ritz");
    surface.lines([[at, from, at, surface.height]], { colour: "sigma_min_R", width: 3, alpha });
  }
}

/**
 * Return the polynomial's size at each point, and how many roots lie between it and the one before.
 * @param {Polynomial | LivePolynomial} polynomial
 * @param {Scene} scene
 * @param {number} frame
 */
function rowOf(polynomial, { span, frames }, frame) {
  const { points, power, top } = polynomial;
  if ("bytes" in polynomial) {
    const row = [frame * points, (frame + 1) * points];
    return { bytes: polynomial.bytes.subarray(...row), roots: polynomial.roots.subarray(...row) };
  }
  const values = Array.from({ length: points }, (_, j) => {
    const log = span[0] + ((span[1] - span[0]) * j) / (points - 1) - top;
    return polynomialAt(polynomial.bidiagonal, frames[frame], 10 ** ((log * power) / 2));
  });
  const rootsBefore = (/** @type {number} */ j) => values[Math.max(j - 1, 0)].rootsBelow;
  return {
    bytes: Uint8Array.from(values, ({ log }) => toByte(log, POLYNOMIAL_RANGE)),
    roots: Uint8Array.from(values, (at, j) => Math.min(TOP_BYTE, at.rootsBelow - rootsBefore(j))),
  };
}

/** @param {Uint8Array} bytes */
function upperQuartile(bytes) {
  return bytes.slice().sort()[Math.floor(0.75 * (bytes.length - 1))];
}
