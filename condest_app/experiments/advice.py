"""Why a run is unfinished, and what would help."""

from typing import NamedTuple

import numpy as np

from condest_app.experiments.recipe import MOST_ITERATIONS
from condest_app.experiments.run import Run
from condest_app.wording.run_verdict import Truth, error_of
from condest_core import Limit, Status
from condest_core.diagnosis.evidence.lines import largest_in_lines
from condest_core.matrices import magnitudes
from condest_core.wording.notation import count, pretty

# Scaling is worth a try if some rows, or some columns, are this many times larger than others.
_UNEVEN = 100
# With an error this small, an estimate has arrived. The instrument's phases use the same 10%.
_AT_THE_TRUTH = 0.1


class Advice(NamedTuple):
    """`actions` has the label of each remedy, by the name that the page knows it by."""

    why: str
    actions: dict[str, str]


def advice_on(run: Run, truth: Truth | None) -> Advice | None:
    if run.result.status is not Status.UNFINISHED or run.is_going:
        return None
    options, iterations = run.experiment.options, run.result.iterations
    if run.limit is Limit.INTERRUPT:
        return Advice(f"It was stopped after {count(iterations, 'iteration')}.", {"go_on": "Go on"})
    actions = {"go_on": "Go on"} if options.max_iterations < MOST_ITERATIONS else {}
    columns = min(run.result.shape)
    if truth and error_of(run.result.kappa, truth.kappa) <= _AT_THE_TRUTH:
        why = (
            "κ̂ has reached the truth, but the sieve cannot know that until a criterion fires, "
            "and the iterations ran out first."
        )
        return Advice(why, actions)
    why = "The iterations ran out before a criterion fired, so σ̂min may still sink."
    if iterations > columns and not options.reorthogonalize:
        why = (
            "Rounding makes the solver find the large values again and again. "
            f"Without it, {count(columns, 'iteration')} would do."
        )
        if run.subject.allows_exact_arithmetic:
            actions["arithmetic"] = "Imitate exact arithmetic"
    is_scalable = run.experiment.source == "file" and run.subject.has_entries
    if is_scalable and (spread := _spread_of_sizes(run)) >= _UNEVEN:
        why += f" Its rows or columns differ in size by {pretty(spread, 1)}."
        actions["scale"] = "Scale the matrix"
    return Advice(why, actions)


def _spread_of_sizes(run: Run) -> float:
    sides = largest_in_lines(magnitudes(run.subject.matrix))
    with np.errstate(over="ignore"):
        return float(max(sizes.max() / sizes[sizes > 0].min() for sizes in sides))
