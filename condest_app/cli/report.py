"""`condest report`."""

import sys
from pathlib import Path
from typing import Any

import click

from condest_app.cli import terminal
from condest_app.cli.options import estimating_and_reading, opened, take_reading
from condest_app.cli.terminal import say
from condest_app.reports.saving import HTML, check_target, write_whole
from condest_core.errors import MatrixError
from condest_core.terms import Limit, Status


@click.command()
@click.argument("file")
@click.argument("out", type=click.Path(path_type=Path))
@click.option("--force", is_flag=True, help="Replace OUT, even if it is not a report from here.")
@click.option("--points", help="A table of coordinates, with a row for each unknown or node.")
@estimating_and_reading
def report(file: str, out: Path, force: bool, points: str | None, **options: Any) -> None:
    """Write κ₂ of FILE, its cause and its cure to OUT, as one HTML page with pictures.

    The page opens anywhere with no network, and does not hold the matrix's entries.
    """
    reading = take_reading(options)
    with terminal.exiting_on_bad_input():
        if out.suffix.lower() not in HTML:
            raise MatrixError(f"{out} must end in .html. The matrix comes first, then the report.")
        check_target(out, "report", force=force)
        from condest_app.picture.from_points import given_places
        from condest_app.reports.matrix_report import examined, report_page
        from condest_core.wording import verdicts

        with terminal.progress_bar() as bar, terminal.collecting_warnings() as caught:
            read = opened(file, reading, bar)
            places = None if points is None else given_places(points, read.matrix)
            findings = examined(
                read, places, lambda progress: bar(*verdicts.standing(progress)), **options
            )
            bar("drawing", None)
            write_whole(out, report_page(findings).html)
    result, found = findings.result, findings.found
    for warning in (*read.warnings, *caught):
        say(f"warning: {warning}", aside=True)
    say(f"{read.name}: {found.verdict.headline if found else verdicts.headline(result)}")
    say(f"Wrote {out}, {out.stat().st_size / 1e6:.2g} MB.")
    if result.status is Status.UNFINISHED or (found and found.limit is Limit.INTERRUPT):
        sys.exit(terminal.UNFINISHED)
