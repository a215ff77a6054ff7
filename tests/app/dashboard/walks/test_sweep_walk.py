"""Sweep, under random actions."""

import csv
import io

import pytest

from condest_app.dashboard.sweep.family import KNOBS
from tests.app.dashboard.walks.walker import Tour

SWEEP = Tour("Sweep", "/sweep", ".js-plotly-plot, button:has-text('Run again')")
KNOB_NAMES = {knob.label: name for name, knob in KNOBS.items()}


@SWEEP.action
def vary_another_knob(walk):
    return walk.choose("Vary")


@SWEEP.action
def vary_a_second_knob_or_none(walk):
    return walk.choose("And also", walk.random.choice([None, "nothing else"]))


@SWEEP.action
def type_a_seed(walk):
    return walk.enter("Seed", walk.random.randrange(4))


@SWEEP.action
def choose_a_point(walk):
    return walk.choose("Click a point")


@SWEEP.action
def run_again(walk):
    return walk.press("Run again")


@SWEEP.action
def open_in_explore_and_go_back(walk):
    walk.rest()
    seed = walk.value("Seed")
    if not walk.press("Open in Explore"):
        return False
    walk.page.wait_for_selector("[data-shows=run]")
    assert walk.query["seed"] == seed
    walk.page.go_back()
    return True


@SWEEP.check
def the_plots_and_the_data_are_those_of_the_controls(walk):
    if walk.button("Stopped at 0").is_visible():
        assert not walk.button("Data").is_visible()
        return
    labels = [label for label in map(walk.value, ("Vary", "And also")) if label in KNOB_NAMES]
    assert walk.page.locator(".xtitle").all_text_contents() == 2 * len(labels) * labels[:1]
    assert walk.value("Click a point, or choose it here").startswith(labels[0])
    file, seed = walk.download("Data"), walk.value("Seed")
    rows = list(csv.DictReader(io.StringIO(file.text)))
    assert {row["seed"] for row in rows} == {seed} and f"_seed{seed}_" in file.name
    varied = {name for name in KNOBS if len({row[name] for row in rows}) > 1}
    wanted = {KNOB_NAMES[label] for label in labels}
    assert varied <= wanted if walk.button("Run again").is_visible() else varied == wanted


@pytest.mark.audit
def test_a_long_walk(walk):
    walk(SWEEP, seed=0, steps=10)
