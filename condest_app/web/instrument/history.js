// Undo and redo.

/** @template State */
export class History {
  /** @type {State[]} */
  #states = [];
  #place = -1;

  /** @returns {State | undefined} */
  get current() {
    return this.#states[this.#place];
  }

  /**
   * Make this the current state, and return whether it is a new one.
   * @param {State} state
   */
  record(state) {
    if (JSON.stringify(state) === JSON.stringify(this.current)) return false;
    // Whatever could have been redone is dropped.
    this.#place += 1;
    this.#states = [...this.#states.slice(0, this.#place), state];
    return true;
  }

  /** @param {number} direction −1 to undo, 1 to redo */
  canStep(direction) {
    return this.#states[this.#place + direction] !== undefined;
  }

  /** @param {number} direction */
  step(direction) {
    if (this.canStep(direction)) this.#place += direction;
    return this.#states[this.#place];
  }
}
