// The buttons beside the verdict, and those under an unfinished run.

import { element, find } from "../text/dom.js";
import { capitalized, methodOf } from "../text/solvers.js";
import { canBeExact } from "./choices.js";
import { SolverMenu } from "./solver_menu.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Advice, House, Method, Options } from "../types.js" */

/**
 * @typedef {object} State
 * @property {Options} options those of the run on show
 * @property {boolean | null} definite null if the matrix is not made from a spectrum
 * @property {Method | null} method of the run on show, which may have more than its options say
 * @property {Record<string, boolean | null>} views each is null if the run has no such view
 * @property {boolean} hasPython whether solvers can run that the browser lacks
 * @property {boolean} canRerun
 * @property {boolean} allowsExact
 * @property {boolean} isRefused
 * @property {boolean} isGoing
 * @property {boolean} isStopping
 * @property {boolean} isPinnable whether what is on show is final, and no other run is awaited
 * @property {boolean} hasGhost
 * @property {Advice | null} advice
 */

export class Toolbar {
  /**
   * @param {HTMLElement} root
   * @param {House} house
   * @param {Glossary} glossary
   * @param {(action: string) => void} act
   */
  constructor(root, house, glossary, act) {
    this.house = house;
    this.bar = find(root, ".toolbar");
    this.advice = find(root, ".advice");
    this.glossary = glossary;
    // The second click of a double click would undo the first, or press what has taken its place.
    this.press = (/** @type {string} */ action, /** @type {MouseEvent} */ click) => {
      if (click.detail <= 1) act(action);
    };
    /** @type {State} */
    this.state = {
      options: house.options,
      definite: null,
      method: null,
      views: {},
      hasPython: false,
      canRerun: true,
      allowsExact: true,
      isRefused: false,
      isGoing: false,
      isStopping: false,
      isPinnable: true,
      hasGhost: false,
      advice: null,
    };
    for (const button of this.bar.querySelectorAll("button")) {
      button.onclick = (click) => this.press(button.dataset.action ?? "", click);
    }
    const opener = this.#button("solver");
    this.menu = new SolverMenu(opener, house, act);
    opener.onclick = ({ detail }) => detail <= 1 && this.menu.toggle();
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
    const { method, canRerun, isRefused } = this.state;
    // The others keep their places while Stop is there, so that none comes to lie where it was.
    Object.assign(this.#button("stop"), { hidden: !isGoing, disabled: isStopping });
    this.#label("stop", isStopping ? "Stopping…" : "Stop");
    this.#button("unpin").hidden = !hasGhost;
    const hasExact = allowsExact && canRerun && !method?.isOwn && canBeExact(options, this.house);
    this.#button("arithmetic").hidden = !hasExact;
    const { name } = method ?? methodOf(options, this.house);
    const brief = name.replace(" with ", " + ").replace(" in single precision", ", single");
    this.#label("solver", capitalized(brief));
    this.menu.update(this.state);
    this.#label("arithmetic", options.reorthogonalize ? "vs rounding" : "vs exact");
    if ("advice" in changes) this.#advise(this.state.advice);
    this.#button("pin").disabled = this.#button("arithmetic").disabled = !isPinnable || isRefused;
    for (const button of this.advice.querySelectorAll("button")) button.disabled = !isPinnable;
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
