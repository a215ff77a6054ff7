// The few kinds of mark that the lesson's charts are made of. A point is [x, y].

import { element } from "../text/dom.js";

/** @import * as PlotlyTypes from "plotly.js" */
/** @import { Trace } from "./chart.js" */

export const SIGMA_MIN = "σ<sub>min</sub>";

/** @param {number[][]} points */
function coordinates(points) {
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

/**
 * @param {number[][]} points
 * @param {string} color
 * @param {number} width
 * @param {PlotlyTypes.Dash} dash
 * @returns {Trace}
 */
export function line(points, color, width = 2.5, dash = "solid") {
  return { ...coordinates(points), mode: "lines", line: { color, width, dash } };
}

/**
 * Return separate straight lines as one trace, which draws sooner than many.
 * @param {number[][]} ends x, y, x, y for each
 * @param {string} color
 * @param {number} width
 * @param {PlotlyTypes.Dash} dash
 */
export function segments(ends, color, width = 1.5, dash = "solid") {
  const points = ends.flatMap((each) => [each.slice(0, 2), each.slice(2), [NaN, NaN]]);
  return line(points, color, width, dash);
}

/**
 * @param {number[][]} points
 * @param {string | string[]} color
 * @param {number} size
 * @param {number} opacity
 * @returns {Trace}
 */
export function dots(points, color, size = 9, opacity = 1) {
  return { ...coordinates(points), mode: "markers", marker: { color, size, opacity } };
}

/**
 * Return many small rectangles as one filled shape, which draws far sooner than as many dots.
 * @param {number[][]} points
 * @param {number[]} size a rectangle's width and height, in the axes' units
 * @param {string} color
 * @returns {Trace}
 */
export function specks(points, [width, height], color) {
  const corners = points.flatMap(([x, y]) => {
    const [left, right] = [x - width / 2, x + width / 2];
    return [
      [left, y],
      [right, y],
      [right, y + height],
      [left, y + height],
      [NaN, NaN],
    ];
  });
  return { ...coordinates(corners), mode: "none", fill: "toself", fillcolor: color };
}

/**
 * @param {number[][]} outline
 * @param {string} color as #rrggbb
 * @returns {Trace}
 */
export function area(outline, color) {
  return { ...coordinates(outline), mode: "none", fill: "toself", fillcolor: `${color}26` };
}

/**
 * @param {[number[], string, string, string?][]} labels a point, its words, their colour, and the side
 *   that they go on, such as "top right"
 * @returns {Trace}
 */
export function words(labels) {
  return /** @type {Trace} */ ({
    ...coordinates(labels.map(([point]) => point)),
    mode: "text",
    text: labels.map(([, text]) => text),
    textfont: { color: labels.map(([, , color]) => color), size: 15 },
    textposition: /** @type {unknown} */ (labels.map(([, , , side]) => side ?? "middle center")),
    cliponaxis: false,
  });
}

/**
 * Return `count` evenly spaced numbers, with both ends.
 * @param {number} from
 * @param {number} to
 * @param {number} count
 */
export function spaced(from, to, count) {
  return Array.from({ length: count }, (_, k) => from + ((to - from) * k) / (count - 1));
}

/**
 * Return a value for a chart's reading, in one of the lesson's colours.
 * @param {string} text
 * @param {string} colour
 */
export function strong(text, colour = "") {
  return element("b", { class: colour }, text);
}
