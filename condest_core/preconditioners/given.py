"""Checks the caller's preconditioner, and gives it one form."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from condest_core.arrays import Array, PreconditionerLike, binade, divided, on_both_parts
from condest_core.errors import Breakdown, MatrixError
from condest_core.operators.inputs import returned_vector
from condest_core.operators.operator import Operator
from condest_core.operators.probe import Prober

# Applies a linear, Hermitian matrix to a vector in the caller's form.
Preconditioner: TypeAlias = Callable[[Array], Array]
Function: TypeAlias = Callable[[Array], Any]

# The test of the lower bound needs a linear preconditioner. Single precision is near enough.
_MOST_NOISE = 1e-5


class Solver(NamedTuple):
    """Solves with a square A and with Aᴴ, however roughly, and up to any factor."""

    forward: Callable[[Array], Array]
    adjoint: Callable[[Array], Array]
    # The same, if both it and A are Hermitian and it is linear.
    hermitian: Preconditioner | None = None


class Probed(NamedTuple):
    """A preconditioner over `divisor`, which makes it positive and of moderate size."""

    apply: Preconditioner
    divisor: float
    # How far it is from linear, as a share of its size.
    noise: float


class Given(NamedTuple):
    """What a preconditioner can serve as. `flaw` says why it is none for a definite matrix."""

    preconditioner: Preconditioner | None = None
    solver: Solver | None = None
    flaw: str = ""


def checked(given: PreconditionerLike, operator: Operator) -> Given:
    forward, adjoints = as_functions(given, operator)
    is_square = operator.rows == operator.columns
    if is_square and operator.hermitian is None:
        fitted = (_fitted(adjoint, operator) for adjoint in adjoints)
        # With no solver for Aᴴ, that for A often helps too, and an iteration finds out.
        found = next(filter(None, fitted), None)
        adjoint = partial(_like_its_argument, found) if found else partial(_conjugated, forward)
        return Given(
            None,
            Solver(forward, adjoint),
            "A is square but not Hermitian, so it cannot be definite",
        )
    try:
        preconditioner, flaw = probed(forward, operator).apply, ""
    except Breakdown as reason:
        preconditioner, flaw = None, str(reason)
    return Given(
        preconditioner, Solver(forward, forward, preconditioner) if is_square else None, flaw
    )


def probed(function: Callable[[Array], Array], operator: Operator) -> Probed:
    """Raise `Breakdown` unless `function` is linear and Hermitian."""
    side, prober = operator.domain, _prober(operator)
    first, other = prober.sample(function, side, side), prober.draw(side)
    # It is its own adjoint, so one test of its linearity is enough.
    findings = prober.findings(
        first, first._replace(vector=other, image=prober.image(function, other))
    )
    if findings.noise > _MOST_NOISE:
        raise Breakdown("it is not linear, as an inner iteration with a loose tolerance is not")
    if not findings.are_adjoints:
        raise Breakdown("it is not Hermitian, as an incomplete LU is not")
    # The inverse of a negative definite matrix is negative too.
    divisor = math.copysign(
        binade(findings.typical_size), operator.processes.inner(first.vector, first.image)
    )
    return Probed(lambda vector: divided(function(vector), divisor), divisor, findings.noise)


def as_functions(
    given: PreconditionerLike, operator: Operator
) -> tuple[Callable[[Array], Array], Iterator[Function]]:
    """Return the function that it applies, and those that may apply its adjoint."""
    given = _checked_shape(given, operator)
    forward = partial(_like_its_argument, _first_that_fits(given, operator))
    return forward, _adjoint_functions(given, operator.is_complex)


def has_complex_values(given: PreconditionerLike, operator: Operator) -> bool:
    """Return whether it turns a real operator's vectors into complex ones, beyond rounding."""
    if operator.is_complex or isinstance(given, str):
        return False
    prober = _prober(operator)
    function = _first_that_fits(_checked_shape(given, operator), operator)
    image = prober.image(function, prober.draw(operator.domain))
    norm = operator.processes.norm
    return norm(image.imag) > prober.rounding * norm(image)


def _checked_shape(given: PreconditionerLike, operator: Operator) -> PreconditionerLike:
    given, order = operator.as_functions(given), operator.columns
    shape = getattr(given, "shape", None)
    if shape is not None and tuple(shape) != (order, order):
        raise MatrixError(
            f"The preconditioner has shape {tuple(shape)}. Give one of shape {(order, order)}."
        )
    return given


