// One singular value to drag through the gap.

import { cluster } from "../../sieve/clusters.js";
import { LiveInstrument } from "./live_instrument.js";

/** @import { Figure } from "../lesson.js" */

const CLUSTERS = [cluster(1, 1e-7), cluster(99, 0.1, 1)];
// The axis reaches below rounding from the start, so that one drag can get there.
const SPAN = [-16.5, 0.8];

/** @type {Figure} */
export function gap(stage, page) {
  const recipe = { clusters: CLUSTERS, options: page.house.options, seed: 0 };
  new LiveInstrument(stage, page, recipe).instrument.setSpan(SPAN);
}
