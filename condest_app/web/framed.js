// A file's side of the talk with a notebook that holds it in a frame. `host.js` is the other side.

/** Take the theme from the notebook, or else from the system, and tell the notebook our height. */
export function followHost() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const followSystem = () => (root.dataset.theme = system.matches ? "dark" : "light");
  followSystem();
  system.addEventListener("change", followSystem);
  if (parent === window) return;

  root.dataset.framed = "";
  const tellHeight = () => parent.postMessage({ condestHeight: root.offsetHeight }, "*");
  new ResizeObserver(tellHeight).observe(root);
  addEventListener("message", ({ source, data }) => {
    if (source !== parent || !data?.condestTheme) return;
    system.removeEventListener("change", followSystem);
    root.dataset.theme = data.condestTheme;
    if (data.paper) root.style.setProperty("--host-paper", data.paper);
    tellHeight();
  });
}
