"""A matrix as R, MATLAB or Octave displays it, in as many panels as the window needed."""

import re
from dataclasses import dataclass, field

import numpy as np

from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.formats.text import cells, printouts
from condest_core.matrices import Matrix

_BYTES_PER_BYTE = 60
_CLASS = re.compile(r'(\d+) x (\d+) [a-z ]*Matrix of class "(\w+)"(.*)')
_R_SUMMARY = re.compile(rb'Matrix of class "\w+", with \d+ entries')
_R_ENTRY = re.compile(rb"^ *\d+ +(\d{1,18}) +(\d{1,18}) +(\S+)", re.MULTILINE)
_R_ROW, _R_COLUMN = re.compile(r"\[(\d+),\]"), re.compile(r"\[,(\d+)\]")
# What a sparse matrix shows for an absent entry, and a logical one for true and for false.
_R_SIGNS = {".": "0", "|": "1", ":": "0"}
_COLUMNS = re.compile(r"Columns? (\d+)(?: (?:through|and) (\d+))?:?")


@dataclass
class _Panel:
    """Some of the columns. `numbers` are those that its heading gives them, if any."""

    line: int
    numbers: list[int] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def read(content: bytes, reading: Reading) -> Matrix:
    reading.require(_BYTES_PER_BYTE * len(content), "its cells")
    text = content.decode()
    stated = _CLASS.search(text)
    if stated and _R_SUMMARY.search(content):
        return _from_summary(content, stated, reading)
    lines = cells.compact_complex(text).split("\n")
    for number, line in enumerate(lines, 1):
        cells.refuse_elision(line.split(), reading, number)
    if stated or _R_ROW.search(text) or _R_COLUMN.search(text):
        matrix = _joined(_r_panels(lines, reading), reading)
    else:
        panels, scale = _matlab_panels(lines, reading)
        printouts.doubt_rounded_zeros(content, scale, reading)
        matrix = scale * _joined(panels, reading)
    if stated and matrix.shape != (int(stated[1]), int(stated[2])):
        problem = "it declares {}×{}, but shows {}×{}.".format(*stated.groups()[:2], *matrix.shape)
        raise reading.error(f"{problem} It may be cut short.")
    return matrix


def _from_summary(content: bytes, stated: re.Match[str], reading: Reading) -> Matrix:
    """R's summary of a sparse matrix. The class's second letter is s for a symmetric one."""
    names = re.search(rb"\n +i +j +x\s*?\n", content)
    if not names:
        raise reading.error("its entries have no values. Save the matrix with Matrix::writeMM.")
    count = int(re.findall(r"\d+", stated[4])[0])
    symmetry = "symmetric" if stated[3][1:2] == "s" else "general"
    shape = int(stated[1]), int(stated[2])
    reading.details.append(f"the entries of a {stated[3]}")
    header = entries.Header(shape=shape, count=count, base=1, symmetry=symmetry)
    return entries.to_matrix(
        entries.matching(_R_ENTRY, content, names.end(), reading), header, reading
    )


def _r_panels(lines: list[str], reading: Reading) -> list[_Panel]:
    """A heading is indented past the rows' labels, and is blank if the columns have no names."""
    panels: list[_Panel] = []
    for number, line in enumerate(lines, 1):
        words = line.split()
        is_row = bool(words) and (_R_ROW.fullmatch(words[0]) or not line[0].isspace())
        has_entries = len(words) > 1 and _is_entry(words[-1])
        if line.startswith(("> ", "  [[ ")) or _CLASS.search(line) or not line.strip("\r"):
            continue
        if not is_row and (not words or not _R_COLUMN.fullmatch(words[0])):
            panels.append(_Panel(number, names=words))
        elif _R_COLUMN.fullmatch(words[0]):
            panels.append(_Panel(number, [int(k) for k in _R_COLUMN.findall(line)]))
        elif _R_ROW.fullmatch(words[0]) or (panels and has_entries):
            # An editor may have trimmed the blank heading, but the labels still start again.
            if not panels or words[:1] == panels[-1].labels[:1] == ["[1,]"]:
                panels.append(_Panel(number))
            panels[-1].labels.append(words[0])
            panels[-1].rows.append((number, [_R_SIGNS.get(word, word) for word in words[1:]]))
        else:
            _skip(words, number, panels, reading)
    return [panel for panel in panels if panel.rows or panel.numbers]


