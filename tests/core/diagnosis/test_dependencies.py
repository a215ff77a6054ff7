"""Faults are planted, and the diagnosis must find them and nothing else."""

import numpy as np
import pytest
import scipy.sparse as sp

import synthetic
from synthetic import faults


def tridiagonal(n):
    return sp.diags_array([-1.0, 4, -1.5], offsets=[-1, 0, 1], shape=(n, n), format="csr")


def with_phases(A):
    A = A.astype(complex)
    A.data *= np.exp(1j * np.random.default_rng(0).uniform(0, 6, A.nnz))
    return A


# Those past 300 columns are beyond the quick SVD.
HEALTHY = {
    "small network": lambda: faults.network(60),
    "network": lambda: faults.network(400),
    "tridiagonal": lambda: tridiagonal(2000),
    "grid": lambda: synthetic.gallery("poisson_2d", size=42),
    "complex": lambda: with_phases(faults.network(350)),
    "dense": lambda: np.random.default_rng(0).standard_normal((80, 80)),
    "wide": lambda: sp.hstack([faults.network(400, 1), faults.network(400, 2)]),
}


def dense(A):
    return A.toarray() if sp.issparse(A) else A


def groups(dependencies, axis):
    return {frozenset(d.indices.tolist()) for d in dependencies if d.axis == axis}


def uncancelled_share(A, dependency):
    """Return the largest entry of the sum, each over the size of its own terms."""
    lines = sp.csr_array(A.T if dependency.axis == "row" else A)[:, dependency.indices]
    terms = abs(lines) @ np.abs(dependency.coefficients)
    return (np.abs(lines @ dependency.coefficients)[terms > 0] / terms[terms > 0]).max()


@pytest.mark.parametrize("decades", [0, 4])
@pytest.mark.parametrize("name", HEALTHY)
def test_a_healthy_matrix_is_accused_of_nothing_in_any_units(examine, name, decades):
    found = examine(faults.in_mixed_units(HEALTHY[name](), decades))
    assert found.nullity == 0 and found.nullity_is_complete and found.effective is None
    assert not found.dependencies and not found.near_dependencies
    assert not len(found.penalized) and found.outliers is None
    assert found.structure.rank == min(found.equilibrated.shape)


@pytest.mark.parametrize(("axis", "decades"), [("row", 0), ("column", 0), ("row", 4)])
@pytest.mark.parametrize("name", HEALTHY)
def test_each_planted_dependency_is_found_on_its_own(examine, name, axis, decades):
    A, planted = faults.with_dependent_rows(HEALTHY[name](), [2, 3, 5], seed=len(name))
    A = faults.in_mixed_units(A, decades)
    A = A if axis == "row" else A.T
    found = examine(dense(A) if name == "dense" else A)
    assert found.nullity == 3 and found.nullity_is_complete
    assert groups(found.dependencies, axis) == set(planted)
    assert all(uncancelled_share(A, dependency) < 1e-9 for dependency in found.dependencies)
    if not decades and min(A.shape) <= 400:
        values = np.linalg.svd(dense(A), compute_uv=False)
        assert found.effective.kappa == pytest.approx(values[0] / values[-4], rel=0.01)


@pytest.mark.parametrize("name", HEALTHY)
def test_near_dependencies_are_found_and_are_no_null_vectors(examine, name):
    A, planted = faults.with_dependent_rows(HEALTHY[name](), [2, 4], seed=len(name), error=1e-8)
    found = examine(A)
    assert found.nullity == 0 and not found.dependencies
    assert groups(found.near_dependencies, "row") == set(planted)


@pytest.mark.parametrize("seed", range(5))
def test_collinear_groups_in_a_table_are_kept_apart_however_close_each_is(examine, seed):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((200, 9))
    X[:, 1] = X[:, 6] + 1e-7 * X[:, 1]
    X[:, 2] = X[:, 3] - 2 * X[:, 5] + 10.0 ** -(3 + seed) * X[:, 2]
    found = examine(X * 10 ** rng.uniform(-4, 4, 9))
    assert groups(found.near_dependencies, "column") == {frozenset({1, 6}), frozenset({2, 3, 5})}


def test_the_slopes_that_balancing_builds_on_a_chain_make_no_null_vector(examine):
    A, planted = faults.with_dependent_rows(synthetic.gallery("poisson_1d", size=1700), [3])
    found = examine(A.T)
    assert found.nullity == 1 and groups(found.dependencies, "column") == set(planted)


