// Explore's component. Python's run is what counts; the browser's sieve stands in during an edit.

import { Instrument } from "./instrument/instrument.js";
import { unpacked } from "./sieve/bytes.js";
import { LiveSieve } from "./sieve/live_sieve.js";
import { find } from "./text/dom.js";
import { Glossary } from "./text/glossary.js";

/** @import { Cluster, Constants, Histogram, House, Polynomial, Recipe, Scene } from "./types.js" */

/**
 * @typedef {object} Data
 * @property {string} run tells one run from another
 * @property {Scene} scene with its bytes still packed as text
 * @property {Recipe | null} recipe if the matrix is made of clusters
 * @property {Histogram | null} histogram if it is not
 * @property {string} answers the last edit that Python has seen
 */

/**
 * @typedef {object} Mounting
 * @property {Data} data
 * @property {HTMLElement} parentElement
 * @property {(name: string, value: unknown) => void} setStateValue
 * @property {(name: string, value: unknown) => void} setTriggerValue
 */

class Explore {
  /** @type {Data | null} */
  #latest = null;
  /** The edit that Python has yet to answer. */
  #awaited = "";
  /** The run on show, or nothing while that is a preview. */
  #shown = "";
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
      // In a new tab, since leaving this one would lose its upload and its pinned runs.
      target: "_blank",
    });
    this.root = root;
    this.mounting = mounting;
    const glossary = new Glossary(root, house.glossary, linkTo);
    this.instrument = new Instrument(find(root, "div"), house, glossary, this.leaving.signal);
    this.sieve = new LiveSieve(workerScript, house.stops, this.leaving.signal);
    this.instrument.onEdit = (clusters, isFinal) => this.#edit(clusters, isFinal);
    find(root, ".convert").onclick = () => this.mounting.setTriggerValue("convert", true);
  }

  /** @param {Mounting} mounting */
  async receive(mounting) {
    const { data } = mounting;
    [this.mounting, this.#latest] = [mounting, data];
    if (data.run === this.#shown) return;
    const scene = await unpackedScene(data.scene);
    const isOvertaken = this.#awaited !== "" && data.answers !== this.#awaited;
    if (data !== this.#latest || isOvertaken || this.instrument.editor.isBusy) return;
    this.sieve.drop();
    [this.#awaited, this.#shown] = ["", data.run];
    if (data.recipe) {
      this.instrument.setClusters(data.recipe.clusters);
      this.sieve.warmUp(data.recipe);
    }
    if (data.histogram) this.instrument.setHistogram(data.histogram, scene);
    this.instrument.show(scene);
    this.root.dataset.shows = "run";
  }

  /**
   * @param {Cluster[]} clusters
   * @param {boolean} isFinal
   */
  #edit(clusters, isFinal) {
    const recipe = this.#latest?.recipe;
    if (!recipe) return;
    this.#shown = "";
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
 * Streamlit calls this with each new `data`, and calls what it returns when the page is left.
 * @param {Mounting} mounting
 * @param {Constants} constants
 */
export function mount(mounting, { house, workerScript }) {
  const root = find(mounting.parentElement, ".explore");
  const explore = mounted.get(root) ?? new Explore(root, house, workerScript, mounting);
  mounted.set(root, explore);
  explore.receive(mounting);
  return () => {
    explore.leaving.abort();
    mounted.delete(root);
  };
}
