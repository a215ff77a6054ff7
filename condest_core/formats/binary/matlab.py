"""MATLAB's .mat files, versions 5 to 7.

Parsed here because SciPy's reader trusts the sizes and type codes in the file, and so can crash.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array
from condest_core.formats import assemble
from condest_core.formats.reading import Reading
from condest_core.matrices import Matrix

# The type codes of the elements that hold numbers, and of those that hold other elements.
_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
}  # fmt: skip
_BYTES, _MATRIX, _COMPRESSED = 2, 14, 15
# A variable's flags: its class in the lowest byte, and these bits above it.
_CLASS_MASK = 0xFF
_CELL, _STRUCT, _SPARSE, _NUMERIC = 1, 2, 5, range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200
# The file's header ends with two letters that show the byte order.
_HEADER_BYTES = 128
# An element starts with a tag of its type and its size, and is padded to a multiple of this length.
_TAG_BYTES = 8

Shapes = dict[str, tuple[int, ...]]


class _Element(NamedTuple):
    kind: int
    data: memoryview


def choose_variable(shapes: Shapes, reading: Reading, main: str = "Problem.A") -> str:
    """Prefer `main`, as SuiteSparse names it, or the only variable that is no vector or scalar."""
    names = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 0]
    proper = [name for name in names if min(shapes[name]) > 1]
    if "variable" not in reading.options and len(proper) > 1 and main not in proper:
        names = proper
    return reading.choose(names, [main] if main in names else proper)


def read(content: bytes, reading: Reading) -> Matrix:
    is_little_endian = content[:_HEADER_BYTES].endswith(b"IM")
    file = _File("<" if is_little_endian else ">", reading)
    for kind, data in file.elements(memoryview(content)[_HEADER_BYTES:]):
        if kind == _COMPRESSED:
            kind, data = next(file.elements(file.inflate(data)))
        if kind == _MATRIX:
            file.visit(data, None)
    return file.builders[choose_variable(file.shapes, reading)]()


class _File:
    def __init__(self, order: str, reading: Reading) -> None:
        self._order, self._reading, self._inflated = order, reading, 0
        self.shapes: Shapes = {}
        self.builders: dict[str, Callable[[], Matrix]] = {}

    def elements(self, data: memoryview) -> Iterator[_Element]:
        at = 0
        while at < len(data):
            kind, size = self._tag(data, at)
            start = at + _TAG_BYTES
            if kind >= 2**16:
                # A small element has both in the tag's first half, and its data in the second.
                size, kind = divmod(kind, 2**16)
                start = at + _TAG_BYTES // 2
            end = start + size
            if end > len(data) or not kind:
                raise self._reading.error("a variable is damaged, or the file is cut short.")
            yield _Element(kind, data[start:end])
            padding = 0 if kind == _COMPRESSED else (at - end) % _TAG_BYTES
            at = end + padding

    def _tag(self, data: bytes | memoryview, at: int = 0) -> tuple[int, int]:
        kind, size = struct.unpack_from(self._order + "II", data, at)
        return kind, size

    def inflate(self, data: memoryview) -> memoryview:
        _, size = self._tag(zlib.decompressobj().decompress(data, _TAG_BYTES))
        self._inflated += _TAG_BYTES + size
        self._reading.require(2 * self._inflated, "its unpacked variables")
        stream = zlib.decompressobj()
        # There is room for the tag, for padding, and for the stream to reach its end.
        inflated = stream.decompress(data, size + 3 * _TAG_BYTES)
        if not stream.eof:
            raise self._reading.error("a compressed variable is damaged or cut short.")
        return memoryview(inflated)

    def visit(self, data: memoryview, name: str | None) -> None:
        """Note this variable if it is numeric, and look inside it if it is a struct or a cell."""
        if not len(data):
            return
        parts = self.elements(data)
        flags = int(self._numbers(next(parts))[0])
        kind = flags & _CLASS_MASK
        if kind not in (_CELL, _STRUCT, _SPARSE, *_NUMERIC):
            return
        shape = tuple(np.frombuffer(next(parts).data, self._order + "i4").tolist())
        own_name = bytes(next(parts).data).decode(errors="replace")
        # MATLAB keeps its objects' storage in a variable with no name.
        if not (name := name or own_name):
            return
        if kind == _CELL:
            for number, cell in enumerate(parts, 1):
                self.visit(cell.data, f"{name}{{{number}}}")
        elif kind == _STRUCT:
            self._visit_fields(parts, name, is_array=math.prod(shape) > 1)
        else:
            build = self._sparse if kind == _SPARSE else self._dense
            self.shapes[name] = shape
            self.builders[name] = partial(build, flags, shape, list(parts))

    def _visit_fields(self, parts: Iterator[_Element], name: str, *, is_array: bool) -> None:
        """The fields' names come first, padded to one length, and then each struct's values."""
        length = int(self._numbers(next(parts))[0])
        packed = bytes(next(parts).data)
        padded = [packed[start : start + length] for start in range(0, len(packed), length or 1)]
        fields = [field.partition(b"\0")[0].decode(errors="replace") for field in padded]
        for count, value in enumerate(parts):
            struct_index, field_index = divmod(count, len(fields))
            place = f"({struct_index + 1})" if is_array else ""
            self.visit(value.data, f"{name}{place}.{fields[field_index]}")

    def _numbers(self, element: _Element) -> Array:
        return np.frombuffer(element.data, self._order + _TYPES[element.kind])

    def _values(self, flags: int, parts: list[_Element]) -> Array:
        """The real parts come first, and then any imaginary ones."""
        real = self._numbers(parts[0])
        if not flags & _COMPLEX:
            return real
        self._reading.require(16 * len(real), "its entries")
        return assemble.joined_parts(real, self._numbers(parts[1]))

    def _dense(self, flags: int, shape: tuple[int, int], parts: list[_Element]) -> Array:
        return self._values(flags, parts).reshape(shape, order="F")

    def _sparse(self, flags: int, shape: tuple[int, int], parts: list[_Element]) -> Matrix:
        rows, starts = map(self._numbers, parts[:2])
        if flags & _LOGICAL:
            # MATLAB writes one byte for each entry, but labels them as doubles.
            truths = parts[2]
            are_doubles = len(truths.data) == np.dtype(float).itemsize * len(rows)
            values = self._numbers(truths if are_doubles else truths._replace(kind=_BYTES)) != 0
        else:
            values = self._values(flags, parts[2:])
        return assemble.from_compressed(
            starts, rows, values, shape, by_columns=True, reading=self._reading
        )
