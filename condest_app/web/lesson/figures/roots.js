// The reader places two roots, and races LSQR.

import { smallestSingularValue } from "../../sieve/bidiagonal.js";
import { clamp, element } from "../../text/dom.js";
import { pretty } from "../../text/notation.js";
import { Chart, GREY } from "../chart.js";
import { dots, line, segments, spaced, strong, words } from "../marks.js";
import { smallRun } from "./small_run.js";

/** @import { Figure } from "../lesson.js" */

const VALUES = [0.05, 0.45, 0.55, 0.8, 0.9, 1];
const [LEAST_ROOT, MOST_ROOT, KEY_STEP] = [0.03, 1.08, 0.01];
const HEIGHT = 1.5;
const TIE = 1.02;

/** @type {(roots: number[], sigma: number) => number} */
const polynomial = (roots, sigma) => roots.reduce((p, root) => p * (1 - (sigma / root) ** 2), 1);

/** @type {Figure} */
export function roots(stage, page) {
  const chart = new Chart(stage, page, {
    x: { range: [-0.02, 1.1], title: "singular value σ" },
    y: { range: [-HEIGHT, HEIGHT], title: "p(σ²)" },
    description: "A polynomial that starts at 1, with two roots, over six singular values.",
  });
  const purple = chart.colour("polynomial");
  const colours = VALUES.map((_, i) => chart.colour(i ? "error_norm" : "sigma_min_best"));
  const { R, components } = smallRun(VALUES, page.house);
  // The two singular values of R multiply to its determinant.
  const lower = smallestSingularValue(R, 2, 2, 1e-12);
  const best = [lower, (R.a[0] * R.a[1]) / lower];
  const residual = (/** @type {number[]} */ placed) =>
    Math.hypot(...VALUES.map((sigma, i) => sigma * components[0][i] * polynomial(placed, sigma)));
  const curve = (/** @type {number[]} */ placed) =>
    spaced(0, 1.1, 140).map((s) => [s, clamp(polynomial(placed, s), -2 * HEIGHT, 2 * HEIGHT)]);

  const yours = [0.9, 1];
  yours.forEach((_, k) => {
    const move = (/** @type {number} */ x) => (yours[k] = clamp(x, LEAST_ROOT, MOST_ROOT));
    chart.addHandle({
      label: `Root ${k + 1}`,
      colour: purple,
      place: () => [yours[k], 0],
      move,
      nudge: (right, up) => move(yours[k] + KEY_STEP * (right + up)),
      describe: () => yours[k].toFixed(2),
    });
  });
  const reveal = element("input", { type: "checkbox" });
  reveal.onchange = () => chart.draw();
  chart.controls.append(element("label", {}, reveal, "Show LSQR's polynomial"));

  chart.show(() => {
    const ratio = residual(yours) / residual(best);
    const score = ratio < TIE ? "A tie!" : `Yours is ${pretty(ratio)} times as large.`;
    chart.say(
      "Your ‖Ad‖ is ",
      strong(pretty(residual(yours)), "pol"),
      ", and LSQR's is ",
      strong(pretty(residual(best))),
      `. ${score}`,
    );
    const tips = VALUES.map((s) => [s, clamp(polynomial(yours, s), -HEIGHT, HEIGHT)]);
    return [
      segments([[0, 0, 1.1, 0], ...tips.map((tip) => [tip[0], 0, ...tip])], GREY, 1.5),
      line(reveal.checked ? curve(best) : [], GREY, 2, "dash"),
      line(curve(yours), purple, 3),
      dots(tips, colours, 11),
      words([[[0, 1.22], "held at p(0) = 1", purple, "middle right"]]),
    ];
  });
}
