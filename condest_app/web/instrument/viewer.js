// Shows a run that Python made. The browser's sieve stands in for it while its spectrum is edited.

import { unpackedVectors } from "../picture/data.js";
import { unpacked } from "../sieve/bytes.js";
import { LiveSieve } from "../sieve/live_sieve.js";
import { find } from "../text/dom.js";
import { Glossary } from "../text/glossary.js";
import { isInBrowser, refusalOf } from "./choices.js";
import { Instrument } from "./instrument.js";

/** @import { Advice, Constants, Histogram, Options, Polynomial, Recipe, Scene } from "../types.js" */

/**
 * @typedef {object} Viewed
 * @property {Scene | null} scene with its bytes still packed as text
 * @property {{ sentence: string, subject: string }} waiting what to say until there is a scene
 * @property {Options} options
 * @property {boolean | null} definite null if the matrix is not made from a spectrum
 * @property {boolean} [isRefused] whether the options do not suit the matrix, as the advice says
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
    this.sieve = new LiveSieve(workerScript, house, left);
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
    const { options, definite, allowsExact, advice, waiting, isStopping = false } = data;
    if (data.recipe && !isGoing && isInBrowser(options)) this.sieve.warmUp(data.recipe);
    const state = { options, definite, allowsExact, advice, isGoing, isStopping };
    instrument.toolbar.update({ ...state, isPinnable: !isGoing });
    if (scene) instrument.show(scene, continues);
    else if (data.isRefused && advice) instrument.refuse({ ...waiting, advice }, waiting.subject);
    else instrument.wait(waiting.sentence, waiting.subject);
    const withoutScene = data.isRefused ? "refusal" : "waiting";
    this.root.dataset.shows = scene ? (isGoing ? "running" : "run") : withoutScene;
  }

  /**
   * @param {Recipe} recipe
   * @param {() => void} onShown
   */
  preview(recipe, onShown = () => {}) {
    const { instrument, root } = this;
    const refusal = refusalOf(recipe, instrument.house);
    if (refusal) {
      this.sieve.drop();
      root.dataset.shows = "refusal";
      return instrument.refuse(refusal);
    }
    instrument.toolbar.update({ isPinnable: false });
    root.dataset.shows = isInBrowser(recipe.options) ? "preview" : "outdated";
    if (root.dataset.shows === "outdated") return;
    this.sieve.run(recipe, (scene) => {
      onShown();
      instrument.show(scene);
    });
  }
}

/**
 * @param {Scene} scene
 * @returns {Promise<Scene>}
 */
export async function unpackedScene(scene) {
  const { components, errors } = scene;
  const polynomial = /** @type {Polynomial | null} */ (scene.polynomial);
  const ofPolynomial = polynomial ? [polynomial.bytes, polynomial.roots, polynomial.signed] : [];
  const texts = [components.bytes, ...ofPolynomial].map(String);
  const [parts, bytes, roots, signed] = await Promise.all(texts.map(unpacked));
  return {
    ...scene,
    packed: scene,
    components: { ...components, bytes: parts },
    errors: errors && { ...errors, drawn: await unpackedVectors(errors, Int8Array) },
    polynomial: polynomial && { ...polynomial, bytes, roots, signed },
  };
}
