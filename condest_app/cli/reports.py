"""`condest figures` and `condest study`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from condest_app.cli import terminal
from condest_app.cli.terminal import say
from condest_core.errors import MatrixError

if TYPE_CHECKING:
    from condest_app.reports.document import Section

_FOLDER = click.Path(file_okay=False, path_type=Path)
_format_option = click.option(
    "--format",
    "formats",
    type=click.Choice(["pdf", "svg", "png", "none"]),
    multiple=True,
    help="Of the static images, which need the extra 'images'. May be repeated.  [default: pdf]",
)


@click.command()
@click.argument("folder", metavar="DIR", type=_FOLDER)
@click.option("--only", help="A list such as 6.1,6.2. The figure 'million' runs only if named.")
@terminal.seed_option
@_format_option
def figures(folder: Path, only: str | None, seed: int, formats: tuple[str, ...]) -> None:
    """Recompute the paper's figures and judge its claims.

    Writes report.html, claims.json and each figure's data as CSV.
    """
    from condest_app.reports import paper
    from condest_core import checks
    from synthetic.paper import FIGURES, label
    from synthetic.paper.outcome import Bench, Stopped

    names = [name for name, figure in FIGURES.items() if not figure.optional]
    sections: list[Section] = []
    with terminal.exiting_on_bad_input():
        if only is not None:
            names = list(dict.fromkeys(name.strip() for name in only.split(",")))
        if {"6.11", "6.12"} & set(names):
            raise MatrixError("Figures 6.11 and 6.12 need real matrices. Use condest study DIR.")
        for name in names:
            checks.one_of("A figure in --only", name, FIGURES)
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(seed)
        try:
            with terminal.progress_bar() as bar:
                for name in names:
                    bar(label(name), len(sections) / len(names))
                    sections.append(paper.write_figure(folder, name, bench))
        except (Stopped, KeyboardInterrupt):
            say(f"Stopped after {len(sections)} of {len(names)} figures.", aside=True)
        say(paper.write_summary(folder, sections, seed))
        _finish(folder, sections, formats)
    sys.exit(terminal.UNFINISHED if len(sections) < len(names) else terminal.ANSWERED)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--out", type=_FOLDER, default="condest-study", show_default=True)
@terminal.seed_option
@click.option("--max-iterations", type=click.IntRange(min=1), default=100_000, show_default=True)
@click.option("--jobs", type=click.IntRange(min=1), help="Processes. By default, one a core, to 8.")
@_format_option
def study(
    folder: Path,
    out: Path,
    seed: int,
    max_iterations: int,
    jobs: int | None,
    formats: tuple[str, ...],
) -> None:
    """Run the sieve and a dense SVD on a folder of matrices.

    Writes figures 6.11 and 6.12 and table 1 to OUT. Run it again to resume.
    """
    from condest_app.reports.study import write_study
    from condest_app.reports.study_runner import Study
    from synthetic.paper.study import Record, estimate_summary

    with terminal.exiting_on_bad_input():
        run = Study(folder, out, seed, max_iterations)
        try:
            with terminal.progress_bar() as bar:

                def done(record: Record) -> None:
                    if problem := record.error or record.warnings:
                        say(f"{'skipped' if record.error else 'warning'}: {problem}", aside=True)
                    bar(
                        f"{len(run.records)} of {len(run.files)}", len(run.records) / len(run.files)
                    )

                run.run(jobs or min(os.cpu_count() or 1, 8), done)
        except KeyboardInterrupt:
            say("Stopped. The same command resumes.", aside=True)
        if run.resumed:
            say(f"{run.resumed} results were kept from an earlier run.", aside=True)
        sections = write_study(out, run.records)
        say(estimate_summary(run.records))
        _finish(out, sections, formats)
    if len(run.records) < len(run.files):
        sys.exit(terminal.UNFINISHED)
    sys.exit(
        terminal.BAD_INPUT if all(record.error for record in run.records) else terminal.ANSWERED
    )


def _finish(folder: Path, sections: "list[Section]", formats: tuple[str, ...]) -> None:
    from condest_app.reports.document import write_images

    for section in sections:
        for claim in section.claims:
            if not claim.agrees:
                say(f"differs, {section.name}: {claim.claim}: {claim.measured}, not {claim.paper}")
    say(f"Report: {folder / 'report.html'}")
    if "none" in formats:
        return
    try:
        write_images(folder, sections, formats or ("pdf",))
    except MatrixError as error:
        if formats:
            raise
        say(str(error), aside=True)
