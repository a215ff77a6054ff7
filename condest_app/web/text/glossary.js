// Marks the glossary's terms in our own text, and explains each on hover, focus or tap.

import { clamp, element } from "./dom.js";

/** @import { Term } from "../types.js" */

// Time for the pointer to cross from a term to its card.
const LINGER_MILLISECONDS = 220;
const MARGIN = 8;

/**
 * Return text as nodes, with the "min" of σmin and the like as subscripts.
 * @param {string} text
 */
function withSubscripts(text) {
  const pieces = text.split(/(?<=σ[\u0302\u0303]?)(min|max)/);
  return pieces.map((piece, i) => (i % 2 ? element("sub", {}, piece) : piece));
}

export class Glossary {
  /** @type {HTMLElement | null} */
  #open = null;
  #closing = 0;

  /**
   * @param {HTMLElement} root its descendants with `data-term` explain themselves
   * @param {Record<string, Term>} terms
   * @param {((chapter: string) => Record<string, string>) | null} linkTo the attributes of a link
   *   to the lesson, if one is at hand
   */
  constructor(root, terms, linkTo) {
    this.terms = terms;
    this.linkTo = linkTo;
    /** @type {Set<(name: string | null) => void>} */
    this.listeners = new Set();
    const entries = Object.entries(terms);
    this.names = new Map(entries.flatMap(([name, t]) => t.spellings.map((s) => [s, name])));
    const longestFirst = [...this.names.keys()].sort((s, t) => t.length - s.length);
    const choices = longestFirst.map((s) => s.replace(/[()*|]/g, "\\$&")).join("|");
    this.pattern = new RegExp(`(?<![\\p{L}\\p{M}])(${choices})(?![\\p{L}\\p{M}])`, "u");
    for (const [name, { colour }] of entries) {
      if (colour) root.style.setProperty(`--${name}`, colour);
    }

    this.card = element("div", { class: "glossary-card", role: "tooltip", id: "glossary-card" });
    this.card.hidden = true;
    root.append(this.card);
    for (const type of ["pointerover", "focusin", "click"]) {
      root.addEventListener(type, (event) => this.#attend(event.target));
    }
    root.addEventListener("pointerleave", (e) => e.pointerType === "mouse" && this.#attend(null));
    root.addEventListener("focusout", () => this.#attend(null));
    root.addEventListener("keydown", (event) => this.#onKey(event));
  }

  /**
   * Return our own words as nodes, with each term marked.
   * @param {string} text
   */
  marked(text) {
    return text.split(this.pattern).flatMap((piece, i) => {
      const name = i % 2 ? this.names.get(piece) : undefined;
      return name ? [this.term(name, piece)] : withSubscripts(piece);
    });
  }

  /**
   * Put marked words in an element, unless they are there already and may hold the focus.
   * @param {HTMLElement} parent
   * @param {string} text
   */
  write(parent, text) {
    if (parent.textContent !== text) parent.replaceChildren(...this.marked(text));
  }

  /**
   * @param {string} name
   * @param {string} label
   */
  term(name, label = this.terms[name].spellings[0]) {
    const attributes = { "data-term": name, tabindex: "0", style: `--colour: var(--${name})` };
    return element("span", attributes, ...withSubscripts(label));
  }

  /** @param {EventTarget | null} target */
  #attend(target) {
    clearTimeout(this.#closing);
    if (target instanceof Node && this.card.contains(target)) return;
    const term = target instanceof Element && target.closest("[data-term]");
    if (term instanceof HTMLElement) this.#show(term);
    else if (this.#open) this.#closing = setTimeout(() => this.#show(null), LINGER_MILLISECONDS);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.key === "Escape") this.#show(null);
    if (event.key === "Enter" && event.target === this.#open) this.card.querySelector("a")?.click();
  }

  /** @param {HTMLElement | null} term */
  #show(term) {
    if (term === this.#open) return;
    this.#open?.removeAttribute("aria-describedby");
    this.#open = term;
    this.card.hidden = !term;
    const name = term?.dataset.term ?? null;
    for (const listener of this.listeners) listener(name);
    if (!term || !name) return;

    const { spellings, meaning, chapter } = this.terms[name];
    this.card.style.setProperty("--colour", `var(--${name})`);
    this.card.replaceChildren(
      element("b", {}, ...withSubscripts(spellings[0])),
      element("p", {}, ...withSubscripts(meaning)),
    );
    const link = this.linkTo?.(chapter);
    if (link) this.card.append(element("a", { ...link, tabindex: "-1" }, "See it explained →"));
    term.setAttribute("aria-describedby", this.card.id);
    this.#place(term.getBoundingClientRect());
  }

  /**
   * Put the card above the term where there is room, since the plots are usually below it.
   * @param {DOMRect} term
   */
  #place(term) {
    const { offsetWidth: width, offsetHeight: height } = this.card;
    const left = clamp(term.left - MARGIN, MARGIN, innerWidth - width - MARGIN);
    const above = term.top - height - MARGIN / 2;
    const top = above > MARGIN ? above : term.bottom + MARGIN / 2;
    const origin = this.card.offsetParent?.getBoundingClientRect() ?? { left: 0, top: 0 };
    this.card.style.left = `${left - origin.left}px`;
    this.card.style.top = `${top - origin.top}px`;
  }
}
