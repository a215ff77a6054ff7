// The exercises' buttons, verdicts and marks. `checks.js` says what each one asks.

import { element, find } from "../text/dom.js";
import { keptRecipe, toFragment } from "./address.js";
import { check } from "./checks.js";

/** @import { LiveInstrument } from "./figures/live_instrument.js" */
/** @import { Page } from "./lesson.js" */

const OUTDATED = "The sandbox has changed since it was checked.";

/**
 * Give each exercise its buttons. The one being worked on is repeated in `desk`, by the sandbox.
 * @param {Page} page
 * @param {HTMLElement} desk
 * @param {LiveInstrument} sandbox
 */
export function setUpExercises(page, desk, sandbox) {
  for (const exercise of page.root.querySelectorAll("[data-exercise]")) {
    setUpExercise(exercise, page, desk, sandbox);
  }
  page.progress.onForget.add(() => desk.replaceChildren());
}

/**
 * A verdict is about one recipe, and is shown only while the sandbox holds it. The mark "Done"
 * stays, with the answer that earned it.
 * @param {Element} exercise
 * @param {Page} page
 * @param {HTMLElement} desk
 * @param {LiveInstrument} sandbox
 */
function setUpExercise(exercise, { house, goTo, progress }, desk, sandbox) {
  const name = exercise.getAttribute("data-exercise") ?? "";
  const task = [...exercise.children].map((part) => part.cloneNode(true));
  const copy = element("div", { class: "exercise" }, ...task);
  let solution = keptRecipe(progress.get(`solved ${name}`), house);
  /** @type {{ about: string, words: string } | null} */
  let verdict = null;

  const show = () => {
    const isCurrent = verdict?.about === toFragment(sandbox.recipe);
    const words = verdict ? (isCurrent ? verdict.words : OUTDATED) : "";
    for (const place of [exercise, copy]) {
      const answer = find(place, ".answer");
      place.classList.toggle("solved", solution !== null);
      find(place, ".mark").hidden = solution === null;
      if (answer.textContent === words) continue;
      // The shorter words take the same room, or the sandbox would move under a dragging hand.
      answer.style.minHeight = words === OUTDATED ? `${answer.offsetHeight}px` : "";
      answer.textContent = words;
    }
  };
  const checkSandbox = () => {
    const { isSolved, words } = check(name, sandbox.recipe);
    verdict = { about: toFragment(sandbox.recipe), words };
    if (isSolved) {
      solution = sandbox.recipe;
      progress.set(`solved ${name}`, verdict.about);
    }
    show();
  };
  const begin = () => {
    desk.replaceChildren(copy);
    progress.set("desk", name);
    goTo(desk);
  };
  const finish = () => {
    copy.remove();
    progress.set("desk", null);
    goTo(exercise);
  };
  const reopen = () => {
    if (solution) sandbox.change(solution);
    checkSandbox();
    begin();
  };

  addControls(exercise, { "Work on it": begin, "Check my spectrum": checkSandbox });
  addControls(copy, { "Check my spectrum": checkSandbox, "Back to the exercises": finish });
  find(exercise, ".mark").append(button("Show my answer", reopen));
  if (progress.get("desk") === name) desk.replaceChildren(copy);
  sandbox.onRun.add(show);
  progress.onForget.add(() => {
    solution = verdict = null;
    show();
  });
  show();
}

/**
 * @param {string} label
 * @param {() => void} action
 */
function button(label, action) {
  const made = element("button", { type: "button" }, label);
  made.onclick = action;
  return made;
}

/**
 * @param {Element} exercise
 * @param {Record<string, () => void>} actions by their labels
 */
function addControls(exercise, actions) {
  const buttons = Object.entries(actions).map(([label, action]) => button(label, action));
  const mark = element("span", { class: "mark" }, element("span", { class: "err" }, "✓ Done"));
  const answer = element("p", { class: "answer", "aria-live": "polite" });
  exercise.append(element("div", { class: "controls" }, ...buttons, mark), answer);
}
