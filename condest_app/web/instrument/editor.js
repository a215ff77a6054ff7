// The spectrum as a control: clusters are moved, stretched, counted, added and removed, by pointer
// or by keyboard.

import { cluster, valueCount } from "../sieve/clusters.js";
import { find, followPointer } from "../text/dom.js";
import { describe, layBlocks, pixelsPerDecade } from "./blocks.js";
import { emptiestPlace, endsOf, moved, valueAt, withCount } from "./edits.js";
import { History } from "./history.js";

/** @import { Scale } from "./scales.js" */
/** @import { Cluster } from "../types.js" */

// Decades for an arrow key, and with Shift. The count changes by one, or by a factor of two.
const KEY_STEPS = { fine: 0.1, coarse: 1 };
// Key presses this close together are one edit.
const KEY_PAUSE_MILLISECONDS = 400;
// A press that moves less than this many pixels is a click.
const CLICK_PIXELS = 3;
const HINT = "Drag a cluster, or click to add a value";

export class Editor {
  /** @type {Cluster[]} */
  clusters = [];
  #selected = -1;
  #isHeld = false;
  #keyTimer = 0;
  /** A host may put its own here, to make it last. @type {History<Cluster[]>} */
  history = new History();
  /** @type {{ x: Scale, height: number, em: number } | null} */
  #track = null;

  /**
   * @param {HTMLElement} panel
   * @param {number} mostValues
   * @param {(clusters: Cluster[], isFinal: boolean) => void} changed
   */
  constructor(panel, mostValues, changed) {
    this.panel = panel;
    this.mostValues = mostValues;
    this.changed = changed;
    this.blocks = find(panel, ".blocks");
    this.blocks.onpointerdown = (press) => press.button === 0 && this.#press(press);
    this.blocks.onclick = (click) => click.target === this.blocks && this.#clickOnAxis(click);
    this.blocks.addEventListener("focusin", ({ target }) => this.#select(handleOf(target)?.index));
    panel.onkeydown = (event) => this.#onKey(event);
    this.#button("add").onclick = () => this.#addInEmptiestPlace();
    this.#button("remove").onclick = () => this.#remove();
    this.#button("undo").onclick = () => this.#step(-1);
    this.#button("redo").onclick = () => this.#step(1);
  }

  /** Whether an edit is under way, which nothing from outside may disturb. */
  get isBusy() {
    return this.#isHeld || this.#keyTimer !== 0;
  }

  get #sigmaMax() {
    return Math.max(...this.clusters.map(({ high }) => high));
  }

  /** Where each cluster's ends are on the axis. */
  get ends() {
    return this.clusters.map((each) => endsOf(each, this.#sigmaMax));
  }

  /**
   * Take clusters from outside, as a step that can be undone. Return whether they are new.
   * @param {Cluster[]} clusters
   */
  adopt(clusters) {
    // An edit by keyboard must end here, or its timer would report these clusters as edited.
    if (this.#keyTimer) this.#record(this.clusters);
    const isFirst = this.clusters.length === 0;
    const isNew = this.#record(clusters) || isFirst;
    if (isNew) this.#selected = -1;
    return isNew;
  }

  /** @param {{ x: Scale, height: number, em: number } | null} track */
  lay(track = this.#track) {
    this.#track = track;
    if (!track) return;
    layBlocks(this.blocks, this.clusters, this.#selected, track, this.mostValues);
    const selected = this.clusters[this.#selected];
    find(this.panel, ".hint").textContent = selected ? describe(selected) : HINT;
    this.#button("add").disabled = valueCount(this.clusters) >= this.mostValues;
    this.#button("remove").disabled = !selected || this.clusters.length === 1;
    this.#button("undo").disabled = !this.history.canStep(-1);
    this.#button("redo").disabled = !this.history.canStep(1);
  }

  /** @param {string} action */
  #button(action) {
    return find(this.panel, `[data-action=${action}]`, HTMLButtonElement);
  }

  /** @param {number} [index] */
  #select(index = -1) {
    this.#selected = index;
    this.lay();
  }

  /** @param {number} index */
  #focus(index) {
    const body = find(this.blocks, `[data-cluster="${index}"] [data-handle=body]`);
    body.focus({ preventScroll: true });
  }

  /**
   * Show an edit that is still under way.
   * @param {number} index
   * @param {Cluster} edited
   */
  #try(index, edited) {
    if (JSON.stringify(edited) === JSON.stringify(this.clusters[index])) return;
    this.clusters = this.clusters.with(index, edited);
    this.changed(this.clusters, false);
  }

  /**
   * Make these clusters a step of the history, and return whether they are new.
   * @param {Cluster[]} clusters
   */
  #record(clusters) {
    clearTimeout(this.#keyTimer);
    this.#keyTimer = 0;
    this.clusters = clusters;
    return clusters.length > 0 && this.history.record(clusters);
  }

  /** @param {Cluster[]} clusters */
  #finish(clusters = this.clusters) {
    this.#record(clusters);
    this.changed(clusters, true);
  }

