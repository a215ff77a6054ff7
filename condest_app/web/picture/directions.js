// Pages through a matrix's weak directions, on Your matrix and in a report.

import { Surface } from "../instrument/surface.js";
import { element } from "../text/dom.js";
import { pretty } from "../text/notation.js";
import { unpackedVectors } from "./data.js";
import { Picture } from "./picture.js";

/** @import { Directions, Spots } from "./data.js" */

// Marks on more than this share of a component's spots would hide it, so they start switched off,
// unless they are few.
const MOST_MARKED = 0.3;
const FEW_MARKS = 12;

/**
 * @param {Spots} spots
 * @param {Map<number, string>} marks
 */
function wouldHide({ components }, marks) {
  return [...new Set(components)].some((component) => {
    const members = [...components.keys()].filter((spot) => components[spot] === component);
    return members.filter((spot) => marks.has(spot)).length > MOST_MARKED * members.length;
  });
}

/**
 * @param {HTMLElement} root
 * @param {Directions} sent
 * @param {AbortSignal} left fires when the page is left
 */
export async function showDirections(root, sent, left) {
  const { spots, vectors } = await unpackedVectors(sent, Int16Array);
  if (left.aborted) return;
  const marks = new Map(sent.blamed.flatMap(({ name, spots }) => spots.map((k) => [k, name])));
  let page = 0;
  let isMarked = marks.size <= FEW_MARKS || !wouldHide(spots, marks);

  const numbers = vectors.map((_, k) => {
    const label = `Direction ${k + 1}`;
    const button = element("button", { type: "button", "aria-label": label }, String(k + 1));
    button.onclick = () => {
      page = k;
      draw();
    };
    return button;
  });
  const blame = element("button", { type: "button", class: "blame" }, "To blame");
  blame.hidden = !marks.size;
  blame.onclick = ({ detail }) => {
    if (detail <= 1) isMarked = !isMarked;
    draw();
  };
  const size = element("p", { "aria-live": "polite" });
  const pages = element("div", { role: "group", "aria-label": "Weakest first" }, ...numbers);
  pages.hidden = vectors.length === 1;
  const stage = element("div");
  const notes = element("p", { class: "notes" }, [...sent.notes, spots.note].join(" "));
  root.replaceChildren(element("div", { class: "pages" }, pages, size, blame), stage, notes);
  const picture = new Picture(stage, "A direction that the matrix shrinks most, on its unknowns");

  const draw = () => {
    const vector = { ...vectors[page], peaks: sent.peaks[page] };
    picture.show(spots, [vector], isMarked ? marks : undefined);
    numbers.forEach((button, k) => (button.ariaPressed = String(k === page)));
    blame.ariaPressed = String(isMarked);
    size.textContent = `‖Av‖ = ${pretty(sent.values[page])}`;
  };
  draw();
  Surface.watch([picture.surface], () => picture.redraw(), left);
  root.dataset.ready = "";
}
