// The whole instrument, with its recipe kept by the browser and in the page's address.

import { sceneOf } from "../../sieve/scene.js";
import { element } from "../../text/dom.js";
import { relative } from "../../text/notation.js";
import { RISKS, fromFragment, keptRecipe, toFragment } from "../address.js";
import { setUpExercises } from "../exercises.js";
import { LiveInstrument } from "./live_instrument.js";

/** @import { Figure, Page } from "../lesson.js" */

/**
 * @param {string} label
 * @param {string[][]} choices each one's value and title
 */
function menu(label, choices) {
  const options = choices.map(([value, title]) => element("option", { value }, title));
  const select = element("select", { "aria-label": label }, ...options);
  return { select, label: element("label", {}, label, select) };
}

/**
 * Pin the run that was pinned last time, and keep any that is pinned from now on.
 * @param {LiveInstrument} live
 * @param {Page} page
 */
function keepPinnedRun(live, { house, progress }) {
  const { instrument } = live;
  const pinned = keptRecipe(progress.get("pinned"), house);
  if (pinned) {
    const { clusters, options } = pinned;
    const scene = sceneOf(pinned, house);
    instrument.setGhost({ scene, clusters, options, histogram: null });
  }
  instrument.onPin = (ghost) => progress.set("pinned", ghost && toFragment(live.recipe));
  progress.onForget.add(() => instrument.setGhost(null));
}

/** @param {string} fragment */
function setFragment(fragment) {
  // In a notebook, the page has no address of its own.
  if (location.protocol === "about:") return;
  history.replaceState(history.state, "", location.href.split("#")[0] + fragment);
}

/** @type {Figure} */
export function sandbox(stage, page) {
  const { house, progress, left } = page;
  const titles = Object.entries(house.presets).map(([name, { title }]) => [name, title]);
  const presets = menu("Start from", [["", "Your own"], ...titles]);
  const risk = menu(
    "Risk c₂",
    RISKS.map((value) => [String(value), relative(value)]),
  );
  const redraw = element("button", { type: "button" }, "Draw a new x*");
  const complaint = element("p", { class: "complaint", role: "alert" });
  const desk = element("div", { class: "desk" });
  stage.append(
    desk,
    element("div", { class: "controls" }, presets.label, risk.label, redraw),
    complaint,
  );
  const first = {
    clusters: house.presets.gap.clusters,
    options: house.options,
    seed: 0,
    definite: false,
  };
  const live = new LiveInstrument(stage, page, keptRecipe(progress.get("sandbox"), house) ?? first);

  const showControls = () => {
    const { clusters, options } = live.recipe;
    const isShown = (/** @type {string} */ name) =>
      JSON.stringify(house.presets[name].clusters) === JSON.stringify(clusters);
    presets.select.value = Object.keys(house.presets).find(isShown) ?? "";
    risk.select.value = String(options.small_error_probability);
  };
  const followAddress = () => {
    try {
      const asked = fromFragment(location.hash, house);
      if (asked) live.change(asked);
    } catch (error) {
      const reason = error instanceof Error ? error.message : "";
      complaint.textContent = `The spectrum in this address cannot be opened. ${reason}`;
    }
  };
  // A kept sandbox takes the address only once it is seen, so that a link to a chapter stays one.
  const watcher = new IntersectionObserver((sightings) => {
    const isSeen = sightings.some(({ isIntersecting }) => isIntersecting);
    const isUnsaid = progress.get("sandbox") && !location.hash.includes("spectrum=");
    if (isSeen && isUnsaid) setFragment(toFragment(live.recipe));
  });
  watcher.observe(stage);
  left.addEventListener("abort", () => watcher.disconnect());

  showControls();
  live.onRun.add(() => progress.set("sandbox", toFragment(live.recipe)));
  live.onChange = () => {
    complaint.textContent = "";
    showControls();
    // An edit by keyboard ends after a pause, when the address may be another page's.
    if (!left.aborted) setFragment(toFragment(live.recipe));
  };
  followAddress();
  addEventListener("hashchange", followAddress, { signal: left });
  keepPinnedRun(live, page);
  progress.onForget.add(() => {
    live.change(first);
    setFragment("");
  });

  presets.select.onchange = () => {
    const preset = house.presets[presets.select.value];
    if (preset) live.change({ clusters: preset.clusters });
  };
  risk.select.onchange = () => {
    const chosen = { small_error_probability: Number(risk.select.value) };
    live.change({ options: { ...live.recipe.options, ...chosen } });
  };
  redraw.onclick = () => live.change({ seed: live.recipe.seed + 1 });
  setUpExercises(page, desk, live);
}
