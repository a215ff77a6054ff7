// The opening figure: the sieve in motion, with nothing on it that needs explaining first.

import { decades } from "../../instrument/scales.js";
import { Surface } from "../../instrument/surface.js";
import { cluster } from "../../sieve/clusters.js";
import { runExperiment } from "../../sieve/experiment.js";
import { element, prefersStillness } from "../../text/dom.js";

/** @import { Figure } from "../lesson.js" */

const CLUSTERS = [cluster(1, 1e-7), cluster(89, 0.12, 1)];
const SPAN = [-10.5, 0];
const SECONDS = { falling: 7, resting: 2.5 };

/** @type {Figure} */
export function hero(stage, { house, left }) {
  const run = runExperiment({ clusters: CLUSTERS, options: house.options, seed: 0 });
  const description = "Dots fall step by step, all but the leftmost, which stays at the top.";
  const canvas = element("canvas", { role: "img", "aria-label": description });
  const button = element("button", { type: "button" });
  stage.append(canvas, button);
  const surface = new Surface(canvas);
  const logs = run.components.map((parts) => Array.from(parts, (p) => Math.log10(Math.abs(p))));
  // The run is shown until the other errors have all fallen out of the picture's lower half.
  const last = logs.findIndex((parts) => Math.max(...parts.slice(1)) < 0.7 * SPAN[0]);
  let seconds = prefersStillness() ? 0.8 * SECONDS.falling : 0;
  let isPlaying = !prefersStillness();
  let isInView = true;

  const draw = () => {
    if (!surface.begin()) return;
    const { width, height, em } = surface;
    const time = last * Math.min(1, seconds / SECONDS.falling);
    const [step, part] = [Math.floor(time), time % 1];
    const y = decades(SPAN, [height - 2 * em, 0.5 * em]);
    // The weakest direction stands apart, on the left.
    const x = (/** @type {number} */ i) =>
      i ? 3 * em + ((width - 3.5 * em) * i) / logs[0].length : 1.2 * em;
    const level = (/** @type {number} */ log) => y.at(Math.max(log, SPAN[0]));
    const now = logs[step].map((log, i) => [x(i), level(log + part * (logs[step + 1][i] - log))]);
    const threads = now.map((point, i) => [x(i), level(logs[0][i]), ...point]);
    surface.lines(threads, { colour: "error_norm", alpha: 0.25 });
    surface.dots(now.slice(1), Math.min(3.6, width / 150), { colour: "error_norm", alpha: 0.9 });
    surface.dots([now[0]], 15, { colour: "share", alpha: 0.18 });
    surface.dots([now[0]], 7, { colour: "share" });
    surface.text("← weakest direction", 0, height - 0.7 * em, { align: "left" });
    surface.text("strongest →", width, height - 0.7 * em, { align: "right" });
    surface.text(`step ${step}`, 0.56 * width, height - 0.7 * em);
  };

  let before = performance.now();
  const tick = () => {
    const now = performance.now();
    if (isPlaying && isInView) {
      // A long pause, as while the other figures load, does not skip the fall.
      seconds =
        (seconds + Math.min(0.1, (now - before) / 1000)) % (SECONDS.falling + SECONDS.resting);
      draw();
    }
    before = now;
    if (!left.aborted) requestAnimationFrame(tick);
  };
  const label = () => (button.textContent = isPlaying ? "Pause" : "Play");
  button.onclick = () => {
    isPlaying = !isPlaying;
    label();
  };
  new IntersectionObserver((entries) => (isInView = entries[0].isIntersecting)).observe(canvas);
  Surface.watch([surface], draw, left);
  label();
  tick();
}
