// A question, whose figure stays covered until the reader has guessed.

import { element } from "../text/dom.js";

/**
 * Cover the figure that follows a prediction, and return the function that uncovers it.
 * @param {Element} prediction
 */
function coverFigure(prediction) {
  const next = prediction.nextElementSibling;
  const figure = next?.matches("figure") ? next : next?.querySelector("figure");
  if (!next || !figure) return () => {};
  const skip = element("button", { type: "button" }, "or show it now");
  const cover = element("p", { class: "cover" }, "Make your prediction to see the figure, ", skip);
  const uncover = () => {
    next.classList.remove("covered");
    cover.remove();
  };
  next.classList.add("covered");
  figure.prepend(cover);
  skip.onclick = uncover;
  return uncover;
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
 * A choice's first paragraph becomes its button. The others are its explanation.
 * @param {Element} prediction
 */
export function setUpPrediction(prediction) {
  const uncover = coverFigure(prediction);
  for (const choice of prediction.querySelectorAll("[data-choice]")) {
    const isRight = choice.getAttribute("data-choice") === "right";
    const label = choice.querySelector(":scope > p") ?? choice;
    const button = element(
      "button",
      { type: "button", "aria-pressed": "false" },
      ...label.childNodes,
    );
    // Not every browser takes a button's name from the mathematics in it.
    if (button.querySelector("math")) button.setAttribute("aria-label", inWords(button).trim());
    if (label !== choice) label.remove();
    const explanation = element("div", { class: "why" }, ...choice.childNodes);
    const verdict = element("b", {}, isRight ? "Yes. " : "Not quite. ");
    (explanation.firstElementChild ?? explanation).prepend(verdict);
    choice.append(button, element("div", { "aria-live": "polite" }, explanation));
    button.onclick = () => {
      button.setAttribute("aria-pressed", "true");
      choice.classList.add("chosen");
      uncover();
    };
  }
}
