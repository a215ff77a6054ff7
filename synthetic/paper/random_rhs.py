"""Why a random right-hand side will not do: figures 6.4 and 6.5."""

import math

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.krylov import bidiagonal
from condest_core.operators.wrap import as_operator
from condest_core.sieving import batch
from condest_core.sieving.criteria import never_stopping
from condest_core.sieving.recorder import QUOTIENT
from synthetic.matrices import Case, with_spectrum
from synthetic.paper.claims import between, near_iteration
from synthetic.paper.outcome import Bench, Outcome
from synthetic.presets import ROWS, preset

_DEPTHS, _DRAWS, _ITERATIONS = np.logspace(-12, -1, 12), 50, 1000


def unit_columns(rows: int, count: int, seed: int) -> Floats:
    """Return random unit vectors that are independent of the matrix with this seed."""
    b = np.random.default_rng([seed, 1]).standard_normal((rows, count))
    unit: Floats = b / np.linalg.norm(b, axis=0)
    return unit


def pseudoinverse_guesses(A: Floats, b: Floats) -> Floats:
    """Return ‖A⁺b‖⁻¹ for each column of b."""
    guesses: Floats = 1 / np.linalg.norm(np.linalg.lstsq(A, b, rcond=1e-300)[0], axis=0)
    return guesses


def pseudoinverse(bench: Bench) -> Outcome:
    b = unit_columns(ROWS, _DRAWS * len(_DEPTHS), bench.seed)
    parts = []
    for step, (depth, block) in enumerate(zip(_DEPTHS, np.hsplit(b, len(_DEPTHS)), strict=True)):
        bench.pause("solving", step)
        case = with_spectrum(np.linspace(depth, 1, 400), rows=ROWS, seed=bench.seed)
        parts.append(pseudoinverse_guesses(case.matrix, block) / depth - 1)
    errors = np.concatenate(parts)
    claims = [
        between(
            f"Largest relative error of {len(errors)}",
            "past 3 orders of magnitude",
            [errors.max()],
            1e3,
            math.inf,
        ),
        between(
            "Share of estimates above σmin", "all", [float(np.mean(errors > 0))], 1, math.inf, "%"
        ),
    ]
    return Outcome(claims, {"sigma_min": np.repeat(_DEPTHS, _DRAWS), "relative_error": errors})


def solve_inconsistent(case: Case, bench: Bench, seed: int, iterations: int) -> dict[str, Array]:
    """Run plain LSQR on a random b, and record all that it could know."""
    A, sigma_max = case.matrix, case.singular_values[0]
    operator, b = as_operator(A), unit_columns(len(A), 1, seed)[:, 0]
    # With a target of zero the solver's d is −x, so its quotient is ‖Ax‖/‖x‖.
    rules = never_stopping(sigma_max / operator.unit)
    solver = batch.Batches(operator.products, np.zeros(A.shape[1]), rules, lsmr=False, b=b)
    rows = []
    while solver.iteration < iterations and not solver.exhausted:
        bench.pause("solving", solver.iteration)
        (log,), _ = solver.advance(1, watching=False)
        x = solver.solution / operator.unit
        r = b - A @ x
        r_norm, x_norm, normal = (np.linalg.norm(vector) for vector in (r, x, r @ A))
        backward, ratio = r_norm / (sigma_max * x_norm + 1), normal / (sigma_max * r_norm)
        logged = operator.unit * log[[QUOTIENT, batch.RHO, batch.THETA]]
        rows.append((backward, ratio, *logged))
    backward, ratio, quotient, rho, theta = np.array(rows).T.copy()
    t = np.arange(1, len(rows) + 1)
    return {
        "iteration": t,
        "backward_error": backward,
        "normal_residual": ratio,
        "solution_quotient": quotient,
        "sigma_min_R": bidiagonal.smallest_by_order(rho, theta, t, 1e-10),
    }


def inconsistent(bench: Bench) -> Outcome:
    tables = [
        solve_inconsistent(preset("two_clusters", seed=seed), bench, seed, _ITERATIONS)
        for seed in bench.seeds
    ]

    def at_least_ratio(name: str) -> list[float]:
        return [float(table[name][table["normal_residual"].argmin()]) for table in tables]

    claims = [
        between(
            "Least ‖Aᵀr‖/(σ̂max‖r‖)", "about 1e-10", at_least_ratio("normal_residual"), 1e-11, 1e-9
        ),
        near_iteration("Where it is least", 60, at_least_ratio("iteration")),
        between("‖Ax‖/‖x‖ there", "near 1", at_least_ratio("solution_quotient"), 0.1, 10),
        between("σmin(R) there", "far from 1e-10", at_least_ratio("sigma_min_R"), 1e-8, math.inf),
    ]
    return Outcome(claims, dict(tables[0]))
