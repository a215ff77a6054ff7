"""The diagnosis: its time beside the estimate's, and how often it finds what was planted."""

import csv
import time
from collections import Counter
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

import synthetic
from benchmarks.timing import MATRICES, Row, at_most, times
from condest_core import Diagnosis, Estimate, diagnose, estimate, load_matrix
from synthetic import faults

_MOST_RATIO = 10
_CURING = ("trying a cure", "counting negative")
# Grids with these sides have about 100,000 unknowns.
_SIDE_2D, _SIDE_3D, _UNKNOWNS = 317, 47, 100_000
_LINKED = np.arange(1000, _UNKNOWNS, 1000)
_SEEDS, _ORDERS = 20, (40, 150, 500, 1200)
_UNIT_DECADES, _NEAR_ERROR = 5, 1e-8


def _plane() -> Any:
    return synthetic.gallery("poisson_2d", size=_SIDE_2D)


def _solid() -> Any:
    return synthetic.gallery("poisson_3d", size=_SIDE_3D)


def _chain(n: int) -> Any:
    return sp.diags_array([-1.0, 4, -1.5], offsets=[-1, 0, 1], shape=(n, n), format="csr")


def _dependent(A: Any, error: float = 0.0) -> Any:
    return faults.with_dependent_rows(A, [2, 3, 4], error=error).matrix


def _free_plane() -> Any:
    return faults.floating_grid(_SIDE_2D, _SIDE_2D)


# Each with its nullity.
_LARGE: dict[str, tuple[Callable[[], Any], int]] = {
    "2-D grid": (_plane, 0),
    "3-D grid": (_solid, 0),
    "chain": (lambda: _chain(_UNKNOWNS), 0),
    "random network": (lambda: faults.network(_UNKNOWNS), 0),
    "2-D grid in mixed units": (lambda: faults.in_mixed_units(_plane(), _UNIT_DECADES), 0),
    "2-D grid, three dependencies": (lambda: _dependent(_plane()), 3),
    "2-D grid, three near dependencies": (lambda: _dependent(_plane(), _NEAR_ERROR), 0),
    "3-D grid, three dependencies": (lambda: _dependent(_solid()), 3),
    "chain, three dependencies": (lambda: _dependent(_chain(_UNKNOWNS)), 3),
    "floating 2-D grid": (_free_plane, 1),
    "floating 3-D grid": (lambda: faults.floating_grid(*[_SIDE_3D] * 3), 1),
    "free 2-D truss": (lambda: faults.floating_truss(224, 224), 3),
    "free 3-D truss": (lambda: faults.floating_truss(32, 32, 32), 6),
    "2-D grid, identity rows": (
        lambda: faults.with_identity_rows(
            1e9 * _free_plane(), np.arange(_SIDE_2D), eliminate_columns=False
        ),
        0,
    ),
    "2-D grid, penalties": (
        lambda: faults.with_penalties(_free_plane(), np.arange(_SIDE_2D), 1e30),
        0,
    ),
    "2-D grid, stiff links": (lambda: faults.with_stiff_links(_plane(), _LINKED, 1e8), 0),
    "random network, three dependencies": (lambda: _dependent(faults.network(_UNKNOWNS)), 3),
}


class _Timed(NamedTuple):
    result: Estimate
    found: Diagnosis
    estimating: float
    diagnosing: float
    # All of that from the first trial of a cure, or the count of the inertia, to the end.
    curing: float


def _timed(A: Any) -> _Timed:
    started = time.perf_counter()
    result = estimate(A)
    estimated = time.perf_counter()
    stages: list[tuple[float, str]] = []
    found = diagnose(
        A, result, progress=lambda report: stages.append((time.perf_counter(), report.phase))
    )
    ended = time.perf_counter()
    curing = next((ended - at for at, phase in stages if phase.startswith(_CURING)), 0.0)
    return _Timed(result, found, estimated - started, ended - estimated, curing)


def _warm_up() -> None:
    _timed(faults.floating_grid(80, 80))
    _timed(_chain(_UNKNOWNS))
    _timed(_dependent(_chain(2000)))
    _timed(synthetic.gallery("poisson_3d", size=30))


