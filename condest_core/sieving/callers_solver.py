"""Makes the caller's own solver look like one of the table's.

It is either a generator, `solver(A, b)`, that yields its iterates, or a function in SciPy's style,
`solver(A, b, callback=f)`, that calls f with each of them.
"""

import contextvars
import inspect
import sys
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

from condest_core.arrays import Array, MatrixLike
from condest_core.errors import Breakdown, MatrixError, warn
from condest_core.operators.matrix_free import MatrixFreeOperator
from condest_core.operators.operator import Operator
from condest_core.operators.stored import StoredOperator
from condest_core.sieving.solvers import Solver
from condest_core.sieving.system import NO_COEFFICIENTS, Iterate, System

# SciPy's solvers are asked for this share of ε, so that the sieve's own criteria fire first.
_SCIPYS_RTOL = 0.01
# How long a stopped solver is given to leave its thread.
_UNWINDING_SECONDS = 1


def row_for(function: Callable[..., Any], given: MatrixLike, operator: Operator) -> Solver:
    """Return the row of the caller's function, on the matrix that the caller gave."""
    if not isinstance(operator, StoredOperator | MatrixFreeOperator):
        raise MatrixError(
            "A solver of your own cannot be given a PETSc matrix. Name one of the sieve's solvers."
        )
    name = getattr(_unwrapped(function), "__name__", "")
    return Solver(
        name="given",
        title=f"{name}()" if name.isidentifier() else "your solver",
        iterates=partial(_iterates, function, given, operator),
    )


def _iterates(
    function: Callable[..., Any], given: MatrixLike, operator: Operator, A: System, b: Array
) -> Iterator[Iterate]:
    matrix, unit = _callers_matrix(given, operator, A)
    with ExitStack() as stack:
        if _takes_callback(function):
            solve = partial(function, matrix, b * unit, **_further_arguments(function, A.dtype))
            results: Any = stack.enter_context(closing(_called_back(solve)))
        else:
            results = function(matrix, b * unit)
        if isinstance(results, Generator):
            stack.callback(results.close)
        if _is_one_answer(results, operator.columns):
            warn("The solver returned its answer, and yielded no iterates. Only that is measured.")
            results = [results]
        if not _is_a_series(results):
            raise Breakdown(f"returned {_described(results)}. It must yield each iterate")
        has_yielded = False
        for x in results:
            has_yielded = True
            yield _checked(x, operator), NO_COEFFICIENTS
        if not has_yielded:
            raise Breakdown("ended without yielding an iterate, or passing one to its callback")


def _callers_matrix(given: MatrixLike, operator: Operator, A: System) -> tuple[Any, float]:
    """Return the matrix as the caller knows it, and how many times the scaled one that is."""
    is_wide = operator.given_shape[0] < operator.given_shape[1]
    if not isinstance(operator, StoredOperator):
        products = aslinearoperator(given)
        return products.H if is_wide else products, operator.unit
    is_as_given = not is_wide and operator.unit == operator.scale
    if is_as_given and sp.issparse(given) and given.dtype == A.dtype:
        return given, operator.scale
    return operator.matrix.astype(A.dtype, copy=False), operator.scale


def _unwrapped(function: Callable[..., Any]) -> Callable[..., Any]:
    return _unwrapped(function.func) if isinstance(function, partial) else function


def _parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    try:
        return dict(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return {}


def _takes_callback(function: Callable[..., Any]) -> bool:
    if inspect.isgeneratorfunction(function):
        return False
    parameters = _parameters(function)
    kinds = [parameter.kind for parameter in parameters.values()]
    return "callback" in parameters or inspect.Parameter.VAR_KEYWORD in kinds


def _further_arguments(function: Callable[..., Any], dtype: Any) -> dict[str, Any]:
    """Leave the stopping of SciPy's solvers to the sieve, unless the caller has set it."""
    if not (getattr(_unwrapped(function), "__module__", None) or "").startswith("scipy."):
        return {}
    wanted = {
        "rtol": _SCIPYS_RTOL * float(np.finfo(dtype).eps),
        "maxiter": sys.maxsize,
        # GMRES would otherwise call back with the residual's norm.
        "callback_type": "x",
    }
    is_set, parameters = getattr(function, "keywords", {}), _parameters(function)
    return {name: wanted[name] for name in wanted if name in parameters and name not in is_set}


def _is_one_answer(results: object, length: int) -> bool:
    return isinstance(results, np.ndarray) and results.shape in ((length,), (length, 1))


def _is_a_series(results: object) -> bool:
    """A tuple is none, since that is how SciPy returns x with its reasons."""
    is_a_table = isinstance(results, np.ndarray) and results.ndim == 2
    return is_a_table or isinstance(results, Iterator | list)


def _checked(x: Any, operator: Operator) -> Array:
    length = operator.columns
    try:
        vector = np.asarray(x)
    except (TypeError, ValueError):
        vector = np.array(None)
    if vector.dtype.kind not in "biufc" or vector.shape not in ((length,), (length, 1)):
        raise Breakdown(f"gave {_described(x)}, where a vector of {length} numbers was due")
    # The imaginary part of a real system's iterate is all error of the solver's own making.
    return vector.ravel() if operator.is_complex else vector.ravel().real


def _described(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    return "None" if value is None else f"a {type(value).__name__}"


class _Ended(NamedTuple):
    error: BaseException | None = None


class _Unwind(BaseException):
    """Raised inside the callback, since a solver in SciPy's style has no other way to stop."""


def _called_back(solve: Callable[..., object]) -> Generator[object, None, None]:
    """Yield what `solve` passes to its callback. It runs in a thread, which waits meanwhile."""
    iterates: SimpleQueue[object] = SimpleQueue()
    may_go_on: SimpleQueue[bool] = SimpleQueue()

    def callback(x: object, *_: object) -> None:
        iterates.put(x)
        if not may_go_on.get():
            may_go_on.put(False)
            raise _Unwind

    def run() -> None:
        try:
            results = solve(callback=callback)
            # A function that passes its options on may turn out to return a generator.
            for x in results if isinstance(results, Iterator) else ():
                callback(x)
        except BaseException as error:
            iterates.put(_Ended(error))
        else:
            iterates.put(_Ended())

    # The context carries NumPy's settings for errors.
    thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True)
    thread.start()
    try:
        while not isinstance(x := iterates.get(), _Ended):
            yield x
            may_go_on.put(True)
        if x.error is not None:
            raise x.error
    except GeneratorExit:
        may_go_on.put(False)
        thread.join(_UNWINDING_SECONDS)
        raise
    finally:
        may_go_on.put(False)
