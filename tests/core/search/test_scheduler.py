from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from condest_core.methods.routes import routes_for
from condest_core.operators.wrap import as_operator
from condest_core.search.monitor import Monitor
from condest_core.search.scheduler import Forecast, settle
from condest_core.search.search import Search
from condest_core.terms import Limit


def race(shown_kappa):
    """Run the bracket against a route that shows this κ, and then overruns its forecast."""
    reports = []
    operator = as_operator(sp.diags_array(np.geomspace(1e-9, 1, 2000)))
    search = Search(operator, Monitor(reports.append), rtol=0.01, failure_probability=0.01, seed=0)

    def overrunning(search):
        for step in range(100):
            search.begin("inverse")
            search.report("solving", shown_kappa)
            yield Forecast(step * 0.002, is_guess=True)
        search.monitor.stop(Limit.ITERATIONS)

    (bracket,) = routes_for("bracket")
    settle(search, [bracket, replace(bracket, family="other", run=overrunning)])
    return search.monitor.iterations, [report.kappa for report in reports]


def test_a_recurrence_gives_way_to_a_route_that_has_shown_a_far_larger_kappa():
    (steps, _), (steps_if_unknown, _) = race(1e9), race(1.0)
    assert steps < steps_if_unknown / 3


def test_progress_shows_the_best_bound_of_any_route():
    _, kappas = race(1e9)
    assert kappas == sorted(kappas) and kappas[-1] == 1e9
