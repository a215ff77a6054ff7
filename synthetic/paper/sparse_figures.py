"""The matrices with three entries a column: figure 6.10 and the cases in its text."""

import math
from functools import partial

import numpy as np

from condest_core import Status
from synthetic.matrices import three_per_column
from synthetic.paper import reasons
from synthetic.paper.claims import between, like_one_run, same
from synthetic.paper.outcome import Bench, Outcome, Plotted

# These runs are cheap and vary widely, so they get more seeds than the others.
_SMALL_SEEDS = 7


def _run(bench: Bench, m: int, n: int, seed: int) -> Plotted:
    def compute() -> Plotted:
        A = three_per_column(m, n, seed=seed)
        values = np.linalg.svd(A.toarray(), compute_uv=False) if m <= 1000 else None
        return Plotted(f"{m:,} × {n:,}", bench.sieve(A, seed), values)

    run: Plotted = bench.once((m, n, seed), compute)
    return run


def large(bench: Bench) -> Outcome:
    good, singular = (_run(bench, 100_000, n, bench.seed) for n in (90_000, 95_000))
    # These are two matrices and not two samples, so each must be quick. A run that no criterion
    # ended was not.
    longest = max(math.inf if r.result.limit else r.result.iterations for r in (good, singular))
    claims = [
        between("κ̂ with 90,000 columns", "well conditioned", [good.result.kappa], 0, 1e4),
        same("With 95,000 columns", Status.RANK_DEFICIENT, [singular.result.status]),
        between("Iterations, for the slower of the two", "quick", [longest], 0, 9000),
    ]
    return Outcome.of_runs(claims, good, singular)


def accuracy(bench: Bench) -> Outcome:
    claims, shown, experiments = [], [], []
    for n, certified, lanczos in ((900, 0.22, 0.78), (450, 0.41, 0.18)):
        runs = [_run(bench, 1000, n, bench.seed + k) for k in range(_SMALL_SEEDS)]
        shown.append(runs[0])
        claims += [
            like_one_run(f"Error of σ̂min, n = {n}", certified, [r.error() for r in runs], "%"),
            like_one_run(f"Error of σ̃min, n = {n}", lanczos, [r.error(True) for r in runs], "%"),
        ]
        experiments.append((claims[-1], partial(reasons.read_earlier, runs)))
    outcome = Outcome.of_runs(claims, *shown)
    for claim, experiment in experiments:
        outcome = outcome.explaining(claim, experiment)
    return outcome


def million(bench: Bench) -> Outcome:
    small, huge = (_run(bench, m, m * 9 // 10, bench.seed) for m in (100_000, 1_000_000))
    growth = huge.result.iterations / small.result.iterations
    claim = between(
        "Iterations, as a multiple of those at m = 100,000", "similar", [growth], 0.5, 2
    )
    return Outcome.of_runs([claim], huge)
