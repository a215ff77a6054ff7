"""One run of the sieve on Explore's instrument, as a page of its own."""

from condest_app.experiments.eigenvalues_of_ma import EigenvaluesOfMA
from condest_app.experiments.recipe import MOST_DENSE_ROWS, likeness
from condest_app.experiments.run import Run
from condest_app.experiments.scene import recipe_of, scene_of, viewed
from condest_app.picture.spots import Spots
from condest_app.web.assets import INSTRUMENT_STYLES, asset
from condest_app.web.house import constants
from condest_app.web.one_file import one_file
from condest_app.web.page import Page
from condest_app.wording.run_verdict import Truth
from condest_core import SpectrumBands, spectrum_bands
from synthetic.presets import ROWS

_BODY = """
<div class="saved-run">
  <div></div>
  <div class="shaped" hidden>
    <p>The browser is running a quick stand-in for this spectrum. To make the matrix itself, for
    <b>notebook.explore(case)</b>:</p>
    <code></code>
    <button type="button" data-action="copy">Copy the line</button>
    <button type="button" data-action="back">Back to the first run</button>
  </div>
</div>"""


def run_page(
    run: Run,
    truth: Truth | None,
    spectrum: SpectrumBands | None,
    of_ma: EigenvaluesOfMA | None = None,
    spots: Spots | None = None,
    *,
    in_doubt: bool = False,
) -> Page:
    """The spectrum is counted here if it is not given."""
    experiment, subject, result = run.experiment, run.subject, run.result
    spectrum = spectrum or spectrum_bands(subject.matrix)
    shown = viewed(experiment, subject, run, spectrum, truth)
    shown["scene"] = scene_of(run, truth, of_ma, spots, in_doubt=in_doubt)
    if shown["advice"]:
        # Each of its buttons would need Python.
        shown["advice"]["actions"] = {}
    resembling = None
    if not shown["recipe"]:
        clusters = likeness(spectrum, min(result.shape), result.sigma_min)
        resembling = recipe_of(experiment, clusters, None)
        resembling["definite"] = experiment.has_definite_likeness
    data = {
        "constants": constants(),
        "run": shown,
        "resembling": resembling,
        "rows": max(result.shape) if max(result.shape) <= MOST_DENSE_ROWS else ROWS,
    }
    title = f"The sieve on {run.origin.words}"
    styles = map(asset, (*INSTRUMENT_STYLES, "saved/run.css"))
    html = one_file(
        "run",
        title=title,
        body=_BODY,
        styles=styles,
        script="saved/run.js",
        data=data,
        has_plotly=False,
    )
    return Page("run", title, html)
