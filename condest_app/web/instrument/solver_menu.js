// The menu beside the verdict: the solver, what it runs with, and the textbook's views of it.

import { SOLVERS } from "../sieve/solvers/table.js";
import { element, find } from "../text/dom.js";
import { capitalized } from "../text/solvers.js";

/** @import { House } from "../types.js" */
/** @import { State } from "./toolbar.js" */

/** @type {Record<string, string[]>} Each switch's label and explanation. */
const SWITCHES = {
  definite: ["Definite matrix", "Symmetric, with this spectrum as its eigenvalues"],
  single: ["Single precision", "The solver works in 32 bits"],
  bound: ["Textbook's bound", "Beside the norm that the solver minimizes"],
  signed: ["Signed polynomial", "On linear axes"],
};

/**
 * @param {Record<string, string>} attributes
 * @param {string} title
 * @param {string} [note]
 */
function choice(attributes, title, note) {
  const label = capitalized(title);
  const words = [element("b", {}, label), ...(note ? [element("small", {}, note)] : [])];
  const described = { "aria-label": label, ...(note && { "aria-description": note }) };
  return element("button", { type: "button", ...described, ...attributes }, ...words);
}

/**
 * @param {string} label
 * @param {string} kind
 * @param {HTMLElement[]} choices
 */
function group(label, kind, choices) {
  const attributes = { role: "group", "aria-label": label, class: kind };
  return element("div", attributes, element("p", {}, label), ...choices);
}

export class SolverMenu {
  /**
   * @param {HTMLElement} opener
   * @param {House} house
   * @param {(action: string) => void} act called with "solver cg", "single" and the like
   */
  constructor(opener, house, act) {
    this.opener = opener;
    this.house = house;
    const solvers = Object.entries(house.solvers).map(([name, { title, summary }]) =>
      choice({ "data-choice": `solver ${name}` }, title, summary),
    );
    const preconditioners = Object.entries({ none: "None", ...house.preconditioners }).map(
      ([name, title]) => choice({ "data-choice": `preconditioner ${name}` }, title),
    );
    const switches = (/** @type {string[]} */ ...names) =>
      names.map((name) => {
        const [label, note] = SWITCHES[name];
        return choice({ role: "switch", "data-choice": name }, label, note);
      });
    const beside = [
      group("Run with", "reruns", switches("definite", "single")),
      group("Preconditioner, for CG and MINRES", "reruns preconditioners", preconditioners),
      group("Show", "views", switches("bound", "signed")),
    ];
    this.menu = element(
      "div",
      { class: "solver-menu", hidden: "", tabindex: "-1" },
      group("Solver. The run on show stays as a ghost", "reruns", solvers),
      element("div", {}, ...beside),
    );
    opener.parentElement?.after(this.menu);
    opener.setAttribute("aria-expanded", "false");

    for (const button of this.menu.querySelectorAll("button")) {
      button.onclick = ({ detail }) => {
        // The second click of a double click on the opener may land here.
        if (detail > 1) return;
        this.#setOpen(false);
        opener.focus({ preventScroll: true });
        if (button.ariaPressed !== "true") act(button.dataset.choice ?? "");
      };
    }
    this.menu.onkeydown = ({ key }) => {
      if (key !== "Escape") return;
      this.#setOpen(false);
      opener.focus();
    };
  }

  /** Ends the watch for a press or the focus elsewhere, which closes the menu. */
  #whileOpen = new AbortController();

  toggle() {
    this.#setOpen(Boolean(this.menu.hidden));
  }

  /** @param {State} state */
  update({ options, definite, hasPython, canRerun, method, views }) {
    const row = this.house.solvers[options.solver];
    /** @type {(name: string, isOn: boolean, isOffered: boolean) => void} */
    const set = (name, isOn, isOffered) => {
      const button = find(this.menu, `[data-choice="${name}"]`, HTMLButtonElement);
      button.setAttribute(name in SWITCHES ? "aria-checked" : "aria-pressed", String(isOn));
      button.disabled = !isOffered;
    };
    for (const name of Object.keys(this.house.solvers)) {
      set(
        `solver ${name}`,
        !method?.isOwn && name === options.solver,
        hasPython || name in SOLVERS,
      );
    }
    for (const name of ["none", ...Object.keys(this.house.preconditioners)]) {
      const isOn = name === (options.preconditioner ?? "none");
      set(`preconditioner ${name}`, isOn, row.takesPreconditioner);
    }
    set("definite", Boolean(definite), definite !== null);
    set("single", options.precision === "single", true);
    for (const [name, isOn] of Object.entries(views)) set(name, Boolean(isOn), isOn !== null);
    this.menu.classList.toggle("without-python", !hasPython);
    this.menu.classList.toggle("views-only", !canRerun);
  }

  /** @param {boolean} isOpen */
  #setOpen(isOpen) {
    this.menu.hidden = !isOpen;
    this.opener.setAttribute("aria-expanded", String(isOpen));
    this.#whileOpen.abort();
    if (!isOpen) return;
    this.#whileOpen = new AbortController();
    this.menu.focus({ preventScroll: true });
    const closeIfOutside = (/** @type {Event} */ event) => {
      const path = event.composedPath();
      if (!path.includes(this.menu) && !path.includes(this.opener)) this.#setOpen(false);
    };
    for (const type of ["pointerdown", "focusin"]) {
      addEventListener(type, closeIfOutside, { capture: true, signal: this.#whileOpen.signal });
    }
  }
}
