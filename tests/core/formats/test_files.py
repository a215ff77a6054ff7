import bz2
import gzip
import io
import lzma
import tarfile
import warnings
import zipfile
from contextlib import suppress

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from condest_core import AmbiguousFileError, MatrixError, MatrixWarning, load_matrix


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def petsc(A, index=">i4", scalar=">f8"):
    A = sp.csr_array(A)
    parts = [1211216, *A.shape, A.nnz], np.diff(A.indptr), A.indices
    return np.concatenate(parts).astype(index).tobytes() + A.data.astype(scalar).tobytes()


def harwell_boeing(A):
    text = io.StringIO()
    scipy.io.hb_write(text, sp.csc_array(A))
    return text.getvalue().encode()


def workbook(A):
    book = openpyxl.Workbook()
    for row in (["Title"], [], [None, *(f"c{j}" for j in range(A.shape[1]))]):
        book.active.append(row)
    for i, row in enumerate(A.tolist()):
        book.active.append([f"r{i}", *row])
    return saved(book.save)


def zipped(members):
    def save(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(save)


def tarred(members):
    def save(file):
        with tarfile.open(fileobj=file, mode="w:gz") as archive:
            for name, content in members.items():
                info = tarfile.TarInfo(name)
                info.size = len(content)
                archive.addfile(info, io.BytesIO(content))

    return saved(save)


def npy(A):
    return saved(lambda f: np.save(f, A))


def mat(variables, **options):
    return saved(lambda f: scipy.io.savemat(f, variables, **options))


WRITERS = {
    "mtx": lambda A: saved(lambda f: scipy.io.mmwrite(f, sp.coo_array(A), precision=17)),
    "mtx array": lambda A: saved(lambda f: scipy.io.mmwrite(f, A, precision=17)),
    "rua": harwell_boeing,
    "csv": lambda A: saved(lambda f: np.savetxt(f, A, delimiter=",")),
    "xlsx": workbook,
    "npy": lambda A: npy(np.asfortranarray(A).astype(">f8")),
    "npz": lambda A: saved(lambda f: np.savez_compressed(f, A=A, b=A[0])),
    **{
        kind: lambda A, kind=kind: saved(lambda f: sp.save_npz(f, sp.coo_array(A).asformat(kind)))
        for kind in ("csr", "csc", "coo", "dia", "bsr")
    },
    "mat": lambda A: mat({"A": A, "tol": 1e-3, "note": "text"}),
    "mat sparse": lambda A: mat({"Problem": {"A": sp.csc_array(A), "B": A}}, do_compression=True),
    "mat 4": lambda A: mat({"A": sp.csc_array(A)}, format="4"),
    "parquet": lambda A: pd.DataFrame(A).to_parquet(),
    "npz parts": lambda A: saved(
        lambda f: np.savez(f, coords=A.nonzero(), data=A[A != 0], shape=A.shape)
    ),
    "petsc": petsc,
    "petsc 64": lambda A: petsc(A, ">i8", ">c16"),
    "gzip": lambda A: gzip.compress(npy(A)),
    "bzip2": lambda A: bz2.compress(petsc(A)),
    "xz": lambda A: lzma.compress(npy(A)),
    "zip": lambda A: zipped({"README": b"hello", "a.npy": npy(A), "__MACOSX/._a": b"x"}),
    "tar": lambda A: tarred({"m/m_b.mtx": npy(A + 1), "m/m.mtx": npy(A), "m/m.txt": b"notes"}),
}


def sample(seed):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal(rng.integers(5, 9, 2)).round(9)
    return A * ((rng.random(A.shape) < 0.6) | np.eye(*A.shape, dtype=bool))


@pytest.mark.parametrize("kind", WRITERS)
def test_every_kind_of_file_makes_the_round_trip(read, kind):
    for seed in range(8):
        np.testing.assert_array_equal(read(WRITERS[kind](sample(seed)))[0], sample(seed))


@pytest.mark.parametrize("kind", WRITERS)
@given(st.data())
def test_mangled_bytes_give_a_matrix_or_a_clear_error(read_damaged, kind, data):
    content = bytearray(WRITERS[kind](sample(0)))
    place = st.integers(0, 9999).map(lambda share: share * len(content) // 10_000)
    for at, byte in data.draw(st.lists(st.tuples(place, st.integers(0, 255)), max_size=4)):
        content[at] = byte
    content = content[: data.draw(st.just(len(content)) | place)]
    with suppress(MatrixError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        matrix, _ = read_damaged(bytes(content), memory_limit="1M")
        assert matrix.ndim == 2 and np.isfinite(matrix).all()


@pytest.mark.parametrize("kind", sorted(WRITERS.keys() - {"csv"}))
def test_a_file_cut_short_is_refused(read, kind):
    content = WRITERS[kind](sample(0))
    for share in (0.3, 0.55, 0.9):
        with pytest.raises(MatrixError):
            read(content[: int(share * len(content))])


def test_several_matrices_are_listed_with_dotted_names(read):
    content = zipped({"x.mat": mat({"K": np.eye(2), "s": {"t": {"M": 1j * np.eye(3)}}})})
    with pytest.raises(AmbiguousFileError) as raised:
        read(content)
    assert raised.value.choices == ("x.mat:K", "x.mat:s.t.M")
    np.testing.assert_array_equal(read(content, variable="x.mat:s.t.M")[0], 1j * np.eye(3))
    np.testing.assert_array_equal(read(content, variable="K")[0], np.eye(2))
    with pytest.raises(MatrixError, match="no part named 'K'"):
        read(npy(np.eye(2)), variable="K")


def test_matlab_hdf5_is_read_and_its_damage_is_contained(read):
    A = sample(1)

    def save(file):
        with h5py.File(file, "w", userblock_size=512) as root:
            root["D"] = A.T
            root["D"].attrs["MATLAB_class"] = np.bytes_("double")
            group, csc = root.create_group("s/S"), sp.csc_array(A)
            group.attrs["MATLAB_sparse"] = len(A)
            group.update(jc=csc.indptr, ir=csc.indices, data=csc.data)

    content = saved(save)
    for variable in ("D", "s.S"):
        np.testing.assert_array_equal(read(content, variable=variable)[0], A)
    with pytest.raises(AmbiguousFileError) as raised:
        read(content)
    assert raised.value.choices == ("D", "s.S")
    with pytest.raises(MatrixError, match="damaged"):
        read(content[:1500])


def test_nothing_is_unpickled(read):
    with pytest.raises(MatrixError, match="pickled"):
        read(npy(np.array([[None]])))


def test_an_index_out_of_range_never_reaches_scipy(read):
    parts = {"format": "csr", "shape": [2, 2], "data": [1.0], "indices": [9], "indptr": [0, 1, 1]}
    with pytest.raises(MatrixError, match="column 9"):
        read(saved(lambda f: np.savez(f, **parts)))


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lambda b: zipped({"a": b}),
        lambda b: mat({"A": np.zeros((600, 600))}, do_compression=True),
    ],
)
def test_a_stream_past_the_limit_is_refused(read, pack):
    with pytest.raises(MatrixError, match="memory limit"):
        read(pack(b"0 " * 1_000_000), memory_limit="1M")


def test_paths_and_warnings(tmp_path):
    path = tmp_path / "no ending"
    path.write_text("1 2 3\n4 5 6")
    with pytest.warns(MatrixWarning, match="dense"):
        assert load_matrix(path).shape == (2, 3)
    for bad in (tmp_path, tmp_path / "absent.mtx"):
        with pytest.raises(MatrixError, match="Check the path"):
            load_matrix(bad)
    with path.open() as text, pytest.raises(MatrixError, match="'rb'"):
        load_matrix(text)


def test_entries_that_would_all_underflow_are_refused(tmp_path):
    (tmp_path / "a.txt").write_text("1e-400 0\n0 2.5e-400\n")
    with pytest.raises(MatrixError, match="Scale the matrix up"):
        load_matrix(tmp_path / "a.txt")
    if np.finfo(np.longdouble).maxexp > 1024:
        np.save(tmp_path / "a.npy", np.eye(2) * np.longdouble("1e-400"))
        with pytest.raises(MatrixError, match="Scale the matrix up"):
            load_matrix(tmp_path / "a.npy")
