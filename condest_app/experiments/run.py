"""Carries an experiment out: its matrix, the truth where that is affordable, and the sieve."""

import math
import threading
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

import synthetic
from condest_app.experiments import measured_bands, sharing
from condest_app.experiments.origin import Origin
from condest_app.experiments.recipe import Experiment
from condest_app.wording.run_verdict import Truth
from condest_app.wording.solvers import method_in_words
from condest_core import ErrorBands, Limit, MatrixError, SieveResult, Stop, Trace
from condest_core.arrays import Array, Floats, MatrixLike
from condest_core.bands.error import bands_of_run, solver_to_read
from condest_core.direct import lapack
from condest_core.direct.cost import svd_cost
from condest_core.matrices import Matrix, has_entries
from condest_core.operators.operator import Operator
from condest_core.operators.wrap import as_operator
from condest_core.result import ratio
from condest_core.rounded_entries import with_rounded_entries
from condest_core.search.monitor import Monitor
from condest_core.sieving.frames import Frame
from condest_core.sieving.options import OnStep, Options, Step
from condest_core.sieving.run import Sieving, Snapshot
from condest_core.sieving.solvers import SOLVERS, Solver
from condest_core.terms import EPS

# A dense SVD gives the truth and the vectors if it should take no longer than this.
_SVD_SECONDS = 8
# Otherwise `estimate` has this long to find it.
TRUTH_SECONDS = 60
_MOST_BASIS_ENTRIES = 3e7
_FEWEST_BANDS, _BANDS_PER_DECADE = 48, 12
# A run is replayed for sharper bands if it took no more multiply-adds than this.
_QUICK_WORK = 3e8
# The points of each curve, while the run is still going.
_SKETCHED_POINTS = 400


class TooLargeForExactArithmetic(MatrixError):
    """The same experiment would run with rounding."""


@dataclass(frozen=True, eq=False)
class Subject:
    """A matrix, with its singular values (descending) and vectors where they are known."""

    name: str
    matrix: Matrix
    singular_values: Floats | None
    right_vectors: Array | None

    @property
    def truth(self) -> Truth | None:
        if self.singular_values is None:
            return None
        largest, smallest = float(self.singular_values[0]), float(self.singular_values[-1])
        return Truth(ratio(largest, smallest), smallest)

    @property
    def has_entries(self) -> bool:
        return has_entries(self.matrix)

    @property
    def allows_exact_arithmetic(self) -> bool:
        return bool(math.prod(self.matrix.shape) <= _MOST_BASIS_ENTRIES)

    @cached_property
    def operator(self) -> Operator:
        """One of its own, which no run's count of products depends on."""
        return as_operator(self.matrix)


@dataclass(frozen=True, eq=False)
class Run:
    """`criterion` is the one that has fired, even if the run was then cut short.

    `solver` is the table's row, as far as it holds here. `is_papers` says whether a criterion means
    that κ̂ is near κ. `bands` estimates the error's components, if the singular vectors are unknown.
    `frames` has the error itself, by iteration, if it is to be drawn.
    """

    experiment: Experiment
    subject: Subject
    result: SieveResult
    criterion: Stop | None
    limit: Limit | None
    solver: Solver
    is_papers: bool
    bands: ErrorBands | None = None
    frames: dict[int, Frame] = field(default_factory=dict)

    @property
    def method_name(self) -> str:
        result = self.result
        return method_in_words(result.solver_title, result.preconditioner, result.precision)

    @property
    def trace(self) -> Trace:
        assert self.result.trace is not None
        return self.result.trace

    @property
    def origin(self) -> Origin:
        experiment, name = self.experiment, self.subject.name
        matrix = "{}, {} × {}".format(name, *self.result.shape)
        made_by = Origin(matrix, self.method_name, experiment.seed, name)
        if experiment.source == "file":
            return made_by
        return replace(made_by, short_name=experiment.short_name, link=sharing.to_link(experiment))

    @property
    def is_going(self) -> bool:
        """Whether this is only a look at a run that is still under way."""
        return self.limit is Limit.TIME


