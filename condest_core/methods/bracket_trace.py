"""The bracket with its history, for plots."""

from dataclasses import dataclass

import numpy as np

from condest_core.arrays import Floats, MatrixLike
from condest_core.methods.bracket import Bracket
from condest_core.methods.routes import routes_for
from condest_core.operators.wrap import as_operator
from condest_core.result import Estimate
from condest_core.search.monitor import Monitor, ProgressCallback
from condest_core.search.scheduler import settle
from condest_core.search.search import Search


@dataclass(frozen=True, eq=False)
class BracketTrace:
    """The Ritz values' bounds on κ at each check, and the certified result."""

    iteration: Floats
    kappa: Floats
    kappa_upper: Floats
    result: Estimate


def trace_bracket(
    A: MatrixLike,
    *,
    seed: int = 0,
    failure_probability: float = 1e-3,
    max_iterations: int = 100_000,
    progress: ProgressCallback | None = None,
) -> BracketTrace:
    """Run the bracket to 1%, checking its bounds at nearly every step."""
    search = Search(
        as_operator(A),
        Monitor(progress, max_iterations=max_iterations),
        rtol=0.01,
        failure_probability=failure_probability,
        seed=seed,
        method="bracket",
    )
    history: list[tuple[int, float, float]] = []
    search.shared(Bracket).history = history
    settle(search, routes_for("bracket"))
    iteration, kappa, kappa_upper = np.reshape(history, (-1, 3)).T
    return BracketTrace(iteration, kappa, kappa_upper, search.result())
