// Three shortcuts to κ, beside the sieve.

import { smallestSingularValue } from "../../sieve/bidiagonal.js";
import { cluster } from "../../sieve/clusters.js";
import { runExperiment } from "../../sieve/experiment.js";
import { SpectralOperator } from "../../sieve/operator.js";
import { gaussianVector, uniformStream } from "../../sieve/random.js";
import { dot, mix, normalize } from "../../sieve/vectors.js";
import { clamp, element } from "../../text/dom.js";
import { pretty } from "../../text/notation.js";
import { Chart, GREY } from "../chart.js";
import { dots, line, segments, spaced, strong } from "../marks.js";

/** @import { House } from "../../types.js" */
/** @import { Figure } from "../lesson.js" */

const [COLUMNS, ROWS] = [24, 2000];
const [LEAST_LOG, MOST_LOG, STEP] = [1, 13, 0.5];
// The backward error at which solvers commonly stop.
const EVERYDAY_ACCURACY = 1e-6;
const METHODS = [
  { name: "the sieve", quantity: "sigma_min_best", text: "best" },
  { name: "a random b", quantity: "rayleigh_quotient", text: "quo" },
  { name: "eigenvalues of AᵀA", quantity: "backward_error", text: "back" },
  { name: "an everyday run", quantity: "sigma_min_R", text: "pol" },
];

/**
 * Return the size of the smallest eigenvalue of AᵀA, once that matrix has been formed and rounded.
 * @param {Float64Array} sigma ascending, with the first far below the others
 * @param {number} seed
 */
function smallestEigenvalue(sigma, seed) {
  const A = new SpectralOperator(sigma, seed);
  const columns = [...sigma.keys()].map((j) => {
    const column = sigma.map((_, i) => Number(i === j));
    A.times(column, column);
    return column;
  });
  const rows = columns.map((left) => Float64Array.from(columns, (right) => dot(left, right)));
  // Invert it by Gauss–Jordan elimination. Power iteration then finds the inverse's largest.
  const inverse = rows.map((row, i) => row.map((_, j) => Number(i === j)));
  rows.forEach((pivotRow, k) => {
    const pivot = pivotRow[k] || Number.EPSILON;
    rows.forEach((row, i) => {
      const factor = i === k ? 0 : -row[k] / pivot;
      mix(row, 1, factor, pivotRow);
      mix(inverse[i], 1, factor, inverse[k]);
    });
    mix(pivotRow, 1 / pivot, 0, pivotRow);
    mix(inverse[k], 1 / pivot, 0, pivotRow);
  });
  let [v, growth] = [gaussianVector(sigma.length, uniformStream(seed)), 1];
  for (let step = 0; step < 20; step++) {
    v = Float64Array.from(inverse, (row) => dot(row, v));
    growth = normalize(v);
  }
  return 1 / growth;
}

/**
 * Return log₁₀ of each method's κ, in the order of METHODS.
 * @param {number} log of the true κ
 * @param {House} house
 */
export function answers(log, house) {
  const seed = Math.round(log / STEP);
  const clusters = [cluster(1, 10 ** -log), cluster(COLUMNS - 1, 0.2, 1)];
  const run = runExperiment({ clusters, options: house.options, seed });
  // A tall matrix's singular vectors hold only the first of a random b's many components.
  const b = gaussianVector(ROWS, uniformStream(seed + 100));
  normalize(b);
  const solutionLength = Math.hypot(...run.sigma.map((sigma, i) => b[i] / sigma));
  const everyday = 1 + run.backwardError.findIndex((error) => error <= EVERYDAY_ACCURACY);
  return [
    run.sigmaMax / run.sigmaMin,
    solutionLength,
    smallestEigenvalue(run.sigma, seed) ** -0.5,
    1 / smallestSingularValue(run.R, everyday, 2, 1e-6),
  ].map(Math.log10);
}

/** @type {Figure} */
export function shortcuts(stage, page) {
  const logarithmic = { logarithmic: true, step: 4 };
  const chart = new Chart(stage, page, {
    x: { range: [0.5, 13.5], title: "true κ", ...logarithmic },
    y: { range: [-1.5, 13.7], title: "the method's answer", ...logarithmic },
    description: "The sieve follows the true κ. The three shortcuts fall short of it.",
  });
  const logs = spaced(LEAST_LOG, MOST_LOG, 1 + (MOST_LOG - LEAST_LOG) / STEP);
  const table = logs.map((log) => answers(log, page.house));
  const colours = METHODS.map(({ quantity }) => chart.colour(quantity));
  const curves = METHODS.map((_, m) => {
    const points = logs.map((log, k) => [log, table[k][m]]);
    // The sieve is a broad pale band, so that the curves that lie on it can still be seen.
    return m === 0 ? line(points, `${colours[m]}70`, 10) : line(points, colours[m]);
  });
  let chosen = logs.indexOf(12);
  const choose = (/** @type {number} */ k) => (chosen = clamp(Math.round(k), 0, logs.length - 1));
  chart.addHandle({
    label: "The true κ",
    colour: GREY,
    place: () => [logs[chosen], chart.y.range[0] + 0.8],
    move: (x) => choose((x - LEAST_LOG) / STEP),
    nudge: (right, up) => choose(chosen + right + up),
    describe: () => pretty(10 ** logs[chosen], 2),
  });
  chart.show(() => {
    const at = logs[chosen];
    const entry = (/** @type {string} */ name, /** @type {number} */ log, colour = "") =>
      element("span", { class: `entry ${colour}` }, `${name} `, strong(pretty(10 ** log, 2)), " ");
    chart.say(
      entry("the truth", at),
      ...METHODS.map(({ name, text }, m) => entry(name, table[chosen][m], text)),
    );
    const diagonal = [0, 0, MOST_LOG + 1, MOST_LOG + 1];
    const cursor = [at, chart.y.range[0], at, at];
    const answered = table[chosen].map((log) => [at, log]);
    return [segments([diagonal, cursor], GREY, 1.5, "dot"), ...curves, dots(answered, colours, 11)];
  });
}
