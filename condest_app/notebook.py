"""The instrument, a report and the lesson, under a notebook's cell or in one file.

Each function returns a `Page`. Make that a cell's last line to see it, or call its
`save("file.html")`. It needs no server and no network.
"""

import os
from dataclasses import replace
from typing import Any

import numpy as np

import synthetic
from condest_app.experiments.eigenvalues_of_ma import eigenvalues_of_ma
from condest_app.experiments.recipe import MOST_DENSE_ROWS, MOST_VALUES, OPTION_NAMES, Experiment
from condest_app.experiments.run import (
    TRUTH_SECONDS,
    Runner,
    Subject,
    subject_of,
    synthetic_subject,
)
from condest_app.picture.from_points import given_places
from condest_app.picture.places import Places
from condest_app.picture.spots import spots_of
from condest_app.reports.matrix_report import examined, report_page
from condest_app.reports.run_page import run_page
from condest_app.web.page import Page
from condest_app.wording.run_verdict import Truth
from condest_core import Limit, MatrixError, MatrixFile, estimate, read_matrix, spectrum_bands
from condest_core.arrays import Array, MatrixLike
from condest_core.bands.spectrum import exact_bands
from condest_core.diagnosis.names import names_for
from condest_core.matrices import Matrix
from condest_core.operators.inputs import checked_matrix
from condest_core.search.monitor import Monitor, ProgressCallback
from condest_core.wording.notebook_progress import shows_progress
from synthetic.fitting import exact_clusters

__all__ = ["Page", "explore", "lesson", "report"]

_MOST_CLUSTERS = 12
# The images of singular vectors are orthogonal to this share of σmax².
_OFF_DIAGONAL = 1e-10


@shows_progress
def explore(
    x: MatrixLike | synthetic.Case | str,
    *,
    name: str | None = None,
    points: Any = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
    **options: Any,
) -> Page:
    """Run the sieve, and show it on Explore's instrument.

    Args:
        x: A matrix, a LinearOperator, a `MatrixFile`, a `synthetic.Case`, or a preset's name.
        name: What the page calls the matrix.
        points: A row of 1 to 3 coordinates for each unknown, or for each node, on which the error
            is drawn. It may be a file's path. Without it, places are found from the pattern.
        time_limit: Seconds, for the sieve and again for the true κ₂ beside it.
        progress: Called with a `Progress`. If it returns True, the run stops.
        options: Those of `condest_core.sieve`, such as `seed`, `solver` and `target`. With
            `definite=True`, a preset's spectrum is given to a symmetric matrix, for CG to run on.

    Dragging the spectrum reruns the sieve in the browser, and gives the line of Python for it.
    """
    options.pop("trace", None)
    right_vectors = options.pop("right_vectors", None)
    known = ("seed", *OPTION_NAMES, "target", "on_step")
    if unknown := sorted(options.keys() - {*known, "definite"}):
        raise MatrixError(f"sieve has no option {unknown[0]}. It has {', '.join(known)}.")
    given = _take_objects(options)
    monitor = Monitor(progress, time_limit)
    spots = None
    if not isinstance(x, str | synthetic.Case):
        x = _as_file(x)
        spots = spots_of(x.matrix, _places(points, x.matrix), x.row_labels, x.column_labels)
    experiment, subject = _set_up(x, right_vectors, options)
    # A prescribed spectrum has no pattern, so it is drawn only on the caller's points.
    if spots is None and points is not None:
        spots = spots_of(subject.matrix, _places(points, subject.matrix))
    subject = replace(subject, name=name or subject.name)
    runner = Runner(experiment, subject, has_picture=spots is not None, **given)
    snapshot = runner.advance(monitor)
    is_stopped = snapshot.limit is Limit.INTERRUPT
    # No more of this run is to come, which is what running out of time means on Explore.
    run = runner.run_at(
        replace(snapshot, limit=Limit.INTERRUPT) if snapshot.limit is Limit.TIME else snapshot
    )
    in_doubt = isinstance(x, MatrixFile) and bool(x.doubts)
    of_ma = None
    if (M := given.get("preconditioner", experiment.options.preconditioner)) is not None:
        of_ma = eigenvalues_of_ma(subject.matrix, M, time_limit=time_limit, progress=progress)
    if subject.singular_values is not None:
        spectrum = exact_bands(subject.singular_values)
        return run_page(run, subject.truth, spectrum, of_ma, spots, in_doubt=in_doubt)
    seconds, truth = TRUTH_SECONDS if time_limit is None else time_limit, None
    if not is_stopped:
        truth = Truth.of(estimate(subject.matrix, time_limit=seconds, progress=progress))
    spectrum = spectrum_bands(subject.matrix, time_limit=seconds, progress=progress)
    return run_page(run, truth, spectrum, of_ma, spots, in_doubt=in_doubt)


