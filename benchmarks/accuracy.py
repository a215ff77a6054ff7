"""Measurements that are not about time: the upper bound's risk, and how well solvers sieve."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
import scipy.sparse as sp

import synthetic
from benchmarks.timing import Row, at_most
from condest_core import Estimate, estimate, estimate_preconditioned, sieve
from condest_core.arrays import Floats
from condest_core.sieving.solvers import SOLVERS

_RUNS = 2000


def honesty() -> Iterator[Row]:
    """Count the intervals that miss, on spectra with a value hidden just past a cluster."""
    spread = list(np.linspace(0.5, 1, 300))
    spectra = {
        "below a spread": [0.49, *spread],
        "below a tight cluster": [0.196, *[0.2] * 100, *spread],
        "above": [*[0.2] * 100, *spread, 1.01],
        "at both ends": [0.49, *spread, 1.02],
    }
    for where, values in spectra.items():
        A, truth = sp.diags_array(values, format="csr"), values[-1] / values[0]
        for name, run in _contestants(A, np.array(values)).items():
            missed = sum(
                run(failure_probability=0.2, seed=s).kappa_upper < truth for s in range(_RUNS)
            )
            what = f"Misses of {name} in {_RUNS:,} runs, with a value hidden {where}"
            yield at_most(what, 100 * missed / _RUNS, 20, unit="%")


def _contestants(A: Any, values: Floats) -> dict[str, Callable[..., Estimate]]:
    """The preconditioner and the solver all but ignore the first direction, the smallest."""
    blind = np.where(np.arange(len(values)) == 0, 1e-3, 1.0)
    # MA has A's eigenvalues, with M's scales spread over six decades.
    scales = np.geomspace(1e-3, 1e3, len(values))
    return {
        **{
            name: partial(estimate, A, method=name)
            for name in ("bracket", "lanczos", "factorization")
        },
        "preconditioned": partial(
            estimate, A, method="preconditioned", preconditioner=blind.__mul__
        ),
        "inverse": partial(
            estimate, A, method="inverse", preconditioner=sp.diags_array(blind**2 / values)
        ),
        "estimate_preconditioned": partial(
            estimate_preconditioned, sp.diags_array(values / scales), scales.__mul__
        ),
    }


def solvers() -> Iterator[Row]:
    for name in synthetic.PRESETS:
        cases, cells = [synthetic.preset(name, seed=seed) for seed in range(3)], []
        for solver in ("lsqr", "lsmr"):
            results = [sieve(case.matrix, seed=s, solver=solver) for s, case in enumerate(cases)]
            error = median(abs(r.sigma_min / cases[0].singular_values[-1] - 1) for r in results)
            cells.append(
                f"{solver}: {median(r.iterations for r in results)} iterations, error {error:.2g}"
            )
        yield Row(f"The sieve on {name}", "; ".join(cells))
    grid = synthetic.gallery("poisson_2d", size=20)
    sigma_min = np.linalg.eigvalsh(grid @ np.eye(grid.shape[0]))[0]
    for row in SOLVERS.values():
        results = [sieve(grid, seed=seed, solver=row.name) for seed in range(7)]
        ratios = [result.sigma_min / sigma_min for result in results]
        fired = median(result.detected_at or math.inf for result in results)
        ending = f"at iteration {fired:,}" if math.isfinite(fired) else "unfinished"
        measured = f"{min(ratios):.2f} to {max(ratios):.2f}, {ending}"
        yield Row(f"σ̂min ÷ σmin on a 20×20 grid, by {row.title}", measured)
