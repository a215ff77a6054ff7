// Shows a run that Python made. The browser's sieve stands in for it while its spectrum is edited.

import { unpacked } from "../sieve/bytes.js";
import { LiveSieve } from "../sieve/live_sieve.js";
import { find } from "../text/dom.js";
import { Glossary } from "../text/glossary.js";
import { Instrument } from "./instrument.js";

/** @import { Advice, Constants, Histogram, Options, Polynomial, Recipe, Scene } from "../types.js" */

/**
 * @typedef {object} Viewed
 * @property {Scene | null} scene with its bytes still packed as text
 * @property {{ sentence: string, subject: string }} waiting what to say until there is a scene
 * @property {Options} options
 * @property {boolean} allowsExact whether the matrix is small enough for exact arithmetic
 * @property {Advice | null} advice
 * @property {boolean} [isStopping] whether the run has been asked to stop
 * @property {Recipe | null} recipe if the matrix is made of clusters
 * @property {Histogram | null} histogram if it is not, once it has been counted
 */

export class Viewer {
  /**
   * @param {HTMLElement} root
   * @param {Constants} constants
   * @param {((chapter: string) => Record<string, string>) | null} linkTo as for `Glossary`
   * @param {AbortSignal} left fires when the page is left
   */
  constructor(root, { house, workerScript }, linkTo, left) {
    this.root = root;
    const glossary = new Glossary(root, house.glossary, linkTo);
    this.instrument = new Instrument(find(root, "div"), house, glossary, left);
    this.sieve = new LiveSieve(workerScript, house.stops, left);
  }

  /**
   * @param {Viewed} data
   * @param {Scene | null} scene the data's, unpacked
   * @param {boolean} continues whether it is more of the run on show
   */
  show(data, scene, continues = false) {
    const { instrument } = this;
    const isGoing = !scene || Boolean(scene.isGoing);
    this.sieve.drop();
    if (data.recipe) instrument.setClusters(data.recipe.clusters);
    else instrument.setHistogram(data.histogram, scene);
    if (data.recipe && !isGoing) this.sieve.warmUp(data.recipe);
    const { options, allowsExact, advice, isStopping = false } = data;
    const isPinnable = !isGoing;
    instrument.toolbar.update({ options, allowsExact, advice, isGoing, isStopping, isPinnable });
    if (scene) instrument.show(scene, continues);
    else instrument.wait(data.waiting.sentence, data.waiting.subject);
    this.root.dataset.shows = scene ? (isGoing ? "running" : "run") : "waiting";
  }

  /**
   * @param {Recipe} recipe
   * @param {() => void} onShown
   */
  preview(recipe, onShown = () => {}) {
    this.instrument.toolbar.update({ isPinnable: false });
    this.root.dataset.shows = "preview";
    this.sieve.run(recipe, (scene) => {
      onShown();
      this.instrument.show(scene);
    });
  }
}

/**
 * @param {Scene} scene
 * @returns {Promise<Scene>}
 */
export async function unpackedScene(scene) {
  const { components } = scene;
  const polynomial = /** @type {Polynomial} */ (scene.polynomial);
  const texts = [components.bytes, polynomial.bytes, polynomial.roots].map(String);
  const [parts, bytes, roots] = await Promise.all(texts.map(unpacked));
  return {
    ...scene,
    packed: scene,
    components: { ...components, bytes: parts },
    polynomial: { ...polynomial, bytes, roots },
  };
}
