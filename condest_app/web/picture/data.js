// What Python sends for a picture of a vector, and how it is unpacked. See `condest_app/picture`.

import { unpacked } from "../sieve/bytes.js";
import { whole } from "../text/notation.js";

/**
 * The places that a picture colours. Each is one unknown, or a small group of them.
 * @typedef {object} Spots
 * @property {number} dimensions with 1, they are drawn as bars
 * @property {number[]} points so many coordinates for each spot, from 0 to about `PARTS`
 * @property {number[]} reach how far each spot's colour may spread
 * @property {boolean} isGrid whether each spot is a square that meets its neighbours
 * @property {number[]} components each spot's. A component gets a panel of its own
 * @property {string[]} titles of the components, if there are several
 * @property {string} noun "unknown" or "row"
 * @property {number[]} unknowns each spot's first, from 0
 * @property {number[] | null} sizes how many unknowns each spot has, if any has several
 * @property {string[] | null} labels of those first unknowns
 * @property {number[][]} nodes each node's spot for each component, or −1
 * @property {number[][]} links pairs of nodes that the matrix couples
 * @property {boolean} isNetwork whether dots and links suit it better than filled cells
 * @property {boolean} canMove whether a node's components can be drawn as its displacement
 * @property {string} note where the places came from
 */

/**
 * A signed vector. A spot's value is its level over `top`, times `largest`.
 * @typedef {object} Vector
 * @property {Int8Array | Int16Array} levels
 * @property {number} top
 * @property {number} largest
 * @property {Record<number, string>} [peaks] the exact unknowns behind the largest spots
 * @property {string} [title]
 */

/**
 * The errors of a run, in the order of their iterations. The truth follows them, if it is known.
 * @typedef {object} Errors
 * @property {string} spots packed
 * @property {number[]} iterations
 * @property {string} levels packed, a byte for each spot of each vector
 * @property {number[]} largest
 * @property {number[]} norms
 * @property {boolean} hasTruth
 * @property {boolean} isWorthShowing at first, in another plot's place
 * @property {{ spots: Spots, vectors: Vector[] }} [drawn] once it is unpacked
 */

/**
 * A matrix's weak directions.
 * @typedef {object} Directions
 * @property {string} spots packed
 * @property {number[]} values ‖Av‖, ascending
 * @property {string} levels packed, two bytes for each spot of each vector
 * @property {number[]} largest
 * @property {Record<number, string>[]} peaks
 * @property {{ name: string, spots: number[] }[]} blamed
 * @property {string[]} notes
 */

/** The length of a picture's longest side, as in `spots.py`. */
export const PARTS = 100_000;

/** A run sends the same spots again and again, and a picture keeps its view while they last. */
let latest = { text: "", spots: /** @type {Promise<Spots> | null} */ (null) };

/** @param {string} text */
function unpackedSpots(text) {
  if (latest.spots && latest.text === text) return latest.spots;
  const spots = unpacked(text).then((bytes) => JSON.parse(new TextDecoder().decode(bytes)));
  latest = { text, spots };
  return /** @type {Promise<Spots>} */ (spots);
}

/**
 * @param {Errors | Directions} sent
 * @param {Int8ArrayConstructor | Int16ArrayConstructor} Levels
 * @returns {Promise<{ spots: Spots, vectors: Vector[] }>}
 */
export async function unpackedVectors(sent, Levels) {
  const [spots, bytes] = await Promise.all([unpackedSpots(sent.spots), unpacked(sent.levels)]);
  const [all, count] = [new Levels(bytes.buffer), spots.unknowns.length];
  const top = 2 ** (8 * Levels.BYTES_PER_ELEMENT - 1) - 1;
  const vectors = sent.largest.map((largest, k) => {
    return { levels: all.subarray(k * count, (k + 1) * count), top, largest };
  });
  return { spots, vectors };
}

/**
 * Return "unknown 3 (width)", or "the largest of 40 around unknown 3".
 * @param {Spots} spots
 * @param {Vector} vector
 * @param {number} spot
 */
export function nameOf({ noun, unknowns, labels, sizes }, vector, spot) {
  const name = `${noun} ${whole(unknowns[spot] + 1)}${labels?.[spot] ? ` (${labels[spot]})` : ""}`;
  const size = sizes?.[spot] ?? 1;
  return vector.peaks?.[spot] ?? (size > 1 ? `the largest of ${whole(size)} near ${name}` : name);
}
