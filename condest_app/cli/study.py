"""`condest study`."""

import os
import sys
from pathlib import Path

import click

from condest_app.cli import reporting, terminal
from condest_app.cli.terminal import say

_MOST_DEFAULT_JOBS = 8


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--out", type=reporting.FOLDER, default="condest-study", show_default=True)
@terminal.seed_option
@click.option("--max-iterations", type=click.IntRange(min=1), default=100_000, show_default=True)
@click.option("--jobs", type=click.IntRange(min=1), help="Processes. By default, one a core, to 8.")
@reporting.format_option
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
    from condest_app.reports.study_report import write_study
    from condest_app.reports.study_runner import Study
    from synthetic.paper.study import Record, estimate_summary

    with terminal.exiting_on_bad_input():
        run = Study(folder, out, seed, max_iterations)
        try:
            with terminal.progress_bar() as bar:

                def done(record: Record) -> None:
                    if problem := record.error or record.warnings:
                        say(f"{'skipped' if record.error else 'warning'}: {problem}", aside=True)
                    finished, total = len(run.records), len(run.files)
                    bar(f"{finished} of {total}", finished / total)

                run.run(jobs or min(os.cpu_count() or 1, _MOST_DEFAULT_JOBS), done)
        except KeyboardInterrupt:
            say("Stopped. The same command resumes.", aside=True)
        if run.resumed:
            say(f"{run.resumed} results were kept from an earlier run.", aside=True)
        sections = write_study(out, run.records)
        say(estimate_summary(run.records))
        reporting.finish(out, sections, formats)
    if len(run.records) < len(run.files):
        sys.exit(terminal.UNFINISHED)
    nothing_was_read = all(record.error for record in run.records)
    sys.exit(terminal.BAD_INPUT if nothing_was_read else terminal.ANSWERED)
