// Runs the sieve off the main thread. Of the recipes that arrive during a run, only the last is run.

import { sceneOf } from "./scene.js";

/** @import { Recipe, Scene, Words } from "../types.js" */
/** @typedef {{ recipe: Recipe, show: (scene: Scene) => void, dropped: boolean }} Job */

export class LiveSieve {
  /** @type {Job | null} */
  #running = null;
  /** @type {Job | null} */
  #waiting = null;
  /** @type {Worker | null} */
  #worker = null;
  #hasRun = false;

  /**
   * @param {string} workerScript `worker.js`, linked
   * @param {Words} words
   * @param {AbortSignal} left fires when the page is left
   */
  constructor(workerScript, { stops, solvers, preconditioners }, left) {
    this.words = { stops, solvers, preconditioners };
    const address = URL.createObjectURL(new Blob([workerScript], { type: "text/javascript" }));
    left.addEventListener("abort", () => {
      this.drop();
      this.#worker?.terminate();
      URL.revokeObjectURL(address);
    });
    // A course site may forbid workers. The sieve then runs on the page's own thread.
    try {
      this.#worker = new Worker(address);
      this.#worker.onmessage = ({ data }) => this.#finish(data);
      this.#worker.onerror = () => {
        this.#worker = null;
        if (this.#running) this.#start(this.#running);
      };
    } catch {
      this.#worker = null;
    }
  }

  /**
   * @param {Recipe} recipe
   * @param {(scene: Scene) => void} show
   */
  run(recipe, show) {
    const job = { recipe, show, dropped: false };
    if (this.#running) this.#waiting = job;
    else this.#start(job);
  }

  /**
   * Run a recipe unseen, once, so that the browser has compiled the sieve before the first drag.
   * @param {Recipe} recipe
   */
  warmUp(recipe) {
    if (this.#worker && !this.#hasRun) this.run(recipe, () => {});
  }

  /** Make sure that nothing asked for so far is shown. */
  drop() {
    this.#waiting = null;
    if (this.#running) this.#running.dropped = true;
  }

  /** @param {Job} job */
  #start(job) {
    [this.#running, this.#hasRun] = [job, true];
    if (this.#worker) this.#worker.postMessage({ recipe: job.recipe, words: this.words });
    else setTimeout(() => this.#finish(sceneOf(job.recipe, this.words)));
  }

  /** @param {Scene} scene */
  #finish(scene) {
    const [done, next] = [this.#running, this.#waiting];
    this.#running = this.#waiting = null;
    // The next run starts first, so that it overlaps with the drawing of this one.
    if (next) this.#start(next);
    if (done && !done.dropped) done.show(scene);
  }
}
