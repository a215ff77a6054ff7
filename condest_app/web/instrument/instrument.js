// One run of the sieve, seen two ways: against σ at one iteration, and against the iteration.
// Explore shows all of it. The lesson's figures hide the panels that they do not need.

import { find } from "../text/dom.js";
import { drawComponents } from "./components.js";
import { Convergence } from "./convergence.js";
import { Editor } from "./editor.js";
import { drawHeatmap, paletteOf } from "./heatmap.js";
import { MARKUP } from "./markup.js";
import { phasesOf } from "./phases.js";
import { drawPolynomial } from "./polynomial.js";
import { decades, iterations, nearest } from "./scales.js";
import { drawHistogram, drawValues } from "./spectrum.js";
import { GUTTERS, Surface } from "./surface.js";
import { Timeline } from "./timeline.js";
import { showVerdict } from "./verdict_view.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Phase } from "./phases.js" */
/** @import { Cluster, Histogram, House, Scene } from "../types.js" */

// A longer run opens on a logarithmic axis, where its first iterations can still be seen.
const LONGEST_LINEAR = 5000;
// Decades of room below and above the clusters: at first, and the least while they are dragged.
const ROOM = { below: 1.6, above: 0.6, least: 0.3 };

export class Instrument {
  /** @type {Scene | null} */
  scene = null;
  /** @type {Phase[]} */
  phases = [];
  frame = 0;
  /** @type {Histogram | null} */
  #histogram = null;
  #span = [-1, 0];
  /** @type {boolean | null} */
  #isLogarithmicByChoice = null;
  /** @type {string | null} */
  #litTerm = null;
  /** Called while the visitor edits the spectrum, and once more when the edit is final. */
  onEdit = /** @type {(clusters: Cluster[], isFinal: boolean) => void} */ (() => {});

