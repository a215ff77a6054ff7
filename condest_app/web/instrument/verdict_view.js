// The verdict's sentence, and the figures beside the truth.

import { element, find } from "../text/dom.js";
import { pretty, relative } from "../text/notation.js";
import { LARGEST_AS_PERCENTAGE } from "../text/verdict.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Fact, Verdict } from "../types.js" */

// Values this near look the same on a card.
const SAME = 5e-4;

/**
 * @param {HTMLElement} root
 * @param {Verdict} verdict
 * @param {Glossary} glossary
 * @param {Verdict} [pinned] the one to compare with
 */
export function showVerdict(root, { sentence, subject, doubtful, facts }, glossary, pinned) {
  const headline = find(root, ".verdict");
  glossary.write(headline, sentence);
  headline.classList.toggle("doubtful", doubtful);
  Object.assign(find(root, ".subject"), { textContent: subject, title: subject });
  const cards = find(root, ".facts");
  facts.forEach((fact, k) => {
    const card = cards.children[k] ?? cards.appendChild(newCard());
    glossary.write(find(card, "dt"), fact.label);
    glossary.write(find(card, "small"), fact.note);
    const value = find(card, "b");
    value.textContent = fact.value;
    value.style.setProperty("--colour", fact.colour ? `var(--${fact.colour})` : "currentColor");
    const before = pinned?.facts[k];
    const textContent = before ? change(fact, before) : "";
    Object.assign(find(card, ".change"), { textContent, title: `Pinned: ${before?.value}` });
  });
}

function newCard() {
  const value = element("span", {}, element("b"), " ", element("span", { class: "change" }));
  return element("div", {}, element("dt"), element("dd", {}, value, element("small")));
}

/**
 * Say how a value differs from the pinned run's.
 * @param {Fact} now
 * @param {Fact} before
 */
function change(now, before) {
  if (now.amount === before.amount) return "same";
  if (!now.amount || !before.amount) return `was ${before.value}`;
  const ratio = now.amount / before.amount;
  if (Math.abs(ratio - 1) < SAME) return "same";
  if (ratio >= LARGEST_AS_PERCENTAGE) return `× ${pretty(ratio, 2)}`;
  if (ratio <= 1 / LARGEST_AS_PERCENTAGE) return `÷ ${pretty(1 / ratio, 2)}`;
  return `${ratio > 1 ? "+" : "−"}${relative(ratio - 1)}`;
}
