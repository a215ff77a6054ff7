"""`load_matrix`: from a path or an open file to a checked matrix."""

import io
import os
import re
import stat
import warnings
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from condest_core.errors import MatrixError, MatrixWarning, lacking
from condest_core.formats import collection
from condest_core.formats.options import checked_options, memory_limit_from, named
from condest_core.formats.readers import MATRIX_MARKET, READERS, Reader
from condest_core.formats.reading import MatrixFile, Reading

if TYPE_CHECKING:
    from condest_core.matrices import Matrix

Source: TypeAlias = str | os.PathLike[str] | IO[bytes]
_DEEPEST_NESTING = 5
_UNPACKERS = ("gzip", "_lzma", "tarfile", "zipfile", "zlib")
_SIGNS_OF_DAMAGE = re.compile("truncated|corrupt|checksum|invalid data stream", re.IGNORECASE)
_STREAMED_FROM = 2**24
# A source of unknown length is read this many bytes at a time, and held to the memory limit.
_PIPE_STEP = 2**24


def load_matrix(
    path: Source,
    variable: str | None = None,
    *,
    symmetry: str | None = None,
    memory_limit: float | str | None = None,
    **options: Any,
) -> Any:
    """Return the matrix in a file, as a CSR array or an ndarray. The content tells the format.

    Args:
        path: A path, an open binary file, or a name in the SuiteSparse collection, like "HB/nos1".
        variable: Which matrix, sheet, block or member, if the file holds several.
        symmetry: "symmetric", "hermitian" or "skew-symmetric" completes one listed triangle.
        memory_limit: The most that the file may need, in bytes or like "16G". By default 4 GiB.
        options: `layout`, `index_base`, `size_line`, `decimal`, `labels`, `blanks`,
            `text_columns` and `encoding`. An error or a doubt names the one that settles it. One
            that cannot apply is an error.

    Anything doubtful is reported as a `MatrixWarning`, and a bad file raises `MatrixError`.
    """
    file = read_matrix(path, variable, symmetry=symmetry, memory_limit=memory_limit, **options)
    for warning in file.warnings:
        warnings.warn(warning, MatrixWarning, stacklevel=2)
    return file.matrix


def read_matrix(
    path: Source,
    variable: str | None = None,
    *,
    name: str | None = None,
    symmetry: str | None = None,
    memory_limit: float | str | None = None,
    **options: Any,
) -> MatrixFile:
    """Return a `MatrixFile`: the matrix at `path`, with its labels, warnings and doubts.

    `variable`, `symmetry`, `memory_limit` and the other `options` are those of `load_matrix`.
    `name` is what messages call the file. Warnings are returned, and not issued.
    """
    from condest_core.formats.assemble import finished, folded
    from condest_core.formats.tables import meaning
    from condest_core.formats.triangles import completed

    is_path = isinstance(path, str | os.PathLike)
    own_name = os.fspath(path) if isinstance(path, str | os.PathLike) else getattr(path, "name", "")
    given = checked_options(options | {"variable": variable, "symmetry": symmetry})
    # A file that was opened from a descriptor has that number as its name.
    has_name = isinstance(own_name, str) and own_name
    name = name or (own_name if has_name else "the file")
    # A flat list is read as it stands, and then folded.
    is_flat = given.get("layout") == "square"
    as_read = given | {"layout": "dense"} if is_flat else dict(given)
    reading = Reading(name, as_read, memory_limit_from(memory_limit))
    try:
        if is_path:
            with _open(own_name, reading) as file:
                reader, matrix = _streamed(file, reading) or _whole(file, reading)
        else:
            reader, matrix = _whole(path, reading)
        if "layout" not in reading.applied:
            matrix = meaning.of_array(matrix, reading)
        if is_flat:
            matrix = folded(matrix, reading)
        if "symmetry" in reading.options and "symmetry" not in reading.applied:
            matrix = completed(matrix, "general", reading)
        matrix = finished(matrix, reading)
    except MatrixError:
        raise
    except ModuleNotFoundError as error:
        raise reading.error(f"reading it {lacking(error)}") from None
    except MemoryError:
        raise reading.error("the machine ran out of memory while reading it.") from None
    except Exception as error:
        raise reading.error(_why_unreadable(error)) from error
    matrix_file = reading.as_file(matrix, reader.name)
    _refuse_unapplied(given, matrix_file.how_read, reading)
    return matrix_file


