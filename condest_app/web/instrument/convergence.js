// The sieve's curves against the iteration, with their legend and their thresholds.

import { element, find } from "../text/dom.js";
import { pretty, whole } from "../text/notation.js";
import { decades, nearest } from "./scales.js";
import { GHOSTLY, Surface } from "./surface.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Scale } from "./scales.js" */
/** @import { House, Scene, Textbook } from "../types.js" */

/** @type {Record<string, number[]>} */
const DASHES = { solid: [], dash: [6, 4], dashdot: [8, 3, 2, 3] };
/** @type {Record<string, number[]>} */
const LEVEL_DASHES = { sigma_min: [7, 5], tau: [2, 3], c1: [2, 3] };
// An error that vanishes outright would otherwise stretch the axis.
const LEAST_LOG = -20;
const POINTING_PIXELS = 9;
// The truth's interval is widened by this on each side, or it would hide under its own line.
const LEAST_BAND_PIXELS = 2.5;

export class Convergence {
  /** @type {{ scene: Scene, x: Scale, y: Scale } | null} */
  #shown = null;

  /**
   * @param {HTMLElement} panel
   * @param {House} house
   * @param {Glossary} glossary
   * @param {(name: string | null) => void} light called with the curve under the pointer
   */
  constructor(panel, house, glossary, light) {
    this.styles = house.curves;
    this.surface = new Surface(find(panel, "canvas", HTMLCanvasElement));
    this.legend = find(panel, ".legend");
    this.glossary = glossary;
    this.labels = Object.keys(LEVEL_DASHES).map((name) => {
      const label = glossary.term(name, name === "sigma_min" ? "true σmin" : undefined);
      label.classList.add("level");
      return label;
    });
    this.readout = element("span", { class: "readout", hidden: "" });
    find(panel, ".plot").append(...this.labels, this.readout);
    this.surface.canvas.onpointermove = (event) => light(this.#point(event));
    this.surface.canvas.onpointerleave = () => light(this.#point(null));
  }

  /**
   * List the curves that are drawn. The same list keeps its terms, one of which may have the focus.
   * @param {string[]} names
   * @param {Textbook | null} textbook
   */
  #showLegend(names, textbook) {
    const listed = `${names} ${textbook?.norm}`;
    if (this.legend.dataset.lists === listed) return;
    this.legend.dataset.lists = listed;
    const [norm, subscript] = textbook?.norm.split("_") ?? [];
    /** @type {Record<string, string>} */
    const labels = { minimized: norm, bound: `textbook's bound on ${norm}` };
    const terms = names.map((name) => {
      const { width, dash } = this.styles[name];
      const term = this.glossary.term(name, labels[name]);
      term.prepend(element("i", { class: dash, style: `border-top-width: ${width + 0.5}px` }));
      if (subscript && name in labels) term.append(element("sub", {}, subscript));
      return term;
    });
    this.legend.replaceChildren(...terms);
  }

  /**
   * @param {Scene} run
   * @param {Scale} x
   * @param {string[]} lit
   * @param {{ scene: Scene, name: string } | null} ghost
   * @param {boolean} withBound whether to add the textbook's bound, if the run has one
   */
  draw(run, x, lit, ghost, withBound) {
    const { surface } = this;
    const textbook = withBound ? run.textbook : null;
    const scene = { ...run, curves: { ...run.curves, ...textbook?.curves } };
    const { curves, levels } = scene;
    // That curve is there already.
    if (textbook?.norm === "‖d‖") delete curves.minimized;
    this.#showLegend(Object.keys(curves), textbook);
    if (!surface.begin(lit, [...Object.keys(curves), ...Object.keys(levels), "criterion"])) return;
    const ends = [scene, ghost?.scene ?? scene].flatMap(spanOf);
    const span = [Math.min(...ends), Math.max(...ends)];
    const y = decades(span, [surface.height - 4, 0.6 * surface.em]);
    const [[left, right], [bottom, top]] = [x.range, y.range];
    this.#shown = { scene, x, y };
    surface.grid(x, y);

    for (const [name, log] of Object.entries(levels)) {
      const look = { colour: name, dash: LEVEL_DASHES[name], alpha: surface.emphasis(name) };
      const width = surface.isLit(name) ? 3 : 1.5;
      surface.lines([[left, y.at(log), right, y.at(log)]], { ...look, width });
    }
    this.#placeLabels(levels, y);
    surface.clipped([left - 2, 0, right + 6, bottom], () => {
      if (scene.truth && levels.sigma_min !== undefined) {
        const [upper, lower] = [0, scene.truth.decades].map((by) => y.at(levels.sigma_min - by));
        const box = [left, upper - LEAST_BAND_PIXELS, right, lower + LEAST_BAND_PIXELS];
        surface.box(box, { colour: "sigma_min", alpha: 0.25 * surface.emphasis("sigma_min") });
      }
      if (scene.detectedAt) {
        const at = x.at(scene.detectedAt);
        const width = surface.isLit("criterion") ? 3 : 1;
        surface.lines([[at, top, at, bottom]], { alpha: 0.45, width });
      }
      if (ghost) this.#drawCurves(ghost.scene, x, y, GHOSTLY);
      this.#drawCurves(scene, x, y, 1);
    });
    const notes = [...(ghost ? [`Faint: ${ghost.name}`] : []), ...(scene.truth?.words ?? [])];
    notes.toReversed().forEach((note, k) => {
      const above = bottom - (1.9 + 1.2 * k) * surface.em;
      surface.text(note, left + 0.5 * surface.em, above, { align: "left" });
    });
    surface.canvas.setAttribute("aria-description", notes.join(". "));
  }

  /** Show that there is no run yet. */
  clear() {
    this.#shown = null;
    this.surface.begin();
    for (const label of this.labels) label.hidden = true;
  }

  /**
   * @param {Scene} scene
   * @param {Scale} x
   * @param {Scale} y
   * @param {number} opacity
   */
  #drawCurves({ iteration, curves, bestAt }, x, y, opacity) {
    const { surface } = this;
    const lookOf = (/** @type {string} */ colour) => ({
      colour,
      alpha: opacity * surface.emphasis(colour),
    });
    surface.clipped([x.range[0], 0, x.range[1] + 2, y.range[0]], () => {
      for (const [name, curve] of Object.entries(curves)) {
        const { width, dash } = this.styles[name];
        const line = iteration.flatMap((t, k) => [x.at(t), y.at(curve[k])]);
        const wider = surface.isLit(name) ? 1.5 : 0.2;
        surface.lines([line], { ...lookOf(name), dash: DASHES[dash], width: width + wider });
      }
    });
    if (!bestAt) return;
    const best = curves.sigma_min_best[nearest(iteration, bestAt)];
    surface.dots([[x.at(bestAt), y.at(best)]], 5.5, lookOf("sigma_min_best"));
  }

