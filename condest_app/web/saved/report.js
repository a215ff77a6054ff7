// Draws a report's figures, and again whenever the page's width or theme changes.

import { showDirections } from "../picture/directions.js";
import { globals, loadPlotly, plotlyOfFile } from "../plotly.js";
import { unpacked } from "../sieve/bytes.js";
import { element, find } from "../text/dom.js";
import { download } from "../text/download.js";

/** @import * as PlotlyTypes from "plotly.js" */
/** @import { Directions } from "../picture/data.js" */
/** @typedef {{ data: PlotlyTypes.Data[], layout: Partial<PlotlyTypes.Layout> }} Figure */

const CLEAR = "rgba(0,0,0,0)";

/**
 * @typedef {object} Report
 * @property {Record<string, string>} charts packed, by the names of their places
 * @property {Directions} directions
 * @property {{ label: string, name: string, content: string }} csv the directions, packed
 */

/** @param {Report} report */
export async function start({ charts, directions, csv }) {
  const packedPlotly = plotlyOfFile();
  const picture = find(document, "[data-figure=picture]");
  await showDirections(picture, directions, new AbortController().signal);
  const button = picture.appendChild(
    element("button", { type: "button", class: "csv" }, csv.label),
  );
  button.onclick = async () =>
    download(new Blob([await unpacked(csv.content)], { type: "text/csv" }), csv.name);
  /** @type {Record<string, Figure>} */
  const figures = {};
  for (const [name, text] of Object.entries(charts)) {
    figures[name] = JSON.parse(new TextDecoder().decode(await unpacked(text)));
  }
  const placeOf = (/** @type {string} */ name) => find(document, `[data-figure=${name}]`);
  for (const [name, { layout }] of Object.entries(figures)) {
    placeOf(name).style.height = `${layout.height}px`;
  }
  await loadPlotly(await packedPlotly);
  const draw = () => {
    for (const [name, { data, layout }] of Object.entries(figures)) {
      const place = placeOf(name);
      const { color, fontFamily: family } = getComputedStyle(place);
      const font = { ...layout.font, color, family };
      const look = { font, width: place.clientWidth, paper_bgcolor: CLEAR, plot_bgcolor: CLEAR };
      const fresh = { ...structuredClone(layout), ...look };
      if (look.width) globals.Plotly?.react(place, data, fresh, { displayModeBar: false });
    }
    document.body.dataset.ready = "";
  };
  new ResizeObserver(draw).observe(find(document, "h1"));
  new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  matchMedia("print").addEventListener("change", draw);
}
