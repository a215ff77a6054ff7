"""The text that Octave's save writes by default: variables, each under lines of keywords."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.formats import assemble
from condest_core.formats.binary.matlab import choose_variable
from condest_core.formats.listings import entries
from condest_core.formats.reading import Reading
from condest_core.formats.text.columns import BYTES_PER_NUMBER, Columns, data_lines, line_at
from condest_core.matrices import Matrix

# A name, a type, and the other keywords. The sizes after "ndims" stand on a line of their own.
_HEADING = re.compile(
    rb"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n"
    rb"((?:[#%] ndims: .*\n.*\n|[#%] (?!name:).*\n)*)",
    re.MULTILINE,
)
_KEYWORD = re.compile(r"^[#%] (\w+): *(\S+)", re.MULTILINE)
_DIMENSIONS = re.compile(r"ndims: .*\n(.*)")
_NUMERIC = re.compile(
    r"(sparse )?(float )?(complex |bool |u?int\d+ )?(diagonal |permutation )?matrix"
)
_PUNCTUATION = bytes.maketrans(b"(,)", b"   ")
_DEEPEST = 100


class _Variable(NamedTuple):
    name: str
    kind: str
    keywords: dict[str, str]
    shape: tuple[int, ...]
    # Where its heading starts, and where its numbers start and end.
    heading: int
    start: int
    end: int


def read(content: bytes, reading: Reading) -> Matrix:
    listed = _variables(content)
    found: dict[str, _Variable] = {}
    for variable in listed:
        found |= _matrices_in(variable, variable.name, listed, 0)
    chosen = found[choose_variable({name: found[name].shape for name in found}, reading)]
    reading.details.append(chosen.kind)
    body, line = content[: chosen.end], line_at(content, chosen.heading)
    if "complex" in chosen.kind:
        body = body[: chosen.start] + body[chosen.start :].translate(_PUNCTUATION)
    if "sparse" in chosen.kind:
        return _sparse(body, chosen, line, reading)
    return _full(_values(body, chosen, reading), chosen, line, reading)


def _variables(content: bytes) -> Iterator[_Variable]:
    headings = list(_HEADING.finditer(content))
    ends = [heading.start() for heading in headings[1:]] + [len(content)]
    for heading, end in zip(headings, ends, strict=False):
        name, kind, rest = (part.decode().strip() for part in heading.groups())
        keywords = dict(_KEYWORD.findall(rest))
        sizes = [keywords.get("rows", keywords.get("size")), keywords.get("columns")]
        if dimensions := _DIMENSIONS.search(rest):
            sizes = list(dimensions[1].split())
        # A function's count of the variables that it has captured comes after its code.
        if kind == "function handle":
            keywords |= dict(_KEYWORD.findall(content[heading.end() : end].decode()))
        shape = tuple(int(size or sizes[0] or 0) for size in sizes)
        yield _Variable(name, kind, keywords, shape, heading.start(), heading.end(), end)


def _matrices_in(
    variable: _Variable, name: str, following: Iterator[_Variable], depth: int
) -> dict[str, _Variable]:
    """Name the matrices in a variable as in a MATLAB file. Its members are listed after it."""
    if _NUMERIC.fullmatch(variable.kind):
        return {name: variable}
    is_cell = variable.kind == "cell"
    is_function = variable.kind == "function handle"
    if depth > _DEEPEST or not (is_cell or is_function or variable.kind.endswith("struct")):
        return {}
    count = int(np.prod(variable.shape)) if is_cell else int(variable.keywords.get("length", 0))
    found: dict[str, _Variable] = {}
    for k, member in zip(range(1, count + 1), following, strict=False):
        inner = f"{name}{{{k}}}" if is_cell else f"{name}.{member.name}"
        found |= _matrices_in(member, inner, following, depth + 1)
    # What a function has captured are old copies, and no variables of the file's.
    return {} if is_function else found


def _sparse(body: bytes, variable: _Variable, line: int, reading: Reading) -> Matrix:
    (m, n), count = variable.shape, int(variable.keywords.get("nnz", 0))
    header = entries.Header(shape=(m, n), count=count, base=1, symmetry="general", line=line)
    return entries.to_matrix(entries.in_columns(body, variable.start, reading), header, reading)


def _values(body: bytes, variable: _Variable, reading: Reading) -> Array:
    """Return the numbers in the order in which they are written."""
    first = next(data_lines(body, variable.start), (0, 0, ""))[2]
    width = max(len(first.split()), 1)
    lines = body.count(b"\n", variable.start) + 1
    reading.require(BYTES_PER_NUMBER * min(width * lines, len(body)), "its entries")
    numbers = np.column_stack(Columns(body, variable.start, width, 0, "", reading).carefully())
    if "complex" not in variable.kind:
        return numbers.ravel()
    if width % 2:
        raise reading.error("a complex entry lacks a part.", line_at(body, variable.start))
    return assemble.joined_parts(numbers[:, 0::2], numbers[:, 1::2]).ravel()


def _full(values: Array, variable: _Variable, line: int, reading: Reading) -> Array | sp.csr_array:
    m, n = variable.shape
    is_whole = "diagonal" not in variable.kind and "permutation" not in variable.kind
    entries.check_count(len(values), m * n if is_whole else min(m, n), reading, line)
    if is_whole:
        # Under "ndims" the entries come one to a line, column by column.
        return values.reshape((m, n), order="F" if "ndims" in variable.keywords else "C")
    reading.require_sparse(m, n, len(values), line)
    if "diagonal" in variable.kind:
        return sp.diags_array(values, shape=(m, n), format="csr")
    places = values, np.arange(1, n + 1)
    indices = places if variable.keywords.get("orient") == "c" else places[::-1]
    return assemble.from_entries(indices, np.ones(n), (m, n), 1, reading)
