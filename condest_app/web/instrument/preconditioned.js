// Where the eigenvalues of MA lie. A decade is as wide as on the σ axis above, and the largest
// lies under σmax, so the narrowing of the spectrum can be seen.

import { pretty } from "../text/notation.js";
import { decades } from "./scales.js";

/** @import { Scale } from "./scales.js" */
/** @import { Surface } from "./surface.js" */
/** @import { Preconditioned, Scene } from "../types.js" */

/** @param {Preconditioned} preconditioned */
export function titleOfPreconditioned({ logs, kappa, exact, negative }) {
  if (!logs.length) return "Eigenvalues of MA";
  const name = negative ? "Eigenvalues of MA, in size" : "Eigenvalues of MA";
  const ratio = kappa === null ? "singular" : `λmax/λmin ${exact ? "=" : "≈"} ${pretty(kappa)}`;
  return `${name}${exact ? "" : ", by Ritz values"}: ${ratio}`;
}

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {Scale} sigmaScale
 * @param {string[]} lit
 */
export function drawPreconditioned(surface, { preconditioned, components }, sigmaScale, lit) {
  if (!surface.begin(lit, ["preconditioned"]) || !preconditioned) return;
  const { logs, note } = preconditioned;
  const { em, height } = surface;
  const [[left, right], bottom] = [sigmaScale.range, height - 1.3 * em];
  surface.box([left, 0, right, bottom], { alpha: 0.045 });
  if (note) surface.text(note, left + 0.4 * em, bottom / 2, { align: "left" });
  if (!logs.length) return;

  const shift = logs[logs.length - 1] - components.sigma[components.sigma.length - 1];
  const [low, high] = sigmaScale.range.map((pixel) => sigmaScale.valueAt(pixel) + shift);
  // A poor preconditioner widens the spectrum, and then the axis must give way.
  const x = decades([Math.min(low, logs[0] - 0.03 * (high - logs[0])), high], sigmaScale.range);
  const ticks = x.ticks(4 * em);
  const grid = ticks.map(({ at }) => [at, 0, at, bottom]);
  surface.lines(grid, { alpha: 0.1 });
  for (const { at, label } of ticks) surface.text(label, at, height - 0.55 * em);
  // Each is faint, so that a cluster shows darker.
  const look = { colour: "preconditioned", alpha: surface.isLit("preconditioned") ? 1 : 0.55 };
  for (const log of logs) surface.box([x.at(log) - 0.75, 2, x.at(log) + 0.75, bottom], look);
}
