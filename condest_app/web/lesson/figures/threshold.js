// The error's length, and the threshold τ that decides when to stop.

import { cluster } from "../../sieve/clusters.js";
import { runExperiment } from "../../sieve/experiment.js";
import { chanceWithin, gaussianVector, uniformStream } from "../../sieve/random.js";
import { norm } from "../../sieve/vectors.js";
import { clamp } from "../../text/dom.js";
import { pretty, relative } from "../../text/notation.js";
import { Chart, GREY } from "../chart.js";
import { dots, line, segments, strong, words } from "../marks.js";

/** @import { Figure } from "../lesson.js" */

const [COLUMNS, SMALLEST] = [100, 1e-5];
const CLUSTERS = [cluster(1, SMALLEST), cluster(COLUMNS - 1, 0.1, 1)];
const OTHER_DRAWS = 120;
const [LEAST_LOG, MOST_LOG, KEY_STEP] = [-7, -0.3, 0.1];

/** @type {Figure} */
export function threshold(stage, page) {
  // It runs on until the lowest threshold is passed.
  const options = {
    ...page.house.options,
    small_error_probability: 10 ** LEAST_LOG,
    extra_iterations: 0,
  };
  const run = runExperiment({ clusters: CLUSTERS, options, seed: 0 });
  const last = run.errorNorm.length;
  const chart = new Chart(stage, page, {
    x: {
      range: [0, 1.22 * last],
      title: "step",
      ticks: [0, 50, 100, 150, 200].filter((t) => t < last).map((t) => [t, String(t)]),
    },
    y: { range: [LEAST_LOG - 0.6, 0.3], title: "length", logarithmic: true, step: 2 },
    description: "The error's length rests on a plateau at |α|, and then falls steeply through τ.",
  });
  const [green, orange] = [chart.colour("error_norm"), chart.colour("sigma_min_best")];
  const uniform = uniformStream(1);
  const others = Array.from({ length: OTHER_DRAWS }, () => {
    const g = gaussianVector(COLUMNS, uniform);
    // They are strewn over a strip to the right of the curve.
    return [last * (1.06 + 0.14 * uniform()), Math.log10(Math.abs(g[0]) / norm(g))];
  });
  const curve = [1, ...run.errorNorm].map((length, t) => [t, Math.log10(length)]);
  const alpha = Math.log10(Math.abs(run.components[0][0]));

  let tau = -2;
  const move = (/** @type {number} */ log) => (tau = clamp(log, LEAST_LOG, MOST_LOG));
  chart.addHandle({
    label: "The threshold τ",
    colour: green,
    place: () => [0.12 * last, tau],
    move: (_, y) => move(y),
    nudge: (right, up) => move(tau + KEY_STEP * (right + up)),
    describe: () => pretty(10 ** tau, 2),
  });
  chart.show(() => {
    const stop = curve.findIndex(([, log]) => log <= tau);
    const ratio = Math.min(...run.quotient.slice(0, stop)) / SMALLEST;
    const risk = relative(chanceWithin(10 ** tau * Math.sqrt(COLUMNS)));
    const result =
      ratio < 1.01 ? "with the right answer." : `too early, ${pretty(ratio, 2)} times too high.`;
    chart.say(
      "The risk is ",
      strong(risk, "best"),
      ". The run stops at step ",
      strong(String(stop)),
      `, ${result}`,
    );
    const level = [0, tau, chart.x.range[1], tau];
    const stopping = [stop, chart.y.range[0], ...curve[stop]];
    const colours = others.map(([, log]) => (log < tau ? orange : GREY));
    return [
      segments([[0, alpha, last, alpha]], GREY, 1.5, "dash"),
      segments([level, stopping], green, 2, "dot"),
      line(curve, green, 3),
      dots(others, colours, 5, 0.8),
      words([
        [[0.1 * last, curve[Math.round(0.1 * last)][1] + 0.35], "error ‖d‖", green, "top right"],
        [[last, alpha], "|α|", GREY, "top left"],
        [[0.2 * last, tau], "τ", green, "bottom right"],
      ]),
    ];
  });
}
