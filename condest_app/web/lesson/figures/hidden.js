// A hidden singular value, and the sum K(s) that finds it.

import { logKernel, smallestSingularValue } from "../../sieve/bidiagonal.js";
import { cluster, spectrum } from "../../sieve/clusters.js";
import { bidiagonalize } from "../../sieve/golub_kahan.js";
import { SpectralOperator } from "../../sieve/operator.js";
import { gaussianVector, leastComponent, uniformStream } from "../../sieve/random.js";
import { normalize } from "../../sieve/vectors.js";
import { clamp } from "../../text/dom.js";
import { Chart, GREY } from "../chart.js";
import { area, line, segments, spaced, specks, strong, words } from "../marks.js";

/** @import { Bidiagonal } from "../../sieve/bidiagonal.js" */
/** @import { Figure } from "../lesson.js" */

const OTHERS = cluster(149, 0.3, 1);
const [LEAST_HIDDEN, KEY_STEP, RIGHT_END] = [0.03, 0.005, 0.45];
const MOST_STEPS = 40;
const TOP_LOG = 16;

/**
 * Return the interval that holds σmin after this many steps.
 * @param {Bidiagonal} B
 * @param {number} steps
 * @param {number} ceiling log₁₀ of 1/τ²
 */
export function bracket(B, steps, ceiling) {
  const upper = smallestSingularValue(B, steps, 2, 1e-10);
  // Below the lowest Ritz value K only falls, so it crosses the ceiling once.
  let [ruledOut, open] = [0, upper];
  for (let halving = 0; halving < 40; halving++) {
    const middle = (ruledOut + open) / 2;
    if (logKernel(B, steps, middle) > ceiling) ruledOut = middle;
    else open = middle;
  }
  return [ruledOut, upper];
}

/** @type {Figure} */
export function hidden(stage, page) {
  const chart = new Chart(stage, page, {
    x: { range: [0, RIGHT_END], title: "trial value s" },
    y: { range: [-1.6, TOP_LOG], title: "K(s)", logarithmic: true, step: 4 },
    description: "K is huge below the spectrum, but dips under its ceiling at the hidden value.",
  });
  const [blue, green, orange] = ["backward_error", "tau", "sigma_min_best"].map((name) =>
    chart.colour(name),
  );
  const start = gaussianVector(OTHERS.count + 1, uniformStream(0));
  const tau = leastComponent(page.house.options.small_error_probability, normalize(start));
  const ceiling = -2 * Math.log10(tau);

  let value = 0.15;
  const move = (/** @type {number} */ x) => (value = clamp(x, LEAST_HIDDEN, OTHERS.low));
  chart.addHandle({
    label: "The hidden singular value",
    colour: orange,
    place: () => [value, -0.8],
    move,
    nudge: (right, up) => move(value + KEY_STEP * (right + up)),
    describe: () => value.toFixed(3),
  });
  const slider = chart.addSlider("Steps", { min: 1, max: MOST_STEPS, step: 1, value: 28 });

  chart.show(() => {
    const steps = slider.valueAsNumber;
    const sigma = spectrum([cluster(1, value), OTHERS]);
    const A = new SpectralOperator(sigma, 0);
    const B = bidiagonalize(A, A.withComponents(start), steps);
    const [lower, upper] = bracket(B, steps, ceiling);
    // The dip grows too narrow for an even grid to meet it.
    const trials = [...spaced(0, RIGHT_END, 200), value, lower].sort((s, t) => s - t);
    const curve = trials.map((s) => [s, Math.min(logKernel(B, steps, s), TOP_LOG + 1)]);
    const [floor, low] = [chart.y.range[0], Math.floor(1e4 * lower) / 1e4];
    const [from, to] = [low, Math.ceil(1e4 * upper) / 1e4].map((end) => end.toFixed(4));
    if (lower > 0)
      chart.say(
        "The smallest singular value lies between ",
        strong(from, "back"),
        " and ",
        strong(to, "best"),
        ".",
      );
    else
      chart.say(
        "Nothing is ruled out yet. The smallest singular value is at most ",
        strong(to, "best"),
        ".",
      );
    const others = [...sigma.slice(1)].filter((s) => s <= RIGHT_END).map((s) => [s, floor]);
    return [
      area(
        [
          [0, floor],
          [lower, floor],
          [lower, TOP_LOG],
          [0, TOP_LOG],
        ],
        blue,
      ),
      specks(others, [0.001, -floor], green),
      segments([[0, ceiling, RIGHT_END, ceiling]], green, 2, "dot"),
      segments([[upper, floor, upper, TOP_LOG]], orange, 1.5, "dash"),
      line(curve, blue, 3),
      words([
        [[RIGHT_END, ceiling], "ceiling 1/τ²", green, "top left"],
        [[0.004, 3], lower > 0.08 ? "ruled out" : "", blue, "middle right"],
        [
          [upper + 0.004, TOP_LOG - 1],
          "best certificate",
          orange,
          upper < 0.3 ? "middle right" : "middle left",
        ],
        [[RIGHT_END, 4.5], "other values", GREY, "middle left"],
      ]),
    ];
  });
}
