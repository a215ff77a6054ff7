"""The `condest` command. Each subcommand imports what it needs only when it runs."""

import logging
import os
import sys
from contextlib import suppress
from typing import NoReturn

import click

from condest_app.cli import spelling
from condest_app.cli.app import app
from condest_app.cli.estimate import estimate
from condest_app.cli.figures import figures
from condest_app.cli.generate import generate
from condest_app.cli.lesson import lesson
from condest_app.cli.report import report
from condest_app.cli.study import study
from condest_app.cli.terminal import BAD_INPUT, NoticeHandler, say
from condest_core.errors import lacking


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except ModuleNotFoundError as error:
            say(f"error: condest {ctx.invoked_subcommand} {lacking(error)}", aside=True)
            sys.exit(BAD_INPUT)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="condest")
def command() -> None:
    """The spectral condition number of a matrix, and how it is found.

    Exit status: 0 answered, 1 unfinished, 2 bad input or failed output.
    """


for subcommand in (app, estimate, figures, generate, lesson, report, study):
    command.add_command(subcommand)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows may have no κ.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=spelling.ERROR_HANDLER)
    logging.getLogger("condest").setLevel(logging.INFO)
    logging.getLogger("condest").addHandler(NoticeHandler())
    try:
        command(prog_name="condest")
    except OSError as error:
        _exit_on_failed_output(error)


def _exit_on_failed_output(error: OSError) -> NoReturn:
    """Report a full disk or its like, under standard output or under a file that is written."""
    with suppress(OSError):
        place = error.filename or "the output"
        say(f"error: could not write {place}: {error.strerror or error}.", aside=True)
    # Python would try again to write what is left, and then exit with a status of its own.
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(BAD_INPUT)
