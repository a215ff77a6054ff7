// A signed vector on its unknowns. Explore, Your matrix, the report and the lesson all draw this.

import { Surface } from "../instrument/surface.js";
import { find } from "../text/dom.js";
import { pretty } from "../text/notation.js";
import { drawBars, rowHeight } from "./bars.js";
import { Camera, middleOf } from "./camera.js";
import { Cells } from "./cells.js";
import { coloursFor } from "./colours.js";
import { PARTS, nameOf } from "./data.js";
import { SWING, drawDisplaced } from "./displacement.js";
import { dotRadius, drawNetwork, drawSpikes } from "./dots.js";
import { followGestures } from "./gestures.js";

/** @import { Panel } from "./camera.js" */
/** @import { Spots, Vector } from "./data.js" */
/** @import { Easel } from "./dots.js" */

/**
 * A place that can be pointed at: its pixels from its panel's middle, and the spots there.
 * @typedef {{ x: number, y: number, spots: number[] }} Target
 */

// In units of the font's size: the height of the key and of a panel's title, and the key's length.
const KEY = { height: 1.7, length: 6 };
const HEADING = 1.2;
// A place answers to a pointer within this many pixels, besides its own reach.
const POINTING = 8;
const MARKUP = `
<canvas role="img" tabindex="0"></canvas>
<p class="pointed" hidden></p>
<div class="view-tools">
  <button type="button" data-view="move" title="Draw each node's components as its displacement">Displace</button>
  <button type="button" data-view="reset" aria-label="Show the whole picture" title="Show it all">↺</button>
  <button type="button" data-view="out" aria-label="Zoom out of the picture" title="Zoom out">−</button>
  <button type="button" data-view="in" aria-label="Zoom in on the picture" title="Zoom in">+</button>
</div>`;

export class Picture {
  /** @type {Camera | null} */
  camera = null;
  /** @type {Vector[]} */
  #vectors = [];
  /** The spots that are ringed, each with the reason. @type {Map<number, string>} */
  #marks = new Map();
  #isDisplaced = false;
  /** For each component, until the view changes. @type {Cells[]} */
  #cells = [];
  /** For each panel, if its places are not the camera's. @type {(Target[] | null)[]} */
  #targets = [];
  /** @type {number[] | null} */
  #pointer = null;

