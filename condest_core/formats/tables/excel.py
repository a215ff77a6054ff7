"""Excel workbooks. A formula gives the value that was saved with it."""

import io
import re
import warnings
import zipfile
from typing import Any

from condest_core.formats.reading import AmbiguousFileError, Reading
from condest_core.formats.tables import blocks, grid
from condest_core.formats.tables.blanks import are_zeros
from condest_core.formats.tables.rows import Cell, Row, is_numeric, narrowed, text_of
from condest_core.formats.text.cells import LOGICAL
from condest_core.matrices import Matrix

# The end of a formula, and then of its cell with no value between them.
_NO_VALUE = re.compile(rb"f(?:>| [^<>]*/>|/>)\s*(?:<(?:\w+:)?v ?/>|<v></v>)?\s*</(?:\w+:)?c>")
# XlsxWriter saves 0 for every formula.
_FORMULA_VALUE = re.compile(rb"</f><v>([^<]*)</v>")
_REMEDY = "Open it in Excel or LibreOffice and save it again, which saves the values."
_MOST_ROWS = 2**20
# The memory for each byte of unpacked markup, for each cell, and for each blank that pads a row.
_BYTES_PER_BYTE, _BYTES_PER_CELL, _BYTES_PER_BLANK = 5, 40, 8


def read(content: bytes, reading: Reading) -> Matrix:
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(member.file_size for member in archive.infolist())
    reading.require(_BYTES_PER_BYTE * unpacked, "its sheets")
    book = _open(content, data_only=True)
    sheets = {sheet.title: _rows(sheet, reading) for sheet in book.worksheets}
    numeric = [name for name, rows in sheets.items() if any(map(_has_number, rows))]
    unsaved = _unsaved_formulas(content, archive, book)
    # A sheet of formulas alone seems to hold nothing.
    vanished = [name for name in unsaved if name not in numeric]
    asked = reading.options.get("variable")
    if vanished and (not numeric or asked in vanished):
        raise reading.error(_unsaved(unsaved, asked if asked in vanished else vanished[0]))
    name = reading.choose(numeric, packing=blocks.is_name(asked or ""))
    if asked is None:
        for other in vanished:
            reading.doubt(_unsaved(unsaved, other))
    reading.keep_first_lines("\t".join(map(text_of, row.cells)) for row in sheets[name])
    if name in unsaved:
        reading.doubt(_unsaved(unsaved, name))
    try:
        return grid.to_matrix(sheets[name], reading)
    except AmbiguousFileError as error:
        if name in unsaved and error.option == "blanks":
            raise reading.error(_unsaved(unsaved, name)) from None
        raise


def _open(content: bytes, data_only: bool) -> Any:
    import openpyxl

    # They concern styles and extensions, which are of no interest here.
    warnings.filterwarnings("ignore", module="openpyxl")
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)


def _unsaved(unsaved: dict[str, list[str]], sheet: str) -> str:
    first, *others = unsaved[sheet]
    more = f" and {len(others):,} more" if others else ""
    return f"no value was saved for the formula in {first}{more} on the sheet {sheet!r}. {_REMEDY}"


def _unsaved_formulas(content: bytes, archive: zipfile.ZipFile, book: Any) -> dict[str, list[str]]:
    """Return the addresses of the formulas that were never calculated, for each sheet with any."""
    is_missing, saved = False, set()
    for member in archive.namelist():
        if member.startswith("xl/worksheets/"):
            markup = archive.read(member)
            is_missing |= bool(_NO_VALUE.search(markup))
            saved.update(_FORMULA_VALUE.findall(markup))
    are_placeholders = saved == {b"0"} and b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
    # Only then is it worth reading the workbook a second time.
    if not is_missing and not are_placeholders:
        return {}
    found: dict[str, list[str]] = {}
    for sheet in _open(content, data_only=False).worksheets:
        sheet.reset_dimensions()
        for formulas, values in zip(sheet.iter_rows(), book[sheet.title].iter_rows(), strict=True):
            for formula, cell in zip(formulas, values, strict=True):
                # A formula whose result is an empty text has the type "str".
                is_empty = cell.value is None and cell.data_type != "str"
                if formula.data_type == "f" and (is_empty or are_placeholders):
                    found.setdefault(sheet.title, []).append(formula.coordinate)
    return found


def _rows(sheet: Any, reading: Reading) -> list[Row]:
    # The size that a sheet states is often wrong.
    sheet.reset_dimensions()
    rows, count = [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > _MOST_ROWS:
            raise reading.error("a sheet has more rows than Excel allows. It is damaged.")
        if values and (blanks := values.count(None)) < len(values):
            count += _BYTES_PER_CELL * (len(values) - blanks) + _BYTES_PER_BLANK * blanks
            reading.require(count, "its cells")
            rows.append(Row(line, ["" if value is None else _cell(value) for value in values]))
    rows = narrowed(rows, keep_gaps=are_zeros(reading))
    width = max((len(row.cells) for row in rows), default=0)
    reading.require(_BYTES_PER_BLANK * width * len(rows), "its cells")
    return [Row(line, [*cells, *[""] * (width - len(cells))]) for line, cells in rows]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()


def _has_number(row: Row) -> bool:
    return any(is_numeric(cell) or cell in LOGICAL for cell in row.cells)
