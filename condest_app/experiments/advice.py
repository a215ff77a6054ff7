"""Why a run is unfinished or was refused, and what would help."""

from typing import NamedTuple

import numpy as np

from condest_app.experiments.recipe import MOST_ITERATIONS, Experiment
from condest_app.experiments.run import Run, Subject, TooLargeForExactArithmetic
from condest_app.wording import solvers
from condest_app.wording.run_verdict import Truth, error_of
from condest_core import Limit, MatrixError, Status
from condest_core.diagnosis.evidence.lines import largest_in_lines
from condest_core.errors import UnsuitedSolver
from condest_core.matrices import magnitudes
from condest_core.sieving.solvers import SOLVERS
from condest_core.wording.notation import count, pretty

# Scaling is worth a try if some rows, or some columns, are this many times larger than others.
_UNEVEN = 100
# With an error this small, an estimate has arrived. The instrument's phases use the same 10%.
_AT_THE_TRUTH = 0.1


class Advice(NamedTuple):
    """`actions` has the label of each remedy, by the name that the page knows it by."""

    why: str
    actions: dict[str, str]


class Refusal(NamedTuple):
    """The sieve could not run on this matrix with these options."""

    experiment: Experiment
    subject: Subject
    error: MatrixError

    @property
    def sentence(self) -> str:
        if isinstance(self.error, TooLargeForExactArithmetic):
            return "This matrix is too large for exact arithmetic."
        return solvers.refusal_sentence(self.experiment.options.solver_name)

    @property
    def advice(self) -> Advice:
        experiment, why = self.experiment, str(self.error)
        options = experiment.options
        if isinstance(self.error, TooLargeForExactArithmetic):
            return Advice(why, {"arithmetic": "Turn exact arithmetic off"})
        of_spectrum = solvers.refusal_of_spectrum(options.solver)
        if of_spectrum and experiment.has_spectrum and not experiment.definite:
            return Advice(**of_spectrum["advice"])
        if isinstance(self.error, UnsuitedSolver):
            return Advice(self.error.problem, _use(self.error.other))
        if options.preconditioner:
            return Advice(why, {"preconditioner none": "Use no preconditioner"} | _use("lsqr"))
        return Advice(why, _use("lsqr") if options.solver != "lsqr" else {})


def _use(solver: str) -> dict[str, str]:
    return {f"solver {solver}": f"Use {SOLVERS[solver].title}"}


def advice_on(run: Run, truth: Truth | None) -> Advice | None:
    if run.result.status is not Status.UNFINISHED or run.is_going:
        return None
    options, iterations = run.experiment.options, run.result.iterations
    if run.limit is Limit.INTERRUPT:
        return Advice(f"It was stopped after {count(iterations, 'iteration')}.", {"go_on": "Go on"})
    if run.limit is Limit.SOLVER:
        return Advice(run.result.caveat(), _use("lsqr"))
    actions = {"go_on": "Go on"} if options.max_iterations < MOST_ITERATIONS else {}
    columns = min(run.result.shape)
    if truth and error_of(run.result.kappa, truth.kappa) <= _AT_THE_TRUTH:
        why = (
            "κ̂ has reached the truth, but the sieve cannot know that until a criterion fires, "
            "and the iterations ran out first."
        )
        return Advice(why, actions)
    why = "The iterations ran out before a criterion fired, so σ̂min may still sink."
    # Only a Krylov method, which has a weight, would end within as many steps as there are columns.
    if iterations > columns and run.solver.weight and not options.reorthogonalize:
        why = (
            "Rounding makes the solver find the large values again and again. "
            f"Without it, {count(columns, 'iteration')} would do."
        )
        if run.subject.allows_exact_arithmetic and options.can_be_exact:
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
