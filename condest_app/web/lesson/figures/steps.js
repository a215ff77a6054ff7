// The error's six components, step by step.

import { element } from "../../text/dom.js";
import { pretty } from "../../text/notation.js";
import { Chart, GREY } from "../chart.js";
import { strong } from "../marks.js";
import { smallRun } from "./small_run.js";

/** @import { Trace } from "../chart.js" */
/** @import { Figure } from "../lesson.js" */

const VALUES = [0.001, 0.02, 0.05, 0.15, 0.4, 1];

/** @type {Figure} */
export function steps(stage, page) {
  const chart = new Chart(stage, page, {
    x: {
      range: [-0.6, 5.6],
      title: "singular value σ",
      ticks: VALUES.map((v, i) => [i, pretty(v)]),
    },
    y: { range: [0, 0.55], title: "component of the error" },
    description: "Six bars. Each step removes one, from the largest σ to the smallest.",
  });
  const run = smallRun(VALUES, page.house);
  const colours = VALUES.map((_, i) => chart.colour(i ? "error_norm" : "sigma_min_best"));
  const last = VALUES.length;
  const slider = chart.addSlider("Step", { min: 0, max: last, step: 1, value: 0 });
  const next = element("button", { type: "button" });
  next.onclick = () => {
    slider.valueAsNumber = (slider.valueAsNumber + 1) % (last + 1);
    slider.dispatchEvent(new Event("input"));
  };
  chart.controls.prepend(next);
  /** @type {(t: number, color: string | string[]) => Trace} */
  const bars = (t, color) => ({
    type: "bar",
    y: Array.from(run.components[t], Math.abs),
    marker: { color },
  });
  chart.show(() => {
    const t = slider.valueAsNumber;
    const parts = [...run.components[t]];
    const stretch = Math.hypot(...parts.map((part, i) => part * VALUES[i])) / Math.hypot(...parts);
    next.textContent = t === last ? "Start again" : "Take a step";
    if (t === last) chart.say("Nothing is left. LSQR has found x*, and the certificate is gone.");
    else
      chart.say(
        "The error's stretch is ",
        strong(pretty(stretch), "quo"),
        ". The smallest σ is ",
        strong(pretty(VALUES[0]), "best"),
        ".",
      );
    return [bars(0, `${GREY}26`), bars(t, colours)];
  });
}
