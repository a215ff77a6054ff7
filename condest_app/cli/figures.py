"""`condest figures`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from condest_app.cli import reporting, terminal
from condest_app.cli.terminal import say
from condest_core.errors import MatrixError

if TYPE_CHECKING:
    from condest_app.reports.document import Section


@click.command()
@click.argument("folder", metavar="DIR", type=reporting.FOLDER)
@click.option("--only", help="A list such as 6.1,6.2. The figure 'million' runs only if named.")
@terminal.seed_option
@reporting.format_option
def figures(folder: Path, only: str | None, seed: int, formats: tuple[str, ...]) -> None:
    """Recompute the paper's figures and judge its claims.

    Writes report.html, claims.json and each figure's data as CSV.
    """
    from condest_app.reports import paper_report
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
                    sections.append(paper_report.write_figure(folder, name, bench))
        except (Stopped, KeyboardInterrupt):
            say(f"Stopped after {len(sections)} of {len(names)} figures.", aside=True)
        say(paper_report.write_summary(folder, sections, seed))
        reporting.finish(folder, sections, formats)
    sys.exit(terminal.UNFINISHED if len(sections) < len(names) else terminal.ANSWERED)
