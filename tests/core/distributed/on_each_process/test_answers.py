"""The answers, for each type and shape of matrix."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from petsc4py import PETSc

import synthetic
from condest_core import (
    MatrixError,
    MatrixWarning,
    diagnose,
    estimate,
    estimate_preconditioned,
    sieve,
)
from tests.core.diagnosis import models

POISSON = synthetic.gallery("poisson_2d", size=15)
FLOW = synthetic.gallery("convection_diffusion", size=13)
TALL = synthetic.three_per_column(400, 200, seed=1)
NEUMANN = sp.csr_array(POISSON - sp.diags_array(POISSON.sum(axis=1)))
TURNS = sp.diags_array(np.exp(1j * np.arange(225)))
MATRICES = {
    "definite": POISSON,
    "negative": -POISSON,
    "indefinite": POISSON - 0.5 * sp.eye_array(225),
    "nearly symmetric": POISSON + 1e-9 * sp.tril(POISSON, -1),
    "nonsymmetric": FLOW,
    "tall": TALL,
    "wide": TALL.T,
    "singular": NEUMANN,
    "dependent columns": sp.hstack([TALL, TALL[:, [3]] - TALL[:, [150]]]),
    "huge": 1e200 * FLOW,
    "tiny": 1e-200 * POISSON,
    "fewer rows than processes": sp.csr_array([[1.0, 2], [3, 4]]),
    "one entry": sp.csr_array([[-3.0]]),
    "one column": sp.csr_array(np.arange(7.0)[:, None]),
}
if np.dtype(PETSc.ScalarType).kind == "c":
    MATRICES |= {"hermitian": TURNS @ POISSON @ TURNS.conj(), "complex": (TURNS @ POISSON)[:200]}


@pytest.mark.parametrize("idle", [None, 0, 1])
@pytest.mark.parametrize("method", ["auto", "bracket", "sieve"])
@pytest.mark.parametrize("name", MATRICES)
def test_every_process_gets_the_right_answer_even_one_with_no_rows(world, name, method, idle):
    world.check(estimate(world.matrix(MATRICES[name], idle), method=method), MATRICES[name])


@pytest.mark.parametrize("idle", [None, 0])
@pytest.mark.parametrize("method", ["lanczos", "preconditioned"])
@pytest.mark.parametrize("name", ["definite", "negative", "nearly symmetric", "singular", "tiny"])
def test_the_methods_for_definite_matrices_run(world, name, method, idle):
    result = estimate(world.matrix(MATRICES[name], idle), method=method)
    world.check(result, MATRICES[name])
    assert result.method == method


def test_a_zero_matrix_is_rank_deficient(world):
    assert world.agreed(estimate(world.matrix(sp.csr_array((9, 9))))).status == "rank_deficient"


@pytest.mark.parametrize("kind", ["dense", "baij", "sbaij", "sell", "nest", "transposed", "shell"])
def test_any_type_that_can_multiply_will_do(world, kind):
    A, mat = POISSON, world.matrix(POISSON)
    if kind == "nest":
        A = sp.block_diag([POISSON, FLOW])
        blocks = PETSc.Mat().createNest([[mat, None], [None, world.matrix(FLOW)]])
        blocks.assemble()
        result = world.agreed(estimate(blocks))
        assert result.kappa <= np.linalg.cond(A.toarray()) * (1 + 1e-9) <= 1.011 * result.kappa
        return
    if kind == "transposed":
        A, mat = TALL.T, PETSc.Mat().createTranspose(world.matrix(TALL))
    elif kind == "shell":
        A, inner = FLOW, world.matrix(FLOW)
        mat = world.shell(inner, mult=inner.mult, multTranspose=inner.multTranspose)
    else:
        mat.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        mat = mat.convert(kind)
    world.check(estimate(mat), A)


def test_a_symmetric_shell_needs_no_transpose(world):
    mat = world.matrix(POISSON)
    shell = world.shell(mat, mult=mat.mult)
    world.check(estimate(shell, method="lanczos"), POISSON)
    world.check(estimate(shell, hermitian=True), POISSON)
    world.check(sieve(shell), POISSON)


def test_rows_and_columns_may_be_divided_differently(world):
    world.check(estimate(world.matrix(POISSON, idle=0, idle_in_columns=None)), POISSON)


@pytest.mark.parametrize("options", [{}, {"solver": "lsmr"}, {"reorthogonalize": True}])
def test_the_run_depends_on_the_seed_and_not_on_the_processes(world, options):
    # The vectors span several blocks of the random stream.
    A = sp.diags_array(np.linspace(1, 2, 140_000), format="csr")
    alone = PETSc.Mat().createAIJ(A.shape, csr=(A.indptr, A.indices, A.data), comm=PETSc.COMM_SELF)
    options = {"max_iterations": 4, "trace": True} | options
    here, shared = (sieve(mat, seed=5, **options) for mat in (alone, world.matrix(A, idle=0)))
    assert np.allclose(world.whole(shared.v_min), here.v_min.getArray(), rtol=0, atol=1e-12)
    assert shared.trace.error_norm == pytest.approx(here.trace.error_norm, rel=1e-9)
    assert abs(here.v_min.dot(sieve(alone, seed=6, **options).v_min)) < 0.1


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "craig"},
        {"solver": "gradient"},
        {"solver": "minres"},
        {"solver": "cg", "preconditioner": "jacobi"},
        {"precision": "single"},
    ],
)
def test_any_solver_sieves_as_it_does_on_one_process(world, options):
    A, target = synthetic.gallery("high_contrast", size=8), np.cos(np.arange(512))
    mat = world.matrix(A, idle=0)

    def run(matrix, x, is_judge):
        def rule(step):
            return is_judge and step.iteration == 4

        return sieve(matrix, target=x, trace=True, on_step=rule, **options)

    shared = world.agreed(run(mat, target[world.share(512, idle=0)], world.is_last))
    assert shared.trace.error_norm == pytest.approx(run(A, target, True).trace.error_norm, rel=1e-4)
    assert np.allclose(world.whole(shared.target), target / np.linalg.norm(target))


def test_auto_turns_to_gamg_where_lanczos_would_be_slow(world):
    A = synthetic.gallery("high_contrast", size=30)
    result = world.agreed(estimate(world.matrix(A)))
    alone = estimate(A)
    assert result.status == "converged" and result.iterations < 2000
    assert max(result.kappa, alone.kappa) <= min(result.kappa_upper, alone.kappa_upper)
    assert "preconditioned" in result.tried
    assert not [name for name in PETSc.Options().getAll() if "condest" in name]


@pytest.mark.parametrize("kind", ["bjacobi", "gamg"])
def test_the_callers_pc_is_used(world, kind):
    mat, pc = world.matrix(POISSON), PETSc.PC().create()
    pc.setOperators(mat)
    pc.setType(kind)
    result = estimate(world.shell(mat, mult=mat.mult), method="preconditioned", preconditioner=pc)
    world.check(result, POISSON)
    unaided = estimate(world.shell(mat, mult=mat.mult), method="preconditioned")
    assert result.method == "preconditioned" and result.iterations < unaided.iterations


def test_a_pc_that_is_not_symmetric_serves_as_a_solver(world):
    mat, pc = world.matrix(POISSON), PETSc.PC().create()
    pc.setOperators(world.matrix(sp.tril(POISSON)))
    pc.setType("bjacobi")
    world.check(estimate(mat, method="inverse", preconditioner=pc), POISSON)
    with pytest.warns(MatrixWarning, match="not Hermitian") as caught:
        world.check(estimate(mat, method="preconditioned", preconditioner=pc), POISSON)
    assert caught[0].filename == __file__


def test_a_saddle_point_is_settled_by_the_callers_field_split(world):
    A = models.plate_on_multipliers(14, 100.0)
    mat, ksp = world.matrix(A), PETSc.KSP().create()
    ksp.setOperators(mat)
    ksp.setOptionsPrefix("saddle_")
    settings = {
        "ksp_type": "fgmres",
        "ksp_rtol": 0.01,
        "pc_type": "fieldsplit",
        "pc_fieldsplit_detect_saddle_point": "true",
        "pc_fieldsplit_type": "schur",
        "pc_fieldsplit_schur_precondition": "selfp",
        "fieldsplit_0_ksp_type": "preonly",
        "fieldsplit_1_ksp_type": "preonly",
    }
    database = PETSc.Options("saddle_")
    for name, value in settings.items():
        database[name] = value
    ksp.setFromOptions()
    result = estimate(world.shell(mat, mult=mat.mult), preconditioner=ksp)
    world.check(result, A)
    assert result.method == "inverse"


def test_a_flow_is_solved_by_gamg_or_by_the_callers_ksp(world):
    A = synthetic.gallery("convection_diffusion", size=30)
    mat, ksp = world.matrix(A), PETSc.KSP().create()
    ksp.setOperators(mat)
    ksp.setTolerances(rtol=0.01)
    unaided = estimate(
        world.shell(mat, mult=mat.mult, multTranspose=mat.multTranspose), method="inverse"
    )
    for solver in (None, ksp):
        result = estimate(mat, method="inverse", preconditioner=solver)
        world.check(result, A)
        assert result.iterations < unaided.iterations / 2


@pytest.mark.parametrize("name", ["jacobi", "ssor", "amg"])
def test_the_ratio_under_petscs_preconditioners(world, name):
    result = world.agreed(estimate_preconditioned(world.matrix(POISSON), name))
    kappa = np.linalg.cond(POISSON.toarray())
    assert result.status == "converged" and len(world.whole(result.v_min)) == POISSON.shape[0]
    if name == "jacobi":
        assert result.kappa / 1.0001 <= kappa <= result.kappa_upper
    else:
        assert 1 < result.kappa < kappa / 3


def test_one_process_may_factor_what_no_recurrence_can_settle(world):
    A = sp.csr_array(sp.diags_array(np.geomspace(1e-11, 1, 2000)) + 1e-12 * sp.eye_array(2000, k=1))
    result = world.agreed(estimate(world.matrix(A), max_iterations=500))
    assert result.status == ("converged" if world.size == 1 else "unfinished")
    assert result.kappa <= estimate(A).kappa_upper


@pytest.mark.parametrize("method", ["lanczos", "bracket", "sieve", "preconditioned"])
def test_a_process_holds_nothing_as_long_as_a_whole_vector(world, method):
    n, busy = 400_000, max(world.size - 1, 1)
    mat = world.matrix(sp.diags_array(np.linspace(1, 1.5, n)), idle=0)
    estimate(mat, method=method, max_iterations=3)
    tracemalloc.start()
    estimate(mat, method=method, max_iterations=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    is_idle = world.rank == 0 and world.size > 1
    whole_vector = n * np.dtype(PETSc.ScalarType).itemsize
    assert peak < (whole_vector / 4 if is_idle else 25 * whole_vector / busy)


def test_the_matrix_is_left_as_it_was(world):
    mat = world.matrix(FLOW)
    before = mat.copy()
    estimate(mat)
    assert mat.equal(before)


def test_bad_input_is_named_on_every_process(world):
    flow, poisson = world.matrix(FLOW), world.matrix(POISSON)
    broken = sp.lil_array(FLOW)
    broken[168, 3] = np.nan
    unassembled = PETSc.Mat().createAIJ((5, 5))
    unassembled.setValue(0, 0, 1.0)
    calls = {
        "row 168 and column 3": lambda: estimate(world.matrix(broken)),
        "not assembled": lambda: estimate(unassembled),
        "not been created": lambda: estimate(PETSc.Mat()),
        "multTranspose": lambda: estimate(world.shell(flow, mult=flow.mult)),
        "does not match": lambda: sieve(world.shell(flow, mult=flow.mult, multTranspose=flow.mult)),
        "is not Hermitian": lambda: estimate(flow, hermitian=True),
        "not Hermitian": lambda: estimate(world.shell(flow, mult=flow.mult), hermitian=True),
        "not square": lambda: estimate(world.matrix(TALL), hermitian=True),
        "setOperators": lambda: estimate(poisson, preconditioner=PETSc.PC().create()),
        "order 225": lambda: estimate(poisson, preconditioner=flow),
        "give a PC": lambda: estimate(poisson, preconditioner=np.eye(225)),
        "Only the estimators": lambda: diagnose(flow, estimate(flow)),
    }
    if world.size > 1:
        calls["whole matrix on one process"] = lambda: estimate(flow, method="dense")
        calls["seed is 0 on process 0"] = lambda: estimate(flow, seed=world.rank)
        calls["right_vectors"] = lambda: sieve(flow, right_vectors=np.eye(169))
    for cause, call in calls.items():
        with pytest.raises(MatrixError, match=cause):
            call()
