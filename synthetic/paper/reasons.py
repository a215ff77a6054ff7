"""Why a measurement differs from the paper's: a further experiment for each, told in a sentence."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from condest_core import Trace
from condest_core.arrays import Array, Floats
from synthetic.matrices import Case
from synthetic.paper.claims import spread
from synthetic.paper.outcome import Bench, Plotted
from synthetic.presets import preset

# Entries on this grid have so few bits that their products sum without rounding.
_EXACT_GRID = 2.0**-20


def slow_approach(traces: Sequence[Trace], level: float, iteration: int) -> str:
    excess = [trace.sigma_min_R[iteration - 1] / level - 1 for trace in traces]
    return (
        f"At iteration {iteration} it is already within {spread(excess, '%')} of that level, which "
        "looks flat on an axis of sixteen decades, so our test of 10% is stricter than the eye."
    )


def large_by_colour(components: Sequence[Floats], iteration: int) -> str:
    """`components` are those of the middle cluster, for each run."""
    typical = [float(np.median(each[iteration])) for each in components]
    return (
        f"Its typical component there is {spread(typical)}, which is small as a share but still "
        "large on the paper's scale of colours, whose middle is 1.5e-8."
    )


def stored_sigma_min(bench: Bench, name: str) -> str:
    moves = [_rounding_of_sigma_min(preset(name, seed=seed)) for seed in bench.seeds]
    return (
        "Merely storing the matrix in double precision moves its smallest singular values by up "
        f"to {spread(moves)} of their size, so no method could match the nominal value much better."
    )


def _rounding_of_sigma_min(case: Case) -> float:
    """Return how far the stored matrix's lowest cluster is from its nominal value, relatively."""
    A, nominal = case.matrix, case.singular_values[-1]
    is_lowest = case.singular_values == nominal
    image = _accurate_product(A, case.right_vectors[:, is_lowest])
    # The vectors are rounded too. What that adds lies along the other left singular vectors.
    others = np.linalg.qr(A @ case.right_vectors[:, ~is_lowest])[0]
    image -= others @ (others.T @ image)
    return float(np.abs(np.linalg.svd(image, compute_uv=False) / nominal - 1).max())


def _accurate_product(A: Floats, V: Floats) -> Array:
    """Return AV to about 1e-22, for entries up to 1."""
    A_coarse, V_coarse = (np.round(M / _EXACT_GRID) * _EXACT_GRID for M in (A, V))
    product: Array = A_coarse @ V_coarse + (A_coarse @ (V - V_coarse) + (A - A_coarse) @ V)
    return product


def delay_by_rounding(bench: Bench, name: str) -> str:
    exact, diagonal = [], []
    for seed in bench.seeds:
        case = preset(name, seed=seed)
        exact.append(bench.sieve(case.matrix, seed, reorthogonalize=True).detected_at or 0)
        only_sigma = sp.diags_array(case.singular_values, format="csr")
        diagonal.append(bench.sieve(only_sigma, seed).detected_at or 0)
    return (
        f"The count is nearly all delay by rounding, so it depends on how a code rounds: exact "
        f"arithmetic needs {spread(exact)} iterations, and the same spectrum on a diagonal, which "
        f"rounds less than our dense matrix, needs {spread(diagonal)}."
    )


def read_earlier(runs: Sequence[Plotted]) -> str:
    errors = []
    for run in runs:
        trace, values = run.result.trace, run.singular_values
        assert trace is not None and values is not None
        at_best = np.searchsorted(trace.iteration, run.result.best_at)
        errors.append(trace.sigma_min_R[at_best] / values[-1] - 1)
    return (
        "We read σmin(R) when the run returns; read at the iteration of the best σ̂min, it is off "
        f"by {spread(errors, '%')}, so the paper may have read it earlier."
    )
