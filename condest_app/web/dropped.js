// Says that a reload has dropped the visitor's matrix. The tab keeps its name, and nothing else.

const KEY = "condest:matrix";

/**
 * `name` is that of the matrix in use. `isEmpty` says that this session has been given none.
 * @param {{ parentElement: Element, data: { name: string | null, isEmpty: boolean } }} mounting
 */
export function mount({ parentElement, data }) {
  const note = /** @type {HTMLElement} */ (parentElement.querySelector("[role=status]"));
  if (data.name) sessionStorage.setItem(KEY, data.name);
  const dropped = data.isEmpty && sessionStorage.getItem(KEY);
  note.hidden = !dropped;
  note.textContent = dropped
    ? `Reloading the page dropped “${dropped}”, since your matrix is never stored. Give it again.`
    : "";
}
