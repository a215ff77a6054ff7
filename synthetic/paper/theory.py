"""The proposition of section 5, by simulation, and the Klein–Lu counts."""

import math

import numpy as np

from condest_core.arrays import Floats
from condest_core.randomness import klein_lu_count, least_component
from synthetic.paper.claims import between, same
from synthetic.paper.outcome import Bench, Outcome

_DRAWS, _COLUMNS = 200_000, 400


def draw_components(count: int, columns: int, seed: int) -> tuple[Floats, Floats]:
    """Draw x̂ `count` times. Return |αₙ|, its unit vector's part along one direction, and ‖x̂‖."""
    rng = np.random.default_rng(seed)
    along = rng.standard_normal(count)
    # The other components matter only through their sum of squares.
    lengths = np.sqrt(along**2 + rng.chisquare(columns - 1, count))
    return np.abs(along) / lengths, lengths


def proposition(bench: Bench) -> Outcome:
    components, lengths = draw_components(_DRAWS, _COLUMNS, bench.seed)

    def failures(delta: float) -> float:
        return float(np.mean(components < least_component(delta, 1) / lengths))

    claims = []
    for delta in (0.1, 0.01, 0.001):
        # Three standard errors of the simulation.
        most = delta + 3 * math.sqrt(delta * (1 - delta) / _DRAWS)
        claim = f"How often |αₙ| < τ, for c₂ = {delta}"
        claims.append(between(claim, f"at most {delta:.1%}", [failures(delta)], 0, most, "%"))
    deltas = np.geomspace(1e-4, 0.5, 16)
    return Outcome(claims, {"c2": deltas, "failure_rate": [failures(delta) for delta in deltas]})


def klein_lu(_: Bench) -> Outcome:
    claims = [
        same("Iterations for 10%, n = 1e9", 1004, [klein_lu_count(10**9, 0.1)]),
        same("Iterations for a third, n = 1e9", 298, [klein_lu_count(10**9, 1 / 3)]),
    ]
    columns = [10**power for power in range(1, 10)]
    return Outcome(
        claims,
        {
            "columns": columns,
            "iterations_for_a_tenth": [klein_lu_count(n, 0.1) for n in columns],
            "iterations_for_a_third": [klein_lu_count(n, 1 / 3) for n in columns],
        },
    )
