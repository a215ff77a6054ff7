"""The report of a study."""

from dataclasses import astuple, fields
from pathlib import Path

from condest_app.reports import study_plots as plots
from condest_app.reports.document import Section, write_report
from condest_app.reports.exports import as_csv
from condest_app.reports.saving import write_whole
from condest_core.wording.notation import plain
from synthetic.paper.study import Record, estimate_summary, study_claims

_TABLE_HEADER = ("Matrix", "m", "n", "Seconds", "Iterations (products)", "κ̂", "Status", "estimate")


def write_study(folder: Path, records: list[Record]) -> list[Section]:
    """Write study.csv, report.html and claims.json."""
    records = sorted(records, key=lambda record: record.name)
    header = [field.name for field in fields(Record)]
    write_whole(folder / "study.csv", as_csv(header, map(astuple, records)))
    claims = study_claims(records)
    large = [_row(r) for r in records if not r.error and r.svd_kappa is None]
    sections = [
        Section(
            "6.11",
            "Figure 6.11. Accuracy and cost",
            "Each dot is a matrix on which the method finished. A κ past 1e20 is drawn at 1e20.",
            [plots.accuracy_figure(records), plots.cost_figure(records)],
            claims["6.11"],
        ),
        Section(
            "6.12",
            "Figure 6.12. Where the sieve finishes",
            "The condition numbers of the matrices on which it finished, and of the others.",
            [plots.histogram_figure(records, finished) for finished in (True, False)],
            claims["6.12"],
        ),
        Section(
            "table 1",
            "Table 1. Matrices too large for a dense SVD",
            f"{len(large)} of them. Every matrix is in study.csv.",
            claims=claims["table 1"],
            table=[_TABLE_HEADER, *large] if large else (),
        ),
    ]
    if skipped := [(r.name, r.error) for r in records if r.error]:
        sections.append(Section("skipped", "Files skipped", "", table=[("File", "Why"), *skipped]))
    write_report(folder, "A study of real matrices", estimate_summary(records), sections)
    return sections


def _row(r: Record) -> tuple[str, ...]:
    estimated = f"{plain(r.estimate_kappa, 3)} ({r.estimate_status})"
    work = f"{r.sieve_iterations:,} ({r.sieve_matvecs:,})"
    cells = (
        f"{r.rows:,}",
        f"{r.columns:,}",
        plain(r.sieve_seconds, 2),
        work,
        plain(r.sieve_kappa, 3),
    )
    return r.name, *cells, r.sieve_status.replace("_", " "), estimated.replace("_", " ")
