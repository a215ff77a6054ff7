// Where the spots fall on the canvas: in which panel, and after what zooming and turning.

import { clamp } from "../text/dom.js";
import { PARTS } from "./data.js";

/** @import { Spots } from "./data.js" */

/**
 * One component of one vector.
 * @typedef {object} Panel
 * @property {number[]} box left, top, right and bottom
 * @property {number} vector
 * @property {number} component
 * @property {number[]} members its spots
 */

const MOST_ZOOM = 200;
const FIRST_TURN = { yaw: -0.55, pitch: 0.4 };
// Bars look best in a panel this many times as wide as it is high.
const BARS_ASPECT = 2.5;
// The room between panels, in pixels.
const GAP = 10;

export class Camera {
  zoom = 1;
  /** The point in the middle of each panel, from the middle of the spots. */
  pan = [0, 0];
  turn = { ...FIRST_TURN };
  /** Pixels for each unit of length, and each spot's pixels from the middle of its panel. */
  scale = 1;
  /** @type {Panel[]} */
  panels = [];

  /** @param {Spots} spots */
  constructor(spots) {
    const { dimensions, points, reach } = spots;
    this.spots = spots;
    this.sides = [0, 0, 0];
    points.forEach(
      (x, k) => (this.sides[k % dimensions] = Math.max(this.sides[k % dimensions], x)),
    );
    this.usualReach = reach.toSorted((a, b) => a - b)[reach.length >> 1];
    this.x = new Float32Array(reach.length);
    this.y = new Float32Array(reach.length);
    /** @type {number[][]} */
    this.members = Array.from({ length: spots.titles.length || 1 }, () => []);
    spots.components.forEach((component, spot) => this.members[component].push(spot));
  }

  get isAtRest() {
    return this.zoom === 1 && this.turn.yaw === FIRST_TURN.yaw;
  }

  reset() {
    Object.assign(this, { zoom: 1, pan: [0, 0], turn: { ...FIRST_TURN } });
  }

  /**
   * @param {number} factor
   * @param {number[]} about the pixels from a panel's middle to the point that stays where it is
   */
  zoomBy(factor, about = [0, 0]) {
    const zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    this.moveBy(about.map((pixels) => pixels * (this.zoom / zoom - 1)));
    this.zoom = zoom;
    if (zoom === 1) this.pan = [0, 0];
  }

  /** @param {number[]} pixels */
  moveBy(pixels) {
    this.pan = this.pan.map((at, k) => clamp(at - pixels[k] / this.scale, -PARTS / 2, PARTS / 2));
  }

  /** @param {number[]} pixels */
  turnBy([across, down]) {
    const { yaw, pitch } = this.turn;
    this.turn = { yaw: yaw + across / 100, pitch: clamp(pitch + down / 100, -1.57, 1.57) };
  }

  /**
   * Share a box among the panels, in the rows and columns that show the spots largest.
   * @param {number[]} size the width and the height
   * @param {number} vectors
   * @param {number} components
   * @param {number} heading the pixels above each panel, for its title
   * @param {number} margin the length that must stay free around the spots
   */
  arrange([width, height], vectors, components, heading, margin) {
    const count = vectors * components;
    const extent = this.#extent(margin);
    const fit = (/** @type {number} */ columns) => {
      const across = (width - GAP * (columns - 1)) / columns;
      const high = height / Math.ceil(count / columns) - heading;
      return { columns, across, high, scale: Math.min(across / extent[0], high / extent[1]) };
    };
    const fits = Array.from({ length: count }, (_, k) => fit(k + 1));
    const { columns, across, high, scale } = fits.reduce((a, b) => (b.scale > a.scale ? b : a));
    this.scale = this.zoom * (this.spots.dimensions === 1 ? across / extent[0] : scale);
    this.panels = fits.map((_, k) => {
      const left = (k % columns) * (across + GAP);
      const top = heading + Math.floor(k / columns) * (high + heading);
      const component = k % components;
      const box = [left, top, left + across, top + high].map(Math.round);
      return {
        box,
        vector: Math.floor(k / components),
        component,
        members: this.members[component],
      };
    });
    const { dimensions, points } = this.spots;
    for (let spot = 0; spot < this.x.length; spot++) {
      const point = points.slice(dimensions * spot, dimensions * (spot + 1));
      [this.x[spot], this.y[spot]] = this.project(point);
    }
  }

  /**
   * Return a point's pixels from the middle of a panel.
   * @param {number[]} point
   */
  project([x, y = 0, z = 0]) {
    const [across, down] = this.turned([x, y, z].map((at, k) => at - this.sides[k] / 2));
    return [(across - this.pan[0]) * this.scale, (down - this.pan[1]) * this.scale];
  }

  /**
   * Return how far across and down the screen a step goes. On a solid, z points up.
   * @param {number[]} step
   */
  turned([x, y, z]) {
    if (this.spots.dimensions < 3) return [x, -y];
    const { yaw, pitch } = this.turn;
    const depth = x * Math.sin(yaw) + y * Math.cos(yaw);
    return [x * Math.cos(yaw) - y * Math.sin(yaw), -z * Math.cos(pitch) - depth * Math.sin(pitch)];
  }

  /**
   * Return the width and the height that hold all the spots, however they are turned.
   * @param {number} margin
   */
  #extent(margin) {
    const { dimensions } = this.spots;
    const [x, y] = this.sides.map((side) => side + 2 * margin);
    if (dimensions === 1) return [x, x / BARS_ASPECT];
    const diameter = Math.hypot(...this.sides) + margin;
    return dimensions === 2 ? [x, y] : [diameter, diameter];
  }
}

/** @param {Panel} panel */
export function middleOf({ box: [left, top, right, bottom] }) {
  return [(left + right) / 2, (top + bottom) / 2];
}
