// The measured damping |vᵢᴴd|/|vᵢᴴx*| against σ. It stands in for the polynomial of a solver that
// has none.

import { COMPONENT_RANGE, POLYNOMIAL_RANGE, fromByte } from "../sieve/bytes.js";
import { clamp } from "../text/dom.js";
import { decades } from "./scales.js";

/** @import { Scale } from "./scales.js" */
/** @import { Surface } from "./surface.js" */
/** @import { Scene } from "../types.js" */

// Under this, x* has only rounding along a direction, so there is nothing to damp.
const LEAST_START_LOG = -14;

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {number} frame
 * @param {Scale} x
 * @param {string[]} lit
 */
export function drawDamping(surface, { components }, frame, x, lit) {
  if (!surface.begin(lit, ["damping"])) return;
  const { sigma, bytes, share } = components;
  const y = decades(POLYNOMIAL_RANGE, [surface.height - 6, 2]);
  const [[left, right], [bottom, top]] = [x.range, y.range];
  surface.grid(x, y);
  if (share[frame] === null) return surface.hatch([left, top, right, bottom]);

  const logOf = (/** @type {number} */ row, /** @type {number} */ i) =>
    fromByte(bytes[row * sigma.length + i], COMPONENT_RANGE);
  const measured = [...sigma.keys()].filter((i) => logOf(0, i) > LEAST_START_LOG);
  const dots = measured.map((i) => [
    x.at(sigma[i]),
    clamp(y.at(logOf(frame, i) - logOf(0, i)), top, bottom),
  ]);
  surface.lines([[left, y.at(0), right, y.at(0)]], { alpha: 0.4 });
  surface.dots(dots, surface.isLit("damping") ? 3 : 2, { colour: "damping", alpha: 0.8 });
}
