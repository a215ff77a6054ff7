"""Harwell-Boeing and Rutherford-Boeing: every assembled type. Right-hand sides are skipped."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from condest_core.arrays import Array
from condest_core.errors import MatrixError
from condest_core.formats import assemble, triangles
from condest_core.formats.reading import LONGEST_LINE, Reading
from condest_core.matrices import Matrix

_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}
_TYPE_LINE = re.compile(r" *([rcpiq])([suhzr])([ae])\s+(\d+)\s+(\d+)\s+(\d+)", re.I | re.A)
# A pattern has no values, and the type "q" keeps them in another file.
_WITHOUT_VALUES = ("p", "q")
_LONGEST_HEADER = 7
# A format in brackets, which may hold one more pair of them.
_BRACKETED = re.compile(r"\((?:[^()]|\([^()]*\))*\)")
# Such as 4E20.12, or 4(E19.12,1X), where nX skips n places before or after a field.
_DESCRIPTOR = re.compile(
    r"(?:(?P<indent>\d+)X,(?=\d))?(?P<repeat>\d*)\(?(?:(?P<before>\d+)X,)?"
    r"(?P<letter>E[SN]?|[IDFG])(?P<width>\d+)(?:\.(?P<decimals>\d+))?(?:E\d)?"
    r"(?:,(?P<after>\d+)X(?=\)))?\)?(?:,\d+X)?",
    re.A,
)
_REAL = re.compile(
    r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[EDQ]([+-]?\d{1,4})|([+-]\d{1,4}))?", re.I | re.A
)


@dataclass(frozen=True)
class _Format:
    per_line: int
    width: int
    is_integer: bool
    decimals: int
    scale: int
    indent: int


@dataclass(frozen=True)
class _Header:
    # The type's first two letters, such as "r" and "s" for real and symmetric.
    field: str
    structure: str
    shape: tuple[int, int]
    entries: int
    # For the pointers, the row indices and any values: the format, the count of numbers, and the
    # count of lines that the file declares.
    blocks: list[tuple[_Format, int, int]]
    has_right_hand_sides: bool
    length: int


def read(content: bytes, reading: Reading) -> Matrix:
    lines = content.decode().replace("\r", "").split("\n")
    header = _header(lines, reading)
    # `places` holds the index of each block's first line, and that of the line after the last.
    blocks, places = [], [header.length]
    for form, count, declared_lines in header.blocks:
        numbers, end = _block(lines, places[-1], form, count, declared_lines, reading)
        blocks.append(numbers)
        places.append(end)
    starts, rows, *given_values = blocks
    rows_at, end = places[1], places[-1]
    may_go_on = header.has_right_hand_sides or not given_values
    if not may_go_on and any(line.strip() for line in lines[end:]):
        reading.doubt(f"what follows the matrix, from line {end + 1}, was skipped.")
    if header.field == "q":
        reading.doubt("its values are kept in another file, so every entry was read as 1.")
    if starts[-1] != header.entries + 1:
        problem = f"the pointers end at {starts[-1] - 1:.0f} entries"
        raise reading.error(f"{problem}, but the header says {header.entries}.", rows_at)
    values = given_values[0] if given_values else np.ones(header.entries)
    row_format, _, _ = header.blocks[1]
    matrix = assemble.from_compressed(
        starts,
        rows,
        values.view(complex) if header.field == "c" else values,
        header.shape,
        by_columns=True,
        reading=reading,
        base=1,
        line_of=lambda entry: rows_at + 1 + entry // row_format.per_line,
    )
    return triangles.completed(matrix, _SYMMETRIES.get(header.structure, "general"), reading)


def _header(lines: list[str], reading: Reading) -> _Header:
    """A title comes first. Then come the counts of lines, the type and sizes, and the formats."""
    at, type_line = _find_type_line(lines, reading)
    field, structure, assembly = (letter.lower() for letter in type_line.groups()[:3])
    m, n, entries = map(int, type_line.groups()[3:])
    if assembly == "e":
        raise reading.error("it holds unassembled finite elements. Assemble them first.", at + 1)
    reading.details.append(f"type {(field + structure + assembly).upper()}")
    reading.satisfies(index_base=1, size_line="yes", decimal=".")
    reading.require_sparse(m, n, 2 * entries, at + 1)
    # The total is followed by the lines of each block, and those of the right-hand sides.
    declared_lines = [int(word) for word in lines[at - 1].split()[1:]] + [0] * 4
    has_right_hand_sides = declared_lines[3] > 0
    counts = [n + 1, entries]
    if field not in _WITHOUT_VALUES:
        counts.append(2 * entries if field == "c" else entries)
    texts = _BRACKETED.findall(lines[at + 1][:LONGEST_LINE])
    if len(texts) < len(counts):
        raise reading.error(f"it needs {len(counts)} Fortran formats, such as (8I10).", at + 2)
    formats = [_format(text, reading, at + 2) for text in texts[: len(counts)]]
    return _Header(
        field=field,
        structure=structure,
        shape=(m, n),
        entries=entries,
        blocks=list(zip(formats, counts, declared_lines, strict=False)),
        has_right_hand_sides=has_right_hand_sides,
        # Right-hand sides have one more line, after the formats.
        length=at + 3 if has_right_hand_sides else at + 2,
    )


def _find_type_line(lines: list[str], reading: Reading) -> tuple[int, re.Match[str]]:
    """It should be the third line, but some titles take several."""
    for at, line in enumerate(lines[2:_LONGEST_HEADER], start=2):
        if type_line := _TYPE_LINE.match(line):
            return at, type_line
    raise reading.error("the type line must give the rows, columns and entries.", 3)


def _format(text: str, reading: Reading, line: int) -> _Format:
    body = text.upper().replace(" ", "")[1:-1]
    scale = re.search(r"([+-]?\d+)P,?", body)
    found = _DESCRIPTOR.fullmatch(body.replace(scale[0], "") if scale else body)
    if not found or not int(found["width"]) or not int(found["repeat"] or 1):
        raise reading.error(f"the format {text} is not understood. Use one like (4E20.12).", line)
    return _Format(
        per_line=int(found["repeat"] or 1),
        width=sum(int(found[part] or 0) for part in ("before", "width", "after")),
        is_integer=found["letter"] == "I",
        decimals=int(found["decimals"] or 0),
        scale=int(scale[1]) if scale else 0,
        indent=int(found["indent"] or 0),
    )


def _block(
    lines: list[str], first: int, form: _Format, wanted: int, declared: int, reading: Reading
) -> tuple[Array, int]:
    """Return a block's numbers, and the index of the line after it."""
    needed = math.ceil(wanted / form.per_line)
    # Writers often misstate their widths, so fields with blanks between them are taken as they are.
    for length in dict.fromkeys((needed, declared)):
        words = " ".join(lines[first : first + length]).split()
        if len(words) == wanted:
            with suppress(MatrixError):
                return _numbers(words, form, first, reading), first + length
    span = form.indent + form.per_line * form.width
    fields = [
        line[k : k + form.width].replace(" ", "")
        for line in lines[first : first + needed]
        for k in range(form.indent, min(span, len(line.rstrip())), form.width)
    ]
    values = _numbers(fields[:wanted], form, first, reading)
    if len(fields) < wanted:
        problem = f"a block has {len(fields)} of its {wanted} numbers. The file may be cut short."
        raise reading.error(problem, min(first + needed, len(lines)))
    return values, first + needed


def _numbers(fields: list[str], form: _Format, first: int, reading: Reading) -> Array:
    values = np.empty(len(fields))
    for k, field in enumerate(fields):
        if form.is_integer:
            value = float(field) if re.fullmatch(r"[+-]?[0-9]{1,18}", field) else math.nan
        else:
            value = _real(field, form, reading)
        if not math.isfinite(value):
            line = first + 1 + k // form.per_line
            raise reading.error(f"{field[:40]!r} is not a finite number. Correct it.", line)
        values[k] = value
    return values


def _real(field: str, form: _Format, reading: Reading) -> float:
    """Read a field as Fortran does: a scale factor counts only where there is no exponent."""
    found = _REAL.fullmatch(field)
    if not found:
        return math.nan
    exponent = int(found[2] or found[3] or -form.scale)
    if "." not in field and form.decimals and float(found[1]):
        reading.warn(f"values with no point have {form.decimals} implied decimals, as in Fortran.")
        exponent -= form.decimals
    return float(f"{found[1]}e{exponent}")
