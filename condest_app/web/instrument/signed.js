// The polynomial as textbooks draw it: with its sign, on linear axes, over the eigenvalues.

import { polynomialAt } from "../sieve/bidiagonal.js";
import { SIGNED_RANGE, fromByte } from "../sieve/bytes.js";
import { clamp } from "../text/dom.js";
import { linear } from "./scales.js";

/** @import { Surface } from "./surface.js" */
/** @import { LivePolynomial, Polynomial, Scene } from "../types.js" */

// The axis runs this far past the largest eigenvalue, as in `scene.py`.
const REACH = 1.04;
const SHOWN = [-0.55, 1.1];
const TICK_HEIGHT = 5;

/**
 * Return a point's share of the largest eigenvalue. Like the roots, the points crowd at both ends.
 * @param {number} j
 * @param {number} points
 */
function shareAt(j, points) {
  return (REACH * (1 - Math.cos((Math.PI * j) / (points - 1)))) / 2;
}

/**
 * Return the polynomial's value at each point, cut off outside `SIGNED_RANGE`.
 * @param {Polynomial | LivePolynomial} polynomial
 * @param {number} frame
 * @param {number} degree
 */
export function signedValues(polynomial, frame, degree) {
  const { points } = polynomial;
  if ("signed" in polynomial) {
    const row = polynomial.signed.subarray(frame * points, (frame + 1) * points);
    return Array.from(row, (byte) => fromByte(byte, SIGNED_RANGE));
  }
  return Array.from({ length: points }, (_, j) => {
    const at = Math.sqrt(shareAt(j, points));
    const { log, rootsBelow } = polynomialAt(polynomial.bidiagonal, degree, at);
    return clamp((-1) ** rootsBelow * 10 ** log, SIGNED_RANGE[0], SIGNED_RANGE[1]);
  });
}

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {number} frame
 * @param {number[]} across the pixels of the plot's two sides
 * @param {string[]} lit
 */
export function drawSigned(surface, { polynomial, components, frames }, frame, across, lit) {
  if (!surface.begin(lit, ["polynomial", "ritz"]) || !polynomial) return;
  const { power, top: largest, points } = polynomial;
  const { em, height } = surface;
  const x = linear([0, REACH], across, 10 ** (power * largest));
  const y = linear(SHOWN, [height - 1.4 * em, 2]);
  const [[left, right], [bottom, top]] = [x.range, y.range];
  surface.grid(x, y);
  for (const { at, label } of x.ticks(4 * em)) surface.text(label, at, height - 0.6 * em);
  const zero = y.at(0);
  surface.lines([[left, zero, right, zero]], { alpha: 0.5 });

  if (!components.estimated) {
    const places = components.sigma.map((log) => x.at(10 ** (power * (log - largest))));
    const ticks = places.map((at) => [at, bottom - TICK_HEIGHT, bottom]);
    surface.uprights(ticks, { colour: "error_norm" });
  }
  const values = signedValues(polynomial, frame, frames[frame]);
  const curve = values.flatMap((value, j) => [x.at(shareAt(j, points)), y.at(value)]);
  surface.clipped([left - 1, top, right, bottom], () => {
    const width = surface.isLit("polynomial", "ritz") ? 3 : 1.8;
    surface.lines([curve], { colour: "polynomial", width });
  });
}
