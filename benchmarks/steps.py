"""The cost of one step, of tracing, and of ten times the size."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.linalg import lsqr

import synthetic
from benchmarks.timing import MATRICES, Row, at_most, faster, interleaved, times
from condest_core import load_matrix, sieve
from condest_core.methods.bracket import Bracket
from condest_core.operators.wrap import as_operator
from condest_core.search.monitor import Monitor
from condest_core.search.search import Search
from condest_core.sieving.batch import Batches
from condest_core.sieving.criteria import never_stopping
from condest_core.sieving.recorder import Recorder
from condest_core.sieving.solvers import SOLVERS


def _matrices() -> Iterator[tuple[str, Any, int]]:
    for rows, steps in ((1000, 900), (100_000, 200), (1_000_000, 30)):
        yield (
            f"three per column, {rows:,} rows",
            synthetic.three_per_column(rows, rows * 9 // 10),
            steps,
        )
    yield "stencil, 300×300", synthetic.gallery("poisson_2d", size=300), 200
    if MATRICES.is_dir():
        yield "lp_ken_18", load_matrix(MATRICES / "lp_ken_18.mtx.gz"), 150


def _per_step(A: Any, steps: int) -> list[float]:
    """Return the time of a bracket step, SciPy's products, a sieve iteration, and SciPy's LSQR."""
    operator, rng = as_operator(A), np.random.default_rng(0)
    products, At = operator.products, A.T
    v, u = rng.standard_normal(A.shape[1]), rng.standard_normal(A.shape[0])
    b, target = A @ v, products.domain.pack(next(operator.random_vectors(0)).unit)

    def bracket() -> None:
        monitor = Monitor(max_iterations=steps)
        search = Search(operator, monitor, rtol=0.01, failure_probability=1e-3, seed=0)
        run = Bracket(search)
        for _ in run.stages():
            pass
        search.release()
        assert run.steps == steps

    def bare() -> None:
        for _ in range(steps):
            A @ v, At @ u

    def sieving() -> None:
        rules = never_stopping(sigma_max=4.0)
        solver = Batches(products, target, rules, lsmr=False)
        recorder = Recorder(SOLVERS["lsqr"], target, products.domain.unpack, False, None)
        while solver.iteration < steps:
            log, _ = solver.advance(min(steps - solver.iteration, 16 + solver.iteration), True)
            recorder.add(log, solver.error)

    def scipys() -> None:
        assert lsqr(A, b, atol=0, btol=0, conlim=0, iter_lim=steps)[2] == steps

    return [total / steps for total in interleaved(bracket, bare, sieving, scipys)]


def _memory(A: Any) -> tuple[int, int]:
    """Return the sieve's peak bytes, and what it is allowed."""
    tracemalloc.start()
    sieve(A, progress=lambda report: report.iterations >= 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak, 3 * (A.data.nbytes + A.indices.nbytes + A.indptr.nbytes) + 12 * 8 * max(A.shape)


def steps() -> Iterator[Row]:
    scaling = []
    for name, A, count in _matrices():
        bracket, bare, sieving, scipys = _per_step(A, count)
        yield at_most(
            f"Bracket step ÷ SciPy's two products: {name}",
            bracket / bare,
            0.8,
            times(bracket, bare),
        )
        yield faster(
            f"Sieve iteration against lsqr: {name}", sieving, scipys, 4 if A.shape[0] <= 1000 else 2
        )
        if name.startswith("three") and A.shape[0] > 1000:
            peak, allowed = _memory(A)
            yield at_most(
                f"Peak memory ÷ (3 × CSR + 12 vectors): {name}",
                peak / allowed,
                1,
                f"{peak / 1e6:.0f} MB",
            )
            scaling.append((sieving, peak))
    (time_before, memory_before), (time_after, memory_after) = scaling
    growth = f"time {time_after / time_before:.3g}×, memory {memory_after / memory_before:.3g}×"
    yield Row("Ten times the nonzeros, from 100,000 rows", growth, "about 10×, cache effects aside")


def tracing() -> Iterator[Row]:
    ratios = {}
    for name in synthetic.PRESETS:
        run = partial(sieve, synthetic.preset(name).matrix)
        traced, plain = interleaved(partial(run, trace=True), run, rounds=3)
        ratios[name] = traced / plain
    worst = max(ratios, key=ratios.__getitem__)
    yield at_most("With a trace ÷ without, on the worst preset", ratios[worst], 1.3, worst)
