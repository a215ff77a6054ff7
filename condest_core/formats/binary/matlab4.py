"""MATLAB's .mat files of version 4: for each variable, five integers, a name and the values."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array
from condest_core.formats import assemble
from condest_core.formats.binary.matlab import choose_variable
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix

_HEADER_BYTES = 20
# The type code's decimal digits are the byte order, a zero, the precision and the kind.
_PRECISIONS = ("f8", "f4", "i4", "i2", "u2", "u1")
_TEXT, _SPARSE = 1, 2


class _Variable(NamedTuple):
    """A sparse one is stored as triplets, and then a last row that gives its shape."""

    stored: Array
    is_sparse: bool

    @property
    def shape(self) -> tuple[int, int]:
        m, n = self.stored[-1, :2].real if self.is_sparse else self.stored.shape
        return int(m), int(n)


def read(content: bytes, reading: Reading) -> Matrix:
    variables = dict(_variables(content, reading))
    shapes: dict[str, tuple[int, ...]] = {name: found.shape for name, found in variables.items()}
    variable = variables[choose_variable(shapes, reading)]
    if not variable.is_sparse:
        return variable.stored
    rows, columns, *parts = variable.stored[:-1].T
    reading.require_sparse(*variable.shape, len(rows))
    values = assemble.joined_parts(*parts) if len(parts) == 2 else parts[0]
    return assemble.from_entries((rows.real, columns.real), values, variable.shape, 1, reading)


def _variables(content: bytes, reading: Reading) -> Iterator[tuple[str, _Variable]]:
    order = "<" if content[2:4] == bytes(2) else ">"
    at = 0
    while at < len(content):
        code, m, n, is_complex, length = struct.unpack_from(f"{order}5i", content, at)
        precision, kind = divmod(code % 100, 10)
        dtype = np.dtype(order + _PRECISIONS[precision])
        start, parts = at + _HEADER_BYTES + length, 2 if is_complex else 1
        end = start + parts * m * n * dtype.itemsize
        if min(m, n, length) < 0 or end > len(content):
            raise reading.error(f"the variable at byte {at} is damaged, or the file is cut short.")
        name = content[at + _HEADER_BYTES : start].rstrip(b"\0").decode(errors="replace")
        stored = np.frombuffer(content, dtype, parts * m * n, start).reshape(parts, n, m)
        if kind != _TEXT:
            values = assemble.joined_parts(*stored) if is_complex else stored[0]
            yield name, _Variable(values.T, kind == _SPARSE)
        at = end
