"""Cells with no value: they are zeros, or their rows are left out, as the option `blanks` says."""

import re
from collections.abc import Sequence

from condest_core.formats.reading import AmbiguousFileError, Reading
from condest_core.formats.tables.rows import Cell, Row

OPTION, ZERO, SKIP_ROWS = "blanks", "zero", "skip-rows"
_MOST_LISTED = 5
# What programs and people write for a value that is not known.
_MISSING = re.compile(r"(?i:n/?a|nan|null|none|nil|missing|<na>|#.*[!?]|#n/a)|[?.]")


def are_zeros(reading: Reading) -> bool:
    return reading.options.get(OPTION) == ZERO


def are_skipped(reading: Reading) -> bool:
    return reading.options.get(OPTION) == SKIP_ROWS


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (not cell or bool(_MISSING.fullmatch(cell)))


def is_complete(row: Row, used: Sequence[int]) -> bool:
    return not any(is_missing(row.at(k)) for k in used)


def complete_rows(data: list[Row], used: Sequence[int], reading: Reading) -> list[Row]:
    """Return the rows that have a value in each of these columns."""
    lines = [row.line for row in data if not is_complete(row, used)]
    report_skipped(lines, len(data), "line", reading)
    return [row for row in data if is_complete(row, used)]


def report_skipped(places: Sequence[int], total: int, unit: str, reading: Reading) -> None:
    """Say which of `total` rows were left out. `unit` is what `places` count: "line" or "row"."""
    if len(places) == total:
        raise reading.error("every row has a blank, so none would be left. Fill some of them in.")
    listed = ", ".join(map(str, places[:_MOST_LISTED]))
    if len(places) > _MOST_LISTED:
        listed += f" and {len(places) - _MOST_LISTED:,} more"
    if len(places) == 1:
        reading.warn(f"1 of its {total:,} rows has a blank, and was skipped: {unit} {listed}.")
    elif places:
        share = f"{len(places):,} of its {total:,} rows"
        reading.warn(f"{share} have blanks, and were skipped: {unit}s {listed}.")


def question(
    place: str,
    cell: str,
    can_skip: bool,
    reading: Reading,
    line: int | None = None,
    under: str = "",
) -> AmbiguousFileError:
    """Ask what to do about the cell at `place`, which is empty or marks a missing value.

    `under` names its column, if `place` does not.
    """
    if cell:
        problem = f"{cell!r} in {place}{under} is not a number, but marks a missing value."
        return reading.ambiguous(problem, OPTION, (SKIP_ROWS,), line)
    choices = (ZERO, SKIP_ROWS) if can_skip else (ZERO,)
    return reading.ambiguous(f"{place} is empty{under}.", OPTION, choices, line)
