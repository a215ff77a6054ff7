"""What the commands that write a report share."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from condest_app.cli.terminal import say
from condest_core.errors import MatrixError

if TYPE_CHECKING:
    from condest_app.reports.document import Section

FOLDER = click.Path(file_okay=False, path_type=Path)
format_option = click.option(
    "--format",
    "formats",
    type=click.Choice(["pdf", "svg", "png", "none"]),
    multiple=True,
    help="Of the static images, which need the extra 'images'. May be repeated.  [default: pdf]",
)


def finish(folder: Path, sections: "list[Section]", formats: tuple[str, ...]) -> None:
    """Name the claims that differ and the report, and write the static images."""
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
