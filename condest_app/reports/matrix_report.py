"""What Your matrix shows, as one page for someone who has not seen the matrix."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from html import escape
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

from condest_app.figures import spectrum_figure
from condest_app.figures.pattern import sparsity_figure
from condest_app.reports import matrix_summary
from condest_app.reports.file_diagnosis import diagnosis_of
from condest_app.reports.matrix_history import History, other_warnings
from condest_app.web.assets import asset, packed
from condest_app.web.one_file import PLOTLY_NOTICE, licences, one_file
from condest_app.web.page import Page
from condest_core import (
    Diagnosis,
    Estimate,
    Limit,
    MatrixFile,
    Progress,
    SpectrumBands,
    estimate,
    spectrum_bands,
)
from condest_core.matrices import has_entries
from condest_core.wording import cards, verdicts

_WHAT_KAPPA_IS = (
    "The condition number κ₂ is σmax/σmin: the most that the matrix stretches a vector, over the "
    "least. A relative error in the data of Ax\u00a0=\u00a0b can grow by that factor in x."
)
_NO_ENTRIES = (
    "This report holds pictures and findings, and not the matrix's entries. It does show where the "
    "nonzeros are, the labels of the lines that it names, and any relations among them."
)
_NO_MODEL = (
    "All that follows is about the altered matrix, which is no model to solve with in the "
    "original's place."
)
_NO_DIAGNOSIS = "No cause was sought. That needs the entries, and an estimate that was not stopped."
_ALTERNATIVES = {
    "sparsity": "Where the matrix's nonzeros are, with the lines to blame in colour",
    "spectrum": "The number of singular values in each band of σ",
}


def examined(
    file: MatrixFile, progress: Callable[[Progress], object] | None, **options: Any
) -> tuple[Estimate, Diagnosis | None, SpectrumBands]:
    """Do the work of a report. `options` are those of `estimate`."""
    limits: dict[str, Any] = {"time_limit": options.get("time_limit"), "progress": progress}
    result, found = estimate(file.matrix, progress=progress, **options), None
    if result.limit is not Limit.INTERRUPT and has_entries(file.matrix):
        found = diagnosis_of(file, result, **limits)
    return result, found, spectrum_bands(file.matrix, seed=result.seed, **limits)


def report_page(
    file: MatrixFile,
    result: Estimate,
    found: Diagnosis | None,
    spectrum: SpectrumBands | None,
    history: History | None = None,
) -> Page:
    """The spectrum is counted here if it is not given. `history` tells of any cures."""
    file = _without_folders(file) if file.how_read else file
    spectrum = spectrum or spectrum_bands(file.matrix)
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
        f'<div class="beside">{_section("Why", _causes(found))}{pattern}</div>',
        _section(
            "Where its singular values lie",
            _figure("spectrum"),
            cards.prose(matrix_summary.spectrum_caption(spectrum)),
        ),
        _the_rest(found),
        _section("How it was computed", _method(result, found), cards.prose(_NO_ENTRIES)),
        licences(PLOTLY_NOTICE),
    )
    # Packed, since each part that is coloured has a grid of its own, mostly empty.
    data = {name: packed(figure.to_json().encode(), level=6) for name, figure in figures.items()}
    styles = cards.styles(), asset("saved/report.css")
    html = one_file(
        "report",
        title=title,
        body=body,
        styles=styles,
        script="saved/report.js",
        data=data,
        has_plotly=True,
    )
    return Page("report", title, html, height="1300px")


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
