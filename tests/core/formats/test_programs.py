"""Files that say how they are to be read, in the forms that their programs give them."""

import h5py
import numpy as np
import pytest
import scipy.sparse as sp

from condest_core import AmbiguousFileError, MatrixError

LOWER = np.array([[4.0, 0, 0], [2, 5, 0], [0, -1, 3]])
FULL = LOWER + np.tril(LOWER, -1).T
SKEWED = LOWER + 2 * np.tril(LOWER, -1).T


def listed(matrix, form, base=1):
    return "".join(form.format(i + base, j + base, matrix[i, j]) for i, j in np.argwhere(matrix))


def abaqus(matrix, parameters="NAME=K"):
    return f"*MATRIX INPUT, {parameters}\n" + listed(matrix, "{}, 1, {}, 1, {:g}\n")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (abaqus(LOWER), FULL),
        (abaqus(LOWER.T, "NAME=K, TYPE=SYMMETRIC"), FULL),
        (abaqus(FULL), FULL),
        (abaqus(LOWER, "NAME=K, TYPE=UNSYMMETRIC"), LOWER),
        (abaqus(LOWER, "name=K,\n type = Unsymmetric").lower(), LOWER),
        (abaqus(LOWER, "NAME=K, SCALE FACTOR=2.5"), 2.5 * FULL),
        (abaqus(LOWER).replace("\n", ",\n** 1, 2\n").replace("K,", "K"), FULL),
        ("*HEADING\n*NODE\n" + "1, 0., 0.\n" * 2000 + abaqus(LOWER) + "*STEP\n1., 2.\n", FULL),
    ],
    ids=range(8),
)
def test_abaqus_input_is_read_as_its_keyword_says(reads, content, expected):
    assert not reads(content, expected).warnings


def test_abaqus_input_that_contradicts_itself_or_holds_several_is_named(read, reads):
    reads(abaqus(SKEWED), SKEWED, "no TYPE")
    with pytest.raises(MatrixError, match="declared symmetric"):
        read(abaqus(SKEWED, "NAME=K, TYPE=SYMMETRIC"))
    with pytest.raises(MatrixError, match=r"another file, k\.mtx"):
        read("*MATRIX INPUT, NAME=K, INPUT=k.mtx\n")
    both = abaqus(LOWER) + abaqus(2 * LOWER, "NAME=M, TYPE=UNSYMMETRIC")
    with pytest.raises(AmbiguousFileError, match="'K', 'M'"):
        read(both)
    reads(both, 2 * LOWER, variable="M")
    reads(both, FULL, variable="block 1")


def block_triangle(size, rounding=0.0):
    """Return a symmetric matrix, and its upper triangle with whole blocks on the diagonal."""
    rng = np.random.default_rng(size)
    block = rng.uniform(1, 2, (size, size))
    full = np.kron(FULL, block + block.T)
    places = np.arange(len(full)) // size
    upper = np.where(places[:, None] <= places, full, 0)
    return full, upper * (1 + rounding * np.tri(len(full), k=-1))


def petsc_binary(matrix):
    A = sp.csr_array(matrix)
    parts = [1211216, *A.shape, A.nnz], np.diff(A.indptr), A.indices
    return np.concatenate(parts).astype(">i4").tobytes() + A.data.astype(">f8").tobytes()


@pytest.mark.parametrize("size", [2, 3, 7])
@pytest.mark.parametrize("rounding", [0, 4e-16])
def test_a_block_triangle_is_a_triangle(read, reads, size, rounding):
    full, upper = block_triangle(size, rounding)
    for content, matrix in (
        (petsc_binary(upper), upper),
        ("row,col,value\n" + listed(upper.T, "{},{},{:.17g}\n"), upper.T),
    ):
        reads(content, matrix, "triangle")
        completed, file = read(content, symmetry="symmetric")
        np.testing.assert_allclose(completed, full, rtol=1e-15)
        assert not file.warnings


def test_a_matrix_that_is_block_triangular_by_nature_raises_no_doubt(reads):
    upper = block_triangle(2, rounding=0.5)[1]
    reads(petsc_binary(upper), upper)


