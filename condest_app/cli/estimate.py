"""`condest estimate`."""

import json
import shlex
import sys
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from condest_app.cli import parallel, terminal
from condest_app.cli.options import estimating_and_reading, opened, take_reading
from condest_app.cli.terminal import say
from condest_core.errors import MatrixError
from condest_core.formats import Doubt
from condest_core.formats.options import flag
from condest_core.formats.readers import COMPRESSIONS, READERS
from condest_core.terms import PRECONDITIONERS, Limit, Status

if TYPE_CHECKING:
    from condest_core import Diagnosis, Estimate, MatrixFile

# From this κ₂ on, half of double precision's digits are at risk.
_WORTH_EXPLAINING = 1e8

_FORMATS = (
    f"Formats, told by content: {'; '.join(reader.name for reader in READERS)}. "
    f"Any of them may be in {', '.join(COMPRESSIONS)}."
)


class _Request(NamedTuple):
    """What is to be done with each file. `options` are those of the library's `estimate`."""

    reading: dict[str, Any]
    options: dict[str, Any]
    as_json: bool
    explain: bool
    petsc: bool
    precondition: str | None


@click.command(epilog=_FORMATS)
@click.argument("files", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each file.")
@click.option("--explain", is_flag=True, help="Find the cause, and what would cure it.")
@click.option(
    "--precondition",
    type=click.Choice(PRECONDITIONERS),
    help="Give λmax/λmin under this preconditioner instead, which governs CG.",
)
@estimating_and_reading
@click.option("--petsc", is_flag=True, help="Read PETSc binary files in parallel, under mpiexec.")
def estimate(
    files: tuple[str, ...],
    as_json: bool,
    explain: bool,
    petsc: bool,
    precondition: str | None,
    **options: Any,
) -> None:
    """Print κ₂ of each file, with its interval.

    A file may also be a name in the SuiteSparse collection, such as HB/nos1, or - for standard
    input. Ctrl-C prints the bounds so far.
    """
    reading = take_reading(options)
    request = _Request(reading, options, as_json, explain, petsc, precondition)
    if precondition and (explain or options.pop("method") != "auto"):
        raise click.UsageError("--precondition goes with neither --explain nor --method.")
    if not petsc:
        sys.exit(_answer_all(files, request))
    with parallel.only_first_process_speaking(), terminal.exiting_on_bad_input():
        parallel.check(reading, explain)
        sys.exit(_answer_all(files, request))


def _answer_all(files: tuple[str, ...], request: _Request) -> int:
    """Return the exit status."""
    status = terminal.ANSWERED
    for name in files:
        try:
            with terminal.collecting_warnings() as caught:
                file, result, diagnosis = _analyse(name, request)
        except (MatrixError, MemoryError) as error:
            say(f"error: {str(error) or f'{name}: out of memory.'}", aside=True)
            status = terminal.BAD_INPUT
            continue
        later = tuple(f"{file.name}: {warning}" for warning in caught)
        _warn_of(later, request, [str(result.rounded_entries)] if result.rounded_entries else [])
        file = replace(file, warnings=file.warnings + later)
        if request.as_json:
            _print_json(file, result, diagnosis)
        else:
            _print_text(
                file, result, diagnosis, may_explain=not (request.petsc or request.precondition)
            )
        interrupted = Limit.INTERRUPT in (result.limit, diagnosis and diagnosis.limit)
        if result.status is Status.UNFINISHED or interrupted:
            status = max(status, terminal.UNFINISHED)
        if interrupted:
            break
    return status


def _analyse(name: str, request: _Request) -> "tuple[MatrixFile, Estimate, Diagnosis | None]":
    import condest_core as core
    from condest_app.reports.file_diagnosis import diagnosis_of
    from condest_core.wording import verdicts

    with terminal.progress_bar() as bar, _opened(name, request, bar) as file:
        _warn_of(file.warnings, request, [doubt.problem for doubt in file.doubts])

        def progress(report: core.Progress) -> None:
            bar(*verdicts.standing(report))

        if M := request.precondition:
            return (
                file,
                core.estimate_preconditioned(file.matrix, M, progress=progress, **request.options),
                None,
            )
        result = core.estimate(file.matrix, progress=progress, **request.options)
        if not request.explain or result.limit is Limit.INTERRUPT:
            return file, result, None
        limit = request.options["time_limit"]
        return file, result, diagnosis_of(file, result, time_limit=limit, progress=progress)


def _warn_of(warnings: tuple[str, ...], request: _Request, in_verdict: list[str]) -> None:
    """Print the warnings, less those that the verdict will state itself."""
    for warning in warnings:
        if request.as_json or not any(stated in warning for stated in in_verdict):
            say(f"warning: {warning}", aside=True)


def _opened(
    name: str, request: _Request, bar: terminal.Bar
) -> "AbstractContextManager[MatrixFile]":
    if request.petsc:
        return parallel.opened(name, request.reading)
    return nullcontext(opened(name, request.reading, bar))


def _doubt_with_flags(doubt: Doubt) -> str:
    """Say what is in doubt, and which flag gives the other reading."""
    if not doubt.option or not doubt.others:
        return f"In doubt: {doubt.problem}"
    flags = (f"{flag(doubt.option)} {shlex.quote(str(value))}" for value in doubt.others)
    return f"In doubt: {doubt.problem} For another reading, add {' or '.join(flags)}."


def _print_text(
    file: "MatrixFile", result: "Estimate", diagnosis: "Diagnosis | None", may_explain: bool
) -> None:
    from condest_core.wording import verdicts

    headline = verdicts.headline(result, in_doubt=bool(file.doubts))
    meaning, why = verdicts.meaning(result), []
    if diagnosis:
        headline, meaning = diagnosis.verdict.headline, list(diagnosis.verdict.meaning)
        why = diagnosis.explanation()
    elif result.status is Status.RANK_DEFICIENT and may_explain:
        meaning.append("Bad units or penalties can look the same. Add --explain to find the cause.")
    elif result.kappa >= _WORTH_EXPLAINING and may_explain:
        why = ["To find out why it is so large, add --explain."]
    say(f"{file.name}: {headline}")
    for line in (
        *map(_doubt_with_flags, file.doubts),
        *meaning,
        verdicts.effort(result),
        f"{result.shape[0]:,} × {result.shape[1]:,}, read as {file.how_read}",
        *why,
    ):
        terminal.say_indented(line)


def _print_json(file: "MatrixFile", result: "Estimate", diagnosis: "Diagnosis | None") -> None:
    line = {"file": file.name, **result.to_dict()}
    line |= {"how_read": file.how_read, "warnings": list(file.warnings)}
    line["doubts"] = [asdict(doubt) for doubt in file.doubts]
    if diagnosis:
        line["diagnosis"] = diagnosis.to_dict()
    say(json.dumps(line, allow_nan=False))
