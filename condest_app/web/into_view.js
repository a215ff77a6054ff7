// Scrolls to where it is mounted, once for each request that Python names.

/** @param {{ parentElement: Element, data: string }} mounting */
export function mount({ parentElement, data }) {
  const shown = /** @type {{ condestScrolledTo?: string }} */ (window);
  if (shown.condestScrolledTo === data) return;
  shown.condestScrolledTo = data;
  parentElement.scrollIntoView({ block: "center", behavior: "smooth" });
}
