// Maps from data to pixels, with their ticks.

import { powerOfTen, pretty, whole } from "../text/notation.js";

/**
 * @typedef {object} Scale
 * @property {number[]} range the pixels of its two ends
 * @property {(value: number) => number} at
 * @property {(pixel: number) => number} valueAt
 * @property {(spacing: number) => { at: number, label: string }[]} ticks at least this far apart
 */

// A shorter logarithmic axis has too few powers of ten to label.
const FEWEST_DECADES = 1.5;

/**
 * @param {number[]} domain
 * @param {number[]} range
 */
function straight([from, to], range) {
  const slope = (range[1] - range[0]) / (to - from);
  return {
    range,
    slope: Math.abs(slope),
    at: (/** @type {number} */ value) => range[0] + slope * (value - from),
    valueAt: (/** @type {number} */ pixel) => from + (pixel - range[0]) / slope,
  };
}

/**
 * Return the multiples of `step` that lie in the domain.
 * @param {number} step
 * @param {number[]} domain
 */
export function multiples(step, [from, to]) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

/**
 * Return the least of 1, 2 or 5 times a power of ten that is at least this large.
 * @param {number} least
 */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/**
 * Return a scale for values that are given as their log₁₀.
 * @param {number[]} domain
 * @param {number[]} range
 * @returns {Scale}
 */
export function decades(domain, range) {
  const line = straight(domain, range);
  const ticks = (/** @type {number} */ spacing) => {
    if (domain[1] - domain[0] < FEWEST_DECADES) {
      const logs = [0.15, 0.5, 0.85].map((part) => domain[0] + part * (domain[1] - domain[0]));
      return logs.map((log) => ({ at: line.at(log), label: pretty(10 ** log, 2) }));
    }
    const logs = multiples(Math.ceil(spacing / line.slope), domain);
    return logs.map((log) => ({ at: line.at(log), label: powerOfTen(log) }));
  };
  return { ...line, ticks };
}

/**
 * Return a linear scale. Its labels are the values times `unit`.
 * @param {number[]} domain
 * @param {number[]} range
 * @param {number} unit
 * @returns {Scale}
 */
export function linear(domain, range, unit = 1) {
  const line = straight(domain, range);
  const ticks = (/** @type {number} */ spacing) => {
    // The square of a singular value may lie outside the range of a double.
    if (!Number.isFinite(Math.log(unit))) return [];
    const step = roundStep((unit * spacing) / line.slope);
    const labelled = domain.map((end) => end * unit);
    return multiples(step, labelled).map((value) => ({
      at: line.at(value / unit),
      label: `${value < 0 ? "−" : ""}${pretty(Math.abs(value))}`,
    }));
  };
  return { ...line, ticks };
}

/**
 * Return a scale for the iterations from `first` to `last`.
 * @param {number[]} view
 * @param {boolean} isLogarithmic
 * @param {number[]} range
 * @returns {Scale}
 */
export function iterations([first, last], isLogarithmic, range) {
  const domain = [first, Math.max(last, first + 1)];
  /** @type {(at: (t: number) => number, spacing: number) => { at: number, label: string }[]} */
  const evenTicks = (at, spacing) => {
    // They are closest at the far end.
    const slope = at(domain[1]) - at(domain[1] - 1);
    return multiples(roundStep(Math.max(1, spacing / slope)), domain).map(tick(at));
  };
  if (!isLogarithmic) {
    const line = straight(domain, range);
    return { ...line, ticks: (spacing) => evenTicks(line.at, spacing) };
  }
  // The logarithm is of 1 + t, so that iteration 0 has a place.
  const logs = domain.map((t) => Math.log10(1 + t));
  const line = straight(logs, range);
  const at = (/** @type {number} */ t) => line.at(Math.log10(1 + t));
  const ticks = (/** @type {number} */ spacing) => {
    if (logs[1] - logs[0] < FEWEST_DECADES) return evenTicks(at, 0.8 * spacing);
    const powers = domain.map((t) => Math.log10(Math.max(t, 1)));
    return multiples(Math.ceil((0.8 * spacing) / line.slope), powers)
      .map((log) => 10 ** log)
      .map(tick(at));
  };
  return { range, at, valueAt: (pixel) => 10 ** line.valueAt(pixel) - 1, ticks };
}

/** @param {(t: number) => number} at */
function tick(at) {
  return (/** @type {number} */ t) => ({ at: at(t), label: whole(t) });
}

/**
 * Return the place of the nearest of some ascending values.
 * @param {ArrayLike<number>} values
 * @param {number} wanted
 */
export function nearest(values, wanted) {
  let [low, high] = [0, values.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= wanted) low = middle;
    else high = middle;
  }
  return wanted - values[low] <= values[high] - wanted ? low : high;
}
