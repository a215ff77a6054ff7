"""What Your matrix shows, as one page for someone who has not seen the matrix."""

from dataclasses import replace
from datetime import date
from html import escape
from importlib.metadata import version
from pathlib import PurePath
from typing import Any, NamedTuple

from condest_app.experiments.origin import Origin
from condest_app.figures import spectrum_figure
from condest_app.figures.pattern import sparsity_figure
from condest_app.picture.directions import Directions, culprits_among_unknowns, directions_of
from condest_app.picture.places import Places
from condest_app.picture.spots import Spots, spots_of
from condest_app.reports import matrix_summary
from condest_app.reports.exports import columns_csv
from condest_app.reports.file_diagnosis import diagnosis_of
from condest_app.reports.matrix_downloads import Downloads
from condest_app.reports.matrix_history import History, other_warnings
from condest_app.web.assets import asset, packed
from condest_app.web.one_file import PLOTLY_NOTICE, licences, one_file
from condest_app.web.page import Page
from condest_core import (
    Diagnosis,
    Estimate,
    Limit,
    MatrixFile,
    SpectrumBands,
    estimate,
    spectrum_bands,
)
from condest_core.matrices import has_entries
from condest_core.search.monitor import ProgressCallback
from condest_core.wording import cards, verdicts

_WHAT_KAPPA_IS = (
    "The condition number κ₂ is σmax/σmin: the most that the matrix stretches a vector, over the "
    "least. A relative error in the data of Ax\u00a0=\u00a0b can grow by that factor in x."
)
_NO_ENTRIES = (
    "This report holds pictures and findings, and not the matrix's entries. It does show where the "
    "nonzeros are, the weakest directions, the names of the unknowns, and any relations among them."
)
_HAS_POINTS = " It also holds the coordinates that were given, and so shows the model's shape."
_PICTURE = '<div class="directions" data-figure="picture"></div>'
# The table of directions is kept to about half a megabyte.
_MOST_CSV_ROWS, _CSV_DIGITS = 10_000, 6
_NO_MODEL = (
    "All that follows is about the altered matrix, which is no model to solve with in the "
    "original's place."
)
_NO_DIAGNOSIS = "No cause was sought. That needs the entries, and an estimate that was not stopped."
_ALTERNATIVES = {
    "sparsity": "Where the matrix's nonzeros are, with the lines to blame in colour",
    "spectrum": "The number of singular values in each band of σ",
}


class Examined(NamedTuple):
    """All that a report shows. It finds the `spectrum` and the `directions` if they are None."""

    file: MatrixFile
    result: Estimate
    found: Diagnosis | None
    spots: Spots
    directions: Directions | None
    spectrum: SpectrumBands | None


def examined(
    file: MatrixFile, places: Places | None, progress: ProgressCallback | None, **options: Any
) -> Examined:
    """Do the work of a report. `options` are those of `estimate`."""
    limits: dict[str, Any] = {"time_limit": options.get("time_limit"), "progress": progress}
    result, found = estimate(file.matrix, progress=progress, **options), None
    directions = Directions.of_estimate(result)
    if result.limit is not Limit.INTERRUPT and has_entries(file.matrix):
        found = diagnosis_of(file, result, **limits)
    if found and found.limit is not Limit.INTERRUPT:
        directions = directions_of(file.matrix, found, **limits)
    spots = spots_of(file.matrix, places, file.row_labels, file.column_labels)
    spectrum = spectrum_bands(file.matrix, seed=result.seed, **limits)
    return Examined(file, result, found, spots, directions, spectrum)


