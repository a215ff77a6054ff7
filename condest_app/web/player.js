// The sieve in motion: a slider that redraws the canvas and moves a cursor over two Plotly charts.
// Nothing here talks to the server. The cursors are plain elements, so no chart is redrawn either.

const PLAY_SECONDS = 14;

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function placeCursor(key, vertical, iteration) {
  const chart = document.querySelector(`.st-key-${key} .js-plotly-plot`);
  const { xaxis, yaxis } = chart?._fullLayout ?? {};
  if (!xaxis?._length || !yaxis?._length) return;
  let cursor = chart.querySelector(".sieve-cursor");
  if (!cursor) {
    cursor = chart.appendChild(Object.assign(document.createElement("div"), { className: "sieve-cursor" }));
  }
  const axis = vertical ? xaxis : yaxis;
  const at = axis.l2p(iteration);
  const box = vertical
    ? [xaxis._offset + at - 1, yaxis._offset, 2, yaxis._length]
    : [xaxis._offset, yaxis._offset + at - 1, xaxis._length, 2];
  ["left", "top", "width", "height"].forEach((side, i) => (cursor.style[side] = `${box[i]}px`));
  cursor.hidden = at < -1 || at > axis._length + 1;
}

function story(data, index) {
  const [t, share] = [data.iterations[index], data.share?.[index]];
  if (t === 0) return "The error starts as x*, a random vector, with about as much along every direction.";
  if (t === data.best) return "The best estimate came here. This error is the certificate. Press play to see how it formed.";
  if (t === data.detected) return "A stopping criterion fires here.";
  if (t > data.best) return "The best estimate is already kept. The run goes on to make sure that nothing smaller hides below.";
  if (share > 0.99) return "Almost only the smallest direction is left, so ‖Ad‖/‖d‖ closes in on σmin.";
  return "Each step adds a root to the polynomial. Components near a root fall through; those far below stay.";
}

function start(root, data) {
  const find = (selector) => root.querySelector(selector);
  const [slider, button] = [find("input"), find(".play")];
  const drawing = new Drawing(find("canvas"), data);
  const last = data.iterations.length - 1;
  let animation = null;
  let touched = false;

  const placeCursors = () => {
    placeCursor("convergence", true, data.iterations[slider.value]);
    placeCursor("projections", false, data.iterations[slider.value]);
  };
  const show = () => {
    const index = Number(slider.value);
    const label = `iteration ${data.iterations[index].toLocaleString("en")}`;
    find("output").textContent = label;
    slider.setAttribute("aria-valuetext", label);
    slider.style.setProperty("--done", `${(100 * index) / (last || 1)}%`);
    find(".story").textContent = story(data, index);
    if (data.share) {
      find(".caption b").textContent = `${(100 * data.share[index]).toFixed(1)}%`;
      find(".bar div").style.width = `${100 * data.share[index]}%`;
    }
    drawing.frame(index);
    placeCursors();
  };
  const setPlaying = (playing) => {
    cancelAnimationFrame(animation);
    root.classList.toggle("playing", playing);
    button.setAttribute("aria-label", playing ? "Pause" : "Play");
  };
  const play = () => {
    const from = touched && Number(slider.value) < last ? Number(slider.value) : 0;
    const perSecond = Math.max(1.5, last / PLAY_SECONDS);
    const began = performance.now();
    const tick = () => {
      slider.value = Math.min(last, from + Math.floor(((performance.now() - began) / 1000) * perSecond));
      show();
      if (Number(slider.value) < last) animation = requestAnimationFrame(tick);
      else setPlaying(false);
    };
    touched = true;
    setPlaying(true);
    tick();
  };

  for (const [name, colour] of Object.entries(data.colours)) root.style.setProperty(`--${name}`, colour);
  find(".share").hidden = !data.share;
  slider.max = last;
  slider.value = Math.max(0, data.iterations.indexOf(data.best));
  slider.oninput = () => ((touched = true), setPlaying(false), show());
  button.onclick = () => (root.classList.contains("playing") ? setPlaying(false) : play());
  const resizes = new ResizeObserver(show);
  resizes.observe(root);
  // The charts load, zoom and resize on their own, and the theme can change, all without telling us.
  const watch = setInterval(() => (getComputedStyle(root).color === drawing.ink ? placeCursors() : show()), 200);
  show();
  return () => (setPlaying(false), resizes.disconnect(), clearInterval(watch));
}

export default function ({ data, parentElement }) {
  const root = parentElement.querySelector(".player");
  if (root.dataset.run !== data.run) {
    root.dataset.run = data.run;
    const names = ["curve", "roots", "dots"].filter((name) => data[name]);
    Promise.all(names.map(async (name) => [name, await unpack(data[name])])).then((arrays) => {
      if (root.dataset.run !== data.run) return;
      root.stop?.();
      root.stop = start(root, { ...data, ...Object.fromEntries(arrays) });
    });
  }
  return () => {
    root.stop?.();
    delete root.dataset.run;
  };
}
