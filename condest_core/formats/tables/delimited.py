"""Splits text into rows of cells, finding the separator from the text itself."""

import csv
import io
import re
from collections.abc import Iterator

from condest_core.formats.reading import Reading
from condest_core.formats.tables import aligned, logical, wrapping
from condest_core.formats.tables.rows import Label, Row
from condest_core.formats.text import cells

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# All that an empty row holds.
_EMPTY = "".join(_SEPARATORS) + "\r\n"
_BYTES_PER_CELL, _BYTES_PER_BLANK = 120, 16
_ENDS_WITH_PAIR = re.compile(rf'{cells.PAIR.pattern}"?[,;]?[ \t\r]*$', re.MULTILINE)
_CROSSED_RULE = re.compile(r"^ *-{3,}\+-{3,}[ \r]*$", re.MULTILINE)
_SAMPLE_CHARACTERS, _SAMPLE_LINES, _SAMPLE_CELLS = 2_000_000, 30, 50
# How much a row counts in favour of a separator.
_SURE, _PROBABLE, _DOUBTFUL, _UNLIKELY = 1.0, 0.9, 0.5, 0.1


def rows(content: bytes, reading: Reading) -> list[Row]:
    separators = sum(content.count(mark.encode()) for mark in (*_SEPARATORS, "\n"))
    most_filled = min(separators + 1, len(content) - separators, len(content) // 2)
    reading.require(_BYTES_PER_CELL * most_filled + _BYTES_PER_BLANK * separators, "its cells")
    text = _without_rules(content.decode())
    if not text.isascii() and re.search("[０-９]", text):
        text = cells.in_ascii(text)
    # Only then, since pandas writes labels of two levels in the same way.
    if _ENDS_WITH_PAIR.search(text[-_SAMPLE_CHARACTERS:]):
        text = cells.without_pairs(text)
    spaced, text = text, cells.without_inner_blanks(text)
    has_blank_cells = text == spaced and aligned.has_blank_cells(text)
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = _likeliest_separator(text, reading)
    if has_blank_cells and separator not in text:
        separator = " "  # One number on each line shows no separator.
    reading.details.append(f"separated by {_SEPARATORS.get(separator, repr(separator))}")
    table = list(_split(text, separator))
    if separator == " " and has_blank_cells and not _is_wrapped(table):
        table = aligned.with_blank_cells(table, text, reading)
    if '"' in text:
        table = _with_quoted_labels(table, text, separator)
    if separator == ";":
        # Where semicolons separate, 2.500 may well mean 2500.
        numbers = ((row.line, cell) for row in table for cell in row.cells if isinstance(cell, str))
        reading.options["decimal"] = cells.decimal_mark(numbers, reading, usual=",")
    return table


def _is_wrapped(table: list[Row]) -> bool:
    return bool(wrapping.joined([row for row in table if row.filled]))


def _likeliest_separator(text: str, reading: Reading) -> str:
    """Judge by the last lines, which are past any titles."""
    end = text.rstrip(_EMPTY)[-_SAMPLE_CHARACTERS:]
    lines = [line for line in end.split("\n") if line.strip(_EMPTY)]
    sample = "\n".join(lines[-_SAMPLE_LINES:])
    candidates = list(_SEPARATORS)
    if reading.options.get("decimal") == "," and '"' not in sample:
        candidates.remove(",")
    return max(candidates, key=lambda candidate: _score(sample, candidate))


def _with_quoted_labels(table: list[Row], text: str, separator: str) -> list[Row]:
    """R puts quotes around its labels and none around its numbers, so "1" is a label."""
    # The lines as `_split` counts them: only csv ends one at a lone carriage return.
    newline = "\n" if separator == " " else ""
    lines = [line.strip() for line in io.StringIO(text, newline=newline)]
    written = [(row, lines[row.line - 1]) for row in table if row.filled]
    if not written or written[-1][1].endswith('"'):
        return table
    first, line = written[0]
    gap = rf"\s*{re.escape(separator)}\s*"
    labelled = [row for row, _ in written]
    has_header = bool(re.fullmatch(rf'"[^"]*"({gap}"[^"]*")+', line))
    if has_header:
        labelled[0] = Row(first.line, [cell and Label(cell) for cell in first.cells])
    body = written[has_header:]
    is_index = len({row.cells[0] for row, _ in body}) == len(body)
    if is_index and all(re.match(rf'"\d+"{gap}', line) for _, line in body):
        labelled[has_header:] = [
            Row(row.line, [Label(row.cells[0]), *row.cells[1:]]) for row, _ in body
        ]
    return labelled


def _without_rules(text: str) -> str:
    """Take out the lines that Stata draws under a table's header and beside its labels."""
    if not _CROSSED_RULE.search(text):
        return text
    return _CROSSED_RULE.sub("", text).replace("|", " ")


def _split(text: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(text.split("\n"), 1):
            if words := re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split():
                yield Row(number, [word.strip('"') for word in words])
        return
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    for row in filter(any, reader):
        yield Row(reader.line_num, [cell.strip() for cell in row])


def _weight(first_cell: str, separator: str) -> float:
    """A cell that spans another separator shows that this one is wrong."""
    if separator == "|":
        # The bar may only set off a right-hand side.
        words = first_cell.split()
        is_several = all(map(cells.is_number, words)) and not cells.is_number(first_cell)
        return _UNLIKELY if words and is_several else _SURE
    if separator != ",":
        return _SURE
    if re.search(r"[;\t|]-?\d+$", first_cell):
        return _DOUBTFUL  # The comma is a decimal mark.
    return _PROBABLE if re.search(r"[;\t|]|\d +\d", first_cell) else _SURE


def _score(sample: str, separator: str) -> float:
    """Count the rows that this separator cuts into numbers, after at most a label."""
    score, has_tabs = 0.0, "\t" in sample
    try:
        for row in _split(sample, separator):
            filled = [str(cell) for cell in row.cells if cell][:_SAMPLE_CELLS]
            numeric = [cells.is_number(cell) or logical.is_logical(cell) for cell in filled]
            if len(row.cells) > 1 and any(numeric):
                weight = _weight(str(row.cells[0]), separator)
                if separator == " " and has_tabs and not all(numeric[2:]):
                    # The spaces are inside the labels, or inside a note.
                    weight = _DOUBTFUL if sum(numeric) > 1 else 0.0
                score += (sum(numeric[1:]) + 1) / len(numeric) * weight
    except csv.Error:
        return -1
    return score