def _first_that_fits(given: PreconditionerLike, operator: Operator) -> Function:
    fitted = (_fitted(function, operator) for function in _forward_functions(given))
    if forward := next(filter(None, fitted), None):
        return forward
    raise MatrixError(
        f"The preconditioner is a {type(given).__name__} that cannot be applied to a vector. Give "
        "a matrix, a LinearOperator, a function that applies something like A⁻¹, or a pair of "
        "functions, for A and for Aᴴ."
    )


def _is_pair(given: PreconditionerLike) -> bool:
    return isinstance(given, tuple | list) and len(given) == 2


def _forward_functions(given: PreconditionerLike) -> Iterator[Function]:
    if _is_pair(given):
        given = given[0]
    if hasattr(given, "aspreconditioner"):
        # A solver of PyAMG.
        given = given.aspreconditioner()
    for name in ("matvec", "solve", "dot", "__call__"):
        if callable(function := getattr(given, name, None)):
            yield function
    if hasattr(given, "solve"):
        yield lambda b: given.solve(b, "N")


def _adjoint_functions(given: PreconditionerLike, is_complex: bool) -> Iterator[Function]:
    if _is_pair(given):
        yield from _forward_functions(given[1])
    elif hasattr(given, "aspreconditioner"):
        from condest_core.preconditioners.cycle import cycle_for_adjoint

        yield cycle_for_adjoint(given)
    elif hasattr(given, "rmatvec"):
        yield given.rmatvec
    elif hasattr(given, "solve_transpose"):
        yield partial(_conjugated, given.solve_transpose)
    elif hasattr(given, "solve"):
        yield lambda b: given.solve(b, "H" if is_complex else "T")
    elif hasattr(given, "T"):
        yield partial(_conjugated, given.T.dot)


def _prober(operator: Operator) -> Prober:
    return Prober("the preconditioner", operator.processes)


def _fitted(function: Function, operator: Operator) -> Function | None:
    """Return it in a form that takes the operator's vectors, or None if it takes none.

    It may take only single precision, as such a factorization does, or only real vectors.
    """
    side, prober = operator.domain, _prober(operator)
    function = _Checked(function)
    for candidate in (function, partial(_in_single_precision, function)):
        if operator.is_complex and not _takes_complex(candidate, prober, operator):
            candidate = partial(on_both_parts, candidate)
        with suppress(TypeError, NotImplementedError):
            prober.image(candidate, prober.draw(side))
            return candidate
    return None


class _Checked:
    """The caller's function, whose every result must be a vector as long as its argument."""

    def __init__(self, function: Function) -> None:
        self._function = function
        # NumPy reuses a large array that only its own bound method holds, as in (1 / d).__mul__.
        self._owner = _owner_of(function)

    def __call__(self, vector: Array) -> Array:
        try:
            result = self._function(vector)
        except ValueError as error:
            # SciPy's LinearOperator reshapes the result before we can look at it.
            if type(error) is ValueError and hasattr(self._owner, "matvec"):
                raise MatrixError(
                    f"The preconditioner's matvec failed ({error}). It must return one vector of "
                    f"{len(vector)} numbers."
                ) from error
            raise
        return returned_vector(result, len(vector), "The preconditioner")


def _owner_of(function: object) -> object:
    """Return the object that a method is bound to, through any number of `__call__`s."""
    return _owner_of(function.__self__) if hasattr(function, "__self__") else function


def _takes_complex(function: Function, prober: Prober, operator: Operator) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
            return prober.commutes_with_i(function, operator.domain, _MOST_NOISE)
    except (TypeError, NotImplementedError):
        return False


def _like_its_argument(function: Function, vector: Array) -> Array:
    image = function(vector)
    return np.asarray(image if vector.dtype.kind == "c" else image.real, vector.dtype)


def _in_single_precision(function: Function, vector: Array) -> Any:
    return function(vector.astype(np.complex64 if vector.dtype.kind == "c" else np.float32))


def _conjugated(function: Function, vector: Array) -> Array:
    conjugate: Array = np.conj(function(vector.conj()))
    return conjugate
