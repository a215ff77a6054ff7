// One run in a file or a notebook, where there is no Python to ask. Edits run in the browser.

import { changesFor, forBrowser } from "../instrument/choices.js";
import { Viewer, unpackedScene } from "../instrument/viewer.js";
import { find } from "../text/dom.js";

/** @import { Viewed } from "../instrument/viewer.js" */
/** @import { Constants, Recipe, View } from "../types.js" */

/**
 * @typedef {object} Saved
 * @property {Constants} constants
 * @property {Viewed} run
 * @property {Recipe} resembling clusters like the spectrum, sent only if the run has no recipe
 * @property {number} rows of the matrix that those clusters are to make
 */

/**
 * Return the line of Python that makes a matrix with this spectrum.
 * @param {Recipe} recipe
 * @param {number} leastRows
 */
function lineOfPython({ clusters, seed, definite }, leastRows) {
  const values = clusters.reduce((sum, { count }) => sum + count, 0);
  const parts = clusters.map(
    ({ count, low, high, spacing }) => `synthetic.Cluster(${count}, ${low}, ${high}, "${spacing}")`,
  );
  const spectrum = `synthetic.spectrum([${parts.join(", ")}])`;
  const shape = definite ? "definite=True" : `rows=${Math.max(leastRows, values)}`;
  const rest = `${shape}, seed=${seed}`;
  return `import synthetic; case = synthetic.with_spectrum(${spectrum}, ${rest})`;
}

/** @param {Saved} saved */
export async function start({ constants, run, resembling, rows }) {
  const root = find(document, ".saved-run");
  const [shaped, code] = [find(root, ".shaped"), find(root, ".shaped code")];
  const viewer = new Viewer(root, constants, null, new AbortController().signal);
  const { instrument } = viewer;
  const scene = run.scene && (await unpackedScene(run.scene));
  const own = run.recipe ?? resembling;
  const editable = { ...own, options: forBrowser(own.options) };
  let recipe = editable;

  const showPythonsRun = () => {
    [recipe, shaped.hidden] = [editable, true];
    instrument.toolbar.update({ canRerun: Boolean(run.recipe) });
    viewer.show(run, scene);
  };
  const change = (/** @type {Partial<Recipe>} */ changes) => {
    const asked = (recipe = { ...recipe, ...changes });
    [code.textContent, shaped.hidden] = [lineOfPython(asked, rows), false];
    const { options, definite = false } = asked;
    instrument.toolbar.update({ options, definite, canRerun: true });
    viewer.preview(asked, () => {
      instrument.toolbar.update({ advice: null, isPinnable: asked === recipe });
    });
  };
  instrument.onEdit = (clusters) => {
    if (clusters !== recipe.clusters) change({ clusters });
  };
  instrument.onAction = (action) => {
    if (action === "convert") instrument.setClusters(recipe.clusters);
    change(changesFor(recipe, action, constants.house));
  };
  find(shaped, "[data-action=back]").onclick = showPythonsRun;
  find(shaped, "[data-action=copy]").onclick = () => {
    getSelection()?.selectAllChildren(code);
    // A sandboxed frame is not allowed the newer clipboard.
    document.execCommand("copy");
  };
  showPythonsRun();
  await restoreView(instrument);
}

/**
 * A run that was saved from Explore has its pinned run and its zoom, as `saving.js` wrote them.
 * @param {Viewer["instrument"]} instrument
 */
async function restoreView(instrument) {
  /** @type {View | null} */
  const view = JSON.parse(document.getElementById("view")?.textContent ?? "null");
  if (!view) return;
  const ghost = view.ghost && { ...view.ghost, scene: await unpackedScene(view.ghost.scene) };
  instrument.restore({ ...view, ghost });
}
