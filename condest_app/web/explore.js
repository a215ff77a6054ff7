// Explore's component. Python's run is what counts; the browser's sieve stands in during an edit.

import { FED, mailbox } from "./feed.js";
import { Instrument } from "./instrument/instrument.js";
import { unpacked } from "./sieve/bytes.js";
import { LiveSieve } from "./sieve/live_sieve.js";
import { find } from "./text/dom.js";
import { Glossary } from "./text/glossary.js";

/** @import { Advice, Cluster, Constants, Ghost, Histogram, House } from "./types.js" */
/** @import { Options, Polynomial, Recipe, Scene } from "./types.js" */

/**
 * @typedef {object} Data
 * @property {string} name stays the same while a run grows, is stopped, and goes on
 * @property {number} serial rises with each new scene
 * @property {Scene | null} scene with its bytes still packed as text
 * @property {{ sentence: string, subject: string }} waiting what to say until there is a scene
 * @property {Options} options
 * @property {boolean} allowsExact whether the matrix is small enough for exact arithmetic
 * @property {Advice | null} advice
 * @property {Recipe | null} recipe if the matrix is made of clusters
 * @property {Histogram | null} histogram if it is not, once it has been counted
 * @property {string} answers the last edit that Python has seen
 */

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
   * @param {House} house
   * @param {string} workerScript
   * @param {Mounting} mounting
   */
  constructor(root, house, workerScript, mounting) {
    const linkTo = (/** @type {string} */ chapter) => ({
      href: `learn?chapter=${chapter}`,
      // In a new tab, since leaving this one would lose its upload and its pinned run.
      target: "_blank",
    });
    this.root = root;
    this.mounting = mounting;
    const glossary = new Glossary(root, house.glossary, linkTo);
    this.instrument = new Instrument(find(root, "div"), house, glossary, this.leaving.signal);
    this.sieve = new LiveSieve(workerScript, house.stops, this.leaving.signal);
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
    if (scene || this.root.dataset.shows !== "preview") this.#show(data, scene);
  }

  /**
   * @param {Data} data
   * @param {Scene | null} scene
   */
  #show(data, scene) {
    const { instrument } = this;
    const continues = data.name === this.#shown?.name;
    const isGoing = !scene || Boolean(scene.isGoing);
    this.sieve.drop();
    [this.#awaited, this.#shown] = ["", data];
    if (data.recipe) instrument.setClusters(data.recipe.clusters);
    else instrument.setHistogram(data.histogram, scene);
    if (data.recipe && !isGoing) this.sieve.warmUp(data.recipe);
    const { options, allowsExact, advice } = data;
    instrument.toolbar.update({ options, allowsExact, advice, isGoing, isPinnable: !isGoing });
    if (scene) instrument.show(scene, continues);
    else instrument.wait(data.waiting.sentence, data.waiting.subject);
    this.root.dataset.shows = scene ? (isGoing ? "running" : "run") : "waiting";
  }

  /**
   * @param {Cluster[]} clusters
   * @param {boolean} isFinal
   */
  #edit(clusters, isFinal) {
    const recipe = this.#latest?.recipe;
    if (!recipe) return;
    this.#shown = null;
    this.instrument.toolbar.update({ isPinnable: false });
    this.root.dataset.shows = "preview";
    this.sieve.run({ ...recipe, clusters }, (scene) => this.instrument.show(scene));
    if (!isFinal) return;
    this.#awaited = `${Date.now()} ${performance.now()}`;
    this.mounting.setStateValue("edit", { clusters, name: this.#awaited });
  }
}

/**
 * @param {Scene} scene
 * @returns {Promise<Scene>}
 */
async function unpackedScene(scene) {
  const { components } = scene;
  const polynomial = /** @type {Polynomial} */ (scene.polynomial);
  const texts = [components.bytes, polynomial.bytes, polynomial.roots].map(String);
  const [parts, bytes, roots] = await Promise.all(texts.map(unpacked));
  return {
    ...scene,
    components: { ...components, bytes: parts },
    polynomial: { ...polynomial, bytes, roots },
  };
}

/** @type {WeakMap<HTMLElement, Explore>} */
const mounted = new WeakMap();

/**
 * Streamlit calls this on each run of the page, and calls what it returns when the page is left.
 * @param {Mounting} mounting
 * @param {Constants} constants
 */
export function mount(mounting, { house, workerScript }) {
  const root = find(mounting.parentElement, ".explore");
  const explore = mounted.get(root) ?? new Explore(root, house, workerScript, mounting);
  mounted.set(root, explore);
  explore.mounting = mounting;
  return () => {
    explore.leaving.abort();
    mounted.delete(root);
  };
}
