"""Sweep, under random actions."""

import pytest

from tests.app.dashboard.walks.walker import Tour

SWEEP = Tour("Sweep", "/sweep", landmark=".js-plotly-plot")


@SWEEP.action
def vary_another_knob(walk):
    return walk.choose("Vary")


@SWEEP.action
def type_a_seed(walk):
    return walk.enter("Seed", walk.random.randrange(4))


@SWEEP.check
def the_axis_names_the_knob(walk):
    assert walk.page.locator(".xtitle").all_text_contents() == 2 * [walk.value("Vary")]


@pytest.mark.audit
def test_a_long_walk(walk):
    walk(SWEEP, seed=0, steps=14)
