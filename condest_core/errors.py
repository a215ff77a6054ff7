"""What bad input raises, and what the routes raise among themselves."""

import sys
import traceback
import warnings
from itertools import takewhile

# The packages that are not named after their module.
_PACKAGES = {"PIL": "pillow", "markdown_it": "markdown-it-py"}


class MatrixError(ValueError):
    """Bad input. The message names the place, the value and the remedy."""


class UnsuitedSolver(MatrixError):
    """The sieve's solver cannot run on this matrix, and the `other` one can.

    `problem` is the message without that remedy, for a page that offers it as a button.
    """

    def __init__(self, problem: str, other: str) -> None:
        super().__init__(problem, other)
        self.problem, self.other = problem, other

    def __str__(self) -> str:
        return f"{self.problem} Use the solver {self.other!r}."


class MatrixWarning(UserWarning):
    """The input was usable, but something about it deserves a look."""


class Abandoned(Exception):
    """A long call was stopped, or its worker process died, before it gave a result."""


class Breakdown(Exception):
    """A solver or a preconditioner is of no use. That proves nothing about the matrix."""


def warn(message: str) -> None:
    """Issue a `MatrixWarning` at the first caller outside the library, however deep this is."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    inside = takewhile(
        lambda frame: frame.f_globals.get("__name__", "").startswith("condest_"), frames
    )
    warnings.warn(message, MatrixWarning, stacklevel=1 + sum(1 for _ in inside))


def lacking(error: ModuleNotFoundError) -> str:
    """Finish a sentence about what needs this module, which a light install leaves out."""
    module = (error.name or "").partition(".")[0]
    package = _PACKAGES.get(module, module.replace("_", "-"))
    return f"needs the package {package}, which is not installed. Run: pip install {package}"
