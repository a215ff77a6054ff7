// Which iterations the plots show, and the gestures that choose them.

import { clamp, find, followPointer } from "../text/dom.js";
import { iterations } from "./scales.js";

/** @import { Scale } from "./scales.js" */

// A longer run opens on a logarithmic axis, where its first iterations can still be seen.
const LONGEST_LINEAR = 5000;
const FEWEST_ITERATIONS = 4;
// A button zooms by this factor, and so does this much of a pinch or of the wheel with Ctrl.
const FACTOR = 2;
const WHEEL_PIXELS = 150;
// A shorter drag along the axis is a click.
const LEAST_BRUSH_PIXELS = 8;

export class Zoom {
  /** The first and last iteration on show, or null for all. @type {number[] | null} */
  view = null;
  /** @type {boolean | null} */
  isLogarithmicByChoice = null;
  #last = 0;
  /** @type {Scale} */
  #x = iterations([0, 1], false, [0, 1]);

  /**
   * @param {HTMLElement} column the plots that share the time axis
   * @param {() => number} cursor the iteration that the buttons zoom about
   * @param {() => void} changed
   */
  constructor(column, cursor, changed) {
    this.column = column;
    this.changed = changed;
    const axis = find(column, ".axis");
    axis.onpointerdown = (press) => press.button === 0 && this.#brush(axis, press);
    axis.ondblclick = () => this.show(null);
    this.#button("in").onclick = () => this.#scaleBy(1 / FACTOR, this.#x.at(cursor()));
    this.#button("out").onclick = () => this.#scaleBy(FACTOR, this.#x.at(cursor()));
    find(column, ".logarithmic").onclick = () => {
      this.isLogarithmicByChoice = !this.#isLogarithmic;
      changed();
    };
    const onWheel = (/** @type {WheelEvent} */ wheel) => {
      if (!wheel.ctrlKey) return;
      wheel.preventDefault();
      this.#scaleBy(FACTOR ** (wheel.deltaY / WHEEL_PIXELS), this.#across(wheel));
    };
    column.addEventListener("wheel", onWheel, { passive: false });
  }

  /**
   * Return the scale for a run, or the longer of two, that ends at `last`.
   * @param {number} last
   * @param {number[]} range
   */
  scale(last, range) {
    this.#last = last;
    if (this.view && this.view[0] >= last) this.view = null;
    find(this.column, ".logarithmic").setAttribute("aria-pressed", String(this.#isLogarithmic));
    this.#button("out").disabled = !this.view;
    this.#x = iterations(this.view ?? [0, last], this.#isLogarithmic, range);
    return this.#x;
  }

  /** @param {number[] | null} view */
  show(view) {
    if (view) {
      const spare = Math.max(0, FEWEST_ITERATIONS - (view[1] - view[0])) / 2;
      view = [view[0] - spare, view[1] + spare].map((t) => clamp(t, 0, this.#last));
    }
    const isAll = !view || (view[0] < 0.5 && view[1] > this.#last - 0.5);
    this.view = isAll ? null : view;
    this.changed();
  }

  /**
   * Show these iterations, or all if just these are on show.
   * @param {number} first
   * @param {number} last
   */
  toggle(first, last) {
    const isOnShow = this.view?.[0] === first && this.view[1] === last;
    this.show(isOnShow ? null : [first, last]);
  }

  get #isLogarithmic() {
    return this.isLogarithmicByChoice ?? this.#last > LONGEST_LINEAR;
  }

  /** @param {string} action */
  #button(action) {
    return find(this.column, `.zoom [data-action=${action}]`, HTMLButtonElement);
  }

  /** @param {MouseEvent} event */
  #across({ clientX }) {
    const [left, right] = this.#x.range;
    return clamp(clientX - this.column.getBoundingClientRect().left, left, right);
  }

  /**
   * Show this many times as much, keeping the iteration at the pixel `about` in its place.
   * @param {number} factor
   * @param {number} about
   */
  #scaleBy(factor, about) {
    const x = this.#x;
    const fixed = clamp(about, x.range[0], x.range[1]);
    const [from, to] = x.range.map((end) => fixed + factor * (end - fixed));
    // At an end of the run, the other side takes what this one cannot.
    const shift = Math.max(0, x.at(0) - from) - Math.max(0, to - x.at(this.#last));
    this.show([from + shift, to + shift].map(x.valueAt));
  }

  /**
   * @param {HTMLElement} axis
   * @param {PointerEvent} press
   */
  #brush(axis, press) {
    const [brush, start] = [find(this.column, ".brush"), this.#across(press)];
    let ends = [start, start];
    const move = (/** @type {PointerEvent} */ event) => {
      ends = [start, this.#across(event)].sort((a, b) => a - b);
      brush.hidden = false;
      Object.assign(brush.style, { left: `${ends[0]}px`, width: `${ends[1] - ends[0]}px` });
    };
    followPointer(axis, press, move, (cancelled) => {
      brush.hidden = true;
      if (!cancelled && ends[1] - ends[0] >= LEAST_BRUSH_PIXELS)
        this.show(ends.map(this.#x.valueAt));
    });
  }
}
