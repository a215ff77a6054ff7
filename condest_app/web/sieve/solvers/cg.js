// Conjugate gradients, which minimize dᵀAd for a definite A.

import { dot, mix, zerosLike } from "../vectors.js";

/** @import { Iterates } from "./table.js" */

/** @type {Iterates} */
export function* cg(A, b) {
  const [x, r, p, Ap] = [zerosLike(b), b.slice(), b.slice(), zerosLike(b)];
  let [rho, above] = [dot(r, r), 0];
  while (rho > 0) {
    A.times(p, Ap);
    const curvature = dot(p, Ap);
    // Only rounding can make it so here, along an eigenvalue that is next to zero.
    if (!(curvature > 0)) return;
    const alpha = rho / curvature;
    mix(x, 1, alpha, p);
    mix(r, 1, -alpha, Ap);
    const next = dot(r, r);
    const beta = next / rho;
    mix(p, beta, 1, r);
    // These are the entries of the Cholesky factor of Lanczos's tridiagonal.
    const column = { above, diagonal: alpha ** -0.5 };
    yield { x, ritz: column, roots: column };
    [rho, above] = [next, Math.sqrt(beta / alpha)];
  }
}
