"""Columns of text or dates that stand among a table's numbers, or to their right."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from condest_core.formats.options import named
from condest_core.formats.reading import Reading
from condest_core.formats.tables import blanks
from condest_core.formats.tables.rows import Cell, Row, is_numeric, text_of
from condest_core.formats.text.cells import LOGICAL

OPTION, SKIP = "text_columns", "skip"
_MOST_NAMED, _LONGEST_EXAMPLE = 5, 40
_DATE = re.compile(r"\d{4}-\d\d?(-\d\d?)?\b.*|\d\d?([./-])\d\d?\2\d{2,4}\b.*")
# A whole negative number as accountants write it.
_DEBIT = re.compile(r"\(\d+\)|\d+-")


class TextColumn(NamedTuple):
    # Its header in quotes, or else its number.
    name: str
    holds: str


def without_trailing(
    used: list[int], header: Row | None, data: list[Row], reading: Reading
) -> list[int]:
    """Leave out the last columns, if they are named and hold words or are notes set apart."""
    with_numbers = (k for k in reversed(used) if any(is_numeric(row.at(k)) for row in data))
    last = next(with_numbers, used[0])
    places = set(used)
    kept = list(takewhile(lambda k: k <= last or k - 1 in places, used))
    while header and len(kept) > 1 and all(_is_words(row.at(kept[-1])) for row in data):
        kept.pop()
    report_skipped([TextColumn(_name(header, k), "text") for k in used[len(kept) :]], reading)
    return kept


def _is_words(cell: Cell) -> bool:
    return not is_numeric(cell) and text_of(cell)[:1].isalpha()


def without_inner(
    used: list[int], header: Row | None, data: list[Row], reading: Reading
) -> list[int]:
    """Leave out the columns of text among the numbers if that is asked for, and else offer it."""
    examples = {k: text for k in used if (text := _example_of_text(data, k))}
    if OPTION in reading.options and not blanks.are_zeros(reading):
        examples |= {k: "" for k in used if all(row.at(k) == "" for row in data)}
    if not examples or len(examples) == len(used):
        return used
    columns = [TextColumn(_name(header, k), _kind_of(text)) for k, text in examples.items()]
    if OPTION not in reading.options:
        example = next(iter(examples.values()))[:_LONGEST_EXAMPLE]
        problem = f"{_described(columns)}, such as {example!r}, and a matrix holds only numbers."
        remedy = f"To leave such columns out, set {named(OPTION)} to {SKIP!r}."
        raise reading.ambiguous(problem, OPTION, (SKIP,), remedy=remedy)
    report_skipped(columns, reading)
    return [k for k in used if k not in examples]


def _kind_of(example: str) -> str:
    if not example:
        return "nothing"
    return "dates" if _DATE.fullmatch(example) else "text"


def _example_of_text(data: list[Row], place: int) -> str:
    """Return the first text in a column that is mostly text. A little is a slip, to be mended."""
    texts: list[str] = []
    numbers = 0
    for row in data:
        cell = row.at(place)
        if blanks.is_missing(cell):
            continue
        if is_numeric(cell) or cell in LOGICAL or _DEBIT.fullmatch(text_of(cell)):
            numbers += 1
        else:
            texts.append(text_of(cell))
        if 2 * numbers >= len(data):
            return ""
    return texts[0] if len(texts) > numbers else ""


def report_skipped(columns: Sequence[TextColumn], reading: Reading) -> None:
    """Say which columns were left out. Unless that was asked for, it is a doubt."""
    is_asked = reading.apply(OPTION)
    if not columns:
        return
    is_one = len(columns) == 1
    skipped = f"{_described(columns)}, and {'was' if is_one else 'were'} skipped."
    if is_asked:
        reading.warn(skipped)
    else:
        remedy = "it as numbers if it belongs" if is_one else "them as numbers if they belong"
        reading.doubt(f"{skipped} Write {remedy} to the matrix.", OPTION, SKIP)


def _name(header: Row | None, place: int) -> str:
    title = text_of(header.at(place)) if header else ""
    return repr(title) if title else str(place + 1)


def _described(columns: Sequence[TextColumn]) -> str:
    """Return "the column 'site' holds text"."""
    holds = " or ".join(dict.fromkeys(column.holds for column in columns))
    if len(columns) == 1:
        return f"the column {columns[0].name} holds {holds}"
    listed = ", ".join(column.name for column in columns[:_MOST_NAMED])
    more = f" and {len(columns) - _MOST_NAMED:,} more" if len(columns) > _MOST_NAMED else ""
    return f"the columns {listed}{more} hold {holds}"
