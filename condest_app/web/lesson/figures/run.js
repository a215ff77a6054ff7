// The paper's first run. It follows the reader through the list of phases beside it.

import { Instrument } from "../../instrument/instrument.js";
import { phasesOf } from "../../instrument/phases.js";
import { nearest } from "../../instrument/scales.js";
import { sceneOf } from "../../sieve/scene.js";
import { element } from "../../text/dom.js";
import { whole } from "../../text/notation.js";

/** @import { House, Scene } from "../../types.js" */
/** @import { Figure } from "../lesson.js" */

// A phase is shown this far through, where it has done most of what its paragraph tells.
const SHOWN_AT = 0.7;
// A paragraph is being read when it crosses this strip of the window. On a narrow one, the figure
// covers the upper half.
const READING_STRIP = { wide: "-45% 0px -54% 0px", narrow: "-72% 0px -27% 0px" };

/** @type {Scene | undefined} */
let remembered;

/** @param {House} house */
function sceneOfRun(house) {
  const { presets, options } = house;
  remembered ??= sceneOf({ clusters: presets.gap.clusters, options, seed: 0 }, house);
  return remembered;
}

/**
 * Return the numbers that the prose takes from this run.
 * @param {House} house
 */
export function numbersOfRun(house) {
  const scene = sceneOfRun(house);
  const [, plateau, catchUp, drain, criterion] = phasesOf(scene, house.stops).map(
    ({ from }) => from,
  );
  const lag = scene.curves.sigma_min_R[nearest(scene.iteration, plateau)] - scene.levels.sigma_min;
  return {
    plateau: whole(plateau),
    catchUp: whole(catchUp),
    drain: whole(drain),
    criterion: whole(criterion),
    lag: `about ${whole(Number((10 ** lag).toPrecision(1)))}`,
    digits: scene.verdict.sentence.match(/(\d+) digits/)?.[1] ?? "many",
  };
}

/** @type {Figure} */
export function run(stage, { house, glossary, left }) {
  const instrument = new Instrument(stage.appendChild(element("div")), house, glossary, left);
  const scene = sceneOfRun(house);
  instrument.show(scene);
  const paragraphs = [...(stage.closest(".walk")?.querySelectorAll("ol > li") ?? [])];
  const showPhase = (/** @type {Element} */ paragraph) => {
    const phase = instrument.phases[paragraphs.indexOf(paragraph)];
    if (!phase) return;
    instrument.timeline.choose(
      nearest(scene.frames, phase.from + SHOWN_AT * (phase.to - phase.from)),
    );
    for (const other of paragraphs) other.classList.toggle("current", other === paragraph);
  };
  const rootMargin = innerWidth > 1000 ? READING_STRIP.wide : READING_STRIP.narrow;
  const reading = new IntersectionObserver(
    (entries) => entries.forEach((entry) => entry.isIntersecting && showPhase(entry.target)),
    { rootMargin },
  );
  for (const paragraph of paragraphs) {
    reading.observe(paragraph);
    paragraph.setAttribute("tabindex", "0");
    paragraph.addEventListener("focus", () => showPhase(paragraph));
  }
}