def test_listings_open_under_their_programs_headers(reads):
    market = "%%MatrixMarket matrix coordinate real general\n3 3 7\n" + listed(SKEWED, "{} {} {}\n")
    reads("Mat Object: 1 MPI process\n  type: seqaij\n" + market, SKEWED)
    for base in (0, 1):
        first, last = f"{base} {base - 1} " * 2, f"{base + 3} {base + 2} " * 2
        whole = f"{base} {base + 2} " * 2 + "\n" + listed(SKEWED, "{} {} {}\n", base)
        reads(f"{first}\n{first}\n{whole}{last}\n", SKEWED)


def test_a_spice_dump_is_read_unless_it_is_factored_or_cut_short(read, reads):
    dump = "Circuit Matrix\n3\treal\n" + listed(LOWER, "{}\t{}\t{:g}\n") + "0\t0\t0.0\n"
    reads(dump, LOWER)
    reads(dump + "1\n0\n0\n", LOWER)
    entries = listed(LOWER, "{0}\t{1}\t{2:g}\t{2:g}\n")
    reads(f"\n3\tcomplex\n{entries}0\t0\t0.0\t0.0\n", LOWER * (1 + 1j))
    with pytest.raises(MatrixError, match="LU factors"):
        read("Warning : The following matrix is factored in to LU form.\n" + dump)
    with pytest.raises(MatrixError, match="cut short"):
        read(dump.removesuffix("0\t0\t0.0\n"))


def octave(kind, body, name="A", **keywords):
    lines = [
        f"# {key}: {value}\n" for key, value in {"name": name, "type": kind, **keywords}.items()
    ]
    return f"{''.join(lines)}{body}\n\n\n"


WIDE = {"rows": 2, "columns": 3}
DENSE = octave("matrix", " 1 2 3.5\n 4 5 6", **WIDE)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (octave("scalar", "7", "n") + DENSE, [[1, 2, 3.5], [4, 5, 6]]),
        (octave("int32 matrix", " 2 3\n 7\n 4\n 2\n 5\n 3\n 9", ndims=2), [[7, 2, 3], [4, 5, 9]]),
        (octave("float complex matrix", " (1,2) (0,-1)\n (3,0) (4,4)", rows=2, columns=2),
         [[1 + 2j, -1j], [3, 4 + 4j]]),
        (octave("sparse matrix", "1 1 3\n2 2 4", nnz=2, **WIDE), [[3, 0, 0], [0, 4, 0]]),
        (octave("sparse complex matrix", "1 2 (3,1)", nnz=1, **WIDE), [[0, 3 + 1j, 0], [0, 0, 0]]),
        (octave("diagonal matrix", "3\n4", **WIDE), [[3, 0, 0], [0, 4, 0]]),
        (octave("permutation matrix", "2\n3\n1", size=3, orient="c"), np.eye(3)[:, [1, 2, 0]]),
    ],
    ids=range(7),
)  # fmt: skip
def test_octaves_own_text_is_read(reads, content, expected):
    reads("# Created by Octave 9.2.0\n" + content, expected)


def test_octaves_variables_are_named_as_matlabs_are(read, reads):
    struct = "# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n" + DENSE
    cell = "# name: c\n# type: cell\n# rows: 1\n# columns: 2\n" + 2 * DENSE
    with pytest.raises(AmbiguousFileError) as raised:
        read(struct + cell + DENSE)
    assert raised.value.choices == ("s.A", "c{1}", "c{2}", "A")
    with pytest.raises(MatrixError, match="cut short"):
        read(DENSE.rpartition(" 4 5")[0])


@pytest.mark.parametrize("user_block", [0, 512, 8192])
def test_hdf5_opens_whatever_else_it_holds(reads, tmp_path, user_block):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=user_block) as file:
        file["A"] = SKEWED
        file["empty"], file["type"], file["loop"] = h5py.Empty("f8"), np.dtype("f8"), file["/"]
        file["dangling"], file["none"] = h5py.SoftLink("/absent"), np.zeros((0, 3))
        file[b"caf\xe9"] = [1, 2]
        file.create_dataset("references", (2,), h5py.ref_dtype)
    assert reads((tmp_path / "a.h5").read_bytes(), SKEWED).format == "HDF5"


def test_a_missing_filter_is_named_and_is_no_damage(read, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        options = {"chunks": (3, 3), "compression": 65000, "allow_unknown_filter": True}
        file.create_dataset("A", (3, 3), "f8", **options).id.write_direct_chunk((0, 0), b"packed")
    with pytest.raises(MatrixError, match="filter 65000") as raised:
        read((tmp_path / "a.h5").read_bytes())
    assert "damaged" not in str(raised.value)
