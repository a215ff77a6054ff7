"""The report of the paper's figures."""

from pathlib import Path

from condest_app.reports.document import Section, write_report
from condest_app.reports.exports import columns_csv
from condest_app.reports.paper_plots import paper_figures
from condest_app.reports.saving import write_whole
from synthetic.paper import FIGURES, label
from synthetic.paper.outcome import SEEDS, Bench, Outcome

METHOD = (
    f"Each plot shows one seed. A claim is judged on the median over {SEEDS} seeds from that one "
    "on, with their range in brackets, unless its caption says otherwise."
)


def section_of(name: str, outcome: Outcome) -> Section:
    figures = paper_figures(name, outcome)
    reasons = [f"Why “{claim}” differs. {reason}" for claim, reason in outcome.reasons.items()]
    caption = FIGURES[name].caption
    return Section(name, label(name), caption, figures, outcome.claims, reasons=reasons)


def write_figure(folder: Path, name: str, bench: Bench) -> Section:
    """Run one experiment, and write its data."""
    outcome = FIGURES[name].run(bench)
    section = section_of(name, outcome)
    write_whole(folder / f"{section.stem}.csv", columns_csv(outcome.table))
    return section


def write_summary(folder: Path, sections: list[Section], seed: int) -> str:
    """Write the report, and return its tally of claims."""
    verdicts = [claim.agrees for section in sections for claim in section.claims]
    tally = f"{sum(verdicts)} of {len(verdicts)} claims agree, with seed {seed}."
    lead = (
        "Avron, Druinsky and Toledo, Spectral Condition-Number Estimation of Large Sparse "
        f"Matrices, recomputed by condest. {tally} {METHOD}"
    )
    write_report(folder, "The paper's figures and claims", lead, sections)
    return tally
