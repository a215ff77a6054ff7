// The verdict's sentence, and the figures beside the truth.

import { element, find } from "../text/dom.js";

/** @import { Glossary } from "../text/glossary.js" */
/** @import { Verdict } from "../types.js" */

/**
 * @param {HTMLElement} root
 * @param {Verdict} verdict
 * @param {Glossary} glossary
 */
export function showVerdict(root, { sentence, subject, doubtful, facts }, glossary) {
  const headline = find(root, ".verdict");
  glossary.write(headline, sentence);
  headline.classList.toggle("doubtful", doubtful);
  Object.assign(find(root, ".subject"), { textContent: subject, title: subject });
  const cards = find(root, ".facts");
  facts.forEach(({ label, value, note, colour }, k) => {
    const card =
      cards.children[k] ??
      cards.appendChild(element("div", {}, element("dt"), element("dd"), element("small")));
    glossary.write(find(card, "dt"), label);
    glossary.write(find(card, "small"), note);
    find(card, "dd").textContent = value;
    find(card, "dd").style.color = colour ? `var(--${colour})` : "";
  });
}
