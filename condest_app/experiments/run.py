"""Carries an experiment out: its matrix, the truth where that is affordable, and the sieve."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

import synthetic
from condest_app.experiments.recipe import Experiment
from condest_core import (
    ErrorBands,
    Limit,
    MatrixError,
    SieveResult,
    SpectrumBands,
    Trace,
    error_bands,
    sieve,
    spectrum_bands,
)
from condest_core.arrays import Array, Floats
from condest_core.bands.spectrum import exact_bands
from condest_core.direct import lapack
from condest_core.direct.cost import svd_cost
from condest_core.monitor import ProgressCallback
from condest_core.operators.wrap import as_operator
from condest_core.result import ratio
from condest_core.terms import EPS

# A dense SVD gives the truth and the vectors if it should take no longer than this.
_SVD_SECONDS = 8
_MOST_BASIS_ENTRIES = 3e7
_SECONDS_AFTER_STOP = 0.3
_FEWEST_BANDS, _BANDS_PER_DECADE = 48, 12
_STARTS, _FEWEST_STEPS, _MOST_STEPS = 4, 60, 1000


@dataclass(frozen=True, eq=False)
class Subject:
    """A matrix, with its singular values (descending) and vectors where they are known."""

    name: str
    matrix: Any
    singular_values: Floats | None
    right_vectors: Array | None

    @property
    def kappa(self) -> float | None:
        values = self.singular_values
        return None if values is None else ratio(float(values[0]), float(values[-1]))

    @property
    def sigma_min(self) -> float | None:
        return None if self.singular_values is None else float(self.singular_values[-1])

    def error_of(self, sigma_min: float) -> float | None:
        """Return an estimate's relative error, if σmin is known and not zero."""
        return sigma_min / self.sigma_min - 1 if self.sigma_min else None


@dataclass(frozen=True, eq=False)
class Run:
    """If the subject's singular vectors are unknown, `bands` and `spectrum` are estimates."""

    experiment: Experiment
    subject: Subject
    result: SieveResult
    spectrum: SpectrumBands
    bands: ErrorBands | None = None

    @property
    def trace(self) -> Trace:
        assert self.result.trace is not None
        return self.result.trace


def synthetic_matrix(experiment: Experiment) -> Any:
    if experiment.source == "sparse":
        return synthetic.three_per_column(experiment.rows, experiment.columns, seed=experiment.seed)
    if experiment.source == "gallery":
        return synthetic.gallery(experiment.gallery, size=experiment.size)
    return synthetic_subject(experiment).matrix


def synthetic_subject(experiment: Experiment) -> Subject:
    if not experiment.has_spectrum:
        return subject_of(experiment.title, synthetic_matrix(experiment))
    case = synthetic.with_spectrum(
        experiment.spectrum(), rows=experiment.rows, seed=experiment.seed
    )
    return Subject(experiment.title, case.matrix, case.singular_values, case.right_vectors)


def subject_of(name: str, matrix: Any) -> Subject:
    """Add the truth from a dense SVD, if that is affordable."""
    operator = as_operator(matrix)
    if svd_cost(operator).seconds > _SVD_SECONDS:
        return Subject(name, matrix, None, None)
    values, vectors = lapack.svd(operator.entries())
    with np.errstate(over="ignore"):
        return Subject(name, matrix, values * operator.unit, vectors)


def run_sieve(
    experiment: Experiment, subject: Subject, progress: ProgressCallback | None = None
) -> Run:
    m, n = subject.matrix.shape
    if experiment.options.reorthogonalize and m * n > _MOST_BASIS_ENTRIES:
        raise MatrixError(
            f"Exact arithmetic stores every vector, which is too much for a {m:,}×{n:,} matrix. "
            "Turn it off, or choose a smaller matrix."
        )
    result = sieve(
        subject.matrix,
        seed=experiment.seed,
        trace=True,
        right_vectors=subject.right_vectors,
        progress=progress,
        **asdict(experiment.options),
    )
    if subject.singular_values is not None:
        return Run(experiment, subject, result, exact_bands(subject.singular_values))
    return Run(experiment, subject, result, *_estimated_bands(subject.matrix, result, progress))


def _estimated_bands(
    matrix: Any, result: SieveResult, progress: ProgressCallback | None
) -> tuple[SpectrumBands, ErrorBands]:
    # A wide spectrum gets more bands, or its upper part would fit in a few.
    decades = math.log10(min(result.kappa, 1 / EPS))
    settings: dict[str, Any] = {"bands": max(_FEWEST_BANDS, round(_BANDS_PER_DECADE * decades))}
    # Whoever stopped the sieve still gets its picture, as far as a moment's work resolves it.
    was_stopped = result.limit is Limit.INTERRUPT
    settings |= {"time_limit": _SECONDS_AFTER_STOP} if was_stopped else {"progress": progress}
    # All the starts together then take fewer products than the run did.
    steps = min(max(result.iterations // _STARTS, _FEWEST_STEPS), _MOST_STEPS)
    spectrum = spectrum_bands(matrix, starts=_STARTS, steps=steps, seed=result.seed, **settings)
    return spectrum, error_bands(matrix, result, **settings)
