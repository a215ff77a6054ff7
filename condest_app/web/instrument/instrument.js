// One run of the sieve, seen two ways: against σ at one iteration, and against the iteration.
// Explore shows all of it. The lesson's figures hide the panels that they do not need.

import { find } from "../text/dom.js";
import { download } from "../text/download.js";
import { drawComponents } from "./components.js";
import { Convergence } from "./convergence.js";
import { Editor } from "./editor.js";
import { ErrorPanel } from "./error_panel.js";
import { drawHeatmap, paletteOf } from "./heatmap.js";
import { MARKUP } from "./markup.js";
import { phasesOf } from "./phases.js";
import { DENSITY, photographOf } from "./photograph.js";
import { decades, nearest } from "./scales.js";
import { SolverPanels } from "./solver_panels.js";
import { drawHistogram, drawValues, outlineSpectrum } from "./spectrum.js";
import { GUTTERS, Surface } from "./surface.js";
import { Timeline } from "./timeline.js";
import { Toolbar } from "./toolbar.js";
import { showVerdict } from "./verdict_view.js";
import { Zoom } from "./zoom.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Phase } from "./phases.js" */
/** @import { Advice, Cluster, Ghost, Histogram, House, Scene, View } from "../types.js" */

// Decades of room below and above the clusters: at first, and the least while they are dragged.
const ROOM = { below: 1.6, above: 0.6, least: 0.3 };
const AWAITED_FACTS = ["Lower bound κ̂", "Certified σ̂min", "Lanczos σ̃min", "Iterations"].map(
  (label) => ({ label, value: "…", note: "not yet known", amount: null, colour: "" }),
);

export class Instrument {
  /** @type {Scene | null} */
  scene = null;
  /** @type {Phase[]} */
  phases = [];
  frame = 0;
  /** @type {Histogram | null} */
  #histogram = null;
  /** @type {Ghost | null} */
  #ghost = null;
  #span = [-1, 0];
  /** @type {string | null} */
  #litTerm = null;
  /** Called while the visitor edits the spectrum, and once more when the edit is final. */
  onEdit = /** @type {(clusters: Cluster[], isFinal: boolean) => void} */ (() => {});
  /** Called with what only its host can do, such as "stop", "solver cg" or "arithmetic". */
  onAction = /** @type {(action: string) => void} */ (() => {});
  onPin = /** @type {(ghost: Ghost | null) => void} */ (() => {});