@shows_progress
def report(
    A: MatrixLike,
    *,
    name: str | None = None,
    row_labels: Any = None,
    column_labels: Any = None,
    points: Any = None,
    progress: ProgressCallback | None = None,
    **options: Any,
) -> Page:
    """Estimate κ₂, find its cause, and show both as Your matrix does. The page holds no entries.

    Args:
        A: A matrix, a DataFrame, a `MatrixFile` or a file's path. An operator gets no diagnosis.
        name: What the page calls the matrix.
        row_labels: Names for the rows. A DataFrame or a file brings its own.
        column_labels: The same for the columns.
        points: As for `explore`. The page then shows the model's shape.
        progress: Called with a `Progress`. If it returns True, the work stops.
        options: Those of `condest_core.estimate`. `time_limit` applies to each step.
    """
    file = read_matrix(A) if isinstance(A, str | os.PathLike) else _as_file(A)
    given = names_for(None, file.matrix.shape, row_labels, column_labels)
    file = replace(
        file,
        name=name or file.name,
        row_labels=given.row_labels or file.row_labels,
        column_labels=given.column_labels or file.column_labels,
    )
    return report_page(examined(file, _places(points, file.matrix), progress, **options))


def lesson() -> Page:
    """Show the lesson, which explains the sieve from the start."""
    from condest_app.lesson import article, export

    text = article.render(article.default_text())
    return Page("lesson", text.title, export.standalone(text), height="max(480px,80vh)", fits=False)


def _places(points: Any, matrix: Matrix) -> Places | None:
    return None if points is None else given_places(points, matrix)


def _as_file(A: MatrixLike) -> MatrixFile:
    if isinstance(A, MatrixFile):
        return A
    matrix = checked_matrix(A.matrix if isinstance(A, synthetic.Case) else A)
    names = names_for(A, matrix.shape, None, None)
    return MatrixFile(
        matrix=matrix,
        name="your matrix",
        format="",
        how_read="",
        warnings=(),
        row_labels=names.row_labels,
        column_labels=names.column_labels,
        variable=None,
    )


def _take_objects(options: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the options that are the caller's own arrays and functions."""
    names = ["target", "on_step"]
    if callable(options.get("solver")):
        names += ["solver", "preconditioner"]
    elif not isinstance(options.get("preconditioner"), str):
        names += ["preconditioner"]
    return {name: options.pop(name) for name in names if name in options}


def _set_up(
    x: Any, right_vectors: Array | None, options: dict[str, Any]
) -> tuple[Experiment, Subject]:
    if isinstance(x, str):
        if x not in synthetic.PRESETS:
            raise MatrixError(
                f"There is no preset {x!r}. Choose one of: {', '.join(synthetic.PRESETS)}. "
                "For a file, pass read_matrix(its_name)."
            )
        experiment = Experiment.of(preset=x, **options)
        return experiment, synthetic_subject(experiment)
    if options.pop("definite", False):
        raise MatrixError(
            "definite applies only to a preset's name. For a spectrum of your own, pass "
            "synthetic.with_spectrum(values, definite=True)."
        )
    if isinstance(x, synthetic.Case):
        subject = Subject("your spectrum", x.matrix, x.singular_values, x.right_vectors)
        return Experiment.of(**_as_clusters(x), **options), subject
    file, experiment = _as_file(x), Experiment.of(source="file", **options)
    if right_vectors is None:
        return experiment, subject_of(file.name, file.matrix)
    return experiment, _with_vectors(file, np.asarray(right_vectors))


def _as_clusters(case: synthetic.Case) -> dict[str, Any]:
    """Return an experiment's source: clusters, which can be dragged, if a few are enough."""
    rows, columns = case.matrix.shape
    if columns <= MOST_VALUES and rows <= MOST_DENSE_ROWS:
        clusters = exact_clusters(case.singular_values)
        if len(clusters) <= _MOST_CLUSTERS:
            definite = bool(rows == columns and (case.matrix == case.matrix.T).all())
            return {"source": "clusters", "clusters": clusters, "rows": rows, "definite": definite}
    return {"source": "file"}


def _with_vectors(file: MatrixFile, vectors: Array) -> Subject:
    """They stand in for a dense SVD, so they must be all of the singular vectors."""
    m, n = file.matrix.shape
    order, tall = min(m, n), file.matrix if m >= n else file.matrix.T
    if vectors.shape == (order, order):
        images = tall @ (vectors if m >= n else vectors.conj())
        values = np.linalg.norm(images, axis=0)
        is_diagonal = np.allclose(
            images.conj().T @ images, np.diag(values**2), atol=_OFF_DIAGONAL * values.max() ** 2
        )
        if is_diagonal and np.allclose(vectors.conj().T @ vectors, np.eye(order)):
            descending = np.argsort(-values, kind="stable")
            return Subject(file.name, file.matrix, values[descending], vectors[:, descending])
    raise MatrixError(
        f"right_vectors must hold all {order:,} singular vectors as columns. Or leave it out."
    )
