// Starts the lesson in its own file.

import { find } from "../text/dom.js";
import { startLesson } from "./lesson.js";

/** @import { Constants } from "../types.js" */

/** @param {Constants} constants */
export function start(constants) {
  // Plotly comes last in the file, so that the first figure does not wait for it to be read.
  const packedPlotly = new Promise((resolve) => {
    addEventListener("DOMContentLoaded", () => resolve(find(document, "#plotly").textContent));
  });
  startLesson(find(document, ".lesson"), constants, packedPlotly);
}
