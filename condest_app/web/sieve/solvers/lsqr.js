// LSQR, which minimizes ‖Ad‖. The symbols are those of Paige and Saunders.

import { GolubKahan } from "../golub_kahan.js";
import { mix, zerosLike } from "../vectors.js";

/** @import { Iterates } from "./table.js" */

/** @type {Iterates} */
export function* lsqr(A, b, reorthogonalize) {
  const basis = new GolubKahan(A, b, reorthogonalize);
  const [x, w] = [zerosLike(b), basis.v.vector.slice()];
  let [rhoBar, phiBar, lastTheta] = [basis.alpha, basis.beta, 0];
  while (basis.alpha > 0) {
    basis.extend();
    const { alpha, beta } = basis;
    const rho = Math.hypot(rhoBar, beta);
    const [c, s] = [rhoBar / rho, beta / rho];
    const theta = s * alpha;
    mix(x, 1, (c * phiBar) / rho, w);
    mix(w, -theta / rho, 1, basis.v.vector);
    const column = { above: lastTheta, diagonal: rho };
    yield { x, ritz: column, roots: column, exhausted: alpha === 0 };
    [rhoBar, phiBar, lastTheta] = [-c * alpha, s * phiBar, theta];
  }
}
