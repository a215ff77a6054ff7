"""Measurements that are not about time: the upper bound's risk, and LSMR against LSQR."""

from collections.abc import Iterator
from statistics import median

import numpy as np
import scipy.sparse as sp

import synthetic
from benchmarks.timing import Row, at_most
from condest_core import estimate, sieve

_RUNS = 2000


def honesty() -> Iterator[Row]:
    hidden = {"below": [0.49], "above": [1.02], "at both ends": [0.49, 1.02]}
    for where, extra in hidden.items():
        values = np.append(np.linspace(0.5, 1, 300), extra)
        A, truth = sp.diags_array(values, format="csr"), values.max() / values.min()
        for method in ("bracket", "factorization") if len(extra) == 2 else ("bracket",):
            results = (
                estimate(A, method=method, failure_probability=0.2, seed=s) for s in range(_RUNS)
            )
            missed = sum(result.kappa_upper < truth for result in results)
            what = f"Misses of {method} in {_RUNS:,} runs, with a value hidden {where}"
            yield at_most(what, 100 * missed / _RUNS, 20, unit="%")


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
