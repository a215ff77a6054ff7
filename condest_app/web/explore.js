// Explore's component. Python's run is what counts; the browser's sieve stands in during an edit.

import { FED, mailbox } from "./feed.js";
import { settingAfter } from "./instrument/choices.js";
import { Viewer, unpackedScene } from "./instrument/viewer.js";
import { desk } from "./saving.js";
import { find } from "./text/dom.js";

/** @import { History } from "./instrument/history.js" */
/** @import { Viewed } from "./instrument/viewer.js" */
/** @import { Cluster, Constants, Ghost, Options } from "./types.js" */

/**
 * @typedef {object} Delivery
 * @property {string} name stays the same while a run grows, is stopped, and goes on
 * @property {number} serial rises with each new scene
 * @property {string} answers the last request that Python has seen
 */
/** @typedef {Viewed & Delivery} Data */

/**
 * @typedef {object} Mounting
 * @property {HTMLElement} parentElement
 * @property {(name: string, value: unknown) => void} setStateValue
 */

/**
 * What Python is asked for. It names the state that is wanted, so asking twice does no harm.
 * @typedef {{ action: string, clusters?: Cluster[], options?: Partial<Options>, definite?: boolean | null }} Request
 */

/**
 * The pinned run and the spectrum's history outlast a visit to another page.
 * @type {{ condestGhost?: Ghost | null, condestHistory?: History<Cluster[]> }}
 */
const kept = /** @type {object} */ (window);

class Explore {
  /** @type {Data | null} */
  #latest = null;
  /** The request that Python has yet to answer. */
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
    this.instrument.toolbar.update({ hasPython: true });
    this.instrument.onEdit = (clusters, isFinal) => this.#edit(clusters, isFinal);
    this.instrument.onAction = (action) => this.#act(action);
    this.instrument.onPin = (ghost) => (kept.condestGhost = ghost);
    this.instrument.setGhost(kept.condestGhost ?? null);
    this.instrument.editor.history = kept.condestHistory ??= this.instrument.editor.history;
    desk.condestView = () => this.instrument.view;
    addEventListener(FED, () => this.#receive(), { signal: this.leaving.signal });
    this.#receive();
  }

  async #receive() {
    const data = /** @type {Data | undefined} */ (mailbox.condestFeed);
    if (!data || data.serial < (this.#latest?.serial ?? 0)) return;
    this.#latest = data;
    if (data.serial === this.#shown?.serial && !this.#awaited) return;
    const scene = data.scene && (await unpackedScene(data.scene));
    const isOvertaken = this.#awaited !== "" && data.answers !== this.#awaited;
    if (data !== this.#latest || isOvertaken || this.instrument.editor.isBusy) return;
    // A preview says more than an empty instrument would.
    if (!scene && !data.isRefused && this.root.dataset.shows === "preview") return;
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
    const { options, definite } = this.instrument.toolbar.state;
    this.viewer.preview({ ...recipe, clusters, options, definite: Boolean(definite) });
    if (isFinal) this.#request({ action: "edit", clusters });
  }

  /** @param {string} action */
  #act(action) {
    const { toolbar, house } = this.instrument;
    const setting = settingAfter(toolbar.state, action, house);
    // A second choice, made before Python has answered, builds on this one.
    toolbar.update({ ...setting, isPinnable: false, isStopping: action === "stop" });
    if (!setting) return this.#request({ action });
    const { solver, preconditioner, precision, reorthogonalize } = setting.options;
    const options = { solver, preconditioner, precision, reorthogonalize };
    this.#request({ action: "options", options, definite: setting.definite });
  }

  /** @param {Request} request */
  #request(request) {
    this.#awaited = `${Date.now()} ${performance.now()}`;
    const names = { name: this.#awaited, run: this.#shown?.name ?? "" };
    this.mounting.setStateValue("request", { ...request, ...names });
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
