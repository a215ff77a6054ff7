// The stretch of random vectors, as the dimension grows.

import { gaussianVector, uniformStream } from "../../sieve/random.js";
import { norm } from "../../sieve/vectors.js";
import { pretty, whole } from "../../text/notation.js";
import { Chart } from "../chart.js";
import { SIGMA_MIN, segments, spaced, specks, strong, words } from "../marks.js";

/** @import { Figure } from "../lesson.js" */

const COLUMNS = [2, 3, 5, 10, 30, 100, 300, 1000];
const TRIES = 500;
const SMALLEST = 0.01;

/**
 * A random direction is just as random among the singular vectors, so Σ can stand for A.
 * @param {number} columns
 */
function stretches(columns) {
  const sigma = spaced(SMALLEST, 1, columns);
  const uniform = uniformStream(columns);
  return Array.from({ length: TRIES }, () => {
    const v = gaussianVector(columns, uniform);
    return norm(v.map((component, i) => sigma[i] * component)) / norm(v);
  });
}

/** @type {Figure} */
export function guesses(stage, page) {
  const chart = new Chart(stage, page, {
    x: { range: [-0.02, 1.02], title: "stretch ‖Av‖/‖v‖" },
    y: { range: [0, 1.2] },
    description: "The stretches of random vectors. With many columns they huddle far from σmin.",
  });
  const [amber, orange] = [chart.colour("rayleigh_quotient"), chart.colour("sigma_min_best")];
  const samples = COLUMNS.map(stretches);
  const heights = Array.from({ length: TRIES }, uniformStream(0));
  const last = COLUMNS.length - 1;
  const slider = chart.addSlider("Columns", { min: 0, max: last, step: 1, value: last }, (k) =>
    whole(COLUMNS[k]),
  );
  chart.show(() => {
    const values = samples[slider.valueAsNumber];
    const best = Math.min(...values);
    const excess =
      best < 1.005 * SMALLEST ? "on target" : `${pretty(best / SMALLEST, 3)} times too high`;
    chart.say(`The best of ${TRIES} is `, strong(pretty(best, 2), "quo"), `, which is ${excess}.`);
    const points = values.map((value, k) => [value, heights[k]]);
    return [
      specks(points, [0.005, 0.03], amber),
      segments([[SMALLEST, 0, SMALLEST, 1.15]], orange, 2.5),
      words([[[SMALLEST + 0.01, 1.1], SIGMA_MIN, orange, "middle right"]]),
    ];
  });
}
