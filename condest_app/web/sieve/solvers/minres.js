// MINRES, which minimizes ‖Ad‖ for a symmetric A. The symbols are those of Paige and Saunders.

import { HarmonicFactor } from "../bidiagonal.js";
import { dot, mix, normalize, zerosLike } from "../vectors.js";

/** @import { Vector } from "../vectors.js" */
/** @import { Iterates } from "./table.js" */

/** @type {Iterates} */
export function* minres(A, b) {
  const [x, Av] = [zerosLike(b), zerosLike(b)];
  /** @type {Vector[]} */
  let [v, lastV, w, lastW] = [b.slice(), zerosLike(b), zerosLike(b), zerosLike(b)];
  let beta = normalize(v);
  let [phiBar, c, s, deltaBar, epsilon] = [beta, -1, 0, 0, 0];
  const second = new HarmonicFactor();
  let lastTheta = 0;
  while (beta > 0) {
    // Lanczos: βv ← Av − αv − β·lastV.
    A.times(v, Av);
    mix(lastV, -beta, 1, Av);
    const alpha = dot(v, lastV);
    mix(lastV, 1, -alpha, v);
    beta = normalize(lastV);

    const delta = c * deltaBar + s * alpha;
    const gammaBar = s * deltaBar - c * alpha;
    const gamma = Math.hypot(gammaBar, beta);
    if (gamma === 0) return;
    mix(lastW, -epsilon / gamma, -delta / gamma, w);
    mix(lastW, 1, 1 / gamma, v);
    [v, lastV, w, lastW] = [lastV, v, lastW, w];
    [epsilon, deltaBar] = [s * beta, -c * beta];
    [c, s] = [gammaBar / gamma, beta / gamma];
    mix(x, 1, c * phiBar, w);
    phiBar *= s;

    // The tridiagonal's Cholesky factor. It has none once rounding has made a Ritz value negative.
    const rho = Math.sqrt(alpha - lastTheta ** 2);
    const ritz = rho > 0 ? { above: lastTheta, diagonal: rho } : null;
    lastTheta = beta / rho;
    yield { x, ritz, roots: ritz && second.extend(rho, lastTheta) };
  }
}
