// Steepest descent on ‖Ax − b‖², with an exact line search.

import { dot, mix, zerosLike } from "../vectors.js";

/** @import { Iterates } from "./table.js" */

/** @type {Iterates} */
export function* gradient(A, b) {
  const [x, r, g, Ag] = [zerosLike(b), b.slice(), zerosLike(b), zerosLike(b)];
  for (;;) {
    A.transposeTimes(r, g);
    A.times(g, Ag);
    const step = dot(g, g) / dot(Ag, Ag);
    if (!(step > 0 && step < Infinity)) return;
    mix(x, 1, step, g);
    mix(r, 1, -step, Ag);
    // The step multiplies the error by 1 − step·σ².
    yield { x, ritz: null, roots: { above: 0, diagonal: step ** -0.5 } };
  }
}
