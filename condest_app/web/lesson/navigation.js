// Takes the reader to a place in the lesson: by a link, by a button or by the address.

import { prefersStillness } from "../text/dom.js";
import { withoutPunctuation } from "./address.js";

/** @import { Page } from "./lesson.js" */

const READER_TAKES_OVER = ["wheel", "pointerdown", "keydown", "popstate"];

/**
 * Take the eye and the keyboard there.
 * @param {Element} target
 */
export function goTo(target) {
  if (!(target instanceof HTMLElement)) return;
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView({ behavior: prefersStillness() ? "instant" : "smooth" });
}

/**
 * Follow links within the page by scrolling, since the address may be holding a spectrum.
 * @param {HTMLElement} root
 */
export function followLinks(root) {
  root.addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a[href^='#']") : null;
    const id = link?.getAttribute("href")?.slice(1);
    const target = id && root.querySelector(`#${CSS.escape(id)}`);
    if (!target) return;
    event.preventDefault();
    goTo(target);
  });
}

/**
 * Return the place that the address asks for, as ?chapter=4, as #chapter-4, or with a spectrum.
 * @param {HTMLElement} root
 */
function placeOfAddress(root) {
  if (location.hash.includes("spectrum=")) return root.querySelector("[data-figure=sandbox]");
  const chapter = new URLSearchParams(location.search).get("chapter");
  const id = withoutPunctuation(location.hash.slice(1) || `chapter-${chapter}`);
  return id ? root.querySelector(`#${CSS.escape(id)}`) : null;
}

/**
 * Go where the address says, now and whenever another is entered.
 * @param {Page} page
 * @param {Promise<void>} filled settles once every figure is made
 */
export function followAddress({ root, left }, filled) {
  const show = () => placeOfAddress(root)?.scrollIntoView();
  // Unlike "hashchange", this also fires when the same address is entered again.
  addEventListener("popstate", show, { signal: left });

  // The styles and the figures above the place come later, and move it.
  const place = placeOfAddress(root);
  const hold = () => place?.scrollIntoView();
  const holder = new ResizeObserver(hold);
  const letGo = () => holder.disconnect();
  holder.observe(root);
  filled.then(() => requestAnimationFrame(() => setTimeout(letGo)));
  for (const event of READER_TAKES_OVER) {
    addEventListener(event, letGo, { signal: left, passive: true, once: true });
  }
  left.addEventListener("abort", letGo);
}

/**
 * A click may move the page. The second half of a double click must not press what is then there.
 * @param {HTMLElement} root
 */
export function ignoreStrayClicks(root) {
  /** @type {Element | null} */
  let pressed = null;
  const screen = (/** @type {MouseEvent} */ click) => {
    const control = click.target instanceof Element ? click.target.closest("button, a") : null;
    if (click.detail <= 1) pressed = control;
    else if (pressed && control !== pressed) {
      click.preventDefault();
      click.stopPropagation();
    }
  };
  root.addEventListener("click", screen, { capture: true });
}
