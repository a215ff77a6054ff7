// Starts the lesson on the dashboard's Learn page.

import { find } from "../text/dom.js";
import { startLesson } from "./lesson.js";

/** @import { Constants } from "../types.js" */

/** @type {WeakMap<HTMLElement, () => void>} */
const started = new WeakMap();

/**
 * Streamlit calls this on each run of the page, and calls what it returns when the page is left.
 * @param {{ data: { plotly: string }, parentElement: HTMLElement }} mounting
 * @param {Constants} constants
 */
export function mount({ data, parentElement }, constants) {
  const root = find(parentElement, ".lesson");
  const plotly = Promise.resolve(data.plotly);
  const close = started.get(root) ?? startLesson(root, constants, plotly, "dashboard");
  started.set(root, close);
  return close;
}