def diagnosis() -> Iterator[Row]:
    """Time it on large matrices, and on the real ones if they are there."""
    _warm_up()
    all_curing = all_diagnosing = 0.0
    for name, (make, nullity) in _LARGE.items():
        _, found, estimating, diagnosing, curing = _timed(make())
        all_curing, all_diagnosing = all_curing + curing, all_diagnosing + diagnosing
        is_right = found.nullity_is_complete and found.nullity == nullity
        detail = (
            f"{times(diagnosing, estimating)}; {found.causes[0].kind}; cures {times(curing)}; "
            f"nullity {'right' if is_right else 'WRONG'}"
        )
        yield at_most(
            f"Diagnosis over estimate, {name}", diagnosing / estimating, _MOST_RATIO, detail
        )
    the_rest = all_diagnosing - all_curing
    what = "Cures and inertia over the rest of the diagnosis, all of those together"
    yield at_most(what, all_curing / the_rest, 1, times(all_curing, the_rest))
    if MATRICES.is_dir():
        yield from _real()


def _real() -> Iterator[Row]:
    with (MATRICES / "truth.csv").open(encoding="utf-8") as table:
        names = [row["name"] for row in csv.DictReader(table)]
    runs = [_timed(load_matrix(next(MATRICES.glob(f"{name}.*")))) for name in names]
    ratios = [run.diagnosing / run.estimating for run in runs]
    over = [run.diagnosing for run, ratio in zip(runs, ratios, strict=True) if ratio > _MOST_RATIO]
    detail = f"{len(over)} are past {_MOST_RATIO}×, and take at most {times(max(over, default=0))}"
    what = f"Diagnosis over estimate, median of {len(runs)} real matrices"
    yield at_most(what, median(ratios), _MOST_RATIO, detail)
    gains = [
        found.equilibrated.kappa / found.best_scaling.estimate.kappa
        for result, found, *_ in runs
        if found.best_scaling and not found.nullity and result.shape[0] == result.shape[1]
    ]
    what = f"Best scaling against equilibration, on {len(gains)} regular square matrices"
    yield Row(what, f"{np.exp(np.log(gains).mean()):.3g}× lower κ, by geometric mean")


def _healthy(n: int, seed: int) -> Iterator[Any]:
    rng = np.random.default_rng(seed)
    network = faults.network(n, seed)
    yield network
    yield network.multiply(np.exp(1j * rng.uniform(0, 6, n))).tocsr()
    yield sp.hstack([network, faults.network(n, seed + 1)])
    yield _chain(n)
    yield synthetic.gallery("poisson_2d", size=int(n**0.5))
    yield rng.standard_normal((min(n, 300),) * 2)


def _is_right(found: Diagnosis, fault: str, planted: list[frozenset[int]]) -> bool:
    """Return whether just the planted rows are named, and as the right kind of dependency."""
    exact, near = (
        {frozenset(dependency.indices.tolist()) for dependency in dependencies}
        for dependencies in (found.dependencies, found.near_dependencies)
    )
    expected = set(planted) if fault == "exact" else set()
    is_counted = found.nullity_is_complete and found.nullity == len(expected)
    is_named = exact == expected and near == (set(planted) if fault == "near" else set())
    return is_counted and is_named and not len(found.penalized)


def planted() -> Iterator[Row]:
    """Plant one to four dependencies of two to six rows, or none, in six kinds of matrix."""
    right: Counter[tuple[str, bool]] = Counter()
    matrices = 0
    for seed in range(_SEEDS):
        rng = np.random.default_rng(seed)
        terms = rng.integers(2, 7, rng.integers(1, 5)).tolist()
        for healthy in _healthy(_ORDERS[seed % len(_ORDERS)], seed):
            matrices += 1
            for fault, (A, groups) in {
                "no": faults.Planted(healthy, []),
                "exact": faults.with_dependent_rows(healthy, terms, seed),
                "near": faults.with_dependent_rows(healthy, terms, seed, _NEAR_ERROR),
            }.items():
                for is_mixed in (False, True):
                    B = faults.in_mixed_units(A, _UNIT_DECADES * is_mixed, seed)
                    right[fault, is_mixed] += _is_right(diagnose(B, estimate(B)), fault, groups)
    for (fault, is_mixed), number in right.items():
        units = "mixed units" if is_mixed else "like units"
        yield Row(f"Right with {fault} dependencies, in {units}", f"{number} of {matrices}")
