"""`estimate`: the one call that most users need."""

from condest_core import checks
from condest_core.arrays import MatrixLike, PreconditionerLike
from condest_core.distributed.entry import collective, monitor_for
from condest_core.errors import MatrixError, warn
from condest_core.methods import dense
from condest_core.operators.operator import Operator
from condest_core.operators.stored import StoredOperator
from condest_core.operators.wrap import as_operator
from condest_core.preconditioners.given import Given, checked
from condest_core.result import Estimate
from condest_core.rounded_entries import with_rounded_entries
from condest_core.search.monitor import ProgressCallback
from condest_core.search.scheduler import settle
from condest_core.search.search import Search
from condest_core.terms import METHODS
from condest_core.wording.notebook_progress import shows_progress

DEFAULT_MAX_ITERATIONS = 1_000_000
# The sums behind a probable bound reach 1/failure_probability, and must stay within range.
_LEAST_FAILURE_PROBABILITY = 1e-250
_LEAST_RTOL, _MOST_RTOL = 1e-12, 1e6


@shows_progress
@collective
def estimate(
    A: MatrixLike,
    *,
    method: str = "auto",
    rtol: float = 0.01,
    failure_probability: float = 1e-3,
    seed: int = 0,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
    hermitian: bool | None = None,
    preconditioner: PreconditionerLike = None,
) -> Estimate:
    """Return κ₂(A) between a certified lower bound and a probable upper one.

    Args:
        A: A dense or sparse array, a nested list or a LinearOperator, of any shape.
        method: "auto", "sieve", "bracket", "lanczos", "preconditioned", "inverse", "factorization"
            or "dense".
        rtol: Stop once kappa_upper ≤ kappa·(1 + rtol), or as near as rounding allows.
        failure_probability: The most chance that kappa_upper is too low.
        seed: Picks the random start. The same seed gives the same result.
        max_iterations: Over all methods. None means 1,000,000, or the sieve's 100,000.
        time_limit: Seconds.
        progress: Called with a `Progress`. If it returns True, the run stops.
        hermitian: None finds out from the entries. True vouches for a LinearOperator, which then
            needs no rmatvec; it is still probed. False rules out the methods that rely on it.
        preconditioner: Any way to solve with a square A, however roughly: an object with
            solve(b, trans), a matrix, a LinearOperator, a PyAMG solver, a function, or a pair of
            them for A and Aᴴ. For a tall A, something like (AᴴA)⁻¹. The result is still κ₂(A).

    Print the `Estimate`, or read its `status`, `kappa` and `kappa_upper`.
    A may be a PETSc `Mat`. The call is then collective, and the certificates are `Vec`s.
    A limit or Ctrl-C leaves the best bounds so far, with the status "unfinished".
    A `MatrixWarning` says so if the entries seem so coarsely rounded that this may be what sets κ₂.
    """
    checks.one_of("method", method, METHODS)
    rtol, failure_probability, max_iterations = checked_options(
        rtol, failure_probability, max_iterations
    )
    hermitian = checks.optional_flag("hermitian", hermitian)
    if preconditioner is not None and method not in ("auto", "preconditioned", "inverse"):
        warn(f"method={method!r} has no use for the preconditioner, so it is left out.")
        preconditioner = None
    # The iterative methods are imported late, so that a small matrix never waits for Numba.
    if method == "sieve":
        from condest_core.sieving.options import MAX_ITERATIONS
        from condest_core.sieving.sieve import sieve

        operator = as_operator(A, hermitian=hermitian)
        sieved = sieve(
            operator,
            seed=seed,
            max_iterations=max_iterations or MAX_ITERATIONS,
            time_limit=time_limit,
            progress=progress,
        )
        return _with_caveat(sieved, operator)

    monitor = monitor_for(A, progress, time_limit, max_iterations or DEFAULT_MAX_ITERATIONS)
    operator = as_operator(A, hermitian=hermitian, may_be_hermitian=preconditioner is not None)
    _check_that_it_applies(method, operator)
    given = Given() if preconditioner is None else checked(preconditioner, operator)
    _warn_if_left_out(given, method)
    if method == "auto" and operator.processes.count == 1 and dense.is_quickest(operator):
        method = "dense"
    if method != "dense":
        check_that_it_can_be_bounded(failure_probability)
    search = Search(
        operator,
        monitor,
        rtol=rtol,
        failure_probability=failure_probability,
        seed=seed,
        method=method,
        preconditioner=given.preconditioner,
        solver=given.solver,
    )
    if method == "dense":
        settle(search, [dense.SVD])
    else:
        from condest_core.methods.routes import routes_for

        settle(search, routes_for(method))
    if search.solver_flaw:
        warn(f"The preconditioner was of no use: {search.solver_flaw}. The bounds still hold.")
    return _with_caveat(search.result(), operator)


def checked_options(
    rtol: float, failure_probability: float, max_iterations: int | None
) -> tuple[float, float, int | None]:
    """Return the options that both estimators take, as Python's own numbers."""
    rtol = checks.number("rtol", rtol, _LEAST_RTOL, _MOST_RTOL)
    failure_probability = checks.probability("failure_probability", failure_probability)
    if max_iterations is not None:
        max_iterations = checks.whole_number("max_iterations", max_iterations, 1)
    return rtol, failure_probability, max_iterations


def check_that_it_can_be_bounded(failure_probability: float) -> None:
    checks.number("failure_probability", failure_probability, _LEAST_FAILURE_PROBABILITY, 1)


def _warn_if_left_out(given: Given, method: str) -> None:
    if given.flaw and (given.solver is None or method == "preconditioned"):
        warn(f"The preconditioner is left out: {given.flaw}. The result is not affected.")


def _with_caveat(result: Estimate, operator: Operator) -> Estimate:
    """Warn if the entries' own rounding may be what sets κ₂."""
    if isinstance(operator, StoredOperator) and operator.unit == operator.scale:
        result = with_rounded_entries(result, operator.matrix)
    if result.rounded_entries and result.rounded_entries.may_set_kappa:
        warn(str(result.rounded_entries))
    return result


def _check_that_it_applies(method: str, operator: Operator) -> None:
    if method in ("factorization", "dense") and operator.processes.count > 1:
        raise MatrixError(
            f"The method {method!r} needs the whole matrix on one process. Use method='auto'."
        )
    if method == "factorization" and not operator.has_entries:
        raise MatrixError(
            "A LinearOperator has no entries to factor. Use method='auto', or pass the matrix."
        )
    if method == "inverse" and operator.rows != operator.columns:
        raise MatrixError("The method 'inverse' needs a square matrix. Use the method 'auto'.")
    if method == "lanczos" and operator.hermitian is None:
        remedy = "" if operator.has_entries else "Pass hermitian=True if this operator is. "
        raise MatrixError(
            f"The method 'lanczos' needs a Hermitian matrix. {remedy}"
            "For any other, use the method 'auto' or 'bracket'."
        )
