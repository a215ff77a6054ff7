// CRAIG, which minimizes ‖d‖: x = Vz, where Lz = β₁e₁ for Golub–Kahan's lower bidiagonal L.

import { GolubKahan } from "../golub_kahan.js";
import { mix, zerosLike } from "../vectors.js";

/** @import { Iterates } from "./table.js" */

/** @type {Iterates} */
export function* craig(A, b) {
  const basis = new GolubKahan(A, b, false);
  const x = zerosLike(b);
  let [zeta, above] = [-1, 0];
  while (basis.alpha > 0) {
    zeta *= -basis.beta / basis.alpha;
    mix(x, 1, zeta, basis.v.vector);
    const column = { above, diagonal: basis.alpha };
    basis.extend();
    yield { x, ritz: column, roots: column, exhausted: basis.alpha === 0 };
    above = basis.beta;
  }
}
