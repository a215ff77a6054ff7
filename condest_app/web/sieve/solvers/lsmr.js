// LSMR, which minimizes ‖AᵀAd‖. The symbols are those of Fong and Saunders.

import { HarmonicFactor } from "../bidiagonal.js";
import { GolubKahan } from "../golub_kahan.js";
import { mix, zerosLike } from "../vectors.js";

/** @import { Iterates } from "./table.js" */

/** @type {Iterates} */
export function* lsmr(A, b, reorthogonalize) {
  const basis = new GolubKahan(A, b, reorthogonalize);
  const [x, h, hBar] = [zerosLike(b), basis.v.vector.slice(), zerosLike(b)];
  const second = new HarmonicFactor();
  let [alphaBar, zetaBar, lastTheta, rhoProduct] = [basis.alpha, basis.alpha * basis.beta, 0, 1];
  while (basis.alpha > 0) {
    basis.extend();
    const { alpha, beta } = basis;
    const rho = Math.hypot(alphaBar, beta);
    const [c, s] = [alphaBar / rho, beta / rho];
    const theta = s * alpha;
    const roots = second.extend(rho, theta);
    mix(hBar, (-roots.above * rho) / rhoProduct, 1, h);
    rhoProduct = rho * roots.diagonal;
    mix(x, 1, (second.cosine * zetaBar) / rhoProduct, hBar);
    mix(h, -theta / rho, 1, basis.v.vector);
    yield { x, ritz: { above: lastTheta, diagonal: rho }, roots, exhausted: alpha === 0 };
    [alphaBar, zetaBar, lastTheta] = [-c * alpha, -second.sine * zetaBar, theta];
  }
}
