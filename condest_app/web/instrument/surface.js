// A canvas to plot on. The instrument redraws within a frame, which a chart library cannot.

/** @import { Scale } from "./scales.js" */

/** The room beside each plot, in units of the font's size. `instrument.css` has the same. */
export const GUTTERS = { left: 3, rightOfSigma: 0.6, rightOfTime: 4.4 };
// How much of a quantity shows while another one is lit.
const DIMMED = 0.14;
/** How much of a pinned run shows. */
export const GHOSTLY = 0.33;
const HATCH_SPACING = 7;
// The theme can change without telling us.
const THEME_CHECK_MILLISECONDS = 300;

/**
 * @typedef {object} Stroke
 * @property {string} [colour] a name in the glossary; by default, the text's colour
 * @property {number} [alpha]
 * @property {number} [width]
 * @property {number[]} [dash]
 */

export class Surface {
  width = 0;
  height = 0;
  em = 16;
  /** @type {string[]} */
  #lit = [];

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.style = getComputedStyle(canvas);
    /** @type {Map<string, string>} */
    this.colours = new Map();
  }

  /**
   * Draw now, and whenever the surfaces change size or the page changes theme.
   * @param {Surface[]} surfaces
   * @param {() => void} draw
   * @param {AbortSignal} left ends the watch
   */
  static watch(surfaces, draw, left) {
    const redraw = () => {
      for (const surface of surfaces) surface.measure();
      draw();
    };
    const resizes = new ResizeObserver(redraw);
    for (const { canvas } of surfaces) resizes.observe(canvas);
    const [first] = surfaces;
    const checkTheme = () => first.style.color !== first.colour() && redraw();
    const themeWatch = setInterval(checkTheme, THEME_CHECK_MILLISECONDS);
    matchMedia("print").addEventListener("change", redraw, { signal: left });
    left.addEventListener("abort", () => {
      resizes.disconnect();
      clearInterval(themeWatch);
    });
    redraw();
  }

  /**
   * Read the size and the theme. That forces a layout, so it is kept apart from drawing.
   * @param {number} density the canvas's pixels for each of the page's
   */
  measure(density = devicePixelRatio) {
    const { canvas, style } = this;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    this.em = parseFloat(style.fontSize);
    this.colours = new Map([["", style.color]]);
    canvas.width = Math.round(this.width * density);
    canvas.height = Math.round(this.height * density);
    this.pen.scale(density, density);
    this.pen.font = `${0.95 * this.em}px ${style.fontFamily}`;
    this.pen.textBaseline = "middle";
  }

  /**
   * Clear the canvas, and return whether it is on show.
   * @param {string[]} [lit] the quantities to bring out
   * @param {string[]} [drawn] those in this plot. If none of them is lit, none is dimmed
   */
  begin(lit = [], drawn = []) {
    this.#lit = lit.filter((name) => drawn.includes(name));
    this.pen.clearRect(0, 0, this.width, this.height);
    return this.width > 0 && this.height > 0;
  }

  /**
   * Return the opacity of something that stands for any of these quantities.
   * @param {string[]} names
   */
  emphasis(...names) {
    return !this.#lit.length || this.isLit(...names) ? 1 : DIMMED;
  }

  /** @param {string[]} names */
  isLit(...names) {
    return names.some((name) => this.#lit.includes(name));
  }

  /** @param {string} name */
  colour(name = "") {
    if (!this.colours.has(name)) this.colours.set(name, this.style.getPropertyValue(`--${name}`));
    return this.colours.get(name) ?? "";
  }

  /**
   * Draw lines, each through its own flat list of x, y, x, y…
   * @param {number[][]} lines
   * @param {Stroke} stroke
   */
  lines(lines, { colour, alpha = 1, width = 1, dash = [] }) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: this.colour(colour), globalAlpha: alpha });
    Object.assign(pen, { lineWidth: width, lineJoin: "round" });
    pen.setLineDash(dash);
    pen.beginPath();
    for (const line of lines) {
      pen.moveTo(line[0], line[1]);
      for (let i = 2; i < line.length; i += 2) pen.lineTo(line[i], line[i + 1]);
    }
    pen.stroke();
  }

  /**
   * Draw many upright lines. Those in one column of pixels are joined, since hundreds that overlap
   * would take longer to paint than all the rest.
   * @param {number[][]} lines an x and two ys for each
   * @param {Stroke} stroke
   */
  uprights(lines, { colour, alpha = 1 }) {
    /** @type {Map<number, number[]>} */
    const columns = new Map();
    for (const [x, ...ends] of lines) {
      const column = Math.floor(x);
      const all = [...ends, ...(columns.get(column) ?? [])];
      columns.set(column, [Math.min(...all), Math.max(...all)]);
    }
    Object.assign(this.pen, { fillStyle: this.colour(colour), globalAlpha: alpha });
    for (const [column, [top, bottom]] of columns) this.pen.fillRect(column, top, 1, bottom - top);
  }

  /**
   * @param {number[][]} centres
   * @param {number} radius
   * @param {Stroke} fill
   */
  dots(centres, radius, { colour, alpha = 1 }) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: this.colour(colour), globalAlpha: alpha });
    for (const [x, y] of centres) {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /**
   * @param {number[]} box left, top, right and bottom
   * @param {Stroke} fill
   */
  box([left, top, right, bottom], { colour, alpha = 1 }) {
    Object.assign(this.pen, { fillStyle: this.colour(colour), globalAlpha: alpha });
    this.pen.fillRect(left, top, right - left, bottom - top);
  }

  /**
   * Draw within a box only.
   * @param {number[]} box
   * @param {() => void} draw
   */
  clipped([left, top, right, bottom], draw) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(left, top, right - left, bottom - top);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  /**
   * Mark a box as not resolved.
   * @param {number[]} box
   * @param {string} [colour]
   */
  hatch(box, colour) {
    const [left, top, right, bottom] = box;
    const rise = bottom - top;
    /** @type {number[][]} */
    const lines = [];
    const first = Math.floor((left - rise) / HATCH_SPACING) * HATCH_SPACING;
    for (let x = first; x < right; x += HATCH_SPACING) lines.push([x, bottom, x + rise, top]);
    this.clipped(box, () => this.lines(lines, { colour, alpha: colour ? 0.6 : 0.2 }));
  }

  /**
   * @param {string} words
   * @param {number} x
   * @param {number} y the middle of the line
   * @param {Stroke & { align?: CanvasTextAlign }} [look]
   */
  text(words, x, y, { align = "center", colour, alpha = 0.8 } = {}) {
    this.pen.textAlign = align;
    Object.assign(this.pen, { fillStyle: this.colour(colour), globalAlpha: alpha });
    this.pen.fillText(words, x, y);
  }

  /**
   * Draw the grid of two axes, and the labels of the upright one.
   * @param {Scale} x
   * @param {Scale} y
   */
  grid(x, y) {
    const [[left, right], [bottom, top]] = [x.range, y.range];
    const levels = y.ticks(1.7 * this.em);
    const across = levels.map(({ at }) => [left, at, right, at]);
    const upright = x.ticks(4 * this.em).map(({ at }) => [at, top, at, bottom]);
    this.lines([...across, ...upright], { alpha: 0.1 });
    // A label on the plot's top edge would lose its exponent.
    const highest = 0.6 * this.em;
    for (const { at, label } of levels)
      this.text(label, left - 0.4 * this.em, Math.max(at, highest), { align: "right" });
  }

  /**
   * Draw the labels of the axis that a column of plots shares.
   * @param {Scale} x
   */
  axis(x) {
    if (!this.begin()) return;
    for (const { at, label } of x.ticks(4 * this.em)) this.text(label, at, this.height / 2 + 1);
  }
}
