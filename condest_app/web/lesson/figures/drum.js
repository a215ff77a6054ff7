// Noise on an L-shaped drum, sieved by LSQR until only the deepest note is left.

import { Surface } from "../../instrument/surface.js";
import { PARTS } from "../../picture/data.js";
import { Picture } from "../../picture/picture.js";
import { gaussianVector, uniformStream } from "../../sieve/random.js";
import { lsqr } from "../../sieve/solvers/lsqr.js";
import { norm, normalize } from "../../sieve/vectors.js";
import { element, prefersStillness } from "../../text/dom.js";
import { pretty } from "../../text/notation.js";

/** @import { Spots, Vector } from "../../picture/data.js" */
/** @import { Operator } from "../../sieve/golub_kahan.js" */
/** @import { Figure } from "../lesson.js" */

const SIDE = 32;
const MOST_STEPS = 600;
const PLAYING_SECONDS = 9;
const TOP_LEVEL = 127;

/** Return the grid points inside the drum, as pairs of x and y. */
function points() {
  const all = Array.from({ length: SIDE ** 2 }, (_, k) => [k % SIDE, Math.floor(k / SIDE)]);
  return all.filter(([x, y]) => 2 * x < SIDE || 2 * y < SIDE);
}

/**
 * Return the five-point stencil on these points, with the rim held at zero.
 * @param {number[][]} inside
 * @returns {Operator}
 */
function stencil(inside) {
  const numbers = new Map(inside.map((point, k) => [String(point), k]));
  const neighbours = inside.map(([x, y]) =>
    [`${x - 1},${y}`, `${x + 1},${y}`, `${x},${y - 1}`, `${x},${y + 1}`].flatMap(
      (point) => numbers.get(point) ?? [],
    ),
  );
  /** @type {Operator["times"]} */
  const times = (v, result) => {
    for (let k = 0; k < v.length; k++) {
      result[k] = 4 * v[k];
      for (const neighbour of neighbours[k]) result[k] -= v[neighbour];
    }
  };
  return { times, transposeTimes: times };
}

/**
 * Return the error at each step, up to the one with the least ‖Ad‖/‖d‖.
 * @param {number[][]} inside
 */
function sieved(inside) {
  const [A, target] = [stencil(inside), gaussianVector(inside.length, uniformStream(0))];
  normalize(target);
  const [b, image] = [target.slice(), target.slice()];
  A.times(target, b);
  const errors = [target];
  let best = { step: 0, quotient: Infinity };
  for (const { x } of lsqr(A, b, false)) {
    const error = target.map((entry, k) => entry - x[k]);
    A.times(error, image);
    const quotient = norm(image) / norm(error);
    if (quotient < best.quotient) best = { step: errors.length, quotient };
    if (errors.push(error) > MOST_STEPS) break;
  }
  return errors.slice(0, best.step + 1);
}

/**
 * @param {number[][]} inside
 * @returns {Spots}
 */
function spotsOf(inside) {
  const spacing = PARTS / (SIDE - 1);
  return {
    dimensions: 2,
    points: inside.flat().map((at) => at * spacing),
    reach: inside.map(() => spacing / 2),
    isGrid: true,
    components: inside.map(() => 0),
    titles: [],
    noun: "point",
    unknowns: [...inside.keys()],
    sizes: null,
    labels: null,
    nodes: [],
    links: [],
    isNetwork: false,
    canMove: false,
    note: "",
  };
}

/**
 * @param {Float64Array} error
 * @returns {Vector}
 */
function inLevels(error) {
  const largest = Math.max(...error.map(Math.abs));
  const levels = Int8Array.from(error, (entry) => Math.round((TOP_LEVEL * entry) / largest));
  return { levels, top: TOP_LEVEL, largest };
}

/** @type {Figure} */
export function drum(stage, { left }) {
  const inside = points();
  const [spots, errors] = [spotsOf(inside), sieved(inside)];
  const last = errors.length - 1;
  const button = element("button", { type: "button" });
  const slider = element("input", {
    type: "range",
    max: String(last),
    "aria-label": "Step on the drum",
  });
  const [holder, reading] = [element("div"), element("p", { class: "reading" })];
  stage.append(holder, element("div", { class: "controls" }, button, slider), reading);
  const picture = new Picture(holder, "Noise on an L-shaped drum smooths into one broad hump");
  let animation = 0;

  const show = (/** @type {number} */ step) => {
    slider.value = String(step);
    picture.show(spots, [inLevels(errors[step])]);
    reading.textContent = `After step ${step}, the error has the size ${pretty(norm(errors[step]), 2)}.`;
  };
  const pause = () => {
    cancelAnimationFrame(animation);
    [animation, button.textContent] = [0, "Play"];
  };
  // The steps grow as the cube of the time, since the first few change the most.
  const play = () => {
    let played = Math.cbrt(slider.valueAsNumber / last) % 1;
    let before = performance.now();
    const tick = () => {
      // A long pause, as while the other figures load, does not skip any of it.
      const seconds = Math.min(0.1, (performance.now() - before) / 1000);
      [played, before] = [Math.min(1, played + seconds / PLAYING_SECONDS), performance.now()];
      show(Math.round(last * played ** 3));
      if (played < 1) animation = requestAnimationFrame(tick);
      else pause();
    };
    button.textContent = "Pause";
    tick();
  };
  button.onclick = () => (animation ? pause() : play());
  slider.oninput = () => {
    pause();
    show(slider.valueAsNumber);
  };
  left.addEventListener("abort", pause);
  show(prefersStillness() ? last : 0);
  Surface.watch([picture.surface], () => picture.redraw(), left);
  if (prefersStillness()) pause();
  else play();
}