  /**
   * @param {HTMLElement} root
   * @param {House} house
   * @param {Glossary} glossary
   * @param {AbortSignal} left fires when the page is left
   */
  constructor(root, house, glossary, left) {
    root.classList.add("instrument");
    root.innerHTML = MARKUP;
    for (const text of root.querySelectorAll("[data-words]")) {
      if (text instanceof HTMLElement) glossary.write(text, text.dataset.words ?? "");
    }
    this.root = root;
    this.house = house;
    this.glossary = glossary;
    this.palette = paletteOf(house.heat);
    const light = (/** @type {string | null} */ name) => this.#light(name);
    glossary.listeners.add(light);
    this.convergence = new Convergence(this.#panel("convergence"), house, glossary, light);
    this.timeline = new Timeline(find(root, ".by-time"), (frame) => this.#showFrame(frame));
    this.editor = new Editor(this.#panel("spectrum"), house.mostValues, (clusters, isFinal) => {
      this.#widenSpan();
      this.#drawSpectrum();
      this.onEdit(clusters, isFinal);
    });
    const surface = (/** @type {string} */ selector) =>
      new Surface(find(root, selector, HTMLCanvasElement));
    this.surfaces = {
      components: surface("[data-figure=components] canvas"),
      polynomial: surface("[data-figure=polynomial] canvas"),
      spectrum: surface("[data-figure=spectrum] canvas"),
      sigmaAxis: surface(".by-sigma .axis"),
      convergence: this.convergence.surface,
      heatmap: surface("[data-figure=projections] canvas"),
      timeAxis: surface(".by-time .axis"),
    };
    find(root, ".logarithmic").onclick = () => {
      this.#isLogarithmicByChoice = !this.#isLogarithmic;
      this.timeline.pause();
      this.#draw();
    };
    Surface.watch(Object.values(this.surfaces), () => this.#draw(), left);
    left.addEventListener("abort", () => this.timeline.pause());
  }

  /** @param {number[]} span the ends of the σ axis, as logarithms */
  setSpan(span) {
    this.#span = span;
    this.#draw();
  }

  /**
   * Show a spectrum that can be edited.
   * @param {Cluster[]} clusters
   */
  setClusters(clusters) {
    const isNew = this.editor.adopt(clusters) || this.#histogram !== null;
    this.#histogram = null;
    this.root.classList.remove("fixed-spectrum");
    this.glossary.write(find(this.#panel("spectrum"), ".title"), "The spectrum");
    const ends = this.editor.ends.flat();
    if (isNew) this.#span = [Math.min(...ends) - ROOM.below, Math.max(...ends) + ROOM.above];
  }

  /**
   * Show the spectrum of a matrix that is not made of clusters, on an axis that holds its scene.
   * @param {Histogram} histogram
   * @param {Scene} scene
   */
  setHistogram(histogram, scene) {
    this.editor.adopt([]);
    this.#histogram = histogram;
    this.root.classList.add("fixed-spectrum");
    const title = histogram.exact ? "The spectrum: values in each band" : "The spectrum, estimated";
    this.glossary.write(find(this.#panel("spectrum"), ".title"), title);
    const ends = [...scene.polynomial.span, ...histogram.edges];
    this.#span = [Math.min(...ends), Math.max(...ends)];
  }

  /**
   * Show a run, at the iteration of its best estimate.
   * @param {Scene} scene
   */
  show(scene) {
    const { glossary } = this;
    this.scene = scene;
    this.phases = phasesOf(scene, this.house.stops);
    const best = nearest(scene.frames, scene.bestAt);
    const isResolved = (/** @type {number | null} */ share) => share !== null;
    this.frame = scene.components.share.slice(0, best + 1).findLastIndex(isResolved);
    // The plots go first: text on a canvas waits for any change to the page to be styled.
    this.#draw();
    showVerdict(this.root, scene.verdict, glossary);
    const { estimated } = scene.components;
    const where = estimated ? "in each band of σ, estimated" : "along each singular vector";
    const kept = estimated ? "in the lowest band" : "along σmin";
    glossary.write(find(this.#panel("components"), ".title"), `Error d ${where}`);
    glossary.write(find(this.#panel("projections"), ".title"), `Error d ${where}, over time`);
    glossary.write(find(this.root, ".share span"), `Share of the error ${kept}`);
  }

  /** @param {string} name */
  #panel(name) {
    return find(this.root, `[data-figure=${name}]`);
  }

  get #lit() {
    return this.#litTerm ? this.house.glossary[this.#litTerm].lights : [];
  }

  get #isLogarithmic() {
    return this.#isLogarithmicByChoice ?? (this.scene?.frames.at(-1) ?? 0) > LONGEST_LINEAR;
  }

  get #sigmaScale() {
    const { width, em } = this.surfaces.sigmaAxis;
    return decades(this.#span, [GUTTERS.left * em, width - GUTTERS.rightOfSigma * em]);
  }

  /** @param {string | null} term */
  #light(term) {
    if (term === this.#litTerm) return;
    this.#litTerm = term;
    this.root.dataset.lit = this.#lit.join(" ");
    for (const label of this.root.querySelectorAll("[data-term]")) {
      label.classList.toggle("lit", this.#lit.includes(label.getAttribute("data-term") ?? ""));
    }
    this.#draw();
  }

  #widenSpan() {
    const ends = this.editor.ends.flat();
    const [low, high] = this.#span;
    this.#span = [
      Math.min(low, Math.min(...ends) - ROOM.least),
      Math.max(high, Math.max(...ends) + ROOM.least),
    ];
  }

  #drawSpectrum() {
    const { spectrum, sigmaAxis } = this.surfaces;
    const x = this.#sigmaScale;
    sigmaAxis.axis(x);
    if (this.#histogram) drawHistogram(spectrum, this.#histogram, x);
    else drawValues(spectrum, this.editor.clusters, x);
    this.editor.lay({ x, height: spectrum.height, em: spectrum.em });
  }

  #draw() {
    const { scene, surfaces } = this;
    this.#drawSpectrum();
    if (!scene) return;
    const { width, em } = surfaces.timeAxis;
    const range = [GUTTERS.left * em, width - GUTTERS.rightOfTime * em];
    const x = iterations(scene.frames.at(-1) ?? 0, this.#isLogarithmic, range);
    find(this.root, ".logarithmic").setAttribute("aria-pressed", String(this.#isLogarithmic));
    drawHeatmap(surfaces.heatmap, scene, x, this.#lit, this.palette);
    surfaces.timeAxis.axis(x);
    this.convergence.draw(scene, x, this.#lit);
    this.timeline.lay(scene.frames, this.phases, x, em);
    this.#showFrame(this.frame);
  }

  /** @param {number} frame */
  #showFrame(frame) {
    const { scene, surfaces, root } = this;
    if (!scene) return;
    this.frame = frame;
    drawComponents(surfaces.components, scene, frame, this.#sigmaScale, this.#lit);
    drawPolynomial(surfaces.polynomial, scene, frame, this.#sigmaScale, this.#lit);
    const current = this.timeline.mark(frame);
    const { name, story } = this.phases[current];
    find(root, ".story b").textContent = `${current + 1}. ${name}.`;
    this.glossary.write(find(root, ".story span"), story);
    const share = scene.components.share[frame];
    find(root, ".share b").textContent =
      share === null ? "unknown" : `${(100 * share).toFixed(1)}%`;
    find(root, ".bar div").style.width = `${100 * (share ?? 0)}%`;
  }
}
