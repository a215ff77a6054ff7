// A question, whose figure stays covered until the reader has guessed.

import { element } from "../text/dom.js";

/** @import { Progress } from "./progress.js" */

/**
 * Return the function that covers or uncovers the figure that follows a prediction.
 * @param {Element} prediction
 * @param {() => void} onSkip
 * @returns {(isCovered: boolean) => void}
 */
function coverOf(prediction, onSkip) {
  const next = prediction.nextElementSibling;
  const figure = next?.matches("figure") ? next : next?.querySelector("figure");
  if (!next || !figure) return () => {};
  const skip = element("button", { type: "button" }, "or show it now");
  const cover = element("p", { class: "cover" }, "Make your prediction to see the figure, ", skip);
  skip.onclick = onSkip;
  return (isCovered) => {
    next.classList.toggle("covered", isCovered);
    if (isCovered) figure.prepend(cover);
    else cover.remove();
  };
}

/** What stands between the two parts of these elements of MathML. */
const JOINTS = new Map([
  ["msup", " to the power "],
  ["mfrac", " over "],
  ["msub", " "],
]);

/**
 * @param {Node} node
 * @returns {string}
 */
function inWords(node) {
  if (!(node instanceof Element)) return node.textContent ?? "";
  const words = [...node.childNodes].map(inWords).join(JOINTS.get(node.localName) ?? "");
  return node.localName === "msqrt" ? ` the square root of ${words}` : words;
}

/**
 * Make a choice's first paragraph its button, and the others its explanation.
 * @param {Element} choice
 */
function buttonOf(choice) {
  const isRight = choice.getAttribute("data-choice") === "right";
  const label = choice.querySelector(":scope > p") ?? choice;
  const button = element("button", { type: "button" }, ...label.childNodes);
  // Not every browser takes a button's name from the mathematics in it.
  if (button.querySelector("math")) button.setAttribute("aria-label", inWords(button).trim());
  if (label !== choice) label.remove();
  const explanation = element("div", { class: "why" }, ...choice.childNodes);
  const verdict = element("b", {}, isRight ? "Yes. " : "Not quite. ");
  (explanation.firstElementChild ?? explanation).prepend(verdict);
  choice.append(button, element("div", { "aria-live": "polite" }, explanation));
  return button;
}

/**
 * Answers are kept under their words, so that they stay with their question if the text is edited.
 * @param {Element} prediction
 * @param {Progress} progress
 */
export function setUpPrediction(prediction, progress) {
  const wordsOf = (/** @type {Node} */ node) => inWords(node).replace(/\s+/g, " ").trim();
  const asking = [...prediction.children].filter((part) => !part.querySelector("[data-choice]"));
  const question = `prediction ${asking.map(wordsOf).join(" ")}`;
  const buttons = [...prediction.querySelectorAll("[data-choice]")].map(buttonOf);
  const nameOf = (/** @type {Element} */ button) => `${question} ${wordsOf(button)}`;
  const names = [question, ...buttons.map(nameOf)];
  const pressed = new Set(names.filter((name) => progress.get(name)));

  const press = (/** @type {string} */ name) => {
    pressed.add(name);
    progress.set(name, "pressed");
    show();
  };
  const cover = coverOf(prediction, () => press(question));
  const show = () => {
    for (const button of buttons) {
      const isChosen = pressed.has(nameOf(button));
      button.setAttribute("aria-pressed", String(isChosen));
      button.parentElement?.classList.toggle("chosen", isChosen);
    }
    cover(pressed.size === 0);
  };
  for (const button of buttons) button.onclick = () => press(nameOf(button));
  progress.onForget.add(() => {
    pressed.clear();
    show();
  });
  show();
}
