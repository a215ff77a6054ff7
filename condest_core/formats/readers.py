"""The one table of readers. The first whose signature matches the content is used."""

import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from condest_core.formats.reading import Reading

if TYPE_CHECKING:
    from condest_core.matrices import Matrix

_HEAD = 4096
# A program's log may come before the matrix that it prints.
_LONG_HEAD = 2**16


@dataclass(frozen=True)
class Reader:
    """`module.read(content, reading)` returns the matrix. Text is passed to it as UTF-8."""

    name: str
    extensions: tuple[str, ...]
    module: str
    recognises: Callable[[bytes], object]
    is_text: bool = False
    # For a format that only the file's name sets apart from plain triplets.
    needs_extension: bool = False

    def claims_text(self, content: bytes, file_name: str) -> bool:
        suffixes = {f".{suffix}" for suffix in file_name.lower().split(".")[1:][-2:]}
        if not self.is_text or (self.needs_extension and suffixes.isdisjoint(self.extensions)):
            return False
        return bool(self.recognises(content))

    def read(self, content: bytes, reading: Reading) -> "Matrix":
        matrix: Matrix = import_module(f"{__package__}.{self.module}").read(content, reading)
        return matrix


def _starts(pattern: bytes) -> Callable[[bytes], object]:
    compiled = re.compile(pattern, re.DOTALL | re.IGNORECASE)
    return lambda content: compiled.match(content[:_HEAD])


def _has_line(pattern: bytes, within: int = _HEAD) -> Callable[[bytes], object]:
    compiled = re.compile(rb"^[ \t]*(?:%s)" % pattern, re.MULTILINE)

    def recognises(content: bytes) -> object:
        # Half a line could pass for a whole one.
        end = content.find(b"\n", within, 2 * within)
        return compiled.search(content, 0, end if end >= 0 else 2 * within)

    return recognises


def _is_matrix_market(content: bytes) -> object:
    banner = rb"\"?%+ ?Matrix ?Market[ \t]+(matrix|vector|[a-z]+\s)"
    return re.match(rb"\s*(?:(?!%s)[%%#][^\n]*\n\s*)*+%s" % (banner, banner), content, re.I)


def _is_matlab_4(content: bytes) -> bool:
    """The format has no signature, so every field of the first header must make sense."""
    header_bytes = struct.calcsize("<5i")
    if len(content) <= header_bytes:
        return False
    for machine, order in enumerate("<>"):
        kind, m, n, is_complex, length = struct.unpack_from(f"{order}5i", content)
        if re.fullmatch(f"{machine}0[0-5][0-2]", f"{kind:04}") and is_complex in (0, 1):
            name = content[header_bytes : header_bytes + min(length, _HEAD)]
            if min(m, n) >= 0 and re.fullmatch(rb"[ -~]+\0+", name):
                return True
    return False


def _is_hypre(content: bytes) -> bool:
    """A line of four bounds, then triplets. A size line with a symmetry flag starts likewise."""
    blank, end = rb"[ \t]+", rb"[ \t\r]*\n\s*"
    # A process with no rows ends them just before they start.
    no_rows = blank.join([b"0", b"-1", b"0", rb"-?\d+"]) + b"|" + blank.join([b"1", b"0"] * 2)
    bounds = blank.join([rb"(\d{1,18})"] * 4)
    entry = blank.join([rb"\d+", rb"\d+", rb"\S+(?: , \S+)?"])
    found = re.match(
        rb"\s*(?:[#%%].*\n\s*)*(?:(?:%s)%s)*%s%s%s[ \t\r]*(?:\n|\Z)"
        % (no_rows, end, bounds, end, entry),
        content[:_LONG_HEAD],
    )
    if not found:
        return False
    first_row, last_row, first_column, last_column = map(int, found.groups())
    is_size_line = first_row > 0 and last_column <= 1
    return first_row <= last_row and first_column <= last_column and not is_size_line


def _is_hdf5(content: bytes) -> bool:
    """A block of the user's own may come first. Its size is a power of two, from 512 on."""
    places = [0, *(2**k for k in range(9, len(content).bit_length()))]
    return any(content.startswith(b"\x89HDF\r\n", place) for place in places)


def _is_abaqus_input(content: bytes) -> object:
    """In a whole input file, the model may come before the matrix."""
    within = len(content) if content[:_HEAD].lstrip().startswith(b"*") else _HEAD
    return _has_line(rb"(?i:\* *MATRIX *INPUT *(,|\r?$))", within)(content)


def _zip_with(test: Callable[[list[str]], bool]) -> Callable[[bytes], bool]:
    def recognises(content: bytes) -> bool:
        import io
        import zipfile

        return (
            content[:2] == b"PK"
            and zipfile.is_zipfile(io.BytesIO(content))
            and test(zipfile.ZipFile(io.BytesIO(content)).namelist())
        )

    return recognises


