"""What `condest estimate` and `condest report` share: their options, and opening a file."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from condest_app.cli import terminal
from condest_core.errors import MatrixError
from condest_core.formats import collection, read_matrix
from condest_core.formats.options import OPTIONS, flag
from condest_core.terms import METHODS

if TYPE_CHECKING:
    from condest_core import MatrixFile


def _reading_option(name: str) -> Any:
    option = OPTIONS[name]
    kind = click.Choice(option.choices) if option.choices else str
    return click.option(flag(name), type=kind, help=option.help)


_SHARED = (
    click.option("--method", type=click.Choice(METHODS), default="auto", show_default=True),
    click.option("--rtol", default=0.01, show_default=True, help="The interval's relative width."),
    click.option(
        "--failure-probability", default=1e-3, show_default=True, help="The upper bound's risk."
    ),
    terminal.seed_option,
    click.option("--max-iterations", type=int, help="Stop after this many iterations."),
    click.option("--time-limit", type=float, help="Stop after this many seconds, for each file."),
    *map(_reading_option, OPTIONS),
    click.option("--names", help="A text file with a name for each unknown, one on a line."),
    click.option("--memory-limit", help="The most that a file may need.  [default: 4G]"),
)


def estimating_and_reading(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_SHARED):
        command = option(command)
    return command


def take_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Remove and return those that are for reading, which leaves the library's `estimate`'s."""
    return {name: options.pop(name) for name in (*OPTIONS, "memory_limit", "names")}


def opened(name: str, reading: dict[str, Any], bar: terminal.Bar) -> "MatrixFile":
    """Read a file, a name in the SuiteSparse collection, or - for standard input."""
    from condest_core.formats.names import with_names
    from condest_core.wording import verdicts

    source: Any = sys.stdin.buffer if name == "-" else name
    if collection.is_wanted(name):
        source = collection.fetch_matrix(
            name, progress=lambda done, total: bar(*verdicts.downloading(done, total))
        )
    bar("reading", None)
    options = dict(reading)
    names = options.pop("names")
    file = read_matrix(source, name=name, **options)
    return file if names is None else with_names(file, _content_of(names), names)


def _content_of(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise MatrixError(f"{path}: {error.strerror or error}. Check the path.") from None
