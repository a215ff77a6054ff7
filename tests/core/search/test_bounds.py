import math

import numpy as np
import pytest

from condest_core.operators.wrap import as_operator
from condest_core.search.bounds import Bounds, OuterBound
from condest_core.search.budget import Budget, Risk
from condest_core.terms import End


@pytest.fixture
def budget():
    return Budget(rtol=0.01, failure_probability=0.1, rounding=0.0)


@pytest.fixture
def bounds(budget):
    bounds = Bounds(as_operator(np.diag([1.0, 0.5, 0.1])), budget, np.array([1.0, 0, 0]))
    claim(bounds, "top", 1.0, end=End.LARGEST)
    return bounds


def claim(bounds, source, value, error=0.0, end=End.SMALLEST, risks=()):
    bounds.claim(OuterBound(source=source, end=end, value=value, error=error, risks=risks))


def test_a_claim_is_widened_by_its_error(bounds):
    claim(bounds, "a", 0.5, error=0.25)
    assert bounds.kappa_upper == 4


def test_a_certificate_refutes_a_claim_and_the_next_best_stands(bounds):
    claim(bounds, "unlucky", 0.5)
    claim(bounds, "true", 0.05)
    bounds.offer(np.array([0.0, 1, 0]))
    assert (bounds.kappa, bounds.kappa_upper, bounds.status) == (2, 2, "converged")
    bounds.offer(np.array([0.0, 0, 1]))
    assert (bounds.kappa, bounds.kappa_upper, bounds.status) == (10, 20, "unfinished")


def test_a_source_can_withdraw_its_claim(bounds):
    claim(bounds, "a", 0.5)
    claim(bounds, "a", 0.0)
    assert bounds.kappa_upper == math.inf


def test_a_broken_vector_changes_nothing(bounds):
    assert all(math.isnan(bounds.offer(np.full(3, x))) for x in (0.0, np.nan, np.inf))
    assert bounds.kappa == 1


def test_the_bounds_cannot_be_assigned(bounds):
    for name in ("kappa", "kappa_upper", "sigma_min", "sigma_max", "sigma_max_upper"):
        with pytest.raises(AttributeError):
            setattr(bounds, name, 1.0)


def test_any_number_of_draws_fits_the_budget_and_nothing_else_does(bounds, budget):
    risks = [budget.start_risk(end) for end in End] + [budget.fresh_risk() for _ in range(1000)]
    claim(bounds, "a", 0.05, risks=tuple(risks))
    assert 0.0999 < sum(risk.probability for risk in risks) < 0.1
    with pytest.raises(RuntimeError, match="not in the budget"):
        claim(bounds, "b", 0.05, risks=(Risk("made up", 0.001),))


@pytest.mark.parametrize("rtol", [1e-6, 0.01, 3, 1e6])
def test_the_shares_of_the_width_fit_in_it(rtol):
    budget = Budget(rtol=rtol, failure_probability=0.1, rounding=0.0)
    certificates = (1 + budget.certificate_slack) ** 2
    assert math.prod(1 + budget.width(end) for end in End) * certificates < 1 + rtol
    assert (1 + budget.ritz_width(1)) * certificates < 1 + rtol
