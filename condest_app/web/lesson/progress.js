// What the reader has done, kept by the browser across pages, reloads and visits.

import { element } from "../text/dom.js";

// Readers' browsers hold items under this, so a change to their form needs a migration.
const FORMAT = "condest-lesson-1";

/** Each item is stored by itself, so that two tabs do not undo each other's work. */
export class Progress {
  /** Called when the reader starts again. @type {Set<() => void>} */
  onForget = new Set();
  /** @type {Storage | null} */
  #storage = null;
  #prefix;

  /** @param {string} copy which copy of the lesson, since all files on a disk may share a storage */
  constructor(copy) {
    this.#prefix = `${FORMAT} ${copy} `;
    try {
      this.#storage = localStorage;
    } catch {
      // A notebook's frame has no storage, and a browser may be set to refuse it.
    }
  }

  get isKept() {
    return this.#storage !== null;
  }

  /** @param {string} name */
  get(name) {
    return this.#storage?.getItem(this.#prefix + name) ?? null;
  }

  /**
   * @param {string} name
   * @param {string | null} value null removes it
   */
  set(name, value) {
    try {
      if (value === null) this.#storage?.removeItem(this.#prefix + name);
      else this.#storage?.setItem(this.#prefix + name, value);
    } catch {
      // The storage is full. The lesson goes on without it.
    }
  }

  forget() {
    for (const reset of this.onForget) reset();
    const keys = Object.keys(this.#storage ?? {}).filter((key) => key.startsWith(this.#prefix));
    for (const key of keys) this.#storage?.removeItem(key);
  }
}

/**
 * Say that the work is kept, with a button that clears it.
 * @param {HTMLElement} root
 * @param {Progress} progress
 */
export function offerFreshStart(root, progress) {
  if (!progress.isKept) return;
  const kept = "your predictions, your sandbox and your solved exercises";
  const button = element("button", { type: "button" }, "Start again");
  button.onclick = () => confirm(`Clear ${kept}?`) && progress.forget();
  const offer = element("p", { class: "controls kept" }, `This browser keeps ${kept}.`, button);
  const contents = root.querySelector(".contents");
  if (contents) contents.after(offer);
  else root.append(offer);
}
