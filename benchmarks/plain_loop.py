"""What the sieve's plain loop adds to a solver's own steps, in time and in memory."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from itertools import islice
from statistics import median
from typing import Any

import numpy as np
from scipy.sparse.linalg import cg

import synthetic
from benchmarks.timing import Row, at_most, seconds, times
from condest_core import Progress, sieve
from condest_core.arrays import Floats

_SIDE, _STEPS, _ROUNDS = 317, 500, 15


def _textbook_cg(A: Any, b: Floats) -> Iterator[Floats]:
    x, r, p = np.zeros_like(b), b.copy(), b.copy()
    rho = r @ r
    while True:
        Ap = A @ p
        alpha = rho / (p @ Ap)
        x += alpha * p
        r -= alpha * Ap
        old_rho, rho = rho, r @ r
        p = r + rho / old_rho * p
        yield x


def _sieving_seconds(A: Any, solver: Any) -> float:
    """Return the time of `_STEPS` iterations, without σmax before them or the certificate after."""
    reports: list[tuple[float, int]] = []

    def note(report: Progress) -> None:
        if report.phase == "sieving":
            reports.append((time.perf_counter(), report.iterations))

    sieve(A, solver=solver, max_iterations=_STEPS, min_iterations=_STEPS, progress=note)
    (start, first), (end, last) = reports[0], reports[-1]
    return (end - start) * _STEPS / (last - first)


def _peak_bytes(A: Any, iterations: int) -> int:
    tracemalloc.start()
    sieve(A, solver="cg", max_iterations=iterations, min_iterations=iterations, trace=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def loop() -> Iterator[Row]:
    A = synthetic.gallery("poisson_2d", size=_SIDE)
    b = A @ np.random.default_rng(0).standard_normal(A.shape[0])

    def scipys() -> None:
        cg(A, b, rtol=0, maxiter=_STEPS, callback=lambda x: A @ x)

    def generators() -> None:
        for x in islice(_textbook_cg(A, b), _STEPS):
            A @ x

    cases: list[tuple[str, Any, Callable[[], None]]] = [
        ("our CG ÷ SciPy's", "cg", scipys),
        ("a caller's generator ÷ its own", _textbook_cg, generators),
        ("SciPy's CG ÷ its own", cg, scipys),
    ]
    for title, solver, bare in cases:
        rounds = [(_sieving_seconds(A, solver), seconds(bare)) for _ in range(_ROUNDS)]
        ours, theirs = (median(column) / _STEPS for column in zip(*rounds, strict=True))
        what = f"A sieve step with {title} step and one product, {A.shape[0]:,} unknowns"
        yield at_most(what, ours / theirs, 1.3, times(ours, theirs))
    growth = (_peak_bytes(A, 1020) - _peak_bytes(A, 20)) / b.nbytes
    yield at_most("Memory of 1,000 more traced steps of CG", growth, 2, unit=" vectors")
