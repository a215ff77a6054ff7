// The component that shows the weak directions on Your matrix.

import { showDirections } from "./picture/directions.js";
import { find } from "./text/dom.js";

/** @import { Directions } from "./picture/data.js" */

/** @type {WeakMap<HTMLElement, { sent: string, leaving: AbortController }>} */
const mounted = new WeakMap();

/**
 * Streamlit calls this on each run of the page. The same data keep their page and their zoom.
 * @param {{ data: Directions, parentElement: HTMLElement }} mounting
 */
export function mount({ data, parentElement }) {
  const root = find(parentElement, ".directions");
  const [sent, before] = [JSON.stringify(data), mounted.get(root)];
  if (before?.sent !== sent) {
    before?.leaving.abort();
    const leaving = new AbortController();
    mounted.set(root, { sent, leaving });
    showDirections(root, data, leaving.signal);
  }
  return () => {
    mounted.get(root)?.leaving.abort();
    mounted.delete(root);
  };
}
