"""Neither PyTorch nor JAX is a dependency. Their tests run where they happen to be installed."""

import warnings

import numpy as np
import pytest

from condest_core import MatrixError, diagnose, estimate

A = np.array([[4, 1, 0, 0], [0, 3, 1, 0], [0.5, 0, 2, 0], [0, 0, 0, 1], [0, 2, 0, 0], [0, 0, 0, 1]])


def assert_right(given):
    result = estimate(given)
    assert result.kappa == pytest.approx(np.linalg.cond(A))
    assert diagnose(given, result).nullity == 0


def like_jax(name, **attributes):
    return type(name, (), {"__module__": "jax.experimental.sparse.bcoo", **attributes})()


def test_padding_is_dropped_and_duplicates_are_summed():
    places = np.argwhere(A)
    halves = A[A != 0] / 2
    indices, data = np.vstack((places, places, [A.shape])), np.r_[halves, halves, 7]
    assert_right(like_jax("BCOO", shape=A.shape, indices=indices, data=data, n_batch=0, n_dense=0))


def test_a_layout_that_is_not_known_is_told_how_to_convert():
    with pytest.raises(MatrixError, match=r"Newer cannot be converted.*coo_array"):
        estimate(like_jax("Newer", shape=A.shape))


@pytest.mark.parametrize("dtype", ["float64", "float32", "bfloat16", "float16", "complex64"])
def test_every_layout_of_pytorch_works(dtype):
    torch = pytest.importorskip("torch")
    dense = torch.tensor(A).to(getattr(torch, dtype))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sparse = [dense.to_sparse_csr(), dense.to_sparse_csc(), dense.to_sparse_bsr((2, 2))]
    tracked = torch.nn.Parameter(dense)
    for tensor in (dense, dense.conj(), tracked, dense.to_sparse(), dense.to_sparse(1), *sparse):
        assert_right(tensor)


@pytest.mark.parametrize("dtype", ["float32", "bfloat16", "float16", "complex64"])
def test_every_layout_of_jax_works(dtype):
    sparse = pytest.importorskip("jax.experimental.sparse")
    dense = pytest.importorskip("jax.numpy").asarray(A, dtype)
    for array in (dense, np.asarray(dense), sparse.CSC.fromdense(dense)):
        assert_right(array)
    for kind in (sparse.BCOO, sparse.BCSR, sparse.COO, sparse.CSR):
        assert_right(kind.fromdense(dense))
        assert_right(kind.fromdense(dense, nse=20))
    assert_right(sparse.BCOO.fromdense(dense, n_batch=1))
    assert_right(sparse.BCOO.fromdense(dense, n_dense=1))