def _why_unreadable(error: Exception) -> str:
    """The libraries each fail in their own way, and only some failures show damage."""
    cause = str(error) or type(error).__name__
    is_from_unpacking = type(error).__module__ in _UNPACKERS or isinstance(error, EOFError)
    if is_from_unpacking or _SIGNS_OF_DAMAGE.search(cause):
        return f"it is damaged or cut short ({cause}). Get it again."
    return (
        f"it could not be read ({cause}). It may be cut short, or use a feature that condest "
        "lacks. If other programs open it, save the matrix from one of them, in a file of its own."
    )


def _refuse_unapplied(given: dict[str, object], how_read: str, reading: Reading) -> None:
    if "variable" in reading.options:
        raise reading.error(
            f"it has no part named {given['variable']!r}. Leave {named('variable')} out."
        )
    for option, value in given.items():
        if option not in (*reading.applied, "variable") and reading.facts.get(option) != value:
            raise reading.error(
                f"{option} is {value!r}, which cannot apply to a file that is read as {how_read} "
                f"Leave {named(option)} out."
            )


def _open(path: str, reading: Reading) -> IO[bytes]:
    try:
        place = collection.fetch_matrix(path) if collection.is_wanted(path) else Path(path)
        return place.open("rb")
    except OSError as error:
        raise reading.error(f"{error.strerror or error}. Check the path.") from None


def _streamed(file: IO[bytes], reading: Reading) -> "tuple[Reader, Matrix] | None":
    size = os.fstat(file.fileno()).st_size
    if size < _STREAMED_FROM:
        return None
    from condest_core.formats.listings import streaming

    reading.require(2 * size, "its content")
    matrix = streaming.read(file, reading)
    return None if matrix is None else (MATRIX_MARKET, matrix)


def _whole(file: Any, reading: Reading) -> "tuple[Reader, Matrix]":
    reader, content = _recognise(_read(file, reading), reading)
    return reader, reader.read(content, reading)


def _read(file: Any, reading: Reading) -> bytes:
    if not hasattr(file, "read"):
        raise MatrixError(f"A {type(file).__name__} is not a path or an open binary file.")
    step = _PIPE_STEP
    try:
        status = os.fstat(file.fileno())
    except (OSError, AttributeError):
        pass
    else:
        if stat.S_ISREG(status.st_mode):
            reading.require(2 * status.st_size, "its content")
            step = max(status.st_size, io.DEFAULT_BUFFER_SIZE)
    parts, size = [], 0
    while part := file.read(step):
        if isinstance(part, str):
            raise reading.error("it is open as text. Open it with mode 'rb'.")
        parts.append(part)
        size += len(part)
        reading.require(2 * size, "its content")
    return b"".join(parts)


def _recognise(content: bytes, reading: Reading) -> tuple[Reader, bytes]:
    from condest_core.formats import foreign
    from condest_core.formats.containers import archives
    from condest_core.formats.text import decoding

    for _ in range(_DEEPEST_NESTING):
        if not content:
            raise reading.error("it is empty.")
        for reader in READERS:
            if not reader.is_text and reader.recognises(content):
                return reader, content
        inner = archives.unwrap(content, reading)
        if inner is None:
            foreign.refuse_binary(content, reading)
            content = decoding.as_utf8(content, reading)
            name = reading.chosen[-1] if reading.chosen else reading.name
            return next(r for r in READERS if r.claims_text(content, name)), content
        content = inner
    raise reading.error(f"it is packed {_DEEPEST_NESTING} or more layers deep. Unpack it first.")