class Runner:
    """An experiment under way. One thread at a time advances it, and any may look at it.

    `given` has options of `sieve` that no experiment can hold, such as the caller's own solver.
    """

    def __init__(
        self, experiment: Experiment, subject: Subject, *, has_picture: bool = False, **given: Any
    ) -> None:
        if experiment.options.reorthogonalize and not subject.allows_exact_arithmetic:
            raise TooLargeForExactArithmetic(
                "Exact arithmetic stores every vector, which is too much for a {:,}×{:,} matrix. "
                "Turn it off, or choose a smaller matrix.".format(*subject.matrix.shape)
            )
        self.experiment, self.subject = experiment, subject
        self.latest: Snapshot | None = None
        options = asdict(experiment.options) | given
        del options["max_iterations"]
        self._kept = measured_bands.KeptErrors()
        if _may_need_errors(subject, options):
            options["on_step"] = _both(self._kept, options.get("on_step"))
        self._sieving = Sieving(
            subject.matrix,
            Options(
                seed=experiment.seed, trace=True, right_vectors=subject.right_vectors, **options
            ),
            has_frames=has_picture,
        )
        self._lock = threading.Lock()

    def can_go_on_to(self, experiment: Experiment) -> bool:
        """Return whether this run is unfinished, and the start of that experiment's."""
        own, wanted = (each.options.max_iterations for each in (self.experiment, experiment))
        is_unfinished = self.latest is not None and self.latest.limit is not None
        return is_unfinished and own <= wanted and self.experiment.up_to(wanted) == experiment

    def advance(self, monitor: Monitor) -> Snapshot:
        with self._lock:
            self.latest = self._sieving.advance(monitor, self.experiment.options.max_iterations)
            return self.latest

    def run_at(self, snapshot: Snapshot) -> Run:
        subject, is_going = self.subject, snapshot.limit is Limit.TIME
        result = snapshot.result(_SKETCHED_POINTS) if is_going else snapshot.result()
        if self.experiment.source == "file" and subject.has_entries:
            result = with_rounded_entries(result, subject.matrix)
        run = Run(
            self.experiment,
            subject,
            result,
            criterion=snapshot.best.stop,
            limit=snapshot.limit,
            solver=snapshot.problem.solver,
            is_papers=snapshot.problem.is_the_papers,
            frames=frames.kept if (frames := snapshot.best.recorder.frames) else {},
        )
        if subject.singular_values is not None:
            return run
        tells_its_bands = solver_to_read(result) and run.trace.has_polynomial
        if is_going or tells_its_bands or not (errors := self._kept.chosen()):
            return replace(run, bands=_bands(run))
        errors[0] = snapshot.best.target
        bands = measured_bands.measured_bands(subject.operator, errors, float(result.sigma_min))
        return replace(run, bands=bands)


def _may_need_errors(subject: Subject, options: dict[str, Any]) -> bool:
    """A batch's coefficients always tell the error's bands, so it keeps its speed."""
    row = SOLVERS.get(options["solver"]) if isinstance(options["solver"], str) else None
    is_batched = row and row.has_batch and options["precision"] == "double"
    if subject.singular_values is not None or is_batched:
        return False
    return options["repeats"] == 1 and measured_bands.is_affordable(subject.operator)


def _both(ours: OnStep, callers: OnStep | None) -> OnStep:
    def on_step(step: Step) -> object:
        ours(step)
        # The caller may change the error that it is given.
        return callers and callers(step._replace(error=step.error.copy()))

    return on_step


def synthetic_matrix(experiment: Experiment) -> MatrixLike:
    if experiment.source == "sparse":
        return synthetic.three_per_column(experiment.rows, experiment.columns, seed=experiment.seed)
    if experiment.source == "gallery":
        return synthetic.gallery(experiment.gallery, size=experiment.size)
    return synthetic_subject(experiment).matrix


def synthetic_subject(experiment: Experiment) -> Subject:
    if not experiment.has_spectrum:
        return subject_of(experiment.title, synthetic_matrix(experiment))
    case = synthetic.with_spectrum(
        experiment.spectrum(), experiment.rows, experiment.seed, definite=experiment.definite
    )
    name = f"{experiment.title}, definite" if experiment.definite else experiment.title
    return Subject(name, case.matrix, case.singular_values, case.right_vectors)


def subject_of(name: str, matrix: Matrix) -> Subject:
    """Add the truth from a dense SVD, if that is affordable."""
    operator = as_operator(matrix)
    if svd_cost(operator).seconds > _SVD_SECONDS:
        return Subject(name, matrix, None, None)
    values, vectors = lapack.svd(operator.entries())
    with np.errstate(over="ignore"):
        return Subject(name, matrix, values * operator.unit, vectors)


def _bands(run: Run) -> ErrorBands:
    result, operator = run.result, run.subject.operator
    # A wide spectrum gets more bands, or its upper part would fit in a few.
    decades = math.log10(min(result.kappa, 1 / EPS))
    bands = max(_FEWEST_BANDS, round(_BANDS_PER_DECADE * decades))
    is_quick = not run.is_going and result.matvecs * operator.products.work <= _QUICK_WORK
    return bands_of_run(operator, result, bands, Monitor(), may_replay=is_quick)
