// Cuts a run into its phases, and tells the story of each with the run's own numbers.

import { pretty, whole } from "../text/notation.js";
import { capitalized } from "../text/solvers.js";
import { nearest } from "./scales.js";

/** @import { Scene } from "../types.js" */
/** @typedef {{ name: string, from: number, to: number, story: string }} Phase */

// A curve within this many decades of a level counts as on it: 10%.
const CLOSE = Math.log10(1.1);
// A pause or a lag counts only at this many decades above the final σ̂min.
const FAR = 0.5;
// A pause must last this share of the iterations so far, and at least this many.
const LEAST_PAUSE = { share: 0.25, iterations: 20 };
// A phase that adds less than this share to the iterations so far is left to its neighbour.
const LEAST_PHASE = 0.04;
// A plateau adds at least this share. A shorter one is only the bottom of a dip.
const LEAST_PLATEAU = 0.3;

/**
 * Return the longest stretch before `end` on which σ̂min rests well above where it will finish.
 * @param {Scene} scene
 * @param {number} end a place in the curves
 */
function falseFloor({ iteration, curves }, end) {
  const best = curves.sigma_min_best;
  let longest = null;
  for (let from = 0, to = 0; to < end && best[to] > best[end] + FAR; to++) {
    while (best[from] - best[to] > CLOSE / 2) from++;
    const length = iteration[to] - iteration[from];
    const isPause = length >= Math.max(LEAST_PAUSE.iterations, LEAST_PAUSE.share * iteration[to]);
    if (isPause && length > (longest?.length ?? 0)) longest = { from, to, length };
  }
  return longest;
}

/**
 * Return the phases up to the criterion, each with the iteration at which it starts.
 * @param {Scene} scene
 * @param {number} end
 */
function searchPhases(scene, end) {
  const { iteration, curves, stop, method } = scene;
  // With no Ritz values, nothing lags behind σ̂min.
  const { sigma_min_best: best, sigma_min_R: lanczos = best, error_norm: error } = curves;
  const value = (/** @type {number} */ log) => pretty(10 ** log, 2);
  /** @type {(from: number, holds: (k: number) => boolean) => number} */
  const firstAfter = (from, holds) => {
    let k = from;
    while (k < end && !holds(k)) k++;
    return k;
  };
  // With no criterion to go by, only the truth shows that σ̂min has arrived.
  const isAtTruth = best[end] <= scene.levels.sigma_min + CLOSE;
  const isSettled = stop === "limit" ? isAtTruth : stop !== "rank_deficient";
  const settled = isSettled ? firstAfter(0, (k) => best[k] <= best[end] + CLOSE) : end;
  const so = method.isPapers ? "What is left lies ever lower, so σ̂min sinks" : "σ̂min sinks";
  const sieving = (/** @type {number} */ to) =>
    `${capitalized(method.name)} ${method.story} ${so} to ${value(best[to])}.`;

  const pause = falseFloor(scene, settled);
  const phases = [{ name: "Sieving", from: 0, story: sieving(pause?.from ?? settled) }];
  if (pause) {
    phases.push(
      {
        name: "False floor",
        from: iteration[pause.from],
        story: `σ̂min rests near ${value(best[pause.to])} as if it were done. But ‖d‖ is still far above τ, so something smaller may hide below, and the run goes on.`,
      },
      {
        name: "Sieving",
        from: iteration[pause.to],
        story: `That part of the error falls through too, and uncovers smaller singular values. σ̂min sinks again, to ${value(best[settled])}.`,
      },
    );
  }
  if (settled === end) return phases;

  const draining = firstAfter(settled, (k) => error[k] < error[settled] - CLOSE);
  const goal = stop === "small_residual" ? "the backward error reaches c₁" : "‖d‖ passes τ";
  const isStillFull = stop === "limit" && draining === end;
  const isBrief = !isStillFull && iteration[draining] < (1 + LEAST_PLATEAU) * iteration[settled];
  // Only for the paper's solver does the lack of a plateau show the lack of a gap.
  if (!method.isPapers && (isBrief || !isAtTruth)) {
    const excess = best[end] - scene.levels.sigma_min;
    const truth = excess > CLOSE ? `, which is ${value(excess)} times the truth` : "";
    const story = `σ̂min gets no lower than ${value(best[end])}${truth}. The run goes on until ${goal}, which shows only that ${method.title} has finished.`;
    return [...phases, { name: "Drain", from: iteration[settled], story }];
  }
  if (isBrief) {
    const story = `No gap sets the smallest direction apart, so the error drains as a blend of several and there is no plateau. σ̂min gets no lower than ${value(best[end])} before ${goal}.`;
    return [...phases, { name: "Drain", from: iteration[settled], story }];
  }
  const lag = lanczos[settled] - best[settled];
  const waking = firstAfter(settled, (k) => lanczos[k] < lanczos[settled] - CLOSE);
  const stillHigh = lag > FAR ? `, while σmin(R) is still ${value(lag)} times too high` : "";
  phases.push({
    name: "Plateau",
    from: iteration[settled],
    story: `Little but the smallest direction is left in the error. So σ̂min holds at ${value(best[end])}${stillHigh}. The error itself is the certificate.`,
  });
  if (lag > FAR && waking < draining) {
    phases.push({
      name: "Catch-up",
      from: iteration[waking],
      story: `Only now does the solver notice that direction. The lowest of the Ritz values, σmin(R), travels down from ${value(lanczos[waking])} towards it.`,
    });
  }
  if (isStillFull) return phases;
  const why = scene.polynomial ? "The roots have reached the smallest singular values, and" : "Now";
  phases.push({
    name: "Drain",
    from: iteration[draining],
    story: `${why} the last of the error falls through. It shrinks from ${value(error[draining])} until ${goal}.`,
  });
  return phases;
}

/**
 * @param {Scene} scene
 * @param {Record<string, string>} stops each criterion in words
 * @returns {Phase[]}
 */
export function phasesOf(scene, stops) {
  const { iteration, detectedAt, returnedAt, stop } = scene;
  const last = iteration.at(-1) ?? 0;
  if (last === 0) {
    const story =
      stop === "limit"
        ? "It ended before its first iteration."
        : "The matrix sends x* to zero, so x* is a null vector and there is nothing to solve.";
    return [{ name: "Done", from: 0, to: 0, story }];
  }
  const endsAt = detectedAt ?? last;
  const found = searchPhases(scene, nearest(iteration, endsAt));
  const search = found.filter(
    ({ from }, k) => k === 0 || (found[k + 1]?.from ?? endsAt) - from > LEAST_PHASE * from,
  );
  if (stop === "limit") {
    const ending = scene.isGoing ? "has fired yet" : `fires in ${whole(last)} iterations`;
    search[search.length - 1].story += ` No criterion ${ending}.`;
  }
  const afterwards = [
    {
      name: "Extra",
      from: endsAt,
      story: `The criterion is met at iteration ${whole(endsAt)}: ${stops[stop]}. The run ${scene.isGoing ? "has taken" : "takes"} ${whole(returnedAt - endsAt)} more, in case σ̂min still improves.`,
    },
    {
      name: "Run on",
      from: returnedAt,
      story: `The sieve would have returned at iteration ${whole(returnedAt)}. It was asked to run on, to show what follows.`,
    },
  ];
  return [...search, ...afterwards]
    .map((phase, k, all) => ({ ...phase, to: all[k + 1]?.from ?? last }))
    .filter(({ from, to }) => to > from);
}
