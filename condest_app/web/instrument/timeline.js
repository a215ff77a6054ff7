// The slider through the iterations, with the phases marked on it, and its play button.

import { clamp, element, find, followPointer } from "../text/dom.js";
import { whole } from "../text/notation.js";
import { nearest } from "./scales.js";

/** @import { Phase } from "./phases.js" */
/** @import { Scale } from "./scales.js" */

// Long enough to read a phase's story.
const PHASE_SECONDS = 6;
// A name needs about this many times the font's size for each letter.
const LETTER_WIDTH = 0.47;
// However short a phase is, or far out of view, it keeps this many times the font's size to tap on.
const LEAST_WIDTH = 1.3;
// A press that moves less than this many pixels is a click.
const CLICK_PIXELS = 4;

export class Timeline {
  /** @type {{ frames: number[], phases: Phase[], x: Scale } | null} */
  #run = null;
  #animation = 0;
  // Until the visitor chooses an iteration, playing starts from the beginning.
  isChosen = false;

  /**
   * @param {HTMLElement} column the plots that share the time axis; pressing on any of them scrubs
   * @param {(frame: number) => void} show
   * @param {(phase: Phase) => void} zoomTo
   */
  constructor(column, show, zoomTo) {
    this.column = column;
    this.show = show;
    this.zoomTo = zoomTo;
    this.slider = find(column, "input", HTMLInputElement);
    this.button = find(column, ".play");
    this.slider.oninput = () => this.choose(this.slider.valueAsNumber);
    this.button.onclick = () => (this.isPlaying ? this.pause() : this.play());
    for (const part of column.querySelectorAll(".plot canvas, .phases")) {
      if (part instanceof HTMLElement) part.onpointerdown = (press) => this.#scrub(part, press);
    }
  }

  get isPlaying() {
    return this.#animation !== 0;
  }

  /**
   * @param {number[]} frames
   * @param {Phase[]} phases
   * @param {Scale} x
   * @param {number} em the font's size
   */
  lay(frames, phases, x, em) {
    this.#run = { frames, phases, x };
    this.slider.max = String(frames.length - 1);
    // The buttons are kept, since one may be under the hand while the run grows.
    const row = find(this.column, ".phases");
    while (row.children.length > phases.length) row.lastElementChild?.remove();
    while (row.children.length < phases.length) {
      const [button, k] = [element("button", { type: "button" }), row.children.length];
      // The pointer is followed by `#scrub`. A click that no pointer made comes from a key.
      button.onclick = ({ detail }) => detail === 0 && this.#choosePhase(k);
      row.append(button);
    }
    const edges = phaseEdges(phases, x, LEAST_WIDTH * em);
    row.querySelectorAll("button").forEach((button, k) => {
      const [{ name }, width] = [phases[k], edges[k + 1] - edges[k]];
      button.textContent = width > LETTER_WIDTH * em * name.length ? name : String(k + 1);
      button.title = `${k + 1}. ${name}`;
      button.setAttribute("aria-label", button.title);
      Object.assign(button.style, { left: `${edges[k] - x.range[0]}px`, width: `${width}px` });
    });
  }

  /** Forget the last run, and what the visitor chose in it. */
  reset() {
    this.pause();
    this.isChosen = false;
  }

  /** @param {number} k */
  #choosePhase(k) {
    if (!this.#run) return;
    const { frames, phases } = this.#run;
    const { from, to } = phases[k];
    const t = frames[this.slider.valueAsNumber];
    this.choose(t >= from && t < to ? this.slider.valueAsNumber : nearest(frames, (from + to) / 2));
    this.zoomTo(phases[k]);
  }