  /**
   * @param {HTMLElement} root
   * @param {string} description for a screen reader
   */
  constructor(root, description) {
    root.classList.add("picture");
    root.innerHTML = MARKUP;
    this.root = root;
    this.surface = new Surface(find(root, "canvas", HTMLCanvasElement));
    const keys = "Plus and minus zoom, and the arrows move or turn it.";
    this.surface.canvas.ariaLabel = `${description}. ${keys}`;
    this.#button("move").onclick = ({ detail }) => {
      if (detail <= 1) this.#isDisplaced = !this.#isDisplaced;
      this.redraw();
    };
    followGestures(this);
  }

  /**
   * Draw vectors side by side. The view stays as it is while the spots are the same.
   * @param {Spots} spots
   * @param {Vector[]} vectors
   * @param {Map<number, string>} marks
   */
  show(spots, vectors, marks = new Map()) {
    const isNew = spots !== this.camera?.spots;
    const isRearranged = isNew || vectors.length !== this.#vectors.length;
    if (isNew) {
      this.camera = new Camera(spots);
      this.#isDisplaced = spots.canMove && spots.isNetwork;
    }
    [this.#vectors, this.#marks] = [vectors, marks];
    if (isRearranged) this.redraw();
    else this.#paint();
  }

  /** Draw after a change of the view, of the size or of the theme. */
  redraw() {
    const { camera, surface } = this;
    if (!camera) return;
    const { spots, usualReach } = camera;
    const components = this.#isDisplaced ? 1 : camera.members.length;
    const heading = components * this.#vectors.length > 1 ? HEADING * surface.em : 0;
    const size = [surface.width, surface.height - KEY.height * surface.em];
    const margin = Math.max(usualReach * (spots.isGrid ? 1 : 0.7), 0.015 * PARTS);
    const room = this.#isDisplaced ? SWING : margin;
    camera.arrange(size, this.#vectors.length, components, heading, room);
    this.#cells = [];
    this.#paint();
    this.#button("move").hidden = !spots.canMove;
    this.#button("move").ariaPressed = String(this.#isDisplaced);
    this.#button("reset").hidden = camera.isAtRest;
    this.root.dataset.drag = spots.dimensions === 3 || camera.zoom > 1 ? "moves" : "";
  }

  /** @param {number[] | null} pointer its pixels on the canvas */
  point(pointer) {
    this.#pointer = pointer;
    const readout = find(this.root, ".pointed");
    const words = pointer && this.#wordsAt(pointer);
    readout.hidden = !words;
    if (!pointer || !words) return;
    readout.textContent = words;
    const share = (100 * pointer[0]) / this.surface.width;
    const place = { left: `${pointer[0]}px`, top: `${pointer[1]}px` };
    Object.assign(readout.style, place, { translate: `-${share}% calc(-100% - 0.8em)` });
  }

  /** @param {number[]} pointer */
  panelAt([x, y]) {
    const holds = (/** @type {Panel} */ { box }) =>
      x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3];
    return this.camera?.panels.find(holds);
  }

  /** @param {string} name */
  #button(name) {
    return find(this.root, `[data-view=${name}]`);
  }

  #paint() {
    const { camera, surface } = this;
    if (!camera || !surface.begin()) return;
    const colours = coloursFor(surface.colour());
    this.#targets = camera.panels.map((panel) => {
      const vector = this.#vectors[panel.vector];
      const [x, y] = middleOf(panel);
      /** @type {Target[] | null} */
      let targets = null;
      surface.clipped(panel.box, () => {
        surface.pen.translate(x, y);
        targets = this.#paintPanel({ surface, camera, panel, vector, colours });
        this.#ringMarks(camera, targets, panel);
      });
      const component = this.#isDisplaced ? "" : camera.spots.titles[panel.component];
      const title = [vector.title, component].filter(Boolean).join(", ");
      if (camera.panels.length > 1) surface.text(title, x, panel.box[1] - 0.6 * surface.em);
      return targets;
    });
    this.#paintKey(camera.spots, colours.names);
    if (this.#pointer) this.point(this.#pointer);
  }

  /**
   * @param {Easel} easel
   * @returns {Target[] | null}
   */
  #paintPanel(easel) {
    const { surface, camera, panel, vector, colours } = easel;
    const { spots } = camera;
    if (spots.dimensions === 1) {
      return drawBars(easel).map(([x, y], k) => ({ x, y, spots: [panel.members[k]] }));
    }
    if (this.#isDisplaced) return drawDisplaced(easel);
    if (spots.isNetwork || spots.dimensions === 3) {
      drawNetwork(easel);
    } else {
      const density = surface.canvas.width / surface.width;
      const cells = (this.#cells[panel.component] ??= new Cells(camera, panel, density));
      const [width, height] = [panel.box[2] - panel.box[0], panel.box[3] - panel.box[1]];
      surface.pen.globalAlpha = 1;
      surface.pen.drawImage(cells.painted(vector, colours), -width / 2, -height / 2, width, height);
    }
    drawSpikes(easel);
    return null;
  }

  /**
   * Few marks are large rings, which catch the eye. Many are small dots, which hide little.
   * @param {Camera} camera
   * @param {Target[] | null} targets
   * @param {Panel} panel
   */
  #ringMarks(camera, targets, panel) {
    if (!this.#marks.size) return;
    const all = targets ?? targetsOf(camera, panel);
    const marked = all.filter(({ spots }) => spots.some((spot) => this.#marks.has(spot)));
    const { pen } = this.surface;
    const radius = marked.length > 20 ? Math.min(2, dotRadius(camera) / 2) : dotRadius(camera) + 4;
    const rings = new Path2D();
    for (const { x, y } of marked) {
      rings.moveTo(x + radius, y);
      rings.arc(x, y, radius, 0, 2 * Math.PI);
    }
    // A halo in the page's colour keeps a ring visible on the strongest shades.
    const halo = { strokeStyle: this.surface.colour("paper"), lineWidth: radius > 2 ? 4 : 2.5 };
    Object.assign(pen, { globalAlpha: 1, ...halo }).stroke(rings);
    Object.assign(pen, { strokeStyle: this.surface.colour(), lineWidth: 1.5 }).stroke(rings);
  }

  /**
   * @param {Spots} spots
   * @param {string[]} shades
   */
  #paintKey(spots, shades) {
    const { surface } = this;
    const { pen, em } = surface;
    const y = surface.height - 0.45 * KEY.height * em;
    const largest = pretty(this.#vectors[0].largest, 2);
    if (spots.dimensions === 1) {
      return surface.text(`the longest bar is ${largest}`, 0, y, { align: "left" });
    }
    const [low, high] = this.#isDisplaced
      ? ["squeezed", "stretched"]
      : [`−${largest}`, `+${largest}`];
    const left = pen.measureText(low).width + 0.4 * em;
    const length = Math.min(KEY.length * em, 0.2 * surface.width);
    surface.text(low, 0, y, { align: "left" });
    surface.text(high, left + length + 0.4 * em, y, { align: "left" });
    const gradient = pen.createLinearGradient(left, 0, left + length, 0);
    shades.forEach((shade, k) => gradient.addColorStop(k / (shades.length - 1), shade));
    Object.assign(pen, { fillStyle: gradient, globalAlpha: 1 });
    pen.fillRect(left, y - 0.3 * em, length, 0.6 * em);
  }

  /**
   * Return the name and the value of what is drawn at these pixels, or "".
   * @param {number[]} pointer
   */
  #wordsAt(pointer) {
    const [camera, panel] = [this.camera, this.panelAt(pointer)];
    if (!camera || !panel) return "";
    const vector = this.#vectors[panel.vector];
    const [x, y] = middleOf(panel).map((middle, k) => pointer[k] - middle);
    const { dimensions } = camera.spots;
    const liesInRows = dimensions === 1 && rowHeight(camera, panel, this.surface.em) > 0;
    // A bar answers along its whole row or column.
    const [across, down] = dimensions > 1 ? [1, 1] : liesInRows ? [0, 1] : [1, 0];
    const distance = (/** @type {Target} */ at) =>
      Math.hypot(across * (at.x - x), down * (at.y - y));
    const size = (/** @type {Target} */ { spots }) => Math.abs(vector.levels[spots[0]]);
    const all = this.#targets[camera.panels.indexOf(panel)] ?? targetsOf(camera, panel);
    const near = all.filter((at) => distance(at) <= POINTING + camera.usualReach * camera.scale);
    // Of those that overlap, the largest is the one on show.
    const overlap = dimensions === 3 ? dotRadius(camera) : 1.5;
    const under = near.filter((at) => distance(at) <= overlap).sort((a, b) => size(b) - size(a));
    const target = under[0] ?? near.sort((a, b) => distance(a) - distance(b))[0];
    const lines = (target?.spots ?? []).map((spot) => {
      const why = this.#marks.has(spot) ? `, to blame (${this.#marks.get(spot)})` : "";
      return `${nameOf(camera.spots, vector, spot)}${why}: ${valueAt(vector, spot)}`;
    });
    return lines.join("\n");
  }
}

/**
 * @param {Camera} camera
 * @param {Panel} panel
 * @returns {Target[]}
 */
function targetsOf({ x, y }, { members }) {
  return members.map((spot) => ({ x: x[spot], y: y[spot], spots: [spot] }));
}

/**
 * Return a value with as many digits as its level has.
 * @param {Vector} vector
 * @param {number} spot
 */
function valueAt({ levels, top, largest }, spot) {
  const level = Math.abs(levels[spot]);
  if (!level) return largest ? `0, to within ${pretty(largest / top / 2, 1)}` : "0";
  const digits = Math.max(1, Math.min(4, Math.round(Math.log10(level))));
  return `${levels[spot] < 0 ? "−" : "+"}${pretty((level * largest) / top, digits)}`;
}
