// CRAIG, which minimizes ‖d‖: x = Vz, where Lz = β₁e₁ for Golub–Kahan's lower bidiagonal L.

import { HarmonicFactor } from "../bidiagonal.js";
import { GolubKahan } from "../golub_kahan.js";
import { mix, zerosLike } from "../vectors.js";

/** @import { Iterates } from "./table.js" */

/** @type {Iterates} */
export function* craig(A, b) {
  const basis = new GolubKahan(A, b, false);
  const x = zerosLike(b);
  const factor = new HarmonicFactor();
  let [zeta, above] = [-1, 0];
  while (basis.alpha > 0) {
    zeta *= -basis.beta / basis.alpha;
    mix(x, 1, zeta, basis.v.vector);
    const roots = { above, diagonal: basis.alpha };
    basis.extend();
    // Factoring L gives LSQR's R.
    yield { x, ritz: factor.extend(roots.diagonal, basis.beta), roots };
    above = basis.beta;
  }
}
