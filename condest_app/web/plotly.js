// Loads the Plotly that a page carries, packed, so that no network is needed.

import { unpacked } from "./sieve/bytes.js";
import { element, find } from "./text/dom.js";

/** @import * as PlotlyTypes from "plotly.js" */

export const globals = /** @type {{ Plotly?: typeof PlotlyTypes }} */ (globalThis);

/** @param {string} packedScript */
export async function loadPlotly(packedScript) {
  if (globals.Plotly) return;
  const source = await unpacked(packedScript);
  const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const script = element("script", { src: address });
  // From an address it is compiled off the main thread. A course site may allow inline scripts only.
  const hasLoaded = await new Promise((resolve) => {
    Object.assign(script, { onload: () => resolve(true), onerror: () => resolve(false) });
    document.head.append(script);
  });
  if (!hasLoaded) document.head.append(element("script", {}, new TextDecoder().decode(source)));
  URL.revokeObjectURL(address);
}

/**
 * Plotly comes last in a file, so that the first figure does not wait for it to be read.
 * @returns {Promise<string>}
 */
export function plotlyOfFile() {
  return new Promise((resolve) => {
    addEventListener("DOMContentLoaded", () => resolve(find(document, "#plotly").textContent));
  });
}
