"""Parquet tables. The index that pandas saves, and any text on the left, label the rows."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from condest_core.arrays import Array
from condest_core.formats.listings import long_form
from condest_core.formats.reading import FIRST_LINES, Reading
from condest_core.formats.tables import counting, dropped, meaning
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
    keys, numeric = _roles(schema, reading)
    if not numeric or not stated.num_rows:
        raise reading.error("it holds no column of numbers. Save one number in each cell.")
    names = ["" if _UNNAMED_INDEX.fullmatch(name) else name for name in schema.names]
    starts = np.cumsum([0, *(_parts(column.type) for column in schema)]).tolist()
    places = [starts[k] for k in numeric]
    numbers = file.reader.read_all(column_indices=places, use_threads=False).columns
    labels = [_labels(content, [*range(starts[k], starts[k + 1])], reading) for k in keys]
    heads = [*(key[:FIRST_LINES] for key in labels), *(_texts(c[:FIRST_LINES]) for c in numbers)]
    shown = [[names[k], *head] for k, head in zip((*keys, *numeric), heads, strict=True)]
    reading.keep_first_lines(map("\t".join, zip(*shown, strict=True)))
    named = zip(numbers, numeric, strict=True)
    table = Table(
        values=np.array([_numbers(column, names[k], reading) for column, k in named]).T,
        header=[names[k] for k in numeric],
        keys=labels,
        key_names=[names[k] for k in keys],
        first_row=[column[1] for column in shown[len(keys) :]],
    )
    return meaning.of_table(counting.as_labelled(table, reading), reading)


def _roles(schema: Any, reading: Reading) -> tuple[list[int], list[int]]:
    """Return the places of the columns of labels, and of those of numbers."""
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    keys = [k for k, name in enumerate(schema.names) if name in index]
    others = [k for k in range(len(schema)) if k not in keys]
    numeric = [k for k in range(len(schema)) if _is_numeric(schema[k], reading) and k not in keys]
    # In a long form, numbers may stand before the names.
    if len(others) in long_form.WIDTHS and others[-2] not in numeric and others[-1] in numeric:
        return keys + others[:-1], others[-1:]
    for k in sorted({*others} - {*numeric}):
        if numeric and k > numeric[0]:
            dropped.doubt_columns([schema[k].name], str(schema[k].type), reading)
        else:
            keys.append(k)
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


def _numbers(column: Any, name: str, reading: Reading) -> Array:
    column = column.cast(pa.float64(), safe=False)
    if not reading.apply("blanks") and column.null_count:
        row = column.to_pylist().index(None) + 1
        raise reading.ambiguous(f"row {row} of the column {name!r} is empty.", "blanks", ("zero",))
    values: Array = column.fill_null(0.0).to_numpy()
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values)))
        raise reading.error(f"row {row + 1} of the column {name!r} is {values[row]}. Replace it.")
    return values
