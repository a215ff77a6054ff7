// A notebook's side of the talk with one of our frames. `framed.js` is the other side.

// A notebook's theme can change without telling us.
const THEME_CHECK_MILLISECONDS = 400;
// Of red, green and blue together, where black has 0 and white has 765.
const HALF_BRIGHT = 383;

/** @param {string} colour as `getComputedStyle` gives it */
function channels(colour) {
  const [red, green, blue, alpha = 1] = (colour.match(/[\d.]+/g) ?? []).map(Number);
  return { brightness: red + green + blue, alpha };
}

/** @param {Element} frame */
function themeAround(frame) {
  const isDark = channels(getComputedStyle(frame).color).brightness > HALF_BRIGHT;
  let paper = "";
  for (let around = frame.parentElement; around && !paper; around = around.parentElement) {
    const colour = getComputedStyle(around).backgroundColor;
    if (channels(colour).alpha === 1) paper = colour;
  }
  return { condestTheme: isDark ? "dark" : "light", paper };
}

/**
 * Called each time the frame loads, which a notebook may make it do again as it scrolls.
 * @param {HTMLIFrameElement} frame
 */
export function hold(frame) {
  const inside = frame.contentWindow;
  const held = new AbortController();
  let told = "";
  const tellTheme = () => {
    if (frame.contentWindow !== inside) return held.abort();
    const theme = themeAround(frame);
    if (JSON.stringify(theme) !== told) inside?.postMessage(theme, "*");
    told = JSON.stringify(theme);
  };
  const fit = (/** @type {MessageEvent} */ { source, data }) => {
    const isOurs = source === inside && data?.condestHeight > 0;
    if (isOurs && "fits" in frame.dataset) frame.style.height = `${data.condestHeight + 1}px`;
  };
  // This runs in the frame's own handler, where the bare name would be the frame's method.
  window.addEventListener("message", fit, { signal: held.signal });
  const watch = setInterval(tellTheme, THEME_CHECK_MILLISECONDS);
  held.signal.addEventListener("abort", () => clearInterval(watch));
  tellTheme();
}
