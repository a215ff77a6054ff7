"""Parses long runs of plain numbers, a fixed count to a line.

Each chunk goes to the quickest parser that accepts it: compiled, then NumPy, then line by line.
All three are strict, and only the last one words an error.
"""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from condest_core.arrays import Array
from condest_core.formats.reading import Reading
from condest_core.formats.text import cells
from condest_core.formats.text.file_text import FileText
from condest_core.threads import Helpers

# A number is held in its chunk, in its column and in the matrix.
BYTES_PER_NUMBER = 24

_CHUNK = 2**21
# Below this, loading the compiled parser would take longer than parsing without it.
_COMPILED_FROM = 2**24
_PLAIN = b"0123456789+-.eE \t\r\n"


def data_lines(content: bytes, start: int = 0) -> Iterator[tuple[int, int, str]]:
    """Yield the start, the end and the text of each line that is neither blank nor a comment."""
    for line in re.compile(rb"[^\n]+\n?").finditer(content, start):
        if text := cells.COMMENT.sub("", line[0].decode(errors="replace")).strip():
            yield line.start(), line.end(), text


def separator_of(line: str, reading: Reading) -> str:
    """Return what separates the numbers on a line, which is "" for blanks."""
    if ";" in line:
        return ";"
    commas = "," in line and reading.options.get("decimal") != ","
    return "," if commas and not re.search(r"\d\s+[\d+-]", line) else ""


def line_at(content: bytes, offset: int) -> int:
    return content.count(b"\n", 0, offset) + 1


class Columns:
    """The columns from `start` on. The first `indices` of them should be integers."""

    def __init__(
        self,
        content: bytes | FileText,
        start: int,
        width: int,
        indices: int,
        separator: str,
        reading: Reading,
    ) -> None:
        self._content, self._width, self._indices = content, width, indices
        self._separator, self._reading = separator, reading
        self._spans = []
        while start < len(content):
            end = content.find(b"\n", start + _CHUNK) + 1 or len(content)
            self._spans.append((start, end))
            start = end
        self._parts: list[list[Array] | None] = []
        self._mark = reading.apply("decimal", "")

    def quickly(self) -> list[Array] | None:
        """Return the columns, or None if any line needs a closer look."""
        helpers = Helpers(2 if len(self._spans) > 1 else 0)
        self._parts = helpers.each(self._quick, self._spans)
        parts = [part for part in self._parts if part is not None]
        return self._joined(parts) if len(parts) == len(self._spans) else None

    def carefully(self) -> list[Array]:
        """Return the columns, or raise an error that names the line."""
        if (columns := self.quickly()) is not None:
            return columns
        pairs = zip(self._parts, self._spans, strict=True)
        return self._joined([part or self._careful(*span) for part, span in pairs])

    def line_of(self, row: int) -> int:
        text = self._text()
        for count, (start, _) in zip(self._counts, self._spans, strict=True):
            if row < count:
                return line_at(text, next(islice(data_lines(text, start), row, None))[0])
            row -= count
        return line_at(text, len(text) - 1)

    def _text(self) -> bytes:
        if isinstance(self._content, FileText):
            raise self._reading.error("it must be read whole.")
        return self._content

    def _joined(self, parts: list[list[Array]]) -> list[Array]:
        self._counts, self._parts = [len(part[0]) for part in parts], []
        return [np.concatenate([p[j] for p in parts] or [np.zeros(0)]) for j in range(self._width)]

    def _quick(self, span: tuple[int, int]) -> list[Array] | None:
        chunk = self._content[slice(*span)]
        if self._mark == "," and b"." in chunk:
            return None
        if chunk and len(self._content) > _COMPILED_FROM:
            from condest_core.formats.text import numerals

            if columns := numerals.parse(chunk, self._width, self._indices, self._separator):
                return columns
        with suppress(ValueError):
            columns = self._by_numpy(chunk)
            if columns and all(np.isfinite(column).all() for column in columns):
                return columns
        return None

    def _by_numpy(self, chunk: bytes) -> list[Array] | None:
        chunk = chunk.translate(bytes.maketrans(b"dD", b"eE"))
        if not chunk.strip() or chunk.translate(None, _PLAIN + self._separator.encode()):
            return None
        load = partial(np.loadtxt, ndmin=2, comments=None, delimiter=self._separator or None)
        table = load(io.BytesIO(chunk))
        return list(table.T) if table.shape[1] == self._width else None

    def _careful(self, start: int, end: int) -> list[Array]:
        reading, content, rows = self._reading, self._text(), []
        lines = content[start:end].decode().split("\n")
        for number, line in enumerate(lines, line_at(content, start)):
            if text := cells.COMMENT.sub("", line).strip():
                rows.append((number, text.split(self._separator or None)))
        if not self._mark:
            self._mark = cells.decimal_mark(((n, c) for n, row in rows for c in row), reading)
        table = np.empty((len(rows), self._width))
        for i, (number, row) in enumerate(rows):
            cells.refuse_elision(row, reading, number)
            if len(row) != self._width:
                shown = " ".join(row)[:60]
                problem = (
                    f"{shown!r} has {len(row)} fields, where {self._width} belong. Correct it."
                )
                raise reading.error(problem, number)
            place = f" at row {row[0][:20]}, column {row[1][:20]}" if self._indices else ""
            values = [cells.value(cell, self._mark, reading, number, place) for cell in row]
            if any(isinstance(value, complex) for value in values):
                raise reading.error("a complex entry needs its two parts as two fields.", number)
            table[i] = values
        return list(table.T)
