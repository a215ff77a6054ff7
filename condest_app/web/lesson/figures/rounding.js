// The same run with and without rounding.

import { cluster } from "../../sieve/clusters.js";
import { runExperiment } from "../../sieve/experiment.js";
import { pretty, whole } from "../../text/notation.js";
import { Chart, GREY } from "../chart.js";
import { line, strong, words } from "../marks.js";

/** @import { Figure } from "../lesson.js" */

const VALUES = 60;
const LEAST_LOG = -4.5;

/** @type {Figure} */
export function rounding(stage, page) {
  const chart = new Chart(stage, page, {
    x: { range: [0, 1], title: "step" },
    y: { range: [LEAST_LOG, 0.3], title: "error ‖d‖", logarithmic: true },
    description: "Without rounding the error is gone in 60 steps. With it, that takes far longer.",
  });
  const green = chart.colour("error_norm");
  const width = chart.addSlider("κ", { min: 1, max: 3.5, step: 0.1, value: 2.5 }, (log) =>
    pretty(10 ** log, 2),
  );
  const errors = (/** @type {boolean} */ reorthogonalize) => {
    const clusters = [cluster(VALUES, 10 ** -width.valueAsNumber, 1)];
    const options = { ...page.house.options, reorthogonalize, extra_iterations: 0 };
    const { errorNorm } = runExperiment({ clusters, options, seed: 0 });
    return [1, ...errorNorm].map((length, t) => [t, Math.max(Math.log10(length), LEAST_LOG)]);
  };
  chart.show(() => {
    const [exact, rounded] = [errors(true), errors(false)];
    const [fewer, more] = [exact.length - 1, rounded.length - 1];
    const end = Math.max(1.05 * more, 3 * VALUES);
    chart.x.range = [0, end];
    chart.say(
      "Exact arithmetic needs ",
      strong(whole(fewer)),
      " steps, and your computer needs ",
      strong(whole(more), "err"),
      ".",
    );
    return [
      line(exact, GREY, 2.5, "dash"),
      line(rounded, green, 3),
      words([
        [[end, 0], "with rounding", green, "middle left"],
        [[end, -0.45], "exact, dashed", GREY, "middle left"],
      ]),
    ];
  });
}