  /**
   * Put each threshold's label beside its line, moved apart where they would collide.
   * @param {Scene["levels"]} levels
   * @param {Scale} y
   */
  #placeLabels(levels, y) {
    const spacing = 1.15 * this.surface.em;
    const logOf = (/** @type {HTMLElement} */ label) => levels[label.dataset.term ?? ""];
    for (const label of this.labels) label.hidden = logOf(label) === undefined;
    const upwards = this.labels
      .filter((label) => !label.hidden)
      .sort((a, b) => logOf(a) - logOf(b));
    let below = y.range[0] + spacing / 2;
    for (const label of upwards) {
      below = Math.min(y.at(logOf(label)), below - spacing);
      label.style.top = `${below}px`;
    }
  }

  /**
   * Show the value of the curve under the pointer, and return its name.
   * @param {PointerEvent | null} event
   */
  #point(event) {
    this.readout.hidden = true;
    if (!event || event.buttons || !this.#shown?.scene.iteration.length) return null;
    const { scene, x, y } = this.#shown;
    if (event.offsetX < x.range[0] || event.offsetX > x.range[1]) return null;
    const k = nearest(scene.iteration, x.valueAt(event.offsetX));
    const away = (/** @type {string} */ name) =>
      Math.abs(y.at(scene.curves[name][k]) - event.offsetY);
    // Of curves that coincide, the one that is drawn on top is meant.
    const [name] = Object.keys(scene.curves)
      .reverse()
      .sort((a, b) => Math.round(away(a) - away(b)));
    if (away(name) > POINTING_PIXELS) return null;
    const value = pretty(10 ** scene.curves[name][k], 4);
    this.readout.textContent = `${value} at ${whole(scene.iteration[k])}`;
    Object.assign(this.readout.style, { left: `${event.offsetX}px`, top: `${event.offsetY}px` });
    this.readout.hidden = false;
    return name;
  }
}

/**
 * Return whole decades that hold every curve and threshold.
 * @param {Scene} scene
 */
function spanOf({ curves, levels, components }) {
  let [low, high] = [0, 0];
  for (const log of [...Object.values(curves), Object.values(levels)].flat()) {
    [low, high] = [Math.min(low, log), Math.max(high, log)];
  }
  const least = LEAST_LOG + Math.min(0, components.sigma[components.sigma.length - 1]);
  return [Math.floor(Math.max(low, least) - 0.3), Math.ceil(high - 0.01) + 0.01];
}
