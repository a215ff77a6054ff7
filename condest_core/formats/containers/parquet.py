"""Parquet tables. The index that pandas saves, and any text on the left, label the rows."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from itertools import compress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from condest_core.arrays import Array
from condest_core.formats.listings import long_form
from condest_core.formats.reading import FIRST_LINES, Reading
from condest_core.formats.tables import blanks, counting, meaning, text_columns
from condest_core.formats.tables.table import Table
from condest_core.matrices import Matrix

_BYTES_PER_CELL = 24
_LABELS_AT_ONCE = 4096
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")


def read(content: bytes, reading: Reading) -> Matrix:
    file = pq.ParquetFile(pa.BufferReader(content))
    stated, schema = file.metadata, file.schema_arrow
    unpacked = sum(stated.row_group(k).total_byte_size for k in range(stated.num_row_groups))
    cells = stated.num_rows * stated.num_columns
    reading.require(max(_BYTES_PER_CELL * cells, 2 * unpacked), f"a table of {cells:,} cells")
    starts = np.cumsum([0, *(_parts(column.type) for column in schema)]).tolist()

    @cache
    def as_text(k: int) -> list[str]:
        return _labels(content, [*range(starts[k], starts[k + 1])], reading)

    keys, numeric = _roles(schema, as_text, reading)
    if not numeric or not stated.num_rows:
        raise reading.error("it holds no column of numbers. Save one number in each cell.")
    names = ["" if _UNNAMED_INDEX.fullmatch(name) else name for name in schema.names]
    places = [starts[k] for k in numeric]
    numbers = file.reader.read_all(column_indices=places, use_threads=False).columns
    labels = [as_text(k) for k in keys]
    heads = [*(key[:FIRST_LINES] for key in labels), *(_texts(c[:FIRST_LINES]) for c in numbers)]
    shown = [[names[k], *head] for k, head in zip((*keys, *numeric), heads, strict=True)]
    reading.keep_first_lines(map("\t".join, zip(*shown, strict=True)))
    header = [names[k] for k in numeric]
    values, kept = _values(numbers, header, reading)
    table = Table(
        values=values,
        header=header,
        keys=[list(compress(key, kept)) for key in labels],
        key_names=[names[k] for k in keys],
        places=() if kept.all() else [f"was {k + 1}" for k in np.flatnonzero(kept)],
        first_row=[column[1] for column in shown[len(keys) :]],
    )
    return meaning.of_table(counting.as_labelled(table, reading), reading)


def _roles(
    schema: Any, as_text: Callable[[int], list[str]], reading: Reading
) -> tuple[list[int], list[int]]:
    """Return the places of the columns of labels, and of those of numbers."""
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    keys = [k for k, name in enumerate(schema.names) if name in index]
    others = [k for k in range(len(schema)) if k not in keys]
    numeric = [k for k in range(len(schema)) if _is_numeric(schema[k], reading) and k not in keys]
    # In a long form, numbers may stand before the names.
    if len(others) in long_form.WIDTHS and others[-2] not in numeric and others[-1] in numeric:
        names = [schema.names[k] for k in others]
        if len(numeric) == 1 or long_form.may_index([*map(as_text, others[:-1])], names, reading):
            return keys + others[:-1], others[-1:]
    skipped = []
    for k in sorted({*others} - {*numeric}):
        if numeric and k > numeric[0]:
            holds = "dates" if pa.types.is_temporal(schema[k].type) else "text"
            skipped.append(text_columns.TextColumn(repr(schema[k].name), holds))
        else:
            keys.append(k)
    text_columns.report_skipped(skipped, reading)
    return keys, numeric


def _parts(kind: Any) -> int:
    """Return how many of the file's own columns hold one of this type. An interval takes two."""
    return int(getattr(kind, "storage_type", kind).num_fields or 1)


def _labels(content: bytes, places: list[int], reading: Reading) -> list[str]:
    """Return a column as text. A label that the file holds once stays one copy, on any rows."""
    file = pq.ParquetFile(pa.BufferReader(content))
    groups = range(file.metadata.num_row_groups)
    chunks = (file.metadata.row_group(k).column(places[0]) for k in groups)
    # Arrow makes no dictionary of text in a delta encoding, and spells each row's out instead.
    if not any(name.startswith("DELTA") for chunk in chunks for name in chunk.encodings):
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=places)
    labels: list[str] = []
    known: dict[str, str] = {}
    size = 0
    for batch in file.reader.iter_batches(_LABELS_AT_ONCE, groups, column_indices=places):
        texts, order = _distinct_texts(batch[0])
        size += sum(len(text) for text in texts if text not in known)
        reading.require(2 * size, "its labels")
        texts = [known.setdefault(text, text) for text in texts]
        labels += [texts[k] for k in order]
    return labels


def _distinct_texts(column: Any) -> tuple[list[str], Iterable[int]]:
    """Return the texts that a column holds, and for each row which of them it has."""
    if isinstance(column, pa.ExtensionArray):
        return _texts(column), range(len(column))
    encoded = column.dictionary_encode()
    used, order = np.unique(encoded.indices.fill_null(-1).to_numpy(), return_inverse=True)
    return _texts(encoded.dictionary.take(pa.array(used, mask=used < 0))), order.tolist()


def _is_numeric(column: Any, reading: Reading) -> bool:
    if pa.types.is_nested(column.type):
        raise reading.error(f"the column {column.name!r} holds {column.type}. Save plain numbers.")
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_decimal
    return any(test(column.type) for test in tests)


def _texts(column: Any) -> list[str]:
    return ["" if cell is None else str(cell) for cell in column.to_pylist()]


def _values(columns: list[Any], names: list[str], reading: Reading) -> tuple[Array, Array]:
    """Return the matrix, and for each of the table's rows whether it is in it."""
    columns = [column.cast(pa.float64(), safe=False) for column in columns]
    blank = 0.0 if reading.apply("blanks") == blanks.ZERO else np.nan
    values = np.array([column.fill_null(blank).to_numpy() for column in columns]).T
    kept = ~np.isnan(values).any(axis=1)
    is_bad = ~np.isfinite(values)
    if blanks.are_skipped(reading):
        blanks.report_skipped((np.flatnonzero(~kept) + 1).tolist(), len(kept), "row", reading)
        is_bad[~kept] = False
    if is_bad.any():
        k, row = map(int, np.argwhere(is_bad.T)[0])
        place, value = f"row {row + 1} of the column {names[k]!r}", columns[k][row].as_py()
        if value is None or (np.isnan(value) and kept.any()):
            raise blanks.question(place, "" if value is None else "NaN", kept.any(), reading)
        raise reading.error(f"{place} is {value}. Replace it.")
    return (values if kept.all() else values[kept]), kept
