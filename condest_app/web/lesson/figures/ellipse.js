// A 2×2 matrix in the plane: the unit circle on the left, and its image on the right.

import { clamp } from "../../text/dom.js";
import { pretty } from "../../text/notation.js";
import { Chart, GREY } from "../chart.js";
import { SIGMA_MIN, area, dots, line, segments, spaced, strong, words } from "../marks.js";

/** @import { Figure, Page } from "../lesson.js" */

const SIGMA_MAX = 2;
const SMALLEST = 0.4;
// The directions of the largest singular vector and of its image, in radians.
const TILTS = { domain: 0.5, image: -0.25 };
// Where the image's origin is drawn. The domain's is at zero.
const IMAGE_AT = [3.6, 0];
const TURN = spaced(0, 2 * Math.PI, 91);
const MOST_DOUBT = 0.1;

/** @type {(vector: number[], angle: number) => number[]} */
const turned = ([x, y], angle) => [
  x * Math.cos(angle) - y * Math.sin(angle),
  x * Math.sin(angle) + y * Math.cos(angle),
];
/** @type {(a: number[], b: number[], factor?: number) => number[]} */
const plus = (a, b, factor = 1) => [a[0] + factor * b[0], a[1] + factor * b[1]];
const unit = (/** @type {number} */ angle) => turned([1, 0], angle);
const drawnOnRight = (/** @type {number[]} */ vector) => plus(IMAGE_AT, vector);

/** @type {(v: number[], sigmaMin: number) => number[]} */
function times(v, sigmaMin) {
  const [along, across] = turned(v, -TILTS.domain);
  return turned([SIGMA_MAX * along, sigmaMin * across], TILTS.image);
}

/** @type {(b: number[], sigmaMin: number) => number[]} */
function solve(b, sigmaMin) {
  const [along, across] = turned(b, -TILTS.image);
  return turned([along / SIGMA_MAX, across / sigmaMin], TILTS.domain);
}

/** @param {number} sigmaMin */
function circleAndEllipse(sigmaMin) {
  const image = TURN.map((angle) => drawnOnRight(times(unit(angle), sigmaMin)));
  return line([...TURN.map(unit), [NaN, NaN], ...image], GREY, 1.5);
}

/**
 * Return the segments from each origin: to v, and to its image.
 * @param {number[]} v
 */
function withImage(v) {
  const toImage = [...IMAGE_AT, ...drawnOnRight(times(v, SMALLEST))];
  return [[0, 0, ...v], toImage];
}

/** @type {(stage: HTMLElement, page: Page, description: string) => Chart} */
function plane(stage, page, description) {
  // lesson.css gives the chart the same proportions, so that circles stay round.
  return new Chart(stage, page, {
    x: { range: [-1.4, 6.1] },
    y: { range: [-1.5, 1.5] },
    description,
  });
}

/** @type {Figure} */
export function circle(stage, page) {
  const chart = plane(stage, page, "A unit vector v on a circle, and its image Av on an ellipse.");
  const [amber, orange] = [chart.colour("rayleigh_quotient"), chart.colour("sigma_min_best")];
  const [longest, shortest] = [unit(TILTS.domain), unit(TILTS.domain + Math.PI / 2)];
  let angle = 1.3;
  const length = () => Math.hypot(...times(unit(angle), SMALLEST)).toFixed(2);
  chart.addHandle({
    label: "Direction of v",
    colour: GREY,
    place: () => unit(angle),
    move: (x, y) => (angle = Math.atan2(y, x)),
    nudge: (right, up) => (angle += (up - right) * (Math.PI / 60)),
    describe: () => `Av has length ${length()}`,
  });
  chart.show(() => {
    const v = unit(angle);
    const image = drawnOnRight(times(v, SMALLEST));
    const remarks = {
      [SMALLEST.toFixed(2)]: "That is the least.",
      [SIGMA_MAX.toFixed(2)]: "That is the most.",
    };
    chart.say("The length of Av is ", strong(length(), "quo"), `. ${remarks[length()] ?? ""}`);
    return [
      circleAndEllipse(SMALLEST),
      segments(withImage(longest), GREY, 1.5, "dot"),
      segments(withImage(shortest), orange, 2, "dot"),
      line([[0, 0], v], GREY, 3.5),
      line([IMAGE_AT, image], amber, 3.5),
      dots([image], amber, 11),
      words([
        [plus(v, v, chart.isWide ? 0.3 : 0.42), "<i>v</i>", GREY],
        [plus(image, unit(angle - TILTS.domain + TILTS.image), 0.3), "<i>Av</i>", amber],
        [[IMAGE_AT[0] - 0.4, -1.15], `${SIGMA_MIN} = ${SMALLEST}`, orange, "middle left"],
        [[IMAGE_AT[0] + 0.2, -1.15], `σ<sub>max</sub> = ${SIGMA_MAX}`, GREY, "middle right"],
      ]),
    ];
  });
}

/** @type {Figure} */
export function doubt(stage, page) {
  const chart = plane(
    stage,
    page,
    "A small disc around b, and the long region of x that it allows.",
  );
  const [blue, green] = [chart.colour("backward_error"), chart.colour("error_norm")];
  const x = unit(TILTS.domain);
  const b = times(x, SMALLEST);
  const reach = MOST_DOUBT * SIGMA_MAX;
  let error = turned([0, reach], TILTS.image - 0.7);
  const setError = (/** @type {number[]} */ wanted) =>
    (error = plus([0, 0], wanted, clamp(reach / Math.hypot(...wanted), 0, 1)));
  const percent = (/** @type {number} */ share) => `${(100 * share).toFixed(0)}%`;
  const kappa = chart.addSlider("Ratio of the axes", {
    min: 1.5,
    max: 10,
    step: 0.5,
    value: SIGMA_MAX / SMALLEST,
  });
  chart.addHandle({
    label: "The measured b",
    colour: blue,
    place: () => drawnOnRight(plus(b, error)),
    move: (right, up) => setError(plus([right, up], drawnOnRight(b), -1)),
    nudge: (right, up) => setError(plus(error, [right, up], reach / 5)),
    describe: () => `off by ${percent(Math.hypot(...error) / SIGMA_MAX)}`,
  });
  chart.show(() => {
    const sigmaMin = SIGMA_MAX / kappa.valueAsNumber;
    const disc = TURN.map((angle) => plus(b, unit(angle), reach));
    const solutions = disc.map((point) => solve(point, sigmaMin));
    const found = solve(plus(b, error), sigmaMin);
    const [inB, inX] = [Math.hypot(...error) / SIGMA_MAX, Math.hypot(...plus(found, x, -1))];
    const growth = inB > 1e-9 ? `: ${pretty(inX / inB, 2)} times as much.` : ".";
    chart.say(
      "b is off by ",
      strong(percent(inB), "back"),
      ", and x by ",
      strong(percent(inX), "err"),
      growth,
    );
    return [
      circleAndEllipse(sigmaMin),
      area(disc.map(drawnOnRight), blue),
      area(solutions, green),
      segments(withImage(x), GREY),
      line([x, found], green, 3.5),
      dots([x, drawnOnRight(b), found], [GREY, GREY, green], 9),
      words([
        [plus(found, [0.12, 0]), "<i>x</i>", green, "middle right"],
        [drawnOnRight(plus(b, [0.1, -0.5])), "<i>b</i>", blue],
      ]),
    ];
  });
}
