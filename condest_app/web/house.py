"""What the scripts take from Python, so that each name, colour and default is set in one place."""

from dataclasses import asdict
from functools import cache
from typing import Any

from plotly.colors import hex_to_rgb, sequential

from condest_app.experiments.recipe import MOST_VALUES, Options
from condest_app.figures.style import COLOURS, QUANTITIES, TEXTBOOK
from condest_app.web.assets import linked
from condest_app.wording import solvers
from condest_app.wording.glossary import GLOSSARY
from condest_core.sieving.solvers import SOLVERS
from condest_core.wording.verdicts import STOPS
from synthetic import PRESETS


@cache
def constants() -> dict[str, Any]:
    """Return the `Constants` of `types.js`."""
    return {"house": _house(), "workerScript": linked("sieve/worker.js")}


def _house() -> dict[str, Any]:
    return {
        "glossary": {
            name: asdict(term) | {"colour": COLOURS.get(name, ""), "lights": [name, *term.lights]}
            for name, term in GLOSSARY.items()
        },
        "curves": {
            name: {"width": quantity.width, "dash": quantity.dash}
            for name, quantity in (QUANTITIES | TEXTBOOK).items()
        },
        "solvers": {name: _solver(name) for name in SOLVERS},
        "preconditioners": solvers.PRECONDITIONER_TITLES,
        "stops": STOPS,
        "heat": [hex_to_rgb(colour) for colour in sequential.Magma],
        "options": asdict(Options()),
        "presets": {
            name: {"title": preset.title, "clusters": [asdict(c) for c in preset.clusters]}
            for name, preset in PRESETS.items()
        },
        "mostValues": MOST_VALUES,
    }


def _solver(name: str) -> dict[str, Any]:
    row = SOLVERS[name]
    return solvers.DESCRIPTIONS[name]._asdict() | {
        "title": row.title,
        "minimizes": row.minimizes,
        "takesPreconditioner": row.takes_preconditioner,
        "hasBatch": row.has_batch,
        "refusal": solvers.refusal_of_spectrum(name),
    }
