// What every page of the dashboard needs from the browser.

import { element, find } from "./text/dom.js";

const UPLOAD = "condest:upload";
const CONTROLS = "button, a, label, .blocks";

const shell = /** @type {{ condestShell?: boolean }} */ (window);

/**
 * Streamlit adds up to three entries to the history on its way to a page, and Back would stop at
 * each. So all that follows from one gesture shares an entry.
 */
function keepOneEntryForEachGesture() {
  let hasActed = false;
  const note = (/** @type {Event} */ event) => {
    hasActed ||= !(event instanceof MouseEvent && event.detail > 1);
  };
  for (const type of ["click", "mouseup", "touchend", "keydown", "change", "drop"]) {
    addEventListener(type, note, { capture: true });
  }
  addEventListener("popstate", () => (hasActed = false));
  const push = history.pushState.bind(history);
  history.pushState = (...entry) => {
    const isNew = new URL(entry[2] ?? "", location.href).href !== location.href;
    if (!isNew) return;
    if (hasActed) push(...entry);
    else history.replaceState(...entry);
    hasActed = false;
  };
}

/** The second click of a double click must not press what the first has brought to that spot. */
function dropStrayClicks() {
  /** @type {Element | null} */
  let first = null;
  const filter = (/** @type {MouseEvent} */ click) => {
    const control = click.target instanceof Element ? click.target.closest(CONTROLS) : null;
    if (click.detail <= 1) first = control;
    else if (control && control !== first) {
      click.preventDefault();
      click.stopPropagation();
    }
  };
  addEventListener("click", filter, { capture: true });
}

/**
 * Return the name of the matrix that this tab had in an earlier session, and has lost.
 * @param {{ session: string, upload: string | null }} now
 * @returns {string | null}
 */
function lostUpload(now) {
  try {
    const before = JSON.parse(sessionStorage.getItem(UPLOAD) ?? "null");
    if (before?.upload && before.session !== now.session && !now.upload) return before.upload;
    sessionStorage.setItem(UPLOAD, JSON.stringify(now));
  } catch {
    // A browser may forbid storage, and then nothing is remembered.
  }
  return null;
}

/** @param {{ parentElement: HTMLElement, data: { session: string, upload: string | null } }} mounting */
export function mount({ parentElement, data }) {
  if (!shell.condestShell) {
    shell.condestShell = true;
    keepOneEntryForEachGesture();
    dropStrayClicks();
  }
  const [note, lost] = [find(parentElement, ".lost-upload"), lostUpload(data)];
  note.hidden = !lost;
  if (!lost || note.childElementCount) return;
  const dismiss = element("button", { type: "button" }, "Dismiss");
  dismiss.onclick = () => {
    sessionStorage.removeItem(UPLOAD);
    note.hidden = true;
  };
  const reason = ", since a matrix of yours is never stored. Choose it again to go on with it.";
  note.append(element("span", {}, "The reload dropped ", element("b", {}, lost), reason), dismiss);
}
