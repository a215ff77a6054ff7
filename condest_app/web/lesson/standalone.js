// Starts the lesson in its own file.

import { plotlyOfFile } from "../plotly.js";
import { find } from "../text/dom.js";
import { startLesson } from "./lesson.js";

/** @import { Constants } from "../types.js" */

/** @param {Constants} constants */
export function start(constants) {
  startLesson(find(document, ".lesson"), constants, plotlyOfFile(), location.pathname);
}
