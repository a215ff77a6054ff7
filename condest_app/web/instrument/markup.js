// The instrument's elements. Text in `data-words` gets its glossary terms marked.

/** @param {string} path */
const icon = (path) => `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${path}"/></svg>`;

/** @type {(action: string, label: string, path: string) => string} */
const tool = (action, label, path) =>
  `<button type="button" data-action="${action}" aria-label="${label}" title="${label}">${icon(path)}</button>`;

/** @type {(action: string, label: string, title: string, path?: string) => string} */
const chip = (action, label, title, path) =>
  `<button type="button" data-action="${action}" title="${title}">${path ? icon(path) : ""}<span>${label}</span></button>`;

/** @param {string} label */
const plot = (label) => `<canvas role="img" aria-label="${label}"></canvas>`;

export const MARKUP = `
<div class="headline">
  <p class="verdict" aria-live="polite"></p>
  <p class="subject"></p>
  <p class="made-by"></p>
  <p class="badge preview" title="The browser runs a quick stand-in for the matrix while you edit.">Preview</p>
  <p class="badge outdated">Runs when you let go</p>
  <div class="toolbar">
    ${chip("stop", "Stop", "Stop, and keep what is drawn", "M4.5 4.5h7v7h-7z")}
    ${chip("pin", "Pin", "Keep this run as a ghost, to compare with (P)", "M5.5 2.5h5M6.5 2.5v4L4 9.5h8l-2.5-3v-4M8 9.5V14")}
    ${tool("unpin", "Remove the pinned run", "M4.5 4.5l7 7m0-7-7 7")}
    ${chip("solver", "", "Choose the solver", "M4.5 6.5 8 10l3.5-3.5")}
    ${chip("arithmetic", "", "Pin this run, and try the other arithmetic")}
    ${tool("picture", "Save as a picture", "M2 5h3l1-1.8h4L11 5h3v8H2zM8 6.8a2.1 2.1 0 1 0 .01 0")}
  </div>
</div>
<dl class="facts"></dl>
<div class="advice" hidden><p></p><div></div></div>
<div class="columns">
  <div class="by-sigma">
    <button type="button" class="swap" hidden></button>
    <div class="panel" data-figure="picture" hidden>
      <p class="title"></p>
      <div class="plot"></div>
      <p class="note"></p>
    </div>
    <div class="panel" data-figure="components">
      <p class="title"></p>
      <div class="plot">${plot("The size of the error along each singular vector, against σ")}</div>
    </div>
    <div class="panel" data-figure="polynomial">
      <p class="title"></p>
      <div class="plot">${plot("How much the solver has damped the error, against σ")}</div>
    </div>
    <canvas class="axis repeated" aria-hidden="true"></canvas>
    <div class="panel" data-figure="spectrum">
      <div class="heading">
        <p class="title"></p>
        <p class="hint"></p>
        <div class="tools">
          ${tool("add", "Add a value", "M8 3v10M3 8h10")}
          ${tool("remove", "Remove the cluster", "M3 4.5h10M6.5 4V2.5h3V4M4.5 4.5l.6 9h5.8l.6-9")}
          ${tool("undo", "Undo", "M6 3 3 6l3 3M3 6h6.5a3.5 3.5 0 0 1 0 7H7")}
          ${tool("redo", "Redo", "M10 3l3 3-3 3M13 6H6.5a3.5 3.5 0 0 0 0 7H9")}
        </div>
        <button type="button" class="convert">Turn into clusters</button>
      </div>
      <div class="plot">
        ${plot("The singular values, on the σ axis")}
        <div class="blocks" role="group" aria-label="The spectrum. Left and right move a cluster, up and down change its count, and Delete removes it."></div>
      </div>
    </div>
    <canvas class="axis of-spectrum" aria-hidden="true"></canvas>
    <p class="axis-title" data-words="singular value σ"></p>
    <div class="panel" data-figure="preconditioned" hidden>
      <p class="title"></p>
      <div class="plot">${plot("The eigenvalues of the preconditioned matrix")}</div>
    </div>
  </div>
  <div class="by-time">
    <div class="panel" data-figure="convergence">
      <p class="legend"></p>
      <div class="plot">${plot("The sieve's curves, against the iteration")}</div>
    </div>
    <div class="panel" data-figure="projections">
      <p class="title"></p>
      <div class="plot">${plot("A heatmap of the error along each singular vector, against the iteration")}</div>
    </div>
    <div class="time-axis">
      <canvas class="axis" aria-hidden="true" title="Drag along the axis to zoom. Double-click to see all."></canvas>
      <div class="brush" hidden></div>
      <div class="zoom">
        ${tool("out", "Zoom out", "M4 8h8")}${tool("in", "Zoom in", "M8 4v8M4 8h8")}
      </div>
      <button type="button" class="logarithmic" aria-label="Logarithmic axis of iterations">log</button>
    </div>
    <div class="timeline">
      <button type="button" class="play" aria-label="Play">
        ${icon("M5 2.5v11l8.5-5.5z")}${icon("M3.5 2.5h3v11h-3zm6 0h3v11h-3z")}
      </button>
      <div class="phases" role="group" aria-label="The phases. Choose one to zoom to it, and again to see all."></div>
      <input type="range" min="0" step="1" aria-label="Iteration" />
      <p class="now">iteration <output aria-live="off"></output></p>
    </div>
    <div class="cursor"></div>
  </div>
</div>
<div class="telling">
  <div class="share">
    <p><span></span> <b></b></p>
    <div class="bar"><div></div></div>
  </div>
  <p class="story"><b></b> <span></span></p>
</div>`;
