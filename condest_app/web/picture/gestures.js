// How the pointer, the wheel, the keys and the buttons zoom, move and turn a picture.

import { find, followPointer } from "../text/dom.js";
import { middleOf } from "./camera.js";

/** @import { Camera } from "./camera.js" */
/** @import { Picture } from "./picture.js" */

const ZOOM_STEP = 1.6;
const WHEEL_PIXELS_PER_STEP = 150;
/** @type {Record<string, number[]>} The pixels of a drag that each key stands for. */
const ARROWS = { ArrowLeft: [20, 0], ArrowRight: [-20, 0], ArrowUp: [0, 20], ArrowDown: [0, -20] };
/** @type {Record<string, (camera: Camera) => void>} */
const BUTTONS = {
  in: (camera) => camera.zoomBy(ZOOM_STEP),
  out: (camera) => camera.zoomBy(1 / ZOOM_STEP),
  reset: (camera) => camera.reset(),
};
/** @type {Record<string, string>} */
const KEYS = { "+": "in", "=": "in", "-": "out", 0: "reset" };

/** @param {Picture} picture */
export function followGestures(picture) {
  const { canvas } = picture.surface;
  const change = (/** @type {(camera: Camera) => void} */ how) => {
    if (picture.camera) how(picture.camera);
    picture.redraw();
  };
  /** A solid turns, unless Shift is held. Anything else moves, once it is zoomed. */
  const drag = (/** @type {number[]} */ pixels, /** @type {boolean} */ withShift) =>
    change((camera) => {
      if (camera.spots.dimensions === 3 && !withShift) camera.turnBy(pixels);
      else if (camera.zoom > 1) camera.moveBy(pixels);
    });
  const zoomAt = (/** @type {MouseEvent} */ { offsetX, offsetY }, /** @type {number} */ factor) => {
    const panel = picture.panelAt([offsetX, offsetY]);
    const [x, y] = panel ? middleOf(panel) : [offsetX, offsetY];
    change((camera) => camera.zoomBy(factor, [offsetX - x, offsetY - y]));
  };

  for (const [name, act] of Object.entries(BUTTONS)) {
    find(picture.root, `[data-view=${name}]`).onclick = () => change(act);
  }
  canvas.onpointermove = (move) =>
    picture.point(move.buttons ? null : [move.offsetX, move.offsetY]);
  canvas.onpointerleave = ({ pointerType }) => pointerType !== "touch" && picture.point(null);
  canvas.onpointerdown = (press) => {
    if (press.button !== 0) return;
    picture.point([press.offsetX, press.offsetY]);
    let last = press;
    followPointer(canvas, press, (move) => {
      drag([move.clientX - last.clientX, move.clientY - last.clientY], move.shiftKey);
      last = move;
    });
  };
  canvas.ondblclick = (click) => zoomAt(click, ZOOM_STEP ** 2);
  canvas.onwheel = (wheel) => {
    // The wheel belongs to the page until the picture is clicked or zoomed. A pinch holds Ctrl.
    const isZoomed = (picture.camera?.zoom ?? 1) > 1;
    const isChosen = wheel.ctrlKey || canvas.matches(":focus");
    if (!isZoomed && !(isChosen && wheel.deltaY < 0)) return;
    wheel.preventDefault();
    zoomAt(wheel, ZOOM_STEP ** (-wheel.deltaY / WHEEL_PIXELS_PER_STEP));
  };
  canvas.onkeydown = (press) => {
    if (press.ctrlKey || press.metaKey || press.altKey) return;
    if (press.key in ARROWS) drag(ARROWS[press.key], press.shiftKey);
    else if (press.key in KEYS) change(BUTTONS[KEYS[press.key]]);
    else return;
    press.preventDefault();
  };
}
