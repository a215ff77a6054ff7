// Explore's component. Python's run is what counts; the browser's sieve stands in during an edit.

import { FED, mailbox } from "./feed.js";
import { Viewer, unpackedScene } from "./instrument/viewer.js";
import { find } from "./text/dom.js";

/** @import { Viewed } from "./instrument/viewer.js" */
/** @import { Cluster, Constants, Ghost } from "./types.js" */

/**
 * @typedef {object} Delivery
 * @property {string} name stays the same while a run grows, is stopped, and goes on
 * @property {number} serial rises with each new scene
 * @property {string} answers the last edit that Python has seen
 */
/** @typedef {Viewed & Delivery} Data */

/**
 * @typedef {object} Mounting
 * @property {HTMLElement} parentElement
 * @property {(name: string, value: unknown) => void} setStateValue
 * @property {(name: string, value: unknown) => void} setTriggerValue
 */

/** The pinned run outlasts a visit to another page. */
const kept = /** @type {{ condestGhost?: Ghost | null }} */ (window);

class Explore {
  /** @type {Data | null} */
  #latest = null;
  /** The edit that Python has yet to answer. */
  #awaited = "";
  /** The data on show, or null while that is a preview. @type {Data | null} */
  #shown = null;
  leaving = new AbortController();

  /**
   * @param {HTMLElement} root
   * @param {Constants} constants
   * @param {Mounting} mounting
   */
  constructor(root, constants, mounting) {
    const linkTo = (/** @type {string} */ chapter) => ({
      href: `learn?chapter=${chapter}`,
      // In a new tab, since leaving this one would lose its upload and its pinned run.
      target: "_blank",
    });
    this.root = root;
    this.mounting = mounting;
    this.viewer = new Viewer(root, constants, linkTo, this.leaving.signal);
    this.instrument = this.viewer.instrument;
    this.instrument.onEdit = (clusters, isFinal) => this.#edit(clusters, isFinal);
    this.instrument.onAction = (action) => this.mounting.setTriggerValue("action", action);
    this.instrument.onPin = (ghost) => (kept.condestGhost = ghost);
    this.instrument.setGhost(kept.condestGhost ?? null);
    addEventListener(FED, () => this.#receive(), { signal: this.leaving.signal });
    this.#receive();
  }

  async #receive() {
    const data = /** @type {Data | undefined} */ (mailbox.condestFeed);
    if (!data || data.serial < (this.#latest?.serial ?? 0)) return;
    this.#latest = data;
    if (data.serial === this.#shown?.serial) return;
    const scene = data.scene && (await unpackedScene(data.scene));
    const isOvertaken = this.#awaited !== "" && data.answers !== this.#awaited;
    if (data !== this.#latest || isOvertaken || this.instrument.editor.isBusy) return;
    // A preview says more than an empty instrument would.
    if (!scene && this.root.dataset.shows === "preview") return;
    const continues = data.name === this.#shown?.name;
    [this.#awaited, this.#shown] = ["", data];
    this.viewer.show(data, scene, continues);
  }

  /**
   * @param {Cluster[]} clusters
   * @param {boolean} isFinal
   */
  #edit(clusters, isFinal) {
    const recipe = this.#latest?.recipe;
    if (!recipe) return;
    this.#shown = null;
    this.viewer.preview({ ...recipe, clusters });
    if (!isFinal) return;
    this.#awaited = `${Date.now()} ${performance.now()}`;
    this.mounting.setStateValue("edit", { clusters, name: this.#awaited });
  }
}

/** @type {WeakMap<HTMLElement, Explore>} */
const mounted = new WeakMap();

/**
 * Streamlit calls this on each run of the page, and calls what it returns when the page is left.
 * @param {Mounting} mounting
 * @param {Constants} constants
 */
export function mount(mounting, constants) {
  const root = find(mounting.parentElement, ".explore");
  const explore = mounted.get(root) ?? new Explore(root, constants, mounting);
  mounted.set(root, explore);
  explore.mounting = mounting;
  return () => {
    explore.leaving.abort();
    mounted.delete(root);
  };
}
