// The error on its unknowns, beside the true weakest direction. It takes turns with the plot of the
// error's components, which is the same vector in another basis.

import { Picture } from "../picture/picture.js";
import { find } from "../text/dom.js";
import { pretty, whole } from "../text/notation.js";
import { nearest } from "./scales.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Scene } from "../types.js" */

export class ErrorPanel {
  /**
   * @param {HTMLElement} root the instrument's
   * @param {Glossary} glossary
   * @param {() => void} swap
   */
  constructor(root, glossary, swap) {
    this.root = root;
    this.glossary = glossary;
    this.panel = find(root, "[data-figure=picture]");
    this.button = find(root, ".swap");
    this.button.onclick = ({ detail }) => detail <= 1 && swap();
    this.picture = new Picture(find(this.panel, ".plot"), "The error, drawn on its unknowns");
  }

  /** @param {boolean | null} isShown null if there is no picture */
  arrange(isShown) {
    this.root.classList.toggle("with-picture", Boolean(isShown));
    this.panel.hidden = !isShown;
    find(this.root, "[data-figure=components]").hidden = Boolean(isShown);
    this.button.hidden = isShown === null;
    this.button.textContent = isShown ? "By σ" : "Picture";
    this.button.title = `Show the error ${isShown ? "along the singular vectors" : "on its unknowns"}`;
  }

  /**
   * Draw the kept error that is nearest the slider's iteration.
   * @param {Scene} scene
   * @param {number} frame
   */
  draw({ errors, frames }, frame) {
    if (!errors?.drawn) return;
    const { spots, vectors } = errors.drawn;
    const kept = nearest(errors.iterations, frames[frame]);
    const truth = errors.hasTruth
      ? [{ ...vectors[vectors.length - 1], title: "true weakest" }]
      : [];
    this.picture.show(spots, [{ ...vectors[kept], title: "error" }, ...truth]);
    const [iteration, norm] = [whole(errors.iterations[kept]), pretty(errors.norms[kept], 2)];
    const title = find(this.panel, ".title");
    this.glossary.write(title, `Error d at iteration ${iteration}: ‖d‖ = ${norm}`);
    const note = find(this.panel, ".note");
    if (note.textContent !== spots.note) note.textContent = note.title = spots.note;
  }
}
