// Brings the article to life: its figures, its predictions, its numbers and its links.

import { loadPlotly } from "../plotly.js";
import { element, find } from "../text/dom.js";
import { Glossary } from "../text/glossary.js";
import { drum } from "./figures/drum.js";
import { circle, doubt } from "./figures/ellipse.js";
import { gap } from "./figures/gap.js";
import { guesses } from "./figures/guesses.js";
import { hero } from "./figures/hero.js";
import { hidden } from "./figures/hidden.js";
import { roots } from "./figures/roots.js";
import { rounding } from "./figures/rounding.js";
import { numbersOfRun, run } from "./figures/run.js";
import { sandbox } from "./figures/sandbox.js";
import { shortcuts } from "./figures/shortcuts.js";
import { steps } from "./figures/steps.js";
import { threshold } from "./figures/threshold.js";
import { followAddress, followLinks, goTo, ignoreStrayClicks } from "./navigation.js";
import { setUpPrediction } from "./prediction.js";
import { Progress, offerFreshStart } from "./progress.js";

/** @import { Constants, House } from "../types.js" */

/**
 * What a figure may use.
 * @typedef {object} Page
 * @property {HTMLElement} root
 * @property {House} house
 * @property {string} workerScript
 * @property {Glossary} glossary
 * @property {Progress} progress
 * @property {AbortSignal} left fires when the reader leaves the page
 * @property {(target: Element) => void} goTo
 */

/** @typedef {(stage: HTMLElement, page: Page) => void} Figure */

/** @type {Record<string, Figure>} */
const ON_CANVAS = { drum, hero, run, gap, sandbox };
/** @type {Record<string, Figure>} */
const ON_CHARTS = { circle, doubt, guesses, steps, roots, threshold, rounding, shortcuts, hidden };

/**
 * Return the function that stops it.
 * @param {HTMLElement} root
 * @param {Constants} constants
 * @param {Promise<string>} packedPlotly
 * @param {string} copy the name under which the reader's progress is kept
 */
export function startLesson(root, { house, workerScript }, packedPlotly, copy) {
  const leaving = new AbortController();
  const glossary = new Glossary(root, house.glossary, (name) => ({ href: `#chapter-${name}` }));
  const progress = new Progress(copy);
  /** @type {Page} */
  const page = { root, house, workerScript, glossary, progress, left: leaving.signal, goTo };
  for (const prediction of root.querySelectorAll(".predict")) setUpPrediction(prediction, progress);
  listContents(root);
  offerFreshStart(root, progress);
  followLinks(root);
  ignoreStrayClicks(root);
  unfoldForPrint(page);
  followAddress(page, fillIn(page, packedPlotly));
  return () => leaving.abort();
}

/**
 * Make the figures one at a time, so that the page answers in between.
 * @param {Page} page
 * @param {Promise<string>} packedPlotly
 */
async function fillIn(page, packedPlotly) {
  const make = async (/** @type {Record<string, Figure>} */ figures) => {
    for (const [name, figure] of Object.entries(figures)) {
      for (const holder of page.root.querySelectorAll(`figure[data-figure=${name}]`)) {
        if (page.left.aborted) return;
        figure(find(holder, ".stage"), page);
        holder.setAttribute("data-ready", "");
        await new Promise((resolve) => setTimeout(resolve));
      }
    }
  };
  await make(ON_CANVAS);
  for (const [name, value] of Object.entries(numbersOfRun(page.house))) {
    for (const span of page.root.querySelectorAll(`[data-number=${name}]`))
      span.textContent = value;
  }
  await loadPlotly(await packedPlotly);
  await make(ON_CHARTS);
  page.root.dataset.ready = "";
}

/** @param {HTMLElement} root */
function listContents(root) {
  const links = [...root.querySelectorAll("h2[id]")].map((heading) =>
    element("li", {}, element("a", { href: `#${heading.id}` }, heading.textContent ?? "")),
  );
  root.querySelector(".contents")?.append(element("ul", {}, ...links));
}

/** @param {Page} page */
function unfoldForPrint({ root, left }) {
  const unfold = () => {
    const folded = [...root.querySelectorAll("details.proof:not([open])")];
    const setOpen = (/** @type {boolean} */ open) =>
      folded.forEach((proof) => proof.toggleAttribute("open", open));
    setOpen(true);
    addEventListener("afterprint", () => setOpen(false), { once: true });
  };
  addEventListener("beforeprint", unfold, { signal: left });
}
