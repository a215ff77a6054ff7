"""`estimate` against PRIMME, SciPy's svds, R's irlba and a dense SVD."""

import csv
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean, median
from typing import Any

import numpy as np
import primme
import psutil
import scipy.linalg
from scipy.sparse.linalg import LinearOperator, svds

import synthetic
from benchmarks import irlba
from benchmarks.timing import MATRICES, Row, at_most, faster, seconds, times
from condest_core import Status, estimate, load_matrix
from condest_core.result import ratio
from condest_core.terms import RANK_DEFICIENT_KAPPA

_PEER_SECONDS = 3

# A method's grade and seconds on each matrix.
Results = dict[str, tuple[str, float]]


def _with_deadline(A: Any, limit: float) -> Any:
    deadline, adjoint = time.perf_counter() + limit, A.conj().T

    def apply(M: Any, x: Any) -> Any:
        if time.perf_counter() > deadline:
            raise TimeoutError
        return M @ x

    forward, back = partial(apply, A), partial(apply, adjoint)
    return LinearOperator(A.shape, forward, back, forward, A.dtype, back)


def _both_ends(solver: Callable[..., Any], A: Any, tol: float, limit: float) -> float:
    """Return a peer's κ, or NaN if it gives up or runs out of time."""
    operator = _with_deadline(A, limit)
    try:
        high = solver(operator, k=1, which="LM", tol=1e-4, return_singular_vectors=False)
        low = solver(operator, k=1, which="SM", tol=tol, return_singular_vectors=False)
        return ratio(float(high[0]), float(low[0]))
    except Exception:
        return math.nan


def _ours(A: Any) -> float:
    result = estimate(A)
    return math.nan if result.status is Status.UNFINISHED else result.kappa


def _ours_by_products(A: Any) -> float:
    """Return κ by the bracket, on the operator that the peers get and within their time."""
    result = estimate(_with_deadline(A, math.inf), method="bracket", time_limit=_PEER_SECONDS)
    return math.nan if result.status is Status.UNFINISHED else result.kappa


def _dense(A: Any) -> float:
    values = scipy.linalg.svdvals(A.toarray())
    return ratio(float(values[0]), float(values[-1]))


def _timed(method: Callable[[], float]) -> tuple[float, float]:
    """Return the answer and its time: a median of three, where that is quick."""
    started = time.perf_counter()
    answer = method()
    first = time.perf_counter() - started
    return answer, median([first, seconds(method), seconds(method)]) if first < 0.15 else first


def _grade(answer: float, truth: float) -> str:
    if math.isnan(answer):
        return "no answer"
    if truth < 1e12:
        return "right" if abs(answer / truth - 1) <= 0.01 else "wrong"
    singular = min(answer, truth) >= RANK_DEFICIENT_KAPPA
    return "right" if singular or truth / 2 <= answer <= 2 * truth else "wrong"


def large() -> Iterator[Row]:
    _ours(synthetic.three_per_column(50_000, 20_000))
    for columns, target in ((90_000, 1), (95_000, 5)):
        A = synthetic.three_per_column(100_000, columns)
        kappa, ours = _timed(partial(_ours, A))
        peer, theirs = _timed(partial(_both_ends, primme.svds, A, 1e-4, 8 * ours))
        found = "no answer" if math.isnan(peer) else f"{peer:.3g}"
        what = f"estimate against PRIMME: 100,000×{columns:,} (κ {kappa:.3g}; PRIMME {found})"
        row = faster(what, ours, theirs, target)
        # Without an answer, PRIMME's time is only how long it was given.
        yield row._replace(measured=f"over {row.measured}") if math.isnan(peer) else row
    held = psutil.Process().memory_info().rss / 1e9
    yield Row("Process memory after those runs", f"{held:.2f} GB")
    for name, size in (("poisson_1d", 100_000), ("poisson_2d", 500)):
        kappa, ours = _timed(partial(_ours, synthetic.gallery(name, size=size)))
        error = abs(kappa * np.tan(np.pi / (2 * size + 2)) ** 2 - 1)
        yield at_most(f"Error on {name}, size {size:,}", 100 * error, 1, times(ours), "%")


def _speed(
    name: str,
    ours: Results,
    theirs: Results,
    summary: Callable[[list[float]], float],
    target: float,
) -> Row:
    both = [matrix for matrix in theirs if ours[matrix][0] == theirs[matrix][0] == "right"]
    our_time, their_time = (summary([run[matrix][1] for matrix in both]) for run in (ours, theirs))
    what = f"  {name} against it, by {summary.__name__} of the {len(both)} where both are right"
    return faster(what, our_time, their_time, target)


def real() -> Iterator[Row]:
    if not MATRICES.is_dir():
        yield Row("The real matrices", "skipped: ../shared/matrices is not there")
        return
    with (MATRICES / "truth.csv").open(encoding="utf-8") as file:
        known = [row for row in csv.DictReader(file) if row["kappa"]]
    runs: dict[str, Results] = {}
    for row in known:
        A, truth = load_matrix(MATRICES / f"{row['name']}.mtx.gz"), float(row["kappa"])
        # PRIMME's tolerance is relative to σmax, so it is told what this κ needs.
        tol = min(1e-4, max(0.01 / truth, 1e-15))
        methods = {
            "estimate": partial(_ours, A),
            "bracket": partial(_ours_by_products, A),
            "PRIMME": partial(_both_ends, primme.svds, A, tol, _PEER_SECONDS),
            "svds": partial(_both_ends, svds, A, 1e-4, _PEER_SECONDS),
        }
        if row["truth_from"] == "dense SVD":
            methods["dense SVD"] = partial(_dense, A)
        for name, method in methods.items():
            answer, took = _timed(method)
            runs.setdefault(name, {})[row["name"]] = _grade(answer, truth), took
        if irlba.is_available():
            answer, took = irlba.timed_kappa(A, tol, _PEER_SECONDS)
            runs.setdefault("irlba", {})[row["name"]] = _grade(answer, truth), took
    if not irlba.is_available():
        yield Row("Real matrices: irlba", "skipped: R or its irlba is not installed")
    for name, results in runs.items():
        grades = Counter(grade for grade, _ in results.values())
        counts = (f"{grades[grade]} {grade}" for grade in ("right", "wrong", "no answer"))
        yield Row(f"Real matrices: {name}", ", ".join(counts))
        if name == "dense SVD":
            yield _speed("estimate", runs["estimate"], results, sum, 5)
        elif name not in ("estimate", "bracket"):
            yield _speed("estimate", runs["estimate"], results, geometric_mean, 10)
            yield _speed("bracket", runs["bracket"], results, geometric_mean, 1)
    ours = {matrix: took for matrix, (_, took) in runs["estimate"].items()}
    slowest = max(ours, key=ours.__getitem__)
    yield at_most("Real matrices: estimate's median time", median(ours.values()), 0.2, unit=" s")
    yield at_most("Real matrices: estimate's longest time", ours[slowest], 15, slowest, " s")
