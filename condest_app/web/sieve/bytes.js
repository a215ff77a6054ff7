// The large arrays of a scene hold logarithms as single bytes. `scene_numbers.py` does the same.

/** The decades that a byte spans, for the error's components and for the polynomial. */
export const COMPONENT_RANGE = [-18, 0];
export const POLYNOMIAL_RANGE = [-18, 6];
/** The values that a byte spans, for the polynomial with its sign. */
export const SIGNED_RANGE = [-1.5, 1.5];
export const TOP_BYTE = 255;

/**
 * @param {number} log
 * @param {number[]} range
 */
export function toByte(log, range) {
  const part = (log - range[0]) / (range[1] - range[0]);
  return part > 0 ? Math.min(TOP_BYTE, Math.round(TOP_BYTE * part)) : 0;
}

/**
 * @param {number} byte
 * @param {number[]} range
 */
export function fromByte(byte, range) {
  return range[0] + (byte / TOP_BYTE) * (range[1] - range[0]);
}

// A float's exponent and first five bits fix its logarithm well enough for a byte. A table of
// those is several times quicker than a logarithm for each of a run's many components.
const DROPPED_BITS = 18;
const WITHOUT_SIGN = 0x7fffffff;
const COMPONENT_BYTES = (() => {
  const length = (WITHOUT_SIGN >> DROPPED_BITS) + 1;
  const middles = Uint32Array.from({ length }, (_, bits) => (bits + 0.5) * 2 ** DROPPED_BITS);
  const sizes = new Float32Array(middles.buffer);
  return Uint8Array.from(sizes, (size) => toByte(Math.log10(size), COMPONENT_RANGE));
})();

/**
 * Write the byte for the size of each component.
 * @param {Float32Array} components
 * @param {Uint8Array} bytes
 */
export function codeComponents(components, bytes) {
  const bits = new Uint32Array(components.buffer, components.byteOffset, components.length);
  for (let i = 0; i < bits.length; i++) {
    bytes[i] = COMPONENT_BYTES[(bits[i] & WITHOUT_SIGN) >> DROPPED_BITS];
  }
}

/**
 * Undo Python's `packed`.
 * @param {string} text
 */
export async function unpacked(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