@pytest.mark.parametrize("seed", range(10, 14))
@pytest.mark.parametrize("transposed", [False, True])
def test_kappa_without_the_null_space_survives_scales_that_drift(examine, seed, transposed):
    chain = synthetic.gallery("poisson_1d", size=150)
    A = faults.with_dependent_rows(chain, [2, 3], seed).matrix
    values = np.linalg.svd(A.toarray(), compute_uv=False)
    effective = examine(A.T if transposed else A).effective
    assert effective.kappa == pytest.approx(values[0] / values[-3], rel=0.01)


def test_a_close_relation_is_not_lost_among_looser_ones(examine):
    # Any two powers of a year are nearly parallel, and all three far more nearly dependent.
    closest = examine(np.vander(np.arange(1947.0, 1963), 3)).near_dependencies[0]
    assert len(closest.indices) == 3 and closest.residual < 1e-5


@pytest.mark.parametrize("side", [6, 70])
def test_each_floating_part_has_a_constant_null_vector(examine, side):
    held = synthetic.gallery("poisson_2d", size=5)
    found = examine(
        sp.block_diag([faults.floating_grid(side, side), held, faults.floating_grid(9)])
    )
    n = side * side
    assert [dependency.form for dependency in found.dependencies] == ["constant"] * 2
    assert groups(found.dependencies, "column") == {
        frozenset(range(n)),
        frozenset(range(n + 25, n + 34)),
    }
    # A path of k nodes has the eigenvalues 4·sin²(jπ/2k).
    least = 4 * np.sin(np.pi / (2 * max(side, 9))) ** 2
    largest = 8 * max(np.cos(np.pi / (2 * side)), np.cos(np.pi / 12)) ** 2
    assert found.effective.kappa == pytest.approx(largest / least, rel=0.01)
    assert found.structure.blocks == 3


@pytest.mark.parametrize(("sides", "modes"), [((15, 15), 3), ((6, 6, 6), 6)])
def test_a_free_body_has_its_rigid_modes_with_the_translations_apart(examine, sides, modes):
    A = faults.floating_truss(*sides)
    found = examine(A)
    forms = [dependency.form for dependency in found.dependencies]
    assert found.nullity == len(forms) == modes and forms.count("constant") == len(sides)
    values = np.linalg.eigvalsh(A.toarray())
    assert found.effective.kappa == pytest.approx(values[-1] / values[modes], rel=0.01)


def test_the_search_says_when_it_stops_at_its_cap(examine):
    found = examine(sp.block_diag([faults.floating_grid(8)] * 70))
    assert found.nullity == len(found.dependencies) == found.nullity_cap < 70
    assert not found.nullity_is_complete and found.effective is None


def test_a_dense_matrix_of_low_rank_has_all_of_its_null_space_counted(examine):
    rng = np.random.default_rng(0)
    found = examine(rng.standard_normal((400, 310)) @ rng.standard_normal((310, 380)))
    assert found.nullity == 70 > found.nullity_cap and found.nullity_is_complete


def test_a_nullity_with_no_gap_above_it_is_not_called_clear(examine):
    assert not examine(synthetic.gallery("hilbert", size=14)).nullity_is_clear
    assert examine(np.ones((3, 3))).nullity_is_clear


@pytest.mark.parametrize("unit", [1e-300, 1.0, 1e300])
@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_a_relation_has_the_coefficients_of_the_matrix_as_given(examine, form, unit):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((7, 7)) + 1j * rng.standard_normal((7, 7))
    A[6] = (1 + 2j) * A[0] - 1e3j * A[3]
    (dependency,) = examine(form(unit * A)).dependencies
    assert (dependency.axis, dependency.indices.tolist()) == ("row", [0, 3, 6])
    coefficients = dependency.coefficients / dependency.coefficients[2]
    assert coefficients == pytest.approx([-1 - 2j, 1e3j, 1])


@pytest.mark.parametrize("shape", [(1, 1), (3, 3), (2, 5), (5, 2), (400, 400)])
def test_a_zero_matrix_is_all_null_space(examine, shape):
    found = examine(sp.csr_array(shape))
    assert found.nullity == min(shape) and found.structure.rank == 0
