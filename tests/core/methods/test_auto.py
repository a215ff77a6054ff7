import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import eigsh

import synthetic
from condest_core import estimate
from condest_core.methods import structure
from condest_core.operators.wrap import as_operator
from condest_core.preconditioners import multigrid
from condest_core.search.monitor import Monitor
from condest_core.search.scheduler import Forecast, Route, settle
from condest_core.search.search import Search


@pytest.mark.parametrize(
    ("name", "size", "method"),
    [
        ("poisson_3d", 25, "lanczos"),
        ("high_contrast", 30, "preconditioned"),
        ("helmholtz", 18, "factorization"),
    ],
)
def test_each_kind_of_mesh_takes_its_own_route_and_repeats(missing, name, size, method):
    if not multigrid.is_available():
        missing("PyAMG is not installed")
    A = synthetic.gallery(name, size=size)
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    result, again = estimate(A), estimate(A)
    assert (result.status, result.method) == ("converged", method)
    assert result.to_json() == again.to_json()
    assert np.array_equal(result.v_min, again.v_min)
    assert np.array_equal(state, np.random.get_state()[1])  # noqa: NPY002

    options = {"k": 1, "v0": np.random.default_rng(0).standard_normal(size**3), "tol": 1e-8}
    largest = abs(eigsh(A, **options)[0][0])
    if method == "factorization":
        smallest = abs(eigsh(sp.csc_array(A), sigma=0, **options)[0][0])
        assert result.kappa / (1 + 1e-7) <= largest / smallest <= result.kappa_upper
    else:
        other = estimate(A, method="factorization")
        assert other.kappa <= result.kappa_upper and result.kappa <= other.kappa_upper
    assert result.sigma_max == pytest.approx(largest, rel=0.005)


def run_routes(*routes, time_limit=None):
    """Run routes that do nothing but forecast, and return the order of their stages."""
    log = []

    def route(name, family, forecasts):
        def stages(_):
            for forecast in forecasts[1:]:
                log.append(name)
                yield forecast
            log.append(name)

        return Route(
            takes=object,
            name=name,
            methods=(),
            family=family,
            applies=lambda _: True,
            cost=lambda _: forecasts[0],
            run=stages,
        )

    operator, monitor = as_operator(np.diag([1, 2])), Monitor(time_limit=time_limit)
    search = Search(operator, monitor, rtol=0.01, failure_probability=0.1, seed=0)
    settle(search, [route(*description) for description in routes])
    return "".join(log)


def guesses(*seconds):
    return [Forecast(value, is_guess=True) for value in seconds]


def test_a_route_that_is_not_paying_gives_way_and_is_taken_up_again():
    assert (
        run_routes(("k", "1", guesses(0, 1, 3, 9)), ("f", "2", [Forecast(2), Forecast(4)]))
        == "kkfkfk"
    )


def test_a_fallback_waits_for_its_family_however_cheap_it_is():
    assert (
        run_routes(("a", "1", [Forecast(5)]), ("b", "1", [Forecast(1)]), ("c", "2", [Forecast(3)]))
        == "cab"
    )


def test_a_time_limit_favours_the_route_that_can_finish_in_it():
    routes = ("k", "1", guesses(0, 3000, 6000, 20_000)), ("f", "2", [Forecast(9000)])
    assert run_routes(*routes) == "kkkfk"
    assert run_routes(*routes, time_limit=10_000) == "kfkkk"
    assert run_routes(*routes, time_limit=5000) == "kkkkf"


def search_on(A):
    return Search(as_operator(A), Monitor(), rtol=0.01, failure_probability=0.1, seed=0)


def test_only_a_mesh_is_taken_for_one():
    def judged(A):
        return structure.is_like_mesh(search_on(A))

    cube = synthetic.gallery("poisson_3d", size=30)
    hub = sp.coo_array((np.ones(27_000), (np.zeros(27_000, int), np.arange(27_000))), cube.shape)
    assert judged(cube) and judged(sp.vstack([cube, cube]))
    assert not judged(synthetic.three_per_column(50_000, 45_000))
    assert not judged(cube + hub + hub.T)


def test_a_mesh_counts_as_scattered_only_if_it_is_large_and_shuffled():
    def factors(size):
        A = sp.csr_array(synthetic.gallery("poisson_2d", size=size))
        order = np.random.default_rng(0).permutation(A.shape[0])
        return [structure.scatter_factor(search_on(B)) for B in (A, A[order][:, order])]

    ordered, shuffled = factors(500)
    assert factors(50) == [1, 1] and ordered == 1 < shuffled
