// The error along each singular vector at one iteration, against σ.

import { COMPONENT_RANGE, fromByte } from "../sieve/bytes.js";
import { clamp } from "../text/dom.js";
import { pretty } from "../text/notation.js";
import { decades, nearest } from "./scales.js";

/** @import { Scale } from "./scales.js" */
/** @import { Surface } from "./surface.js" */
/** @import { Scene } from "../types.js" */

const DRAWN = ["error_norm", "sigma_min", "rayleigh_quotient", "sigma_min_best", "target"];
// With no more dots than this, each is drawn large.
const FEW = 60;

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {number} frame
 * @param {Scale} x
 * @param {string[]} lit
 */
export function drawComponents(surface, scene, frame, x, lit) {
  if (!surface.begin(lit, DRAWN)) return;
  const { sigma, smallest, bytes, share, resolvedAbove } = scene.components;
  const y = decades(COMPONENT_RANGE, [surface.height - 4, 0.6 * surface.em]);
  const [[left, right], [bottom, top]] = [x.range, y.range];
  surface.grid(x, y);
  if (resolvedAbove !== null) surface.hatch([left, top, x.at(resolvedAbove), bottom]);

  const n = sigma.length;
  const shown = [...sigma.keys()];
  const place = (/** @type {number} */ row, /** @type {number} */ i) => [
    x.at(sigma[i]),
    y.at(fromByte(bytes[row * n + i], COMPONENT_RANGE)),
  ];
  const isFew = n <= FEW;
  const radius = isFew ? 3.6 : 2.1;
  const faint = isFew ? 0.25 : 0.08;
  const startAlpha = surface.isLit("target") ? 0.8 : faint * surface.emphasis();
  const starts = shown.map((i) => place(0, i));
  surface.dots(starts, 0.75 * radius, { alpha: startAlpha });

  if (share[frame] === null) {
    surface.hatch([left, top, right, bottom]);
    const middle = [(left + right) / 2, (top + bottom) / 2];
    surface.text("Not resolved at this iteration", middle[0], middle[1], { alpha: 1 });
  } else {
    // A thread from where each component started shows how far it has fallen.
    const threads = shown.map((i) => [...starts[i], place(frame, i)[1]]);
    const [ofRest, ofKept] = [
      surface.emphasis("error_norm"),
      surface.emphasis("error_norm", "sigma_min"),
    ];
    surface.uprights(threads, { colour: "error_norm", alpha: (isFew ? 0.4 : 0.2) * ofRest });
    const rest = shown.slice(smallest).map((i) => place(frame, i));
    const kept = shown.slice(0, smallest).map((i) => place(frame, i));
    surface.dots(rest, radius, { colour: "error_norm", alpha: 0.8 * ofRest });
    surface.dots(kept.slice(0, 20), radius + 7, { colour: "share", alpha: 0.09 * ofKept });
    surface.dots(kept, radius + 1.6, { colour: "share", alpha: 0.95 * ofKept });
  }
  drawQuotients(surface, scene, scene.frames[frame], x, y);
}

/**
 * Mark where on the σ axis ‖Ad‖/‖d‖ lies, and the least that it has been.
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {number} t
 * @param {Scale} x
 * @param {Scale} y
 */
function drawQuotients(surface, { iteration, curves }, t, x, y) {
  if (t === 0) return;
  const [[left, right], [bottom, top]] = [x.range, y.range];
  const k = nearest(iteration, t);
  const within = (/** @type {number} */ log) => clamp(x.at(log), left, right);

  const best = within(curves.sigma_min_best[k]);
  const pointer = [best - 5, bottom, best, bottom - 8, best + 5, bottom, best - 5, bottom];
  const ofBest = surface.emphasis("sigma_min_best");
  surface.lines([pointer], { colour: "sigma_min_best", width: 3, alpha: ofBest });
  if (surface.isLit("sigma_min_best")) {
    surface.lines([[best, top, best, bottom]], { colour: "sigma_min_best", width: 3 });
  }

  const at = within(curves.rayleigh_quotient[k]);
  const look = { colour: "rayleigh_quotient", alpha: surface.emphasis("rayleigh_quotient") };
  const width = surface.isLit("rayleigh_quotient") ? 3 : 1.6;
  surface.lines([[at, top, at, bottom]], { ...look, width, dash: [5, 3] });
  const label = `‖Ad‖/‖d‖ = ${pretty(10 ** curves.rayleigh_quotient[k])}`;
  // The left is the emptier side, since the components there have not fallen.
  const isLeft = at - left > 10 * surface.em;
  const align = isLeft ? "right" : "left";
  surface.text(label, at + (isLeft ? -9 : 9), bottom - surface.em, { ...look, align });
}
