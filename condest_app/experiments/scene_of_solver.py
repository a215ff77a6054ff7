"""The parts of a scene that depend on the solver. Each is None if the solver lacks it."""

from typing import Any

import numpy as np

from condest_app.experiments.eigenvalues_of_ma import EigenvaluesOfMA
from condest_app.experiments.run import Run
from condest_app.experiments.scene_numbers import (
    LEAST_DRAWN,
    POLYNOMIAL_RANGE,
    SIGNED_RANGE,
    TOP_BYTE,
    as_bytes,
    logs,
)
from condest_app.web.assets import packed
from condest_app.wording import solvers
from condest_app.wording.run_verdict import Truth
from condest_core.arrays import Integers
from condest_core.terms import EPS, RANK_DEFICIENT_KAPPA

_POLYNOMIAL_POINTS = 360
# The linear axis runs this far past the largest eigenvalue, as in `web/instrument/signed.js`.
_REACH = 1.04
# Any larger value is off the signed plot.
_LARGEST_SIGNED_LOG = 1


def method_of(run: Run) -> dict[str, Any]:
    """Return the `Method` of `web/types.js`."""
    result = run.result
    is_own = result.solver not in solvers.DESCRIPTIONS
    return {
        "title": result.solver_title,
        "name": run.method_name,
        "isOwn": is_own,
        "isPapers": run.is_papers,
        "story": solvers.story_of(result.solver, is_preconditioned=bool(result.preconditioner)),
        "roots": "" if is_own else solvers.DESCRIPTIONS[result.solver].roots,
    }


def polynomial_of(run: Run, frames: Integers, span: list[float]) -> dict[str, Any] | None:
    """Return the `Polynomial`: its size over this span of log₁₀ σ, and its value up to σmax."""
    if not run.trace.has_polynomial:
        return None
    points = np.logspace(span[0], span[1], _POLYNOMIAL_POINTS)
    sizes, roots_below = run.trace.polynomial(frames, points)
    roots = np.diff(roots_below, axis=1, prepend=roots_below[:, :1])
    largest = float(run.result.sigma_max) or 1.0
    return {
        "points": _POLYNOMIAL_POINTS,
        "power": run.solver.power,
        "top": float(np.log10(largest)),
        "bytes": as_bytes(sizes, POLYNOMIAL_RANGE),
        "roots": packed(roots.clip(0, TOP_BYTE).astype(np.uint8).tobytes()),
        "signed": _signed_values(run, frames, largest),
    }


def _signed_values(run: Run, frames: Integers, largest: float) -> str:
    # Like the roots, the points crowd at both ends.
    shares = _REACH * (1 - np.cos(np.linspace(0, np.pi, _POLYNOMIAL_POINTS))) / 2
    with np.errstate(over="ignore"):
        sigma = largest * shares ** (1 / run.solver.power)
    sizes, roots_below = run.trace.polynomial(frames, sigma)
    values = (-1.0) ** roots_below * 10 ** np.minimum(sizes, _LARGEST_SIGNED_LOG)
    return as_bytes(values, SIGNED_RANGE)


def textbook_of(
    run: Run, truth: Truth | None, of_ma: EigenvaluesOfMA | None
) -> dict[str, Any] | None:
    """Return the `Textbook`. It needs an upper bound on κ, which is MA's if there is an M."""
    minimized, bound = run.trace.minimized, run.solver.bound
    kappa = truth and truth.kappa * (1 + truth.width)
    if run.result.preconditioner:
        kappa = of_ma.kappa_upper if of_ma else None
    if minimized is None or bound is None or not kappa or kappa >= RANK_DEFICIENT_KAPPA:
        return None
    curves = {"minimized": minimized, "bound": bound(kappa, run.trace.iteration)}
    return {
        "norm": run.solver.minimizes,
        # Rounding can make dᵀAd negative, and its root NaN, which `fmax` passes over.
        "curves": {name: logs(np.fmax(curve, LEAST_DRAWN)) for name, curve in curves.items()},
    }


def preconditioned_of(run: Run, of_ma: EigenvaluesOfMA | None) -> dict[str, Any] | None:
    """Return the `Preconditioned`. With no `of_ma`, it says that they are still being found."""
    if not run.result.preconditioner:
        return None
    of_ma = of_ma or EigenvaluesOfMA(note="Being found…")
    sizes = np.abs(of_ma.values)
    largest = float(sizes.max(initial=0))
    is_regular = bool(len(sizes)) and sizes[0] > largest / RANK_DEFICIENT_KAPPA
    return {
        "logs": logs(np.maximum(sizes, EPS * largest)) if largest else [],
        "kappa": float(largest / sizes[0]) if is_regular else None,
        "exact": of_ma.exact,
        "negative": bool((of_ma.values < -EPS * largest).any()),
        "note": of_ma.note,
    }
