"""A run as the instrument draws it: the `Scene` of `web/types.js`, packed small."""

import math
import sys
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from condest_app.experiments.advice import advice_on
from condest_app.experiments.eigenvalues_of_ma import EigenvaluesOfMA
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Run, Subject
from condest_app.experiments.scene_numbers import COMPONENT_RANGE, LEAST_DRAWN, as_bytes, logs
from condest_app.experiments.scene_of_solver import (
    method_of,
    polynomial_of,
    preconditioned_of,
    textbook_of,
)
from condest_app.figures.convergence import curves_of
from condest_app.figures.projections import visible_values
from condest_app.picture.error_frames import errors_of
from condest_app.picture.spots import Spots
from condest_app.wording import run_verdict
from condest_app.wording.run_verdict import Truth
from condest_core import ErrorBands, SpectrumBands, Status, Stop
from condest_core.arrays import Array, Floats, Integers, normalized
from condest_core.sieving.trace import covering
from condest_core.terms import EPS
from condest_core.wording import verdicts
from condest_core.wording.notation import typeset
from synthetic import Cluster

_MOST_FRAMES = 600
# A run that is still going is drawn again and again, and so with fewer frames.
_SKETCHED_FRAMES = 120
# Of a long spectrum, the lowest values are all shown, and the others are sampled.
_MOST_DOTS, _LOWEST_DOTS = 500, 60
# A band with less than this share of one singular value's expected part of ‖x*‖² holds none.
_EMPTY_SHARE = 1e-3
# A value counts as σmin if it is within this factor of it, or within this share of σmax.
_SAME_VALUE, _ROUNDING = 1.001, 4 * EPS
# The polynomial is drawn past the spectrum by this share of its decades, or by this many decades.
_MARGIN_SHARE, _LEAST_MARGIN = 0.06, 0.05


def viewed(
    experiment: Experiment,
    subject: Subject | None,
    run: Run | None,
    spectrum: SpectrumBands | None,
    truth: Truth | None,
) -> dict[str, Any]:
    """Return the `Viewed` of `web/instrument/viewer.js`, without `scene` and `waiting`."""
    advice, has_clusters = run and advice_on(run, truth), experiment.has_clusters
    return {
        "options": asdict(experiment.options),
        "definite": experiment.definite if experiment.has_spectrum else None,
        "allowsExact": subject is None or subject.allows_exact_arithmetic,
        "advice": advice._asdict() if advice else None,
        "recipe": recipe_of(experiment, experiment.clusters, run) if has_clusters else None,
        "histogram": _histogram(spectrum) if spectrum and not has_clusters else None,
    }


def recipe_of(
    experiment: Experiment, clusters: Iterable[Cluster], run: Run | None
) -> dict[str, Any]:
    """Return the `Recipe` of `web/types.js`."""
    start = None
    if run and run.trace.projections is not None:
        # A preview from the same x* is nearly the run that will replace it.
        components = run.trace.projections[0, ::-1].tolist()
        start = {"components": components, "tau": run.result.error_tolerance}
    return {
        "clusters": [asdict(cluster) for cluster in clusters],
        "options": asdict(experiment.options),
        "seed": experiment.seed,
        "definite": experiment.is_definite,
        "start": start,
    }


def scene_of(
    run: Run,
    truth: Truth | None,
    of_ma: EigenvaluesOfMA | None = None,
    spots: Spots | None = None,
    *,
    in_doubt: bool = False,
    is_truth_awaited: bool = False,
) -> dict[str, Any]:
    result, trace = run.result, run.trace
    seen = run.bands.iteration if run.bands else trace.projection_iteration
    assert seen is not None
    most_frames = _SKETCHED_FRAMES if run.is_going else _MOST_FRAMES
    # The bands come at about as many iterations as a whole run has frames.
    most_frames = len(seen) if run.bands and not run.is_going else most_frames
    rows = covering(seen, most_frames, [result.best_at, result.detected_at or 0])
    frames = seen[rows]
    components = _estimated_components(run, rows) if run.bands else _exact_components(run, rows)
    unit = min(1.0, float(result.sigma_max) or 1.0)
    least = max(LEAST_DRAWN * unit, math.ulp(0.0))
    levels = {
        "sigma_min": truth and truth.sigma_min,
        "tau": result.error_tolerance,
        "c1": result.residual_tolerance,
    }
    span = _span(components["sigma"])
    return {
        "solver": result.solver,
        "method": method_of(run),
        "seed": run.experiment.seed,
        "stem": run.origin.stem,
        "iteration": trace.iteration.tolist(),
        "curves": {name: logs(np.maximum(y, least)) for name, y in curves_of(trace).items()},
        "levels": {name: math.log10(value) for name, value in levels.items() if value},
        "bestAt": result.best_at,
        "detectedAt": result.detected_at,
        "returnedAt": result.returned_at,
        "stop": run.criterion or Stop.LIMIT,
        "isGoing": run.is_going,
        "truth": _interval(truth) if truth and truth.source else None,
        "frames": frames.tolist(),
        "components": components,
        "span": span,
        "polynomial": polynomial_of(run, frames, span),
        "textbook": textbook_of(run, truth, of_ma),
        "preconditioned": preconditioned_of(run, of_ma),
        "errors": _errors(run, truth, spots) if spots and run.frames else None,
        "verdict": _verdict(run, truth, in_doubt, is_truth_awaited),
    }