  /**
   * Return the largest count that a cluster may have.
   * @param {number} index
   */
  #room(index) {
    return this.mostValues - valueCount(this.clusters) + this.clusters[index].count;
  }

  /** @param {PointerEvent} press */
  #press(press) {
    const [held, track] = [handleOf(press.target), this.#track];
    if (!held || !track || this.#isHeld) return;
    const { index, handle, element } = held;
    // The axis may grow during the drag, so distances are measured on the one it began with.
    const [before, sigmaMax, room] = [this.clusters[index], this.#sigmaMax, this.#room(index)];
    let hasMoved = false;
    const move = (/** @type {PointerEvent} */ event) => {
      const [right, up] = [event.clientX - press.clientX, press.clientY - event.clientY];
      hasMoved ||= Math.hypot(right, up) >= CLICK_PIXELS;
      if (!hasMoved) return;
      const factor = 10 ** (up / pixelsPerDecade(track, this.mostValues));
      const distance = track.x.valueAt(right) - track.x.valueAt(0);
      const edited =
        handle === "count"
          ? withCount(before, before.count * factor, room)
          : moved(before, handle, distance, sigmaMax);
      if (edited.count <= room) this.#try(index, edited);
    };
    this.#isHeld = true;
    this.#select(index);
    followPointer(element, press, move, (cancelled) => {
      this.#isHeld = false;
      if (hasMoved) this.#finish(cancelled ? this.clusters.with(index, before) : this.clusters);
    });
  }

  /** @param {MouseEvent} click */
  #clickOnAxis({ offsetX }) {
    const x = this.#track?.x;
    if (x && offsetX >= x.range[0] && offsetX <= x.range[1]) this.#add(x.valueAt(offsetX));
  }

  #addInEmptiestPlace() {
    const x = this.#track?.x;
    if (x) this.#add(emptiestPlace(this.ends, x.range.map(x.valueAt)));
  }

  /** @param {number} log */
  #add(log) {
    if (valueCount(this.clusters) >= this.mostValues) return;
    this.#finish([...this.clusters, cluster(1, valueAt(log))]);
    this.#focus(this.clusters.length - 1);
  }

  #remove() {
    const index = this.#selected;
    if (index < 0 || this.clusters.length === 1) return;
    this.#selected = Math.max(0, index - 1);
    this.#finish(this.clusters.toSpliced(index, 1));
    this.#focus(this.#selected);
  }

  /** @param {number} direction −1 to undo, 1 to redo */
  #step(direction) {
    if (this.#keyTimer) this.#finish();
    if (this.#isHeld || !this.history.canStep(direction)) return;
    this.#finish(this.history.step(direction));
    // The block or the button that had the focus may be gone or disabled now.
    if (!this.panel.querySelector(":focus:not(:disabled)")) this.#focus(0);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const key = event.key.toLowerCase();
    const held = handleOf(event.target);
    if (event.ctrlKey || event.metaKey) {
      if (key !== "z" && key !== "y") return;
      this.#step(key === "y" || event.shiftKey ? 1 : -1);
    } else if (held && (key === "delete" || key === "backspace")) this.#remove();
    else if (held && key.startsWith("arrow")) this.#nudge(held, key, event.shiftKey);
    else return;
    event.preventDefault();
  }

  /**
   * Left and right move a handle. Up and down change the count.
   * @param {{ index: number, handle: string }} held
   * @param {string} key
   * @param {boolean} isCoarse
   */
  #nudge({ index, handle }, key, isCoarse) {
    const [before, room] = [this.clusters[index], this.#room(index)];
    const sign = key === "arrowright" || key === "arrowup" ? 1 : -1;
    const distance = sign * (isCoarse ? KEY_STEPS.coarse : KEY_STEPS.fine);
    const count = isCoarse ? before.count * 2 ** sign : before.count + sign;
    const changesCount = handle === "count" || key === "arrowup" || key === "arrowdown";
    const edited = changesCount
      ? withCount(before, count, room)
      : moved(before, handle, distance, this.#sigmaMax);
    if (edited.count <= room) this.#try(index, edited);
    clearTimeout(this.#keyTimer);
    this.#keyTimer = setTimeout(() => this.#finish(), KEY_PAUSE_MILLISECONDS);
  }
}

/** @param {EventTarget | null} target */
function handleOf(target) {
  if (!(target instanceof HTMLElement) || !target.dataset.handle) return null;
  const index = Number(target.parentElement?.dataset.cluster);
  return { index, handle: target.dataset.handle, element: target };
}