  /**
   * Move the cursor, and return the number of the phase that it is in.
   * @param {number} frame
   */
  mark(frame) {
    if (!this.#run) return 0;
    const { frames, phases, x } = this.#run;
    const t = frames[frame];
    const current = Math.max(
      0,
      phases.findLastIndex(({ from }) => from <= t),
    );
    this.slider.value = String(frame);
    this.slider.setAttribute("aria-valuetext", `iteration ${whole(t)}, ${phases[current].name}`);
    find(this.column, "output").textContent = whole(t);
    const cursor = find(this.column, ".cursor");
    cursor.style.translate = `${x.at(t)}px`;
    cursor.hidden = x.at(t) < x.range[0] - 1 || x.at(t) > x.range[1] + 1;
    const marks = [...find(this.column, ".phases").children];
    marks.forEach((mark, k) => mark.classList.toggle("current", k === current));
    return current;
  }

  /** @param {number} frame */
  choose(frame) {
    this.pause();
    this.isChosen = true;
    this.show(frame);
  }

  /** Play to the end. Each phase takes the same time, however many iterations it has. */
  play() {
    if (!this.#run || this.isPlaying) return;
    const { frames, phases, x } = this.#run;
    const ends = (/** @type {number} */ k) => [x.at(phases[k].from), x.at(phases[k].to)];
    // How many phases have been played, with a fraction.
    let played = 0;
    const frame = this.slider.valueAsNumber;
    if (this.isChosen && frame < frames.length - 1) {
      const current = this.mark(frame);
      const [from, to] = ends(current);
      played = current + (x.at(frames[frame]) - from) / (to - from);
    }
    let before = performance.now();
    const tick = () => {
      const now = performance.now();
      played += (now - before) / 1000 / PHASE_SECONDS;
      before = now;
      const current = Math.min(Math.floor(played), phases.length - 1);
      const [from, to] = ends(current);
      const next = nearest(frames, x.valueAt(from + (played - current) * (to - from)));
      if (next !== this.slider.valueAsNumber) this.show(next);
      if (played < phases.length) this.#setAnimation(requestAnimationFrame(tick));
      else this.pause();
    };
    this.isChosen = true;
    tick();
  }

  pause() {
    cancelAnimationFrame(this.#animation);
    this.#setAnimation(0);
  }

  /** @param {number} animation */
  #setAnimation(animation) {
    this.#animation = animation;
    this.button.setAttribute("aria-label", animation ? "Pause" : "Play");
  }

  /**
   * @param {HTMLElement} part
   * @param {PointerEvent} press
   */
  #scrub(part, press) {
    if (press.button !== 0) return;
    const phase = [...part.children].indexOf(/** @type {Element} */ (press.target));
    let hasMoved = false;
    const follow = (/** @type {PointerEvent} */ event) => {
      if (!this.#run) return;
      const { frames, x } = this.#run;
      const across = event.clientX - this.column.getBoundingClientRect().left;
      this.choose(nearest(frames, x.valueAt(clamp(across, x.range[0], x.range[1]))));
    };
    const move = (/** @type {PointerEvent} */ event) => {
      hasMoved ||= Math.abs(event.clientX - press.clientX) >= CLICK_PIXELS;
      if (hasMoved || phase < 0) follow(event);
    };
    // A finger on a plot may only mean to scroll the page, so it counts once it moves sideways.
    if (press.pointerType !== "touch" || !(part instanceof HTMLCanvasElement)) follow(press);
    followPointer(part, press, move, (cancelled) => {
      if (phase >= 0 && !hasMoved && !cancelled) this.#choosePhase(phase);
      this.slider.focus({ preventScroll: true });
    });
  }
}

/**
 * Return the pixels between the phases, moved apart as far as each needs to have the least width.
 * @param {Phase[]} phases
 * @param {Scale} x
 * @param {number} least
 */
function phaseEdges(phases, x, least) {
  const [left, right] = x.range;
  const times = [...phases.map(({ from }) => from), phases.at(-1)?.to ?? 0];
  const edges = times.map((t) => clamp(x.at(t), left, right));
  for (let k = 1; k < edges.length; k++) edges[k] = Math.max(edges[k], edges[k - 1] + least);
  for (let k = edges.length - 1, most = right; k >= 0; k--) {
    edges[k] = Math.min(edges[k], most);
    most = edges[k] - least;
  }
  return edges;
}
