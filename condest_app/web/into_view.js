// Scrolls to where it is mounted, once for each occasion that Python names.

const page = /** @type {{ condestScrolledFor?: Set<string> }} */ (window);

/** @param {{ parentElement: Element, data: string }} mounting */
export function mount({ parentElement, data: occasion }) {
  page.condestScrolledFor ??= new Set();
  if (page.condestScrolledFor.has(occasion)) return;
  page.condestScrolledFor.add(occasion);
  parentElement.scrollIntoView({ block: "center" });
}