def _errors(run: Run, truth: Truth | None, spots: Spots) -> dict[str, Any]:
    weakest, best = _true_weakest(run, truth), run.result.best_at
    return errors_of(spots, run.frames, best, weakest, is_going=run.is_going)


def _true_weakest(run: Run, truth: Truth | None) -> Array | None:
    """Of the unit vectors that belong to σmin, return the one nearest the run's best error."""
    values, vectors = run.subject.singular_values, run.subject.right_vectors
    if values is not None and vectors is not None:
        basis = vectors[:, -_copies_of_smallest(values[::-1]) :]
    elif truth and truth.estimate:
        basis = truth.estimate.v_min[:, None]
    else:
        return None
    along = run.result.v_min @ basis.conj()
    return normalized(basis @ along) if along.any() else basis[:, -1]


def _copies_of_smallest(ascending: Floats) -> int:
    return int(
        np.count_nonzero(ascending <= _SAME_VALUE * ascending[0] + _ROUNDING * ascending[-1])
    )


def _histogram(spectrum: SpectrumBands) -> dict[str, Any]:
    """Return the `Histogram` of `web/types.js`."""
    return {
        "edges": logs(spectrum.edges),
        "counts": spectrum.counts.round(2).tolist(),
        "resolvedAbove": _unresolved_end(spectrum) if spectrum.resolved_above else None,
        "exact": spectrum.exact,
    }


def _interval(truth: Truth) -> dict[str, Any]:
    return {"decades": math.log10(1 + truth.width), "words": truth.in_words()}


def _exact_components(run: Run, rows: Integers) -> dict[str, Any]:
    projections, descending = run.trace.projections, run.subject.singular_values
    assert projections is not None and descending is not None
    parts, sigma = projections[rows, ::-1], descending[::-1]
    smallest = _copies_of_smallest(sigma)
    squares = parts**2
    share = squares[:, :smallest].sum(axis=1) / np.maximum(squares.sum(axis=1), 1e-300)
    sampled = np.linspace(0, len(sigma) - 1, _MOST_DOTS - _LOWEST_DOTS).round().astype(int)
    dots = np.union1d(sampled, np.arange(min(_LOWEST_DOTS, len(sigma))))
    return {
        "sigma": logs(visible_values(descending)[::-1][dots]),
        "smallest": int(np.count_nonzero(dots < smallest)),
        "bytes": _component_bytes(parts[:, dots]),
        "share": share.round(6).tolist(),
        "estimated": False,
        "resolvedAbove": None,
    }


def _estimated_components(run: Run, rows: Integers) -> dict[str, Any]:
    bands = run.bands
    assert bands is not None
    middles = np.sqrt(bands.edges[:-1]) * np.sqrt(bands.edges[1:])
    occupied = np.union1d(0, np.flatnonzero(bands.shares[0] > _EMPTY_SHARE / min(run.result.shape)))
    # What is counted for the lowest band may lie in any that is not resolved.
    lowest = max(1, int(np.count_nonzero(middles[occupied] <= bands.resolved_above)))
    shares = bands.shares[rows][:, occupied[:lowest]].sum(axis=1).round(6)
    return {
        "sigma": logs(middles[occupied]),
        "smallest": lowest,
        "bytes": _component_bytes(np.nan_to_num(bands.norms[rows][:, occupied])),
        "share": [None if math.isnan(share) else share for share in shares.tolist()],
        "estimated": True,
        "resolvedAbove": _unresolved_end(bands),
    }


def _unresolved_end(bands: ErrorBands | SpectrumBands) -> float:
    return math.log10(max(bands.resolved_above, bands.edges[0]))


def _span(sigma_logs: list[float]) -> list[float]:
    low, high = sigma_logs[0], sigma_logs[-1]
    margin = max(_MARGIN_SHARE * (high - low), _LEAST_MARGIN)
    return [low - margin, min(high + margin, sys.float_info.max_10_exp)]


def _verdict(
    run: Run, truth: Truth | None, in_doubt: bool, is_truth_awaited: bool
) -> dict[str, Any]:
    result = run.result
    kappa, width = (truth.kappa, truth.width) if truth else (None, 0.0)
    solver = result.solver_title
    sentence = run_verdict.headline(result.kappa, kappa, result.status, width, solver)[0]
    if run.is_going:
        sentence = run_verdict.headline_so_far(result.kappa, truth)
    elif verdicts.may_be_rounding(result):
        sentence, in_doubt = f"{verdicts.headline(result, typeset, in_doubt=in_doubt)}.", True
    elif in_doubt:
        sentence = verdicts.doubted(sentence.removesuffix(".")) + "."
    unknown = "on its way" if is_truth_awaited else "unknown"
    figures = run_verdict.figures(result, truth, is_going=run.is_going, unknown=unknown)
    return {
        "sentence": sentence,
        "subject": subject_in_words(run.subject),
        "doubtful": in_doubt or (result.status is Status.UNFINISHED and not run.is_going),
        "facts": [figure._asdict() for figure in figures],
    }


def subject_in_words(subject: Subject) -> str:
    return "{}, {:,} × {:,}".format(subject.name, *subject.matrix.shape)


def _component_bytes(sizes: Floats) -> str:
    return as_bytes(np.log10(np.maximum(sizes, 1e-30)), COMPONENT_RANGE)