READERS = (
    Reader("NumPy array", (".npy",), "containers.numpy_files", _starts(rb"\x93NUMPY")),
    Reader(
        "NumPy or SciPy archive",
        (".npz",),
        "containers.numpy_files",
        _zip_with(lambda names: all(name.endswith(".npy") for name in names)),
    ),
    Reader(
        "Excel workbook", (".xlsx",), "tables.excel", _zip_with(lambda n: "xl/workbook.xml" in n)
    ),
    Reader("MATLAB 7.3", (".mat",), "containers.hdf5", _starts(rb"MATLAB.{506}\x89HDF\r\n")),
    Reader("HDF5", (".h5", ".h5ad"), "containers.hdf5", _is_hdf5),
    Reader("Parquet", (".parquet",), "containers.parquet", _starts(rb"PAR1[\x00-\x1f]")),
    Reader("MATLAB 5 to 7", (".mat",), "binary.matlab", _starts(rb".{124}(\x00\x01IM|\x01\x00MI)")),
    Reader("MATLAB 4", (".mat",), "binary.matlab4", _is_matlab_4),
    Reader(
        "PETSc binary", (".petsc",), "binary.petsc", _starts(rb"(\0{4})?\x00\x12\x7b[\x50\x4e\x52]")
    ),
    Reader("Matrix Market", (".mtx",), "listings.matrix_market", _is_matrix_market, is_text=True),
    Reader(
        "Octave text",
        (".txt", ".mat"),
        "listings.octave",
        _has_line(rb"[#%] name: \S+\s*\n[#%] type: "),
        is_text=True,
    ),
    Reader("Abaqus input", (".inp",), "listings.abaqus_input", _is_abaqus_input, is_text=True),
    Reader(
        "SPICE matrix dump",
        (".txt",),
        "listings.spice",
        _starts(rb"([^\n]*\n){1,3}?[ \t]*\d+[ \t]+(real|complex)\s*\n\s*\d+[ \t]+\d+\s"),
        is_text=True,
    ),
    Reader(
        "Harwell-Boeing or Rutherford-Boeing",
        (".rua", ".rsa", ".rb"),
        "listings.harwell_boeing",
        _starts(rb"([^\n]*\n){1,4}?[ \t\d]+\r?\n *[rcpiq][suhzr][ae][ \t]+\d[^\n]*\n *\("),
        is_text=True,
    ),
    Reader(
        "PETSc text",
        (".txt", ".m"),
        "listings.petsc_text",
        _has_line(rb"%?Mat(rix)? Object:|row 0: *\(\d+,|zzz = zeros\(", _LONG_HEAD),
        is_text=True,
    ),
    Reader(
        "FreeFem",
        (".txt",),
        "listings.freefem",
        _has_line(rb"#\s+(HashMatrix Matrix \(COO\)|Sparse Matrix \(Morse\))"),
        is_text=True,
    ),
    Reader("hypre IJ", (".00000",), "listings.hypre", _is_hypre, is_text=True),
    Reader(
        "CalculiX",
        (".sti", ".mas"),
        "listings.calculix",
        _starts(rb"\s*1[ \t]+1[ \t]+\S+[ \t\r]*(\n|\Z)"),
        is_text=True,
        needs_extension=True,
    ),
    Reader(
        "Entries assigned as A[i, j] = value",
        (".txt",),
        "listings.assignments",
        _has_line(rb"(\( *\d+\) *)?[A-Za-z_][\w.]*[\[(] *\d+ *(,|\]\[) *\d+ *[\])] *= *[-+.\d]"),
        is_text=True,
    ),
    Reader(
        "Entries printed as (i, j) value",
        (".txt",),
        "listings.pairs",
        _has_line(
            rb"\( *\d+, *\d+\)[ \t]*(->|[=:])?[ \t]*[^\s,;]\S*( *[+-] +\S+)?[ \t\r]*$"
            rb"|\d+,\d+:\S+ \d+,\d+:"
        ),
        is_text=True,
    ),
    Reader(
        "A matrix printed by R, MATLAB or Octave",
        (".txt",),
        "tables.printed",
        _has_line(
            rb"\[,1\]\s|\[1,\]\s|\d+ x \d+ [a-z ]*Matrix of class |Columns? 1( through| and|:?\s*$)"
            rb"|1\.0+e[+-]\d+ +\*\s*$"
        ),
        is_text=True,
    ),
    Reader(
        "Text table or triplets", (".csv", ".tsv", ".txt"), "tables.plain_text", bool, is_text=True
    ),
)
MATRIX_MARKET = next(reader for reader in READERS if reader.module == "listings.matrix_market")
COMPRESSIONS = ("gzip", "bzip2", "xz", "zip", "tar")
