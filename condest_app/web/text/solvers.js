// What the instrument calls each solver, and the roots of its polynomial.

/** @type {Record<string, { name: string, roots: string }>} */
export const SOLVER_WORDS = {
  lsqr: { name: "LSQR", roots: "the Ritz values" },
  lsmr: { name: "LSMR", roots: "the harmonic Ritz values" },
};
