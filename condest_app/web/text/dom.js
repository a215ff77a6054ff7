// Small helpers for building and finding elements.

/**
 * Make an element. Strings among its children stay text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * Find an element that must be there.
 * @template {Element} [Kind=HTMLElement]
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => Kind} [kind]
 * @returns {Kind}
 */
export function find(parent, selector, kind) {
  const found = parent.querySelector(selector);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`No element ${selector}.`);
  return /** @type {Kind} */ (found);
}

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/**
 * Follow a pointer from its press on `target` until it is lifted, wherever it goes.
 * @param {HTMLElement} target
 * @param {PointerEvent} press
 * @param {(event: PointerEvent) => void} move
 * @param {(cancelled: boolean) => void} [end]
 */
export function followPointer(target, press, move, end) {
  const gesture = new AbortController();
  const whileHeld = { signal: gesture.signal };
  const finish = (/** @type {PointerEvent} */ event) => {
    if (event.pointerId !== press.pointerId) return;
    gesture.abort();
    end?.(event.type === "pointercancel");
  };
  target.setPointerCapture(press.pointerId);
  addEventListener("pointermove", (e) => e.pointerId === press.pointerId && move(e), whileHeld);
  addEventListener("pointerup", finish, whileHeld);
  addEventListener("pointercancel", finish, whileHeld);
}

export function prefersStillness() {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}
