"""The options that settle how a file is read. They feed the loader, the flags and the widgets."""

import os
import re
from dataclasses import dataclass

from condest_core.errors import MatrixError

DEFAULT_MEMORY_LIMIT = 4 * 2**30
RAISE_MEMORY_LIMIT = "raise memory_limit (--memory-limit, or CONDEST_MEMORY_LIMIT)"
SYMMETRIES = ("general", "symmetric", "hermitian", "skew-symmetric")

_SIZE = re.compile(r"(\d+\.?\d*(?:e\+?\d+)?|inf) ?([kmgt]?)i?b?")
_SIZE_PREFIXES = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


@dataclass(frozen=True)
class Option:
    help: str
    # Empty for an option that takes free text.
    choices: tuple[object, ...] = ()


OPTIONS = {
    "variable": Option("Which matrix, sheet, block or member, if the file holds several."),
    "symmetry": Option("How to complete a matrix of which one triangle is listed.", SYMMETRIES),
    "layout": Option(
        "Whether the rows are the matrix's, list its entries, or are one long list of a square's.",
        ("dense", "triplets", "square"),
    ),
    "index_base": Option("What the indices of triplets count from.", (0, 1)),
    "size_line": Option("Whether triplets start with a line of sizes.", ("yes", "no")),
    "decimal": Option("The decimal mark.", (".", ",")),
    "labels": Option(
        "Whether a table's rows or columns have labels, if those look like numbers.",
        ("none", "rows", "columns", "both"),
    ),
    "blanks": Option(
        "Whether a table's empty cells are zeros, or their rows are left out.",
        ("zero", "skip-rows"),
    ),
    "text_columns": Option("Leave out a table's columns of text or dates.", ("skip",)),
    "encoding": Option("The text encoding, such as cp1251, if it is not Unicode."),
}


def flag(option: str) -> str:
    """Return an option's name on the command line."""
    return f"--{option.replace('_', '-')}"


def named(option: str) -> str:
    """Return how every message names an option. A page looks for this, to name its own control."""
    return f"{option} ({flag(option)})"


def checked_options(given: dict[str, object]) -> dict[str, object]:
    """Return the options that are set."""
    chosen = {name: value for name, value in given.items() if value is not None}
    for name, value in chosen.items():
        if name not in OPTIONS:
            raise TypeError(f"{name} is not a reading option. They are: {', '.join(OPTIONS)}.")
        choices = OPTIONS[name].choices
        is_allowed = value in choices if choices else isinstance(value, str)
        if not is_allowed:
            wanted = " or ".join(map(repr, choices)) or "text"
            raise MatrixError(f"{name} is {value!r}. Give {wanted}.")
    return chosen


def memory_limit_from(given: float | str | None) -> float:
    """Return the limit in bytes, from a number, from text such as "8G", or from the environment."""
    if given is None:
        given = os.environ.get("CONDEST_MEMORY_LIMIT") or DEFAULT_MEMORY_LIMIT
    size = _SIZE.fullmatch(str(given).strip().lower())
    if not size:
        raise MatrixError(f"memory_limit is {given!r}. Give bytes, or a size such as 8G.")
    return float(size[1]) * _SIZE_PREFIXES[size[2]]
