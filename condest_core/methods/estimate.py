"""`estimate`: the one call that most users need."""

from condest_core import checks
from condest_core.arrays import MatrixLike
from condest_core.direct.cost import svd_cost
from condest_core.errors import MatrixError
from condest_core.methods import dense
from condest_core.methods.search import Search
from condest_core.monitor import Monitor, ProgressCallback
from condest_core.operators.operator import Operator
from condest_core.result import Estimate
from condest_core.terms import METHODS

_MOST_ITERATIONS = 1_000_000
# An SVD this quick beats setting up anything else.
_DENSE_SECONDS = 0.004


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
) -> Estimate:
    """Return κ₂(A) between a certified lower bound and a probable upper one.

    Args:
        method: "auto", "sieve", "bracket", "factorization" or "dense".
        rtol: Stop once kappa_upper ≤ kappa·(1 + rtol), or as near as rounding allows.
        failure_probability: The most chance that kappa_upper is too low.
        seed: Picks the random start. The same seed gives the same result.
        max_iterations: Over all methods. None means 1,000,000, or the sieve's 100,000.
        time_limit: Seconds.
        progress: Called with a `Progress`. If it returns True, the run stops.

    A limit or Ctrl-C leaves the best bounds so far, with the status "unfinished".
    """
    checks.one_of("method", method, METHODS)
    rtol = checks.number("rtol", rtol, 1e-12, 1e6)
    failure_probability = checks.probability("failure_probability", failure_probability)
    limits = {}
    if max_iterations is not None:
        limits["max_iterations"] = checks.whole_number("max_iterations", max_iterations, 1)
    # The iterative methods are imported late, so that a small matrix never waits for Numba.
    if method == "sieve":
        from condest_core.methods.sieve import sieve

        return sieve(A, seed=seed, time_limit=time_limit, progress=progress, **limits)  # type: ignore[arg-type]

    monitor = Monitor(progress, time_limit)
    operator = Operator(A)
    if method == "factorization" and not operator.has_entries:
        raise MatrixError(
            "A LinearOperator has no entries to factor. Use method='auto', or pass the matrix."
        )
    most = limits.get("max_iterations", _MOST_ITERATIONS)
    search = Search(operator, monitor, rtol, failure_probability, seed, most)
    with monitor.interruptible():
        if method == "dense" or (method == "auto" and svd_cost(operator).seconds < _DENSE_SECONDS):
            dense.run(search)
        else:
            _iterate(method, search)
    return search.result()


def _iterate(method: str, search: Search) -> None:
    from condest_core.methods.bracket import Bracket

    if method == "bracket":
        Bracket(search).run()
        return
    from condest_core.methods import auto
    from condest_core.methods.factorization import Factorization

    if method == "auto":
        auto.run(search)
    else:
        Factorization(search, Bracket(search)).run()
