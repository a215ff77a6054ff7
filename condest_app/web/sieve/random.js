// Seeded random numbers, and what can be said of a random unit vector.

/**
 * Return a stream of numbers in (0, 1): a counter, scrambled by multiplications and shifts.
 * @param {number} seed
 * @returns {() => number}
 */
export function uniformStream(seed) {
  let counter = Math.imul(seed + 1, 0x85ebca6b);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return (((bits ^ (bits >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
}

/**
 * Return independent standard normals, by the Box–Muller transform.
 * @param {number} length
 * @param {() => number} uniform
 */
export function gaussianVector(length, uniform) {
  const draw = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return Float64Array.from({ length }, draw);
}

/**
 * Return the chance that a standard normal is smaller than x in size.
 * @param {number} x
 */
export function chanceWithin(x) {
  let term = x;
  let sum = x;
  for (let k = 3; term > 1e-17 * sum; k += 2) {
    term *= (x * x) / k;
    sum += term;
  }
  return sum * Math.sqrt(2 / Math.PI) * Math.exp((-x * x) / 2);
}

/**
 * Return τ: along any fixed direction, x̂/‖x̂‖ has a smaller component with this probability.
 * @param {number} probability
 * @param {number} gaussianNorm ‖x̂‖
 */
export function leastComponent(probability, gaussianNorm) {
  // Newton's method. The function is concave, so the steps rise to the root from below.
  let x = 0;
  for (let step = 0; step < 50; step++) {
    const slope = Math.sqrt(2 / Math.PI) * Math.exp((-x * x) / 2);
    x += (probability - chanceWithin(x)) / slope;
  }
  return x / gaussianNorm;
}
