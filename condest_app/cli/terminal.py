"""What the subcommands share: messages, progress bars and exit statuses."""

import logging
import re
import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import click

from condest_core.errors import MatrixError, MatrixWarning

ANSWERED, UNFINISHED, BAD_INPUT = 0, 1, 2

# Takes a description, and the share done if that is known.
Bar = Callable[[str, float | None], None]

seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=0, show_default=True, help="The random seed."
)


def say(text: str, *, aside: bool = False) -> None:
    """Print a line, to standard error if `aside`. A file's text cannot steer the terminal."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda c: repr(c[0])[1:-1], text)
    # The stream is named, because a progress bar replaces it in order to keep lines above itself.
    click.echo(text, file=sys.stderr if aside else None)


def say_indented(text: str) -> None:
    """Print a paragraph. A terminal gets it broken between words, and a pipe gets it whole."""
    text = f"  {text}"
    if not sys.stdout.isatty():
        say(text)
        return
    hanging = " " * (len(text) - len(text.lstrip(" ")) + 2)
    width = shutil.get_terminal_size().columns
    for line in textwrap.wrap(text, width, subsequent_indent=hanging, break_on_hyphens=False):
        say(line)


class NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), aside=True)


@contextmanager
def exiting_on_bad_input() -> Iterator[None]:
    try:
        yield
    except (MatrixError, OSError) as error:
        say(f"error: {error}", aside=True)
        sys.exit(BAD_INPUT)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Collect the library's warnings, each once. Any other warning is shown as usual."""
    collected: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", MatrixWarning)
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if not issubclass(category, MatrixWarning):
                show_other(message, category, *place)
            elif str(message) not in collected:
                collected.append(str(message))

        warnings.showwarning = show  # type: ignore[assignment]
        yield collected


@contextmanager
def progress_bar() -> Iterator[Bar]:
    """Show a bar on standard error, if that is a terminal. A light install has no bar."""
    if not (sys.stderr.isatty() and find_spec("rich")):
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(16), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("", total=None)

        def show(text: str, share: float | None) -> None:
            total, done = (None, 0.0) if share is None else (1.0, min(share, 0.999))
            progress.update(task, description=text, total=total, completed=done)

        yield show
