import pytest

from condest_app.experiments.advice import advice_on
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Runner, synthetic_subject
from condest_core.search.monitor import Monitor


@pytest.fixture(scope="module")
def gap():
    return synthetic_subject(Experiment())


@pytest.mark.parametrize(
    ("limit", "why"),
    [(20, "may still sink"), (200, "has reached the truth")],
)
def test_a_run_that_is_cut_off_is_told_where_it_stands(gap, limit, why):
    runner = Runner(Experiment().up_to(limit), gap)
    run = runner.run_at(runner.advance(Monitor()))
    assert why in advice_on(run, gap.truth).why
    assert "truth" not in advice_on(run, None).why
