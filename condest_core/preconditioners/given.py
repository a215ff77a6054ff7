"""Checks the caller's preconditioner, and gives it one form."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from condest_core.arrays import Array, binade, divided
from condest_core.errors import Breakdown, MatrixError, MatrixWarning
from condest_core.operators.operator import Operator
from condest_core.operators.probe import Prober, Side

# Applies a linear, Hermitian matrix to a vector in the caller's form.
Preconditioner: TypeAlias = Callable[[Array], Array]

# The test of the lower bound needs a linear preconditioner. Single precision is near enough.
_MOST_NOISE = 1e-5
# The frames between a warning and the caller of `estimate`.
_CALLER = 5


def checked_preconditioner(given: Any, operator: Operator) -> Preconditioner | None:
    """Return `given` as a function of moderate size. If it cannot serve, warn and return None."""
    function = _as_function(operator.as_function(given), operator.columns)
    if operator.rows == operator.columns and operator.hermitian is None:
        return _left_out("A is square but not Hermitian, so it cannot be definite")
    try:
        return probed(function, operator)
    except Breakdown as reason:
        return _left_out(str(reason))


def probed(function: Callable[[Array], Any], operator: Operator) -> Preconditioner:
    """Return `function` scaled to a moderate, positive size, or raise `Breakdown`."""
    side, prober = operator.domain, Prober("the preconditioner", operator.processes)
    apply = function
    if operator.is_complex and not _takes_complex(function, prober, side):
        apply = partial(_on_both_parts, function)
    v = prober.draw(side)
    image = prober.image(apply, v)
    if len(image) != side.own_length:
        raise MatrixError(
            f"The preconditioner returned {len(image)} entries for a vector of {operator.columns}. "
            "It must return as many as it takes."
        )
    findings = prober.compare(apply, apply, side, side)
    if findings.noise > _MOST_NOISE:
        raise Breakdown("it is not linear, as an inner iteration with a loose tolerance is not")
    if not findings.are_adjoints:
        raise Breakdown("it is not Hermitian, as an incomplete LU is not")
    # The inverse of a negative definite matrix is negative too.
    divisor = math.copysign(binade(findings.typical_size), operator.processes.inner(v, image))
    return lambda vector: divided(np.asarray(apply(vector), dtype=vector.dtype), divisor)


def _takes_complex(function: Callable[[Array], Any], prober: Prober, side: Side) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
            return prober.commutes_with_i(function, side, _MOST_NOISE)
    except TypeError:
        return False


def _on_both_parts(function: Callable[[Array], Any], vector: Array) -> Array:
    """Apply a preconditioner that takes real vectors only."""
    real, imaginary = (np.array(function(part.copy())) for part in (vector.real, vector.imag))
    return np.ravel(real + 1j * imaginary)


def _as_function(given: Any, order: int) -> Callable[[Array], Any]:
    if hasattr(given, "aspreconditioner"):
        # A solver of PyAMG.
        given = given.aspreconditioner()
    shape = getattr(given, "shape", None)
    if shape is not None and tuple(shape) != (order, order):
        raise MatrixError(
            f"The preconditioner has shape {tuple(shape)}. Give one of shape {(order, order)}."
        )
    for name in ("matvec", "solve", "dot", "__call__"):
        if callable(function := getattr(given, name, None)):
            return function  # type: ignore[no-any-return]
    raise MatrixError(
        f"The preconditioner is a {type(given).__name__}. Give a matrix, a LinearOperator or a "
        "function that applies something like A⁻¹."
    )


def _left_out(reason: str) -> Preconditioner | None:
    message = f"The preconditioner is left out: {reason}. The result is not affected."
    warnings.warn(message, MatrixWarning, stacklevel=_CALLER)
    return None
