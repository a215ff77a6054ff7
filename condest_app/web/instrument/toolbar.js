// The buttons beside the verdict, and those under an unfinished run.

import { element, find } from "../text/dom.js";
import { SOLVER_WORDS } from "../text/solvers.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Advice, Options } from "../types.js" */

/**
 * @typedef {object} State
 * @property {Options} options those of the run on show
 * @property {boolean} allowsExact
 * @property {boolean} isGoing
 * @property {boolean} isStopping
 * @property {boolean} isPinnable whether the run on show is whole, and no other is awaited
 * @property {boolean} hasGhost
 * @property {Advice | null} advice
 */

/**
 * Return the options that "solver" or "arithmetic" asks for.
 * @param {Options} options
 * @param {string} action
 * @returns {Options}
 */
export function switched(options, action) {
  if (action === "solver")
    return { ...options, solver: options.solver === "lsqr" ? "lsmr" : "lsqr" };
  return { ...options, reorthogonalize: !options.reorthogonalize };
}

export class Toolbar {
  /**
   * @param {HTMLElement} root
   * @param {Options} options
   * @param {Glossary} glossary
   * @param {(action: string) => void} act
   */
  constructor(root, options, glossary, act) {
    this.bar = find(root, ".toolbar");
    this.advice = find(root, ".advice");
    this.glossary = glossary;
    // The second click of a double click would undo the first, or press what has taken its place.
    this.press = (/** @type {string} */ action, /** @type {MouseEvent} */ click) => {
      if (click.detail <= 1) act(action);
    };
    /** @type {State} */
    this.state = {
      options,
      allowsExact: true,
      isGoing: false,
      isStopping: false,
      isPinnable: true,
      hasGhost: false,
      advice: null,
    };
    for (const button of this.bar.querySelectorAll("button")) {
      button.onclick = (click) => this.press(button.dataset.action ?? "", click);
    }
    root.addEventListener("keydown", (event) => {
      const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.repeat);
      const pin = this.#button("pin");
      if (isPlain && event.key.toLowerCase() === "p" && pin.offsetParent) pin.click();
    });
    this.update({});
  }

  /** @param {Partial<State>} changes */
  update(changes) {
    Object.assign(this.state, changes);
    const { options, allowsExact, isGoing, isStopping, isPinnable, hasGhost } = this.state;
    // The others keep their places while Stop is there, so that none comes to lie where it was.
    Object.assign(this.#button("stop"), { hidden: !isGoing, disabled: isStopping });
    this.#label("stop", isStopping ? "Stopping…" : "Stop");
    this.#button("unpin").hidden = !hasGhost;
    this.#button("arithmetic").hidden = !allowsExact;
    this.#label("solver", `vs ${SOLVER_WORDS[switched(options, "solver").solver].name}`);
    this.#label("arithmetic", options.reorthogonalize ? "vs rounding" : "vs exact");
    if ("advice" in changes) this.#advise(this.state.advice);
    const comparisons = ["pin", "solver", "arithmetic"].map((action) => this.#button(action));
    for (const button of [...comparisons, ...this.advice.querySelectorAll("button")]) {
      button.disabled = !isPinnable;
    }
  }

  /** @param {string} action */
  #button(action) {
    return find(this.bar, `[data-action=${action}]`, HTMLButtonElement);
  }

  /**
   * @param {string} action
   * @param {string} words
   */
  #label(action, words) {
    const label = find(this.#button(action), "span");
    if (label.textContent !== words) label.textContent = words;
  }

  /** @param {Advice | null} advice */
  #advise(advice) {
    this.advice.hidden = !advice;
    // The same advice keeps its buttons, one of which may have the focus.
    if (!advice || this.advice.dataset.says === JSON.stringify(advice)) return;
    this.advice.dataset.says = JSON.stringify(advice);
    this.glossary.write(find(this.advice, "p"), advice.why);
    const buttons = Object.entries(advice.actions).map(([action, label]) => {
      const button = element("button", { type: "button" }, label);
      button.onclick = (click) => this.press(action, click);
      return button;
    });
    find(this.advice, "div").replaceChildren(...buttons);
  }
}
