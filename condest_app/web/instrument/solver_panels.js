// The panels whose content depends on the solver: its polynomial or its measured damping, and the
// eigenvalues of MA. It also keeps which of the optional views the visitor has switched.

import { find } from "../text/dom.js";
import { drawDamping } from "./damping.js";
import { drawPolynomial } from "./polynomial.js";
import { drawPreconditioned, titleOfPreconditioned } from "./preconditioned.js";
import { drawSigned } from "./signed.js";
import { Surface } from "./surface.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Scale } from "./scales.js" */
/** @import { House, Scene, View } from "../types.js" */

export class SolverPanels {
  /** @type {View["switches"]} */
  switches = {};

  /**
   * @param {HTMLElement} root the instrument's
   * @param {House} house
   * @param {Glossary} glossary
   */
  constructor(root, house, glossary) {
    this.root = root;
    this.house = house;
    this.glossary = glossary;
    this.ofPolynomial = find(root, "[data-figure=polynomial]");
    this.ofMA = find(root, "[data-figure=preconditioned]");
    this.surfaces = {
      polynomial: new Surface(find(this.ofPolynomial, "canvas", HTMLCanvasElement)),
      preconditioned: new Surface(find(this.ofMA, "canvas", HTMLCanvasElement)),
    };
  }

  /**
   * Return which views are on, with null for one that the scene lacks. The paper's solvers start
   * with the paper's picture.
   * @param {Scene | null} scene
   */
  viewsOf(scene) {
    const hasPapersSolver = this.house.solvers[scene?.solver ?? ""]?.hasBatch;
    const { bound = !hasPapersSolver, signed = false } = this.switches;
    const { unknowns = Boolean(scene?.errors?.isWorthShowing) } = this.switches;
    return {
      bound: scene?.textbook ? bound : null,
      signed: scene?.polynomial ? signed : null,
      unknowns: scene?.errors ? unknowns : null,
    };
  }

  /**
   * Give the scene's solver the panels and the titles that it needs.
   * @param {Scene | null} scene
   */
  arrange(scene) {
    const isSigned = Boolean(this.viewsOf(scene).signed);
    this.root.classList.toggle("signed", isSigned);
    this.ofMA.hidden = !scene?.preconditioned;
    if (!scene) return;
    if (scene.preconditioned) {
      this.glossary.write(find(this.ofMA, ".title"), titleOfPreconditioned(scene.preconditioned));
    }
    this.glossary.write(find(this.ofPolynomial, ".title"), titleOfPolynomial(scene, isSigned));
  }

  /**
   * Draw what stays the same for the whole run.
   * @param {Scene} scene
   * @param {Scale} x
   * @param {string[]} lit
   */
  drawRun(scene, x, lit) {
    drawPreconditioned(this.surfaces.preconditioned, scene, x, lit);
  }

  /**
   * @param {Scene} scene
   * @param {number} frame
   * @param {Scale} x
   * @param {string[]} lit
   */
  drawFrame(scene, frame, x, lit) {
    const surface = this.surfaces.polynomial;
    if (!scene.polynomial) drawDamping(surface, scene, frame, x, lit);
    else if (this.viewsOf(scene).signed) drawSigned(surface, scene, frame, x.range, lit);
    else drawPolynomial(surface, scene, frame, x, lit);
  }
}

/**
 * @param {Scene} scene
 * @param {boolean} isSigned
 */
function titleOfPolynomial({ polynomial, method }, isSigned) {
  if (!polynomial) return "Measured damping of each component";
  const p = polynomial.power === 1 ? "p(λ)" : "p(σ²)";
  return `Polynomial ${p} ${isSigned ? "with its sign" : `and its roots, ${method.roots}`}`;
}
