// A Plotly chart with handles to drag. The chart itself is static, and is redrawn after each move.

import { multiples } from "../instrument/scales.js";
import { globals } from "../plotly.js";
import { clamp, element, followPointer } from "../text/dom.js";
import { powerOfTen } from "../text/notation.js";

/** @import * as PlotlyTypes from "plotly.js" */
/** @import { Page } from "./lesson.js" */

/**
 * An axis. One that is `logarithmic` takes the log₁₀ of its values, and ticks each `step` decades.
 * @typedef {{ range: number[], title?: string, logarithmic?: boolean, step?: number, ticks?: [number, string][] }} Axis
 */
/** @typedef {Partial<PlotlyTypes.PlotData>} Trace */

/** Readable on a light page and on a dark one. */
export const GREY = "#777e8a";
const GRID = "rgba(133,139,150,0.2)";
const MARGINS = { l: 58, r: 14, t: 10, b: 48 };
const NO_MARGINS = { l: 0, r: 0, t: 0, b: 0 };

/**
 * @param {Axis} axis
 * @returns {Partial<PlotlyTypes.LayoutAxis>}
 */
function plotlyAxis({ range, title, logarithmic, step = 1, ticks }) {
  if (title === undefined) return { range, visible: false };
  const powers = multiples(step, range);
  const marks = ticks ?? (logarithmic ? powers.map((log) => [log, powerOfTen(log)]) : null);
  const labels = marks
    ? { tickvals: marks.map(([at]) => at), ticktext: marks.map(([, text]) => String(text)) }
    : {};
  return {
    range,
    title: { text: title, standoff: 8 },
    gridcolor: GRID,
    zeroline: false,
    ...labels,
  };
}

export class Chart {
  /** @type {{ element: HTMLElement, place: () => number[], describe: () => string }[]} */
  #handles = [];
  /** @type {() => Trace[]} */
  #traces = () => [];
  #size = { width: 0, height: 0 };

  /**
   * @param {HTMLElement} stage
   * @param {Page} page
   * @param {{ x: Axis, y: Axis, description: string }} settings axes with no title are hidden
   */
  constructor(stage, page, { x, y, description }) {
    this.x = x;
    this.y = y;
    this.page = page;
    this.margins = x.title === undefined ? NO_MARGINS : MARGINS;
    this.plot = element("div", { role: "img", "aria-label": description });
    this.frame = element("div", { class: "chart" }, this.plot);
    this.controls = element("div", { class: "controls" });
    this.reading = element("p", { class: "reading", "aria-live": "polite" });
    stage.append(this.frame, this.controls, this.reading);
    this.font = getComputedStyle(stage).fontFamily;
  }

  /** @param {string} name a quantity of the glossary */
  colour(name) {
    return this.page.house.glossary[name].colour;
  }

  /**
   * Draw now, and again whenever a control or the page's width changes.
   * @param {() => Trace[]} traces
   */
  show(traces) {
    this.#traces = traces;
    const refit = () => {
      const [width, height] = [this.frame.clientWidth, this.frame.clientHeight];
      if (!width || (width === this.#size.width && height === this.#size.height)) return;
      this.#size = { width, height };
      this.draw();
    };
    const resizes = new ResizeObserver(refit);
    resizes.observe(this.frame);
    matchMedia("print").addEventListener("change", refit, { signal: this.page.left });
    this.page.left.addEventListener("abort", () => resizes.disconnect());
    refit();
  }

  draw() {
    const traces = this.#traces();
    globals.Plotly?.react(
      this.plot,
      traces,
      {
        ...this.#size,
        xaxis: plotlyAxis(this.x),
        yaxis: plotlyAxis(this.y),
        // Handles are placed from these margins, so Plotly must not widen them.
        margin: /** @type {PlotlyTypes.Margin} */ ({ ...this.margins, pad: 0, autoexpand: false }),
        font: { family: this.font, size: 14, color: GREY },
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        showlegend: false,
        barmode: "overlay",
      },
      { staticPlot: true },
    );
    for (const { element, place, describe } of this.#handles) {
      const [x, y] = place();
      const [left, right, top, bottom] = this.#box;
      element.style.left = `${between(x, this.x.range, [left, right])}px`;
      element.style.top = `${between(y, this.y.range, [bottom, top])}px`;
      element.setAttribute("aria-valuenow", x.toFixed(3));
      element.setAttribute("aria-valuetext", describe());
    }
  }

  /** The pixels of the axes' left, right, top and bottom. */
  get #box() {
    const { l, r, t, b } = this.margins;
    return [l, this.#size.width - r, t, this.#size.height - b];
  }

  /** Whether there is room for long labels. */
  get isWide() {
    return this.#size.width > 520;
  }

  /**
   * Say in words what the chart now shows.
   * @param {(string | Node)[]} parts
   */
  say(...parts) {
    this.reading.replaceChildren(...parts);
  }

  /**
   * Add a ring that the pointer or the arrow keys can move.
   * @param {object} handle
   * @param {string} handle.label
   * @param {string} handle.colour
   * @param {() => number[]} handle.place
   * @param {(x: number, y: number) => void} handle.move
   * @param {(right: number, up: number) => void} handle.nudge each is −1, 0 or 1
   * @param {() => string} handle.describe
   */
  addHandle({ label, colour, place, move, nudge, describe }) {
    const attributes = { class: "handle", role: "slider", tabindex: "0", "aria-label": label };
    const ring = element("div", { ...attributes, style: `--colour: ${colour}` });
    const drag = (/** @type {PointerEvent} */ event) => {
      const frame = this.frame.getBoundingClientRect();
      const [left, right, top, bottom] = this.#box;
      const x = between(
        clamp(event.clientX - frame.left, left, right),
        [left, right],
        this.x.range,
      );
      const y = between(clamp(event.clientY - frame.top, top, bottom), [bottom, top], this.y.range);
      move(x, y);
      this.draw();
    };
    ring.onpointerdown = (press) => followPointer(ring, press, drag);
    ring.onkeydown = (event) => {
      const is = (/** @type {string} */ direction) => Number(event.key === `Arrow${direction}`);
      if (!event.key.startsWith("Arrow")) return;
      event.preventDefault();
      nudge(is("Right") - is("Left"), is("Up") - is("Down"));
      this.draw();
    };
    this.frame.append(ring);
    this.#handles.push({ element: ring, place, describe });
  }

  /**
   * Add a slider, and return it.
   * @param {string} label
   * @param {{ min: number, max: number, step: number, value: number }} range
   * @param {(value: number) => string} describe
   */
  addSlider(label, range, describe = String) {
    const settings = Object.entries(range).map(([name, value]) => [name, String(value)]);
    const input = element("input", {
      type: "range",
      "aria-label": label,
      ...Object.fromEntries(settings),
    });
    const shown = element("b");
    const update = () => {
      shown.textContent = describe(input.valueAsNumber);
      input.setAttribute("aria-valuetext", shown.textContent);
    };
    input.oninput = () => {
      update();
      this.draw();
    };
    update();
    this.controls.append(element("label", {}, label, input, shown));
    return input;
  }
}

/**
 * Carry a value from one interval to another.
 * @param {number} value
 * @param {number[]} from
 * @param {number[]} to
 */
function between(value, from, to) {
  return to[0] + ((value - from[0]) / (from[1] - from[0])) * (to[1] - to[0]);
}