def report_page(examined: Examined, history: History | None = None) -> Page:
    """`history` tells of any cures."""
    file, result, found, spots, directions, spectrum = examined
    file = _without_folders(file) if file.how_read else file
    spectrum = spectrum or spectrum_bands(file.matrix)
    if directions is None:
        directions = directions_of(file.matrix, found) if found else Directions.of_estimate(result)
    figures = {"spectrum": spectrum_figure(spectrum, result.sigma_min, height=260)}
    if has_entries(file.matrix):
        figures["sparsity"] = sparsity_figure(file.matrix, found.culprits if found else ())
    pattern = (
        _section("Where the nonzeros are", _figure("sparsity")) if "sparsity" in figures else ""
    )
    title = f"The conditioning of {file.name}"
    sizes = matrix_summary.size_facts(file.matrix)
    body = cards.block(
        "<h1>A report on a matrix's condition number</h1>",
        _alterations(history) if history and history.cures else "",
        matrix_summary.verdict_html(file, sizes, result, found),
        *(_caveat(f"In doubt: {doubt.problem}") for doubt in file.doubts),
        *(_caveat(f"A warning on reading {warning}") for warning in other_warnings(file)),
        cards.prose(*matrix_summary.meaning(result, found)),
        cards.prose(_WHAT_KAPPA_IS),
        _beside(_section("Why", _causes(found)), _section("Where it is weakest", _PICTURE)),
        _section(
            "Where its singular values lie",
            _figure("spectrum"),
            cards.prose(matrix_summary.spectrum_caption(spectrum)),
        ),
        _beside(_the_rest(found), pattern),
        _section("How it was computed", _method(result, found), cards.prose(_what_it_holds(spots))),
        licences(PLOTLY_NOTICE),
    )
    # Packed, since each part that is coloured has a grid of its own, mostly empty.
    charts = {name: packed(figure.to_json().encode(), level=6) for name, figure in figures.items()}
    origin = Downloads(history or History(file), result).origin
    data = {"charts": charts, **_picture(directions, spots, found, origin)}
    styles = cards.styles(), asset("picture/picture.css"), asset("saved/report.css")
    html = one_file(
        "report",
        title=title,
        body=body,
        styles=styles,
        script="saved/report.js",
        data=data,
        has_plotly=True,
    )
    return Page("report", title, html, height="1500px")


def _picture(
    directions: Directions, spots: Spots, found: Diagnosis | None, origin: Origin
) -> dict[str, Any]:
    culprits = culprits_among_unknowns(found) if found else []
    table = columns_csv(directions.table(spots, culprits, _MOST_CSV_ROWS, digits=_CSV_DIGITS))
    is_whole = len(directions.vectors) <= _MOST_CSV_ROWS
    what = "The directions" if is_whole else f"Their {_MOST_CSV_ROWS:,} largest rows"
    return {
        "directions": directions.drawing(spots, culprits),
        "csv": {
            "label": f"{what} (CSV)",
            "name": origin.file_name("directions.csv"),
            "content": packed(table.encode(), level=6),
        },
    }


def _what_it_holds(spots: Spots) -> str:
    return _NO_ENTRIES + (_HAS_POINTS if spots.places.is_given else "")


def _beside(*sections: str) -> str:
    return f'<div class="beside">{"".join(sections)}</div>'


def _without_folders(file: MatrixFile) -> MatrixFile:
    """The folders that lead to a file are nobody else's business."""
    name = PurePath(file.name).name
    warnings = tuple(name + warning.removeprefix(file.name) for warning in file.warnings)
    return replace(file, name=name, warnings=warnings)


def _alterations(history: History) -> str:
    return _caveat(
        "This matrix was altered, and is not the one in the file.",
        *history.alterations(),
        _NO_MODEL,
        f"The original is {matrix_summary.subject_of(history.file)}",
    )


def _caveat(*sentences: str) -> str:
    return f'<p class="caveat">{escape(" ".join(sentences))}</p>'


def _section(heading: str, *parts: str) -> str:
    return f"<section><h2>{heading}</h2>{''.join(parts)}</section>"


def _figure(name: str) -> str:
    return f'<div data-figure="{name}" role="img" aria-label="{_ALTERNATIVES[name]}"></div>'


def _causes(found: Diagnosis | None) -> str:
    if found is None:
        return cards.prose(_NO_DIAGNOSIS)
    findings = matrix_summary.findings_of(found)
    return "".join([*map(findings.cause, found.causes), findings.answers()])


def _the_rest(found: Diagnosis | None) -> str:
    if found is None:
        return ""
    findings = matrix_summary.findings_of(found)
    return _section("What else was found", findings.scaling(), findings.notes())


def _method(result: Estimate, found: Diagnosis | None) -> str:
    sentences = [
        verdicts.effort(result),
        "The lower bound is the ratio of ‖Av‖/‖v‖ for two vectors v that were found and checked.",
    ]
    if found and any(cause.cure for cause in found.causes):
        sentences.append("Each cure was applied to the matrix, and κ₂ was then estimated again.")
    made = (
        f"Made by condest {version('condest')} on {date.today()}, with the method "
        f"“{result.method}” and the seed {result.seed}."
    )
    return cards.prose(*sentences, made)
