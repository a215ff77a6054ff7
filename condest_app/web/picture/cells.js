// A flat mesh as filled cells: each pixel takes the colour of the nearest spot that reaches it.
// Which spot that is, is worked out once for each view, so a new vector costs one pass over them.

import { shadeOf } from "./colours.js";

/** @import { Camera, Panel } from "./camera.js" */
/** @import { Colours } from "./colours.js" */
/** @import { Vector } from "./data.js" */

// A spot that lies far from all others still colours no more than this many times the usual reach.
const MOST_REACH = 4;

export class Cells {
  /**
   * @param {Camera} camera
   * @param {Panel} panel
   * @param {number} density the canvas's pixels for each of the page's
   */
  constructor({ spots, x, y, scale, usualReach }, { box, members }, density) {
    const [width, height] = [2, 3].map((k) =>
      Math.max(1, Math.round(density * (box[k] - box[k - 2]))),
    );
    this.image = new ImageData(width, height);
    this.canvas = Object.assign(document.createElement("canvas"), { width, height });
    this.owners = new Int32Array(width * height).fill(-1);
    /** Pairs of a spot and the pixel under it, where another spot owns that pixel. */
    this.covered = /** @type {number[][]} */ ([]);
    const distances = new Float32Array(width * height).fill(Infinity);
    const centre = (/** @type {number} */ spot) => [
      density * x[spot] + width / 2,
      density * y[spot] + height / 2,
    ];
    for (const spot of members) {
      const [across, down] = centre(spot);
      // The extra half pixel closes the seams that rounding would leave.
      const reach = density * scale * Math.min(spots.reach[spot], MOST_REACH * usualReach) + 0.5;
      const [left, right] = [Math.max(0, across - reach), Math.min(width, across + reach)];
      const [top, bottom] = [Math.max(0, down - reach), Math.min(height, down + reach)];
      const most = spots.isGrid ? Infinity : reach ** 2;
      for (let row = Math.round(top); row < bottom - 0.5; row++) {
        for (let column = Math.round(left); column < right - 0.5; column++) {
          const square = (column + 0.5 - across) ** 2 + (row + 0.5 - down) ** 2;
          const pixel = row * width + column;
          if (square > most || square >= distances[pixel]) continue;
          distances[pixel] = square;
          this.owners[pixel] = spot;
        }
      }
    }
    for (const spot of members) {
      const [column, row] = centre(spot).map(Math.floor);
      const isInside = column >= 0 && column < width && row >= 0 && row < height;
      const pixel = row * width + column;
      if (isInside && this.owners[pixel] !== spot) this.covered.push([spot, pixel]);
    }
  }

  /**
   * Return the picture of a vector. Of the spots that share a pixel, the largest shows.
   * @param {Vector} vector
   * @param {Colours} colours
   */
  painted(vector, colours) {
    const { image, canvas } = this;
    const { levels } = vector;
    const owners = this.covered.length ? this.owners.slice() : this.owners;
    for (const [spot, pixel] of this.covered) {
      const owner = owners[pixel];
      if (owner < 0 || Math.abs(levels[spot]) > Math.abs(levels[owner])) owners[pixel] = spot;
    }
    const ofSpot = new Uint32Array(levels.length);
    for (let spot = 0; spot < levels.length; spot++) {
      ofSpot[spot] = colours.pixels[shadeOf(vector, spot)];
    }
    const pixels = new Uint32Array(image.data.buffer);
    for (let k = 0; k < pixels.length; k++) pixels[k] = owners[k] < 0 ? 0 : ofSpot[owners[k]];
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    return canvas;
  }
}
