"""`condest estimate`."""

import json
import sys
from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from condest_app.cli import terminal
from condest_app.cli.terminal import say
from condest_core.errors import MatrixError
from condest_core.formats import collection, read_matrix
from condest_core.formats.options import OPTIONS, flag
from condest_core.formats.readers import COMPRESSIONS, READERS
from condest_core.terms import METHODS, Limit, Status

if TYPE_CHECKING:
    from condest_app.wording.causes import Case
    from condest_core import Diagnosis, Estimate, MatrixFile

_FORMATS = (
    f"Formats, told by content: {'; '.join(reader.name for reader in READERS)}. "
    f"Any of them may be in {', '.join(COMPRESSIONS)}."
)


def _reading_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, option in reversed(OPTIONS.items()):
        kind = click.Choice(option.choices) if option.choices else str
        command = click.option(flag(name), type=kind, help=option.help)(command)
    return command


@click.command(epilog=_FORMATS)
@click.argument("files", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each file.")
@click.option("--explain", is_flag=True, help="Find the cause, and what would cure it.")
@click.option("--method", type=click.Choice(METHODS), default="auto", show_default=True)
@click.option("--rtol", default=0.01, show_default=True, help="The interval's relative width.")
@click.option(
    "--failure-probability", default=1e-3, show_default=True, help="The upper bound's risk."
)
@terminal.seed_option
@click.option("--max-iterations", type=int, help="Stop after this many iterations.")
@click.option("--time-limit", type=float, help="Stop after this many seconds, for each file.")
@_reading_options
@click.option("--memory-limit", help="The most that a file may need.  [default: 4G]")
def estimate(files: tuple[str, ...], as_json: bool, explain: bool, **options: Any) -> None:
    """Print κ₂ of each file, with its interval.

    A file may also be a name in the SuiteSparse collection, such as HB/nos1, or - for standard
    input. Ctrl-C prints the bounds so far.
    """
    reading = {name: options.pop(name) for name in (*OPTIONS, "memory_limit")}
    status = terminal.ANSWERED
    for name in files:
        try:
            file, result, diagnosis = _analyse(name, reading, options, explain)
        except (MatrixError, MemoryError) as error:
            say(f"error: {str(error) or f'{name}: out of memory.'}", aside=True)
            status = terminal.BAD_INPUT
            continue
        (_print_json if as_json else _print_text)(file, result, diagnosis)
        interrupted = Limit.INTERRUPT in (result.limit, diagnosis and diagnosis.limit)
        if result.status is Status.UNFINISHED or interrupted:
            status = max(status, terminal.UNFINISHED)
        if interrupted:
            break
    sys.exit(status)


def _analyse(
    name: str, reading: dict[str, Any], options: dict[str, Any], explain: bool
) -> "tuple[MatrixFile, Estimate, Diagnosis | None]":
    import condest_core as core
    from condest_app.wording import verdicts

    with terminal.progress_bar() as bar:
        source: Any = sys.stdin.buffer if name == "-" else name
        if collection.is_wanted(name):
            source = collection.fetch_matrix(
                name, progress=lambda done, total: bar(*verdicts.downloading(done, total))
            )
        bar("reading", None)
        file = read_matrix(source, name=name, **reading)
        for warning in file.warnings:
            say(f"warning: {warning}", aside=True)

        def progress(report: core.Progress) -> None:
            bar(*verdicts.standing(report))

        result = core.estimate(file.matrix, progress=progress, **options)
        if not explain or result.limit is Limit.INTERRUPT:
            return file, result, None
        limit = options["time_limit"]
        return file, result, core.diagnose(file.matrix, result, time_limit=limit, progress=progress)


def _case(file: "MatrixFile", result: "Estimate", diagnosis: "Diagnosis") -> "Case":
    from condest_app.wording.causes import Case

    return Case(result, diagnosis, file.row_labels, file.column_labels, bool(file.doubts))


def _print_text(file: "MatrixFile", result: "Estimate", diagnosis: "Diagnosis | None") -> None:
    from condest_app.wording import verdicts

    headline = verdicts.headline(result, in_doubt=bool(file.doubts))
    meaning, why = verdicts.meaning(result), []
    if diagnosis:
        from condest_app.wording.causes import explain

        explanation = explain(_case(file, result, diagnosis))
        headline, meaning, why = explanation.headline, explanation.meaning, explanation.lines()
    elif result.status is Status.RANK_DEFICIENT:
        meaning.append("Bad units or penalties can look the same. Add --explain to find the cause.")
    say(f"{file.name}: {headline}")
    for line in (
        *map(verdicts.doubt_with_flags, file.doubts),
        *meaning,
        verdicts.effort(result),
        f"{result.shape[0]:,} × {result.shape[1]:,}, read as {file.how_read}",
        *why,
    ):
        say(f"  {line}")


def _print_json(file: "MatrixFile", result: "Estimate", diagnosis: "Diagnosis | None") -> None:
    line = {"file": file.name, **result.to_dict()}
    line |= {"how_read": file.how_read, "warnings": list(file.warnings)}
    line["doubts"] = [asdict(doubt) for doubt in file.doubts]
    if diagnosis:
        from condest_app.wording.causes.record import as_record

        line["diagnosis"] = as_record(_case(file, result, diagnosis))
    say(json.dumps(line, allow_nan=False))
