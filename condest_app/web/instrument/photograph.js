// Paints the instrument onto one canvas, for a slide. The browser has laid it out already, so this
// only copies boxes, plots and words to where they stand.

import { element } from "../text/dom.js";

// Pixels of the picture for each of the page's.
export const DENSITY = 3;
const MARGIN = 16;
const CONTROLS =
  ".tools, .view-tools, .swap, .hint, .convert, .zoom, .logarithmic, .play, .advice div, input";

/**
 * @param {HTMLElement} root whose canvases are drawn at `DENSITY` for the moment
 * @returns {HTMLCanvasElement}
 */
export function photographOf(root) {
  const { left, top, width, height } = root.getBoundingClientRect();
  const canvas = element("canvas");
  [canvas.width, canvas.height] = [width, height].map((size) => DENSITY * (size + 2 * MARGIN));
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.fillStyle = getComputedStyle(root).getPropertyValue("--paper") || "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(DENSITY, DENSITY);
  pen.translate(MARGIN - left, MARGIN - top);
  paint(pen, root);
  return canvas;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Element} part
 */
function paint(pen, part) {
  const style = getComputedStyle(part);
  if (style.display === "none" || part.matches(CONTROLS)) return;
  const box = part.getBoundingClientRect();
  pen.save();
  pen.globalAlpha *= Number(style.opacity);
  paintBox(pen, box, style);
  if (part instanceof HTMLCanvasElement && part.width && part.height) {
    pen.drawImage(part, box.left, box.top, box.width, box.height);
  }
  if (style.overflowX === "hidden") pen.clip();
  for (const child of part.childNodes) {
    if (child instanceof Element) paint(pen, child);
    else if (child instanceof Text) paintWords(pen, child, style);
  }
  // The cursor passes behind these.
  if (part.matches(".by-time"))
    for (const words of part.querySelectorAll(".title")) paint(pen, words);
  pen.restore();
}

/**
 * Paint a background and its borders, and leave the box as the pen's path.
 * @param {CanvasRenderingContext2D} pen
 * @param {DOMRect} box
 * @param {CSSStyleDeclaration} style
 */
function paintBox(pen, { left, top, right, bottom, width, height }, style) {
  const sides = {
    top: [left, top, right, top],
    left: [left, top, left, bottom],
    right: [right, top, right, bottom],
    bottom: [left, bottom, right, bottom],
  };
  for (const [side, [x0, y0, x1, y1]] of Object.entries(sides)) {
    const border = (/** @type {string} */ name) => style.getPropertyValue(`border-${side}-${name}`);
    if (!parseFloat(border("width"))) continue;
    Object.assign(pen, { strokeStyle: border("color"), lineWidth: parseFloat(border("width")) });
    pen.setLineDash(border("style") === "dashed" ? [4, 3] : []);
    pen.stroke(new Path2D(`M${x0} ${y0}L${x1} ${y1}`));
  }
  pen.beginPath();
  pen.roundRect(left, top, width, height, parseFloat(style.borderBottomLeftRadius) || 0);
  pen.fillStyle = style.backgroundColor;
  pen.fill();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Text} text
 * @param {CSSStyleDeclaration} style
 */
function paintWords(pen, text, { fontStyle, fontWeight, fontSize, fontFamily, color }) {
  pen.font = `${fontStyle} ${fontWeight} ${fontSize} ${fontFamily}`;
  pen.fillStyle = color;
  const range = new Range();
  // Word by word, since only the browser knows where the lines break.
  for (const { 0: word, index } of text.data.matchAll(/[^ \n]+/g)) {
    range.setStart(text, index);
    range.setEnd(text, index + word.length);
    const box = [...range.getClientRects()].findLast(({ width }) => width > 0);
    if (box) pen.fillText(word, box.left, box.top + pen.measureText(word).fontBoundingBoxAscent);
  }
}