  /**
   * @param {HTMLElement} root
   * @param {House} house
   * @param {Glossary} glossary
   * @param {AbortSignal} left fires when the page is left
   */
  constructor(root, house, glossary, left) {
    root.classList.add("instrument");
    root.innerHTML = MARKUP;
    // So that a click anywhere in it lets the keys reach it.
    root.tabIndex = -1;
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
    const byTime = find(root, ".by-time");
    this.timeline = new Timeline(
      byTime,
      (frame) => this.#showFrame(frame),
      ({ from, to }) => this.zoom.toggle(from, to),
    );
    const cursor = () => this.scene?.frames[this.frame] ?? 0;
    this.zoom = new Zoom(byTime, cursor, () => {
      this.timeline.pause();
      this.#draw();
    });
    this.toolbar = new Toolbar(root, house, glossary, (action) => this.#act(action));
    find(root, ".convert").onclick = () => this.onAction("convert");
    this.editor = new Editor(this.#panel("spectrum"), house.mostValues, (clusters, isFinal) => {
      // The run starts first, so that it overlaps with this drawing.
      this.onEdit(clusters, isFinal);
      this.#widenSpan();
      this.#drawSpectrum();
    });
    this.solverPanels = new SolverPanels(root, house, glossary);
    this.errorPanel = new ErrorPanel(root, glossary, () => this.#act("unknowns"));
    const surface = (/** @type {string} */ selector) =>
      new Surface(find(root, selector, HTMLCanvasElement));
    this.surfaces = {
      components: surface("[data-figure=components] canvas"),
      picture: this.errorPanel.picture.surface,
      ...this.solverPanels.surfaces,
      spectrum: surface("[data-figure=spectrum] canvas"),
      sigmaAxis: surface(".axis.of-spectrum"),
      repeatedAxis: surface(".axis.repeated"),
      convergence: this.convergence.surface,
      heatmap: surface("[data-figure=projections] canvas"),
      timeAxis: surface(".by-time .axis"),
    };
    Surface.watch(Object.values(this.surfaces), () => this.#drawMeasured(), left);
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
   * Either may be still to come.
   * @param {Histogram | null} histogram
   * @param {Scene | null} scene
   */
  setHistogram(histogram, scene) {
    this.editor.adopt([]);
    this.#histogram = histogram;
    this.root.classList.add("fixed-spectrum");
    find(this.root, ".convert", HTMLButtonElement).disabled = !histogram || !scene;
    const how = histogram?.exact ? ": values in each band" : ", estimated";
    const title = `The spectrum${histogram ? how : ", being counted…"}`;
    this.glossary.write(find(this.#panel("spectrum"), ".title"), title);
    const ends = [...(scene?.span ?? []), ...(histogram?.edges ?? [])];
    if (ends.length) this.#span = [Math.min(...ends), Math.max(...ends)];
  }

  /** @returns {View} what the visitor has pinned and chosen, fit for JSON */
  get view() {
    const ghost = this.#ghost;
    return {
      ghost: ghost?.scene.packed
        ? { ...ghost, scene: { ...ghost.scene.packed, errors: null } }
        : null,
      zoom: this.zoom.view,
      isLogarithmic: this.zoom.isLogarithmicByChoice,
      iteration: this.timeline.isChosen ? (this.scene?.frames[this.frame] ?? null) : null,
      switches: this.solverPanels.switches,
    };
  }

  /** @param {View} view with its ghost's scene unpacked */
  restore({ ghost, zoom, isLogarithmic, iteration, switches }) {
    this.solverPanels.switches = switches;
    this.#arrange();
    this.zoom.view = zoom;
    this.zoom.isLogarithmicByChoice = isLogarithmic;
    this.setGhost(ghost);
    if (this.scene && iteration !== null)
      this.timeline.choose(nearest(this.scene.frames, iteration));
  }

  /** @param {Ghost | null} ghost */
  setGhost(ghost) {
    this.#ghost = ghost;
    this.toolbar.update({ hasGhost: ghost !== null });
    this.onPin(ghost);
    this.#draw();
    this.#showVerdict();
  }

  /**
   * Show that a run is about to start.
   * @param {string} sentence
   * @param {string} subject
   */
  wait(sentence, subject) {
    this.scene = null;
    this.timeline.reset();
    this.#arrange();
    this.root.classList.add("waiting");
    for (const surface of Object.values(this.surfaces)) surface.begin();
    this.convergence.clear();
    this.#draw();
    const verdict = { sentence, subject, doubtful: false, facts: AWAITED_FACTS };
    showVerdict(this.root, verdict, this.glossary);
  }

  /**
   * Show a run, at the iteration of its best estimate, or at its newest while it is going.
   * @param {Scene} scene
   * @param {boolean} continues whether it is more of the run on show, whose view then stays
   */
  show(scene, continues = false) {
    const { glossary, timeline } = this;
    const chosen = continues && timeline.isChosen ? this.scene?.frames[this.frame] : undefined;
    if (!continues) {
      timeline.reset();
      this.zoom.view = null;
    }
    timeline.pause();
    this.scene = scene;
    this.root.classList.remove("waiting");
    this.phases = phasesOf(scene, this.house.stops);
    const best = nearest(scene.frames, scene.isGoing ? Infinity : scene.bestAt);
    const isResolved = (/** @type {number | null} */ share) => share !== null;
    this.frame = scene.components.share.slice(0, best + 1).findLastIndex(isResolved);
    if (chosen !== undefined) this.frame = nearest(scene.frames, chosen);
    // The plots go first: text on a canvas waits for any change to the page to be styled.
    this.#draw();
    this.#arrange();
    this.#showVerdict();
    const { estimated, smallest } = scene.components;
    const where = estimated ? "in each band of σ, estimated" : "along each singular vector";
    const kept = estimated ? `in the lowest band${smallest > 1 ? "s" : ""}` : "along σmin";
    glossary.write(find(this.#panel("components"), ".title"), `Error d ${where}`);
    glossary.write(find(this.#panel("projections"), ".title"), `Error d ${where}, over time`);
    find(this.root, ".made-by").textContent = `${scene.method.name} · seed ${scene.seed}`;
    glossary.write(find(this.root, ".share span"), `Share of the error ${kept}`);
  }

  /** Fit the panels and the menu to the scene's solver. */
  #arrange() {
    const { scene, solverPanels } = this;
    const views = solverPanels.viewsOf(scene);
    const { bound, signed } = views;
    this.toolbar.update({
      views: { bound, signed },
      method: scene?.method ?? null,
      isRefused: false,
    });
    this.root.classList.remove("refused");
    solverPanels.arrange(scene);
    this.errorPanel.arrange(views.unknowns);
  }

  /**
   * Show why a recipe cannot run, with the buttons that cure it.
   * @param {{ sentence: string, advice: Advice }} refusal
   * @param {string} subject
   */
  refuse({ sentence, advice }, subject = "") {
    this.wait(sentence, subject);
    this.root.classList.add("refused");
    this.toolbar.update({ advice, isRefused: true, isPinnable: true, isGoing: false });
  }

  /** @param {string} action */
  #act(action) {
    if (action === "bound" || action === "signed" || action === "unknowns") {
      this.solverPanels.switches[action] = !this.solverPanels.viewsOf(this.scene)[action];
      this.#arrange();
      return this.#draw();
    }
    if (action === "picture") return this.#savePicture();
    if (action === "unpin") return this.setGhost(null);
    const compares = /^(pin|arithmetic|solver .*)$/.test(action);
    if (compares && this.scene && this.toolbar.state.isPinnable) {
      const { scene, editor, toolbar } = this;
      const { options } = toolbar.state;
      const ghost = { scene, clusters: editor.clusters, histogram: this.#histogram, options };
      this.setGhost(action === "pin" && scene === this.#ghost?.scene ? null : ghost);
    }
    if (action !== "pin") this.onAction(action);
  }

  #savePicture() {
    const drawAt = (/** @type {number} */ density) => {
      for (const surface of Object.values(this.surfaces)) surface.measure(density);
      this.#drawMeasured();
    };
    // The solver and the seed take the toolbar's room.
    this.root.classList.add("pictured");
    drawAt(DENSITY);
    const name = `${this.scene?.stem ?? "sieve"}_instrument.png`;
    photographOf(this.root).toBlob((picture) => picture && download(picture, name));
    this.root.classList.remove("pictured");
    drawAt(devicePixelRatio);
  }

  #showVerdict() {
    const { scene } = this;
    if (scene) showVerdict(this.root, scene.verdict, this.glossary, this.#ghost?.scene.verdict);
  }

  /** Return the pinned run, named by how its options differ from those on show. */
  get #namedGhost() {
    if (!this.#ghost) return null;
    const [{ scene, options }, now] = [this.#ghost, this.toolbar.state.options];
    const differences = [
      scene.method.name !== this.scene?.method.name && scene.method.name,
      options.reorthogonalize !== now.reorthogonalize &&
        (options.reorthogonalize ? "in exact arithmetic" : "with rounding"),
    ];
    return { scene, name: ["the pinned run", ...differences.filter(Boolean)].join(", ") };
  }

  /** @param {string} name */
  #panel(name) {
    return find(this.root, `[data-figure=${name}]`);
  }

  get #lit() {
    return this.#litTerm ? this.house.glossary[this.#litTerm].lights : [];
  }

  get #sigmaScale() {
    const { width, em } = this.surfaces.sigmaAxis;
    const ends = [...this.#span, ...(this.#ghost?.scene.span ?? [])];
    const range = [GUTTERS.left * em, width - GUTTERS.rightOfSigma * em];
    return decades([Math.min(...ends), Math.max(...ends)], range);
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
    const { spectrum, sigmaAxis, repeatedAxis } = this.surfaces;
    const x = this.#sigmaScale;
    const isKnown = this.scene || this.#histogram || this.editor.clusters.length;
    if (!isKnown) return;
    sigmaAxis.axis(x);
    repeatedAxis.axis(x);
    if (this.#histogram) drawHistogram(spectrum, this.#histogram, x);
    else drawValues(spectrum, this.editor.clusters, x);
    if (this.#ghost)
      outlineSpectrum(spectrum, this.#ghost, this.#histogram, x, this.house.mostValues);
    this.editor.lay({ x, height: spectrum.height, em: spectrum.em });
  }

  /** Draw once the surfaces have been measured anew. */
  #drawMeasured() {
    this.errorPanel.picture.redraw();
    this.#draw();
  }

  #draw() {
    const { scene, surfaces } = this;
    this.#drawSpectrum();
    if (!scene) return;
    const { width, em } = surfaces.timeAxis;
    const range = [GUTTERS.left * em, width - GUTTERS.rightOfTime * em];
    const ghost = this.#namedGhost;
    const last = Math.max(scene.frames.at(-1) ?? 0, ghost?.scene.frames.at(-1) ?? 0);
    const x = this.zoom.scale(last, range);
    drawHeatmap(surfaces.heatmap, scene, x, this.#lit, this.palette);
    surfaces.timeAxis.axis(x);
    const withBound = Boolean(this.solverPanels.viewsOf(scene).bound);
    this.convergence.draw(scene, x, this.#lit, ghost, withBound);
    this.solverPanels.drawRun(scene, this.#sigmaScale, this.#lit);
    this.timeline.lay(scene.frames, this.phases, x, em);
    this.#showFrame(this.frame);
  }

  /** @param {number} frame */
  #showFrame(frame) {
    const { scene, surfaces, root } = this;
    if (!scene) return;
    this.frame = frame;
    const [x, lit] = [this.#sigmaScale, this.#lit];
    drawComponents(surfaces.components, scene, frame, x, lit);
    this.errorPanel.draw(scene, frame);
    this.solverPanels.drawFrame(scene, frame, x, lit);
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
