import numpy as np
import pytest
from scipy.sparse.linalg import lsqr

import synthetic
from synthetic.paper import FIGURES, claims, dense, random_rhs
from synthetic.paper.outcome import Bench, Stopped


def test_a_verdict_follows_from_the_median_and_the_tolerance():
    assert claims.near_iteration("", 100, [80, 115, 900]).agrees
    assert not claims.near_iteration("", 100, [100, 116, 117]).agrees
    assert not claims.like_one_run("", 0.78, [0.01]).agrees
    assert claims.to_digits("", 9, [2e-9]).agrees and not claims.to_digits("", 5, [2e-4]).agrees
    assert not claims.same("", "a", ["a", "b", "b"]).agrees


def test_plateaus_are_counted():
    fall = np.geomspace(1, 1e-3, 30)
    assert dense.count_plateaus(np.concatenate((np.ones(40), fall, np.full(40, 1e-3)))) == 2
    assert dense.count_plateaus(fall) == 0


def test_the_inconsistent_run_is_scipys_lsqr():
    case = synthetic.with_spectrum(np.geomspace(0.1, 3, 20), rows=50)
    table = random_rhs.solve_inconsistent(case, Bench(), 0, 6)
    A, b = case.matrix, random_rhs.unit_columns(50, 1, 0)[:, 0]
    x = lsqr(A, b, iter_lim=6, atol=0, btol=0)[0]
    norm, r = np.linalg.norm, b - A @ x
    assert table["solution_quotient"][-1] == pytest.approx(norm(A @ x) / norm(x))
    assert table["normal_residual"][-1] == pytest.approx(norm(A.T @ r) / (3 * norm(r)))


def test_the_papers_lanczos_error_is_reported_as_differing():
    found = {claim.paper: claim.agrees for claim in FIGURES["accuracy"].run(Bench()).claims}
    assert found["78%"] is False


@pytest.mark.parametrize("name", ["6.1", "6.4", "6.5"])
def test_a_stopped_experiment_judges_nothing(name):
    with pytest.raises(Stopped):
        FIGURES[name].run(Bench(progress=lambda _: True))
