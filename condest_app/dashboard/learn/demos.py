"""The computations behind the chapters. All are small, and all use the real code."""

import math
from functools import cache

import numpy as np
from scipy.sparse.linalg import lsqr

import synthetic
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Run, run_sieve, synthetic_subject
from condest_core import sieve
from condest_core.arrays import Floats
from condest_core.methods.bracket_trace import BracketTrace, trace_bracket
from synthetic import Cluster
from synthetic.paper.random_rhs import pseudoinverse_guesses, unit_columns

STRUGGLES = {
    "No gap": (Cluster(60, 1e-2, 1),),
    "Rank deficient": (Cluster.constant(3, 0), Cluster(57, 0.05, 1)),
    "Rounding": (Cluster.constant(1, 1e-7), Cluster(59, 1e-4, 1)),
}
SHORTCUTS = ("Eigenvalues of AᵀA", "A random right-hand side", "LSQR's own estimate")
KAPPAS = np.logspace(1, 13, 13)
STOPPING_COLUMNS = 100


def _run(experiment: Experiment) -> Run:
    return run_sieve(experiment, synthetic_subject(experiment))


def _on_clusters(clusters: tuple[Cluster, ...], **options: object) -> Run:
    return _run(Experiment.of(source="clusters", clusters=clusters, rows=150, **options))


@cache
def random_quotients() -> dict[int, Floats]:
    """Return ‖Av‖/‖v‖ for random v, by the number of columns. σ is spread evenly over [0.01, 1]."""
    quotients = {}
    for n in (2, 10, 100, 1000):
        # A random direction is as random in the singular basis, so Σ stands for A.
        image = np.linspace(0.01, 1, n)[:, None] * unit_columns(n, 2000, seed=0)
        quotients[n] = np.linalg.norm(image, axis=0)
    return quotients


def _on_values(*values: float) -> Run:
    options = {"reorthogonalize": True, "min_iterations": len(values)}
    return _run(Experiment.of(source="values", values=values, rows=12, **options))


@cache
def six_values() -> Run:
    return _on_values(1, 0.4, 0.15, 0.05, 0.02, 0.001)


@cache
def game() -> Run:
    return _on_values(1, 0.9, 0.8, 0.55, 0.45, 0.05)


def residual_with_roots(run: Run, roots: tuple[float, ...]) -> float:
    """Return ‖Ad‖ for the polynomial whose roots are the squares of these."""
    sigma, parts = run.subject.singular_values, run.trace.projections
    assert sigma is not None and parts is not None
    return float(np.linalg.norm(sigma * parts[0] * polynomial_with_roots(sigma, roots)))


def polynomial_with_roots(sigma: Floats, roots: tuple[float, ...]) -> Floats:
    values: Floats = np.prod([1 - (sigma / root) ** 2 for root in roots], axis=0)
    return values


def lsqr_roots(run: Run, iteration: int) -> tuple[float, ...]:
    grid = np.linspace(0, 1.01 * run.result.sigma_max, 20_001)
    below = run.trace.polynomial(np.array([iteration]), grid)[1][0]
    return tuple(grid[np.flatnonzero(np.diff(below))].tolist())


@cache
def stopping(c2: float) -> Run:
    clusters = Cluster.constant(1, 1e-5), Cluster(STOPPING_COLUMNS - 1, 0.1, 1)
    return _on_clusters(clusters, small_error_probability=c2, min_iterations=260)


@cache
def struggle(name: str, exact: bool) -> Run:
    return _on_clusters(STRUGGLES[name], reorthogonalize=exact)


@cache
def shortcuts() -> dict[str, Floats]:
    """Return each method's answer over the true κ, for each of KAPPAS."""
    rows = []
    for seed, kappa in enumerate(KAPPAS):
        values = np.append(np.geomspace(1, 0.2, 59), 1 / kappa)
        A = synthetic.with_spectrum(values, rows=150, seed=seed).matrix
        eigenvalues = np.abs(np.linalg.eigvalsh(A.T @ A))
        b = unit_columns(150, 1, seed)
        rows.append(
            (
                math.sqrt(eigenvalues.max() / max(eigenvalues.min(), 1e-300)),
                1 / pseudoinverse_guesses(A, b)[0],
                lsqr(A, A @ unit_columns(60, 1, seed + 100)[:, 0], iter_lim=10_000)[6],
                sieve(A, seed=seed).kappa,
            )
        )
    return dict(zip((*SHORTCUTS, "sieve"), np.array(rows).T / KAPPAS, strict=True))


@cache
def both_bounds(failure_probability: float) -> tuple[Run, BracketTrace]:
    run = _run(Experiment(source="clusters", clusters=(Cluster(300, 0.1, 1),), rows=400))
    return run, trace_bracket(run.subject.matrix, failure_probability=failure_probability)


def random_components(count: int, columns: int) -> Floats:
    """Return the sizes of `count` random unit vectors' components along one direction."""
    rng = np.random.default_rng(0)
    along = rng.standard_normal(count)
    # The other components matter only through their sum of squares.
    sizes: Floats = np.abs(along) / np.sqrt(along**2 + rng.chisquare(columns - 1, count))
    return sizes
