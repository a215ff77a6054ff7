import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
import sparse as sparse_package
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from condest_core import MatrixError, estimate, sieve
from condest_core.operators import sparse
from condest_core.operators.wrap import as_operator

BASE = np.array([[3, 1, 0], [0, 2, 1], [1, 0, 1], [0, 0, 4], [1, 1, 0]])
FORMS = [
    np.array,
    np.asfortranarray,
    np.ndarray.tolist,
    aslinearoperator,
    *(getattr(sp, f"{name}_array") for name in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr")),
    sp.csr_matrix,
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(
    "A", [BASE.astype(np.int8), BASE > 0, BASE.astype(np.float32), BASE + 1j * BASE[::-1]]
)
def test_every_kind_of_input_works_with_every_method(
    dense_kappa, check_certificates, form, wide, A
):
    A = A.T if wide else A
    truth = dense_kappa(A.astype(complex))
    for method in ("auto", "sieve", "bracket", "factorization", "dense"):
        if (form, method) != (aslinearoperator, "factorization"):
            result = estimate(form(A), method=method)
            assert result.kappa == pytest.approx(truth, rel=0.01)
            check_certificates(A.astype(complex), result)


@pytest.mark.parametrize("method", ["sieve", "bracket", "factorization", "dense"])
def test_an_untidy_input_is_summed_and_never_modified(method):
    data = np.array([100, 100, 0, 50], np.int8)
    for A in (
        sp.coo_array((data, ([0, 0, 0, 1], [0, 0, 1, 1]))),
        sp.csr_array((data[[2, 0, 1, 3]] * 1.0, [1, 0, 0, 1], [0, 3, 4])),
    ):
        before = pickle.dumps(A)
        assert estimate(A, method=method).kappa == pytest.approx(4)
        assert pickle.dumps(A) == before


def test_exact_python_numbers_are_accepted():
    assert estimate([[Fraction(1, 3), 0], [0, 10**30]]).sigma_max == pytest.approx(1e30)


def test_an_operator_may_reuse_its_buffers():
    d, out = np.arange(1.0, 301), np.empty(300)

    def apply(x):
        return np.multiply(d, x.ravel(), out=out)

    result = estimate(LinearOperator((300, 300), apply, apply, dtype=float), method="bracket")
    assert result.kappa == pytest.approx(300, rel=0.01)


@pytest.mark.parametrize("run", [estimate, sieve])
@pytest.mark.parametrize(
    ("A", "message"),
    [
        ([[1, 2], [np.nan, 4]], r"\[1, 0\].*nan"),
        (sp.csc_array([[1, np.inf], [0, 4]]), r"\[0, 1\].*inf"),
        (np.zeros((0, 3)), "empty"),
        ([1, 2, 3], "reshape"),
        ([[1, 2], [3]], "differ in length"),
        ([["1", "2"]], "not numbers"),
        ([[1, None]], "None"),
        ("a.mtx", "load_matrix"),
        (np.ma.masked_equal([[1, 2]], 2), "masked"),
        (np.full((9, 9), 1.7e308), "Scale"),
        (LinearOperator((3, 2), lambda v: np.ones((3, 2)) @ v), "transpose"),
        (LinearOperator((2, 3), lambda v: np.ones((2, 3)) @ v), "transpose"),
        (LinearOperator((3, 3), np.cumsum, np.cumsum, dtype=float), "not the adjoint"),
        (LinearOperator((2, 2), lambda v: v * np.nan, lambda v: v, dtype=float), "nan"),
    ],
)
def test_bad_input_names_its_cause(run, A, message):
    with pytest.raises(MatrixError, match=message):
        run(A)


@pytest.mark.parametrize(("threads", "far"), [(1, 10**6), (2, 0), (3, 10**6)])
@pytest.mark.parametrize("values", ["single", "double"])
@pytest.mark.parametrize("form", [sp.csr_array, sp.csc_array])
def test_fused_products_match_scipys(monkeypatch, form, values, threads, far):
    monkeypatch.setattr(sparse, "_FAR", far)
    monkeypatch.setattr(sparse, "_SMALL_WORK", 0)
    monkeypatch.setattr(sparse, "_THREAD_WORK", 1)
    monkeypatch.setattr(sparse.numba.config, "NUMBA_NUM_THREADS", threads)
    rng = np.random.default_rng(0)
    A = form(sp.random_array((5000, 300), density=0.02, rng=rng))
    A.data = np.sign(A.data) if values == "single" else A.data
    operator = as_operator(A)
    products, A = operator.products, A / operator.scale
    v, d = rng.standard_normal((2, 300))
    pair = np.column_stack((products.domain.pack(v), products.domain.pack(d))).ravel()
    u, w = np.zeros(5000), products.domain.pack(d)
    squares = products.forward.multiply_add_pair(pair, 2.0, u, 0.0)
    np.testing.assert_allclose(np.sqrt(squares), [np.linalg.norm(A @ x) for x in (2 * v, d)])
    # Long enough for a team to try both of its ways, which must agree to the bit.
    assert {products.forward.multiply_add_pair(pair, 2.0, u, 0.0) for _ in range(20)} == {squares}
    products.adjoint.multiply_add(u, 0.5, w, -3.0)
    np.testing.assert_allclose(products.domain.unpack(w), A.T @ (A @ v) - 3 * d, atol=1e-10)


@pytest.mark.parametrize("form", [sparse_package.COO, sparse_package.GCXS, sparse_package.DOK])
def test_pydatas_sparse_arrays_are_accepted(dense_kappa, form):
    assert estimate(form.from_numpy(BASE)).kappa == pytest.approx(dense_kappa(BASE))


def test_a_pydata_arrays_fill_value_counts(dense_kappa):
    A = sparse_package.COO.from_numpy(BASE, fill_value=1)
    assert estimate(A).kappa == pytest.approx(dense_kappa(BASE))


def test_an_array_that_refuses_numpy_is_named():
    class OnAnotherDevice:
        def __array__(self, *_, **__):
            raise RuntimeError("copy it to the host first")

    with pytest.raises(MatrixError, match=r"OnAnotherDevice.*host"):
        estimate(OnAnotherDevice())


@pytest.mark.skipif(np.finfo(np.longdouble).maxexp <= 1024, reason="long doubles are doubles here")
@pytest.mark.parametrize("method", ["auto", "sieve", "bracket", "factorization"])
@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize("size", ["1e-400", "1e-315", "1e400"])
@pytest.mark.parametrize("phase", [1, 1j])
def test_long_doubles_beyond_double_range_keep_their_kappa(method, form, size, phase):
    unit = np.longdouble(size)
    result = estimate(form(np.diag([1, 1, 7]) * unit * phase), method=method)
    assert result.kappa == pytest.approx(7, rel=1e-9)
    assert float(result.sigma_max / unit) == pytest.approx(7)
    saved = np.longdouble(json.loads(result.to_json())["sigma_min"])
    assert float(saved / unit) == pytest.approx(1)


def test_subnormal_entries_keep_their_kappa():
    assert estimate(np.array([[3, 1], [1, 3]]) * 5e-324).kappa == pytest.approx(2)


def test_exact_numbers_that_would_underflow_are_refused():
    with pytest.raises(MatrixError, match="Scale the matrix up"):
        estimate([[Fraction(1, 10**400), 0], [0, Fraction(2, 10**400)]])
