"""The caller's solver on a large saddle point, and `estimate_preconditioned` against bare CG."""

import time
from collections.abc import Iterator
from functools import partial, reduce
from statistics import median
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

import synthetic
from benchmarks.timing import Row, at_most, seconds, times
from condest_core import Progress, estimate, estimate_preconditioned
from condest_core.arrays import Floats

# Four unknowns a cell make about 300,000.
_CELLS = 42
_ROUNDS = 5


def _stokes(cells: int) -> tuple[Any, Any]:
    """Return the viscous block and the divergence on a staggered grid, open on one side."""

    def second_difference(order: int) -> Any:
        return sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(order, order))

    blocks, divergences = [], []
    for axis in range(3):
        faces = cells if axis == 0 else cells - 1
        sides = [faces if each == axis else cells for each in range(3)]
        blocks.append(reduce(sp.kronsum, map(second_difference, reversed(sides))))
        step = sp.eye_array(cells, faces) - sp.eye_array(cells, faces, k=-1)
        factors = [step if each == axis else sp.eye_array(cells) for each in range(3)]
        divergences.append(reduce(sp.kron, factors))
    # In units in which the Schur complement is like a pressure's mass matrix.
    return sp.block_diag(blocks, format="csr"), sp.hstack(divergences, format="csr") / cells


def saddle() -> Iterator[Row]:
    import pyamg

    viscous, divergence = _stokes(_CELLS)
    K = sp.block_array([[viscous, divergence.T], [divergence, None]], format="csr")
    cycle = pyamg.ruge_stuben_solver(
        sp.csr_matrix(viscous), interpolation="direct"
    ).aspreconditioner()

    def by_blocks(b: Floats) -> Floats:
        velocities, pressures = np.split(b, [viscous.shape[0]])
        return np.concatenate((cycle @ velocities, _CELLS**2 * pressures))

    started = time.perf_counter()
    result = estimate(LinearOperator(K.shape, K.dot), preconditioner=by_blocks)
    taken = times(time.perf_counter() - started)
    measured = f"κ₂ {result.kappa:.5g} to {result.kappa_upper:.5g}, by {result.method}, in {taken}"
    what = f"3-D Stokes as an operator, {K.shape[0]:,} unknowns, with a block preconditioner"
    yield Row(what, measured, "converged", result.status == "converged")


def ratio() -> Iterator[Row]:
    """Both sides get the same M, and the time of the certificates is left out."""
    import pyamg

    estimate_preconditioned(synthetic.gallery("poisson_3d", size=30), np.copy)
    A = sp.csr_array(synthetic.gallery("high_contrast", size=60))
    b = np.random.default_rng(0).standard_normal(A.shape[0])
    for name, M in (
        ("Jacobi", sp.diags_array(1 / A.diagonal())),
        ("smoothed aggregation", pyamg.smoothed_aggregation_solver(A).aspreconditioner()),
    ):
        rounds = []
        for _ in range(_ROUNDS):
            ours, certifying, steps = _timed_by_phase(A, M)
            bare = seconds(partial(cg, A, b, M=M, rtol=0, maxiter=steps))
            rounds.append((ours, certifying, bare))
        ours, certifying, bare = map(median, zip(*rounds, strict=True))
        detail = f"{times(ours, bare)}, {steps:,} steps; certificates {times(certifying)} more"
        yield at_most(f"estimate_preconditioned ÷ bare CG, with {name}", ours / bare, 1.2, detail)


def _timed_by_phase(A: Any, M: Any) -> tuple[float, float, int]:
    reports: list[Progress] = []
    started = time.perf_counter()
    result = estimate_preconditioned(A, M, progress=reports.append)
    whole = time.perf_counter() - started
    ends = [*(report.seconds for report in reports[1:]), whole]
    certifying = sum(
        end - r.seconds for r, end in zip(reports, ends, strict=True) if r.phase == "certifying"
    )
    return whole - certifying, certifying, result.iterations
