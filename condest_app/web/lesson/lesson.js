// Brings the article to life: its figures, its predictions, its numbers and its links.

import { loadPlotly } from "../plotly.js";
import { element, find, prefersStillness } from "../text/dom.js";
import { Glossary } from "../text/glossary.js";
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
import { setUpPrediction } from "./prediction.js";

/** @import { Constants, House } from "../types.js" */

/**
 * What a figure may use.
 * @typedef {object} Page
 * @property {HTMLElement} root
 * @property {House} house
 * @property {string} workerScript
 * @property {Glossary} glossary
 * @property {AbortSignal} left fires when the reader leaves the page
 * @property {(target: Element) => void} goTo
 */

/** @typedef {(stage: HTMLElement, page: Page) => void} Figure */

/** @type {Record<string, Figure>} */
const ON_CANVAS = { hero, run, gap, sandbox };
/** @type {Record<string, Figure>} */
const ON_CHARTS = { circle, doubt, guesses, steps, roots, threshold, rounding, shortcuts, hidden };

/**
 * Return the function that stops it.
 * @param {HTMLElement} root
 * @param {Constants} constants
 * @param {Promise<string>} packedPlotly
 */
export function startLesson(root, { house, workerScript }, packedPlotly) {
  const leaving = new AbortController();
  const glossary = new Glossary(root, house.glossary, (name) => ({ href: `#chapter-${name}` }));
  /** @type {Page} */
  const page = { root, house, workerScript, glossary, left: leaving.signal, goTo };
  for (const prediction of root.querySelectorAll(".predict")) setUpPrediction(prediction);
  listContents(root);
  followLinks(root);
  unfoldForPrint(page);
  fillIn(page, packedPlotly);
  chapterOfAddress(root)?.scrollIntoView();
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

/**
 * Take the eye and the keyboard there.
 * @param {Element} target
 */
function goTo(target) {
  if (!(target instanceof HTMLElement)) return;
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView({ behavior: prefersStillness() ? "instant" : "smooth" });
}

/**
 * Return the place that the address asks for, as ?chapter=4, as #chapter-4, or with a spectrum.
 * @param {HTMLElement} root
 */
function chapterOfAddress(root) {
  const asked = new URLSearchParams(location.search).get("chapter");
  if (location.hash.includes("spectrum=")) return root.querySelector("[data-figure=sandbox]");
  const id = location.hash.slice(1) || `chapter-${asked}`;
  return root.querySelector(`#${CSS.escape(id)}`);
}

/** @param {HTMLElement} root */
function listContents(root) {
  const links = [...root.querySelectorAll("h2[id]")].map((heading) =>
    element("li", {}, element("a", { href: `#${heading.id}` }, heading.textContent ?? "")),
  );
  root.querySelector(".contents")?.append(element("ul", {}, ...links));
}

/**
 * Follow links within the page by scrolling, since the address may be holding a spectrum.
 * @param {HTMLElement} root
 */
function followLinks(root) {
  root.addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a[href^='#']") : null;
    const id = link?.getAttribute("href")?.slice(1);
    const target = id && root.querySelector(`#${CSS.escape(id)}`);
    if (!target) return;
    event.preventDefault();
    goTo(target);
  });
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
