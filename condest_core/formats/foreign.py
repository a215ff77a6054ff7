"""Formats that are recognised but not read, each with the shortest way to convert it."""

import re

from condest_core.formats.reading import Reading

_OP4 = (
    "a NASTRAN OP4 file. With pyYeti, convert it by numpy.savez('matrices.npz', "
    "**pyyeti.nastran.op4.read(FILE))"
)
_BY_START = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it first",
    rb"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    rb"\x80[\x04\x05]": "a pickle, which is never opened. Save the matrix with numpy.save",
    rb"version https://git-lfs": "a Git LFS pointer. Run git lfs pull",
    rb"<!DOCTYPE": "a web page. Download the file itself",
    rb"Octave-1-[LB]": "in Octave's own binary format. Save it with -v7 or -text",
    rb"PARE": "an encrypted Parquet file. Save the table with no encryption",
    rb"CDF[\x01\x02\x05]": "a classic NetCDF file. Convert it with nccopy -k nc4",
    rb"ARROW1\0": "an Arrow (Feather) file. Save the table as Parquet",
    rb"(RDX[23]\n)?X\n\0\0\0": "in R's own format. Save the matrix with Matrix::writeMM",
    # One Fortran record: four integers and a name of eight letters, in 32 or in 64 bits.
    rb"(?s)(\x18\0\0\0|\0\0\0\x18).{16}[ -~]{8}\1": _OP4,
    rb"(?s)(\x30\0\0\0|\0\0\0\x30).{32}[ -~]{16}\1": _OP4,
}
# Each of these may be on any line.
_BY_LINE = {
    # The columns, the rows, the form, the type and the name; then the first column's record.
    rb" *\d+ +-?\d+ +\d+ +[1-4][A-Za-z][\w ]{0,15}(?:1P,\d[ED].*)?\r?\n(?: +\d+){3}\s": _OP4,
    rb"DMIG?\*?[ ,\t]+[A-Za-z]\w*[ ,\t]+0[ ,\t]+\d[ ,\t]+\d(?![\d.])|DMIG\*[ ,\t]": (
        "NASTRAN bulk data, with DMIG or DMI cards. With pyYeti, convert DMIG cards by "
        "numpy.savez('matrices.npz', **pyyeti.nastran.bulk.rddmig(FILE))"
    ),
    rb"ROWS\s*\n(?:\*.*\n)*\s*[NLGE][ \t]+\S": (
        "a linear program in MPS format. With highspy, convert its constraints by "
        "h = highspy.Highs(); h.readModel(FILE); a = h.getLp().a_matrix_; "
        "scipy.sparse.save_npz('A.npz', scipy.sparse.csc_array((a.value_, a.index_, a.start_), "
        "(a.num_row_, a.num_col_)))"
    ),
    rb" *\d+ +\d+ +[MIRP]\s*\n *\d+ +\d+ +\S+\s*\n(?= *\d+ +\d+ )": (
        "in LinBox's SMS format. Without its first line and its last, it is plain triplets: "
        "sed '1d;$d' FILE > triplets.txt"
    ),
    rb"(?i:\*USER ELEMENT *,|\*MATRIX *, *TYPE *=)": (
        "Abaqus's output of element matrices. Have it write the assembled matrix, with "
        "*MATRIX GENERATE and *MATRIX OUTPUT"
    ),
    rb"\twith \d+ stored elements": (
        "SciPy's summary of a matrix, with no entries. Save the matrix with scipy.sparse.save_npz"
    ),
    rb"\d+\S+\d SparseMatrixCSC\{": (
        "Julia's display of a matrix. Save the matrix with MatrixMarket.mmwrite"
    ),
    rb"[+-]?[\d.]+ \d+:[+-]?[\d.]\S*(?: \d+:\S+)+ *\r?\n": (
        "in LIBSVM format. Convert it by scipy.sparse.save_npz('A.npz', "
        "sklearn.datasets.load_svmlight_file(FILE)[0])"
    ),
}


def refuse_binary(content: bytes, reading: Reading) -> None:
    """Raise an error if the first bytes are those of a format that is not read."""
    for signature, what in _BY_START.items():
        if re.match(signature, content):
            raise reading.error(f"it is {what}.")


def refuse_text(content: bytes, reading: Reading) -> None:
    """Raise an error if some line belongs to a format that is not read."""
    lines = b"\n" + content
    for signature, what in _BY_LINE.items():
        if re.search(rb"\n(?:%s)" % signature, lines):
            raise reading.error(f"it is {what}.") from None
