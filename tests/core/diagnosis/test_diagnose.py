import json

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

import synthetic
from condest_core import MatrixError, diagnose, estimate
from condest_core.diagnosis import symmetry
from condest_core.direct import lapack
from condest_core.direct.inverses import SparseInverse
from synthetic import faults


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_equilibration_cures_bad_scaling(form):
    blocks = [[1]], 1e11 * synthetic.gallery("poisson_1d", size=50), [[1]]
    A = sp.block_diag(blocks).toarray()
    result = estimate(form(A))
    found = diagnose(form(A), result)
    assert result.kappa == pytest.approx(3.996e11, rel=1e-3)
    scaled = found.row_scale[:, None] * A * found.column_scale
    assert found.equilibrated.kappa == pytest.approx(np.linalg.cond(scaled))
    assert 900 < found.equilibrated.kappa < 1200


@pytest.mark.parametrize("wide", [False, True])
def test_dependent_and_empty_lines_are_named(wide):
    A = np.random.default_rng(0).standard_normal((30, 8))
    A[:, 6], A[4] = A[:, 1] - 0.01 * A[:, 3], 0
    A = A.T if wide else A
    found = diagnose(A, estimate(A))
    assert (found.axis, set(found.suspects)) == ("row" if wide else "column", {1, 3, 6})
    assert list(found.empty_columns if wide else found.empty_rows) == [4]


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_symmetry_is_named(form):
    cases = {
        "symmetric": [[1, 2], [2, 1]],
        "Hermitian": [[1, 1j], [-1j, 1]],
        "skew-symmetric": [[0, 1], [-1, 0]],
        "unsymmetric": [[1, 2], [3, 4]],
        "rectangular": [[1, 2]],
    }
    assert [symmetry(form(A)) for A in cases.values()] == list(cases)


@pytest.mark.parametrize("n", [50, 500])
@pytest.mark.parametrize("phase", [1, np.exp(1j)])
def test_the_rows_suspects_and_kappa_1_agree_with_dense_algebra(examine, n, phase):
    shrink = np.where(np.arange(n) == 17, 1e-7, 1.0)
    A = sp.csr_array(phase * sp.diags_array(shrink) @ faults.network(n))
    found = examine(A)
    left = np.linalg.svd(A.toarray())[0][:, -1]
    assert found.row_suspects[0] == np.abs(left).argmax() == 17
    assert found.outliers.axis == "row" and found.outliers.indices.tolist() == [17]
    assert found.kappa_1 == pytest.approx(np.linalg.cond(A.toarray(), 1).real, rel=1e-6)


def test_a_rectangular_or_singular_matrix_has_no_kappa_1(examine):
    assert examine(np.eye(4, 3)).kappa_1 is None and examine(np.ones((3, 3))).kappa_1 is None


def test_the_pattern_is_split_as_dulmage_and_mendelsohn_do(examine):
    # Three equations hold two unknowns, and two other unknowns appear in only one.
    A = np.array(
        [[1, 2, 0, 0, 0], [3, 1, 0, 0, 0], [1, 1, 0, 0, 0], [1, 0, 2, 5, 0], [0, 0, 0, 0, 7]]
    )
    structure = examine(A).structure
    over, under = structure.overdetermined, structure.underdetermined
    assert structure.rank == 4
    assert (over.rows.tolist(), over.columns.tolist()) == ([0, 1, 2], [0, 1])
    assert (under.rows.tolist(), under.columns.tolist()) == ([3], [2, 3])
    assert structure.blocks == 2 and structure.row_blocks.tolist() == [0, 0, 0, 0, 1]


@pytest.mark.parametrize("shape", [(30, 30), (25, 40), (40, 25)])
def test_the_structural_rank_is_the_rank_with_random_values(examine, shape):
    A = sp.random_array(shape, density=0.05, rng=np.random.default_rng(1))
    found = examine(A)
    assert found.structure.rank == np.linalg.matrix_rank(A.toarray()) < min(shape)
    assert found.nullity == min(shape) - found.structure.rank


@pytest.mark.parametrize(
    ("written", "digits"),
    [
        (lambda x: float(f"{x:g}"), 6),
        (np.float32, 7),
        (float, None),
        (lambda x: round(9 * x), None),
    ],
)
def test_rounded_entries_are_told_from_full_and_from_exact_ones(examine, written, digits):
    A = np.vectorize(written)(np.random.default_rng(0).standard_normal((9, 9)))
    assert examine(A).digits == digits


@pytest.mark.parametrize(
    ("options", "limit"), [({"time_limit": 0}, "time"), ({"progress": lambda _: True}, "interrupt")]
)
def test_a_diagnosis_that_is_cut_short_says_so_and_claims_nothing(examine, options, limit):
    found = examine(faults.floating_grid(30, 30), **options)
    assert found.limit == found.equilibrated.limit == limit
    assert found.nullity == 0 and not found.nullity_is_complete


@pytest.mark.parametrize("reports", [3, 8, 13, 21, 34])
def test_whatever_is_found_before_a_stop_is_true(examine, reports):
    A, planted = faults.with_dependent_rows(faults.network(400), [2, 3])
    stops = iter([False] * reports)
    found = examine(A, progress=lambda _: next(stops, True))
    assert found.nullity == 2 if found.nullity_is_complete else found.limit == "interrupt"
    rows = {frozenset(d.indices.tolist()) for d in found.dependencies if d.axis == "row"}
    assert rows <= set(planted) and len(found.dependencies) >= found.nullity


def test_a_large_sparse_matrix_is_factored_once_and_never_made_dense(monkeypatch):
    A = faults.in_mixed_units(synthetic.gallery("poisson_2d", size=60), 2)
    result, factorizations, factor = estimate(A), [], SparseInverse.factor
    monkeypatch.setattr(SparseInverse, "factor", lambda self: factorizations.append(factor(self)))
    monkeypatch.setattr(lapack, "svd", lambda block: pytest.fail(f"An SVD of {block.shape}"))
    found = diagnose(A, result)
    assert len(factorizations) == 1 and len(found.scalings) == 3 and found.kappa_1


def test_the_matrix_is_left_as_it_was_and_the_findings_are_strict_json(examine):
    A = faults.with_dependent_rows(1j * faults.network(30), [3]).matrix
    A.data[0] = 0
    before = A.copy()
    record = json.loads(json.dumps(examine(A).to_dict(), allow_nan=False))
    assert A.nnz == before.nnz and np.array_equal(A.data, before.data)
    assert record["nullity"] == 1 and np.shape(record["dependencies"][0]["coefficients"]) == (3, 2)


@pytest.mark.parametrize(
    ("A", "result", "message"),
    [
        (aslinearoperator(np.eye(2)), estimate(np.eye(2)), "no entries"),
        (np.eye(3), estimate(np.eye(2)), "shape"),
        (np.eye(2), 1.0, "what estimate"),
    ],
)
def test_bad_input_is_named(A, result, message):
    with pytest.raises(MatrixError, match=message):
        diagnose(A, result)
