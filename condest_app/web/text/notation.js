// Numbers as people read them, in the manner of `wording/notation.py`.

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const WITH_COMMAS = new Intl.NumberFormat("en");

/** @param {number} exponent */
export function powerOfTen(exponent) {
  if (exponent === 0) return "1";
  const digits = [...String(Math.abs(exponent))].map((digit) => SUPERSCRIPTS[Number(digit)]);
  return `10${exponent < 0 ? "⁻" : ""}${digits.join("")}`;
}

/**
 * Return 625.3 or 1.2 × 10⁻⁸.
 * @param {number} value
 * @param {number} digits
 */
export function pretty(value, digits = 3) {
  if (!Number.isFinite(value)) return "∞";
  const [mantissa, exponent] = value
    .toExponential(digits - 1)
    .split("e")
    .map(Number);
  if (exponent >= -3 && exponent < 4) return String(Number(value.toPrecision(digits)));
  return mantissa === 1 ? powerOfTen(exponent) : `${mantissa}\u00a0×\u00a0${powerOfTen(exponent)}`;
}

/**
 * Round a lower bound down, so that it stays one.
 * @param {number} value
 * @param {number} digits
 */
export function atLeast(value, digits = 3) {
  if (!Number.isFinite(value)) return pretty(value);
  const [mantissa, exponent] = value.toExponential(13).split("e");
  return pretty(Number(`${mantissa.slice(0, digits + 1)}e${exponent}`), digits);
}

/**
 * Return a relative error as a percentage where that reads well.
 * @param {number} error
 */
export function relative(error) {
  const size = Math.abs(error);
  return size >= 1e-4 && size < 10 ? `${pretty(100 * size, 2)}%` : pretty(size, 2);
}

/** @param {number} number */
export function whole(number) {
  return WITH_COMMAS.format(Math.round(number));
}

/**
 * Return "1 value" or "1,200 values".
 * @param {number} number
 * @param {string} noun
 */
export function count(number, noun) {
  return `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
}
