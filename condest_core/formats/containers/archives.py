"""Opens compressed streams and archives, in memory and within the limit."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from condest_core.formats.reading import Reading

_STREAMS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d(1AY|\x17rE)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_CHUNK = 2**23
# A stream that swells beyond both of these is measured before it is kept.
_SUSPECT_SIZE, _SUSPECT_RATIO = 2**26, 100
_NOT_MATRICES = re.compile(
    r"(^|/)(\.|__MACOSX)|(^|/)(readme|licen[cs]e)[^/]*$|\.(md|pdf|png)$", re.I
)


def unwrap(content: bytes, reading: Reading) -> bytes | None:
    """Return what one layer of packing holds, or None if there is no such layer."""
    for name, (signature, open_stream) in _STREAMS.items():
        if re.match(signature, content):
            reading.details.append(name)
            return _inflate(content, open_stream, reading)
    if content[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
        reading.details.append("zip")
        archive = zipfile.ZipFile(io.BytesIO(content))
        names = [name for name in archive.namelist() if not name.endswith("/")]
        if "content.xml" in names and "mimetype" in names:
            raise reading.error("it is an OpenDocument file. Save it as .xlsx or CSV.")
        if "xl/workbook.bin" in names:
            raise reading.error("it is a binary Excel workbook. Save it as .xlsx or CSV.")
        return zip_member(archive, _main_member(names, reading), reading)
    if content[257:262] == b"ustar":
        reading.details.append("tar")
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as tar:
            members = {m.name.removeprefix("./"): m for m in tar if m.isfile()}
            member = members[_main_member(list(members), reading)]
            reading.require(2 * member.size, member.name)
            return (tar.extractfile(member) or io.BytesIO()).read()
    return None


def zip_member(archive: zipfile.ZipFile, name: str, reading: Reading) -> bytes:
    info = archive.getinfo(name)
    reading.require(2 * info.file_size, name)
    if info.flag_bits & 1:
        raise reading.error(f"{name} is encrypted. Unpack it first.")
    with archive.open(info) as member:
        # A bounded read, in case the directory understates the size.
        return member.read(info.file_size + 1)


def _inflate(content: bytes, open_stream: Callable[[Any], Any], reading: Reading) -> bytes:
    packed = io.BytesIO(content)
    parts: list[bytes] | None = []
    size = 0
    with open_stream(packed) as stream:
        while part := stream.read(_CHUNK):
            size += len(part)
            reading.require(2 * size, "its unpacked content")
            if size > max(_SUSPECT_SIZE, _SUSPECT_RATIO * packed.tell()):
                parts = None
                reading.require(size * len(content) / packed.tell(), "its unpacked content")
            if parts is not None:
                parts.append(part)
    if parts is not None:
        return b"".join(parts)
    with open_stream(io.BytesIO(content)) as stream:
        return bytes(stream.read())


def _main_member(names: list[str], reading: Reading) -> str:
    names = [name for name in names if not _NOT_MATRICES.search(name)]
    # SuiteSparse keeps the matrix as name/name.ext, and its companions as name/name_b.ext.
    main = [name for name in names if (path := PurePosixPath(name)).stem == path.parent.name]
    return reading.choose(
        names, [name for name in main if not name.endswith(".txt")] or main, packing=True
    )
