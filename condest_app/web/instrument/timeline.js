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

export class Timeline {
  /** @type {{ frames: number[], phases: Phase[], x: Scale } | null} */
  #run = null;
  #animation = 0;
  // Until the visitor chooses an iteration, playing starts from the beginning.
  #isChosen = false;

  /**
   * @param {HTMLElement} column the plots that share the time axis; pressing on any of them scrubs
   * @param {(frame: number) => void} show
   */
  constructor(column, show) {
    this.column = column;
    this.show = show;
    this.slider = find(column, "input", HTMLInputElement);
    this.button = find(column, ".play");
    this.slider.oninput = () => this.choose(this.slider.valueAsNumber);
    this.button.onclick = () => (this.isPlaying ? this.pause() : this.play());
    for (const part of column.querySelectorAll("canvas, .phases")) {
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
    if (frames !== this.#run?.frames) {
      this.pause();
      this.#isChosen = false;
    }
    this.#run = { frames, phases, x };
    this.slider.max = String(frames.length - 1);
    const marks = phases.map(({ name, from, to }, k) => {
      const width = x.at(to) - x.at(from);
      const label = [name, String(k + 1)].find((text) => width > LETTER_WIDTH * em * text.length);
      const style = `left: ${x.at(from) - x.range[0]}px; width: ${width}px`;
      return element("span", { style, title: `${k + 1}. ${name}` }, label ?? "");
    });
    find(this.column, ".phases").replaceChildren(...marks);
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
    find(this.column, ".cursor").style.translate = `${x.at(t)}px`;
    const marks = [...find(this.column, ".phases").children];
    marks.forEach((mark, k) => mark.classList.toggle("current", k === current));
    return current;
  }

  /** @param {number} frame */
  choose(frame) {
    this.pause();
    this.#isChosen = true;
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
    if (this.#isChosen && frame < frames.length - 1) {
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
    this.#isChosen = true;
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
    const move = (/** @type {PointerEvent} */ event) => {
      if (!this.#run) return;
      const { frames, x } = this.#run;
      const across = event.clientX - this.column.getBoundingClientRect().left;
      this.choose(nearest(frames, x.valueAt(clamp(across, x.range[0], x.range[1]))));
    };
    if (press.button !== 0) return;
    // A finger on a plot may only mean to scroll the page, so it counts once it moves sideways.
    if (press.pointerType !== "touch" || !(part instanceof HTMLCanvasElement)) move(press);
    followPointer(part, press, move, () => this.slider.focus({ preventScroll: true }));
  }
}