def _is_entry(word: str) -> bool:
    return word in _R_SIGNS or word in cells.LOGICAL or cells.is_number(word)


def _matlab_panels(lines: list[str], reading: Reading) -> tuple[list[_Panel], float]:
    panels: list[_Panel] = []
    scale = 1.0
    for number, line in enumerate(map(str.strip, lines), 1):
        words = line.split()
        if not panels and (factor := printouts.scale_factor(line, reading)):
            scale = factor
        elif heading := _COLUMNS.fullmatch(line):
            first, last = int(heading[1]), int(heading[2] or heading[1])
            reading.require(8 * last, "its columns", number)
            panels.append(_Panel(number, list(range(first, last + 1))))
        elif words and cells.is_number(words[0]):
            panels = panels or [_Panel(number)]
            panels[-1].rows.append((number, words))
        elif words:
            _skip(words, number, panels, reading)
    return panels, scale


def _skip(words: list[str], line: int, panels: list[_Panel], reading: Reading) -> None:
    """Pass over a title, a comment or a prompt. Other text may start a second matrix."""
    if not any(panel.rows for panel in panels):
        printouts.skip_title(words, line, reading)
    elif not cells.COMMENT.match(words[0]) and words not in ([">"], [">>"]):
        shown = " ".join(words)[:60]
        raise reading.error(f"{shown!r} is no part of the matrix. Keep one matrix alone.", line)


def _joined(panels: list[_Panel], reading: Reading) -> Matrix:
    if not panels or not panels[0].rows:
        raise reading.error("it has a matrix's heading, but no rows. It may be cut short.")
    first, columns = panels[0], 0
    texts = ((line, cell) for panel in panels for line, row in panel.rows for cell in row)
    mark = cells.decimal_mark(texts, reading)
    parts = []
    for panel in panels:
        if len(panel.rows) != len(first.rows) or panel.labels != first.labels:
            problem = f"these columns have other rows than the {len(first.rows)} above."
            raise reading.error(f"{problem} It may be cut short, or hold two matrices.", panel.line)
        if panel.numbers[:1] not in ([], [columns + 1]):
            problem = f"it has column {panel.numbers[0]} where column {columns + 1} is due."
            raise reading.error(f"{problem} Keep the whole of one matrix alone.", panel.line)
        width = len(panel.numbers or panel.names or panel.rows[0][1])
        for line, row in panel.rows:
            if len(row) != width:
                problem = f"the row has {len(row)} entries under {width} columns."
                raise reading.error(f"{problem} Save the matrix to a file instead.", line)
        parts.append(
            [[cells.value(c, mark, reading, line) for c in row] for line, row in panel.rows]
        )
        columns += width
    _keep_labels(panels, reading)
    reading.details += [f"{len(panels)} panels of columns"] if len(panels) > 1 else []
    return np.hstack(parts)


def _keep_labels(panels: list[_Panel], reading: Reading) -> None:
    labels, names = panels[0].labels, [name for panel in panels for name in panel.names]
    numbers = [int(found[1]) for label in labels if (found := _R_ROW.fullmatch(label))]
    if numbers and numbers != list(range(1, len(labels) + 1)):
        raise reading.error("its rows are not numbered from 1 without a gap. Some are left out.")
    if labels and not numbers:
        reading.row_labels = tuple(labels)
    if len(set(names)) < len(names):
        reading.doubt("some of its columns' names repeat, so it may hold two matrices.")
    if names and all(panel.names for panel in panels):
        reading.column_labels = tuple(names)
