// Explore's instrument on the browser's sieve. `lesson.css` hides the panels that a figure omits.

import { changesFor, refusalOf } from "../../instrument/choices.js";
import { Instrument } from "../../instrument/instrument.js";
import { LiveSieve } from "../../sieve/live_sieve.js";
import { element } from "../../text/dom.js";

/** @import { Recipe } from "../../types.js" */
/** @import { Page } from "../lesson.js" */

export class LiveInstrument {
  /** Called when a change to the recipe is final. */
  onChange = () => {};
  /** Called at every change, even in the middle of a drag. @type {Set<() => void>} */
  onRun = new Set();

  /**
   * @param {HTMLElement} stage
   * @param {Page} page
   * @param {Recipe} recipe
   */
  constructor(stage, { house, glossary, workerScript, left }, recipe) {
    this.recipe = recipe;
    this.instrument = new Instrument(stage.appendChild(element("div")), house, glossary, left);
    this.sieve = new LiveSieve(workerScript, house, left);
    this.instrument.onEdit = (clusters, isFinal) => {
      // A needless run would disable the toolbar for a moment, and so swallow a click.
      if (clusters !== this.recipe.clusters) this.#run({ clusters });
      if (isFinal) this.onChange();
    };
    this.instrument.onAction = (action) => this.change(changesFor(this.recipe, action, house));
    this.change({});
  }

  /** @param {Partial<Recipe>} changes */
  change(changes) {
    this.#run(changes);
    this.instrument.setClusters(this.recipe.clusters);
    this.onChange();
  }

  /** @param {Partial<Recipe>} changes */
  #run(changes) {
    this.recipe = { ...this.recipe, ...changes };
    const { instrument, recipe } = this;
    // Until its scene has come, the clusters on show are not those of the curves.
    const { options, definite = false } = recipe;
    instrument.toolbar.update({ options, definite, isPinnable: false });
    const refusal = refusalOf(recipe, instrument.house);
    if (refusal) {
      this.sieve.drop();
      instrument.refuse(refusal);
    } else {
      this.sieve.run(recipe, (scene) => {
        instrument.toolbar.update({ advice: null, isPinnable: recipe === this.recipe });
        instrument.show(scene);
      });
    }
    for (const listener of this.onRun) listener();
  }
}
