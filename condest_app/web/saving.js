// Saves the file that Python has made of Explore's run, with what only the browser knows of it.

import { download } from "./text/download.js";

/**
 * Each component has its own copy of this module, so they meet on the window.
 * @type {{ condestView?: () => unknown, condestSaved?: number }}
 */
export const desk = /** @type {object} */ (window);

/** @param {{ data: { html: string, name: string, serial: number } }} mounting */
export function mount({ data: { html, name, serial } }) {
  // Streamlit may mount the same data again.
  if (desk.condestSaved === serial) return;
  desk.condestSaved = serial;
  // A user's text could otherwise end the script, even inside a string.
  const view = JSON.stringify(desk.condestView?.() ?? null).replaceAll("<", "\\u003c");
  const script = `<script type="application/json" id="view">${view}</script>`;
  const page = html.replace("<main>", (main) => script + main);
  download(new Blob([page], { type: "text/html" }), name);
}
