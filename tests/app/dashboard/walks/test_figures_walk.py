"""Figures, under random actions."""

import csv
import io

import pytest

from synthetic.paper import FIGURES, label
from tests.app.dashboard.walks.walker import Tour

LANDMARK = ".st-key-contact_sheet, .js-plotly-plot"
TOUR = Tour("Figures", "/figures?figure=6.1&seed=2", LANDMARK)
QUICK = "6.1", "6.3", "klein_lu"


@TOUR.action
def choose_a_figure(walk):
    return walk.press(FIGURES[walk.random.choice(QUICK)].title)


@TOUR.action
def see_all_figures(walk):
    return walk.press("All figures")


@TOUR.action
def type_a_seed(walk):
    return walk.enter("Seed", walk.random.randrange(4))


@TOUR.action
def start_again(walk):
    return walk.press("Start again")


@TOUR.action
def open_in_explore_and_go_back(walk):
    walk.rest()
    figure = walk.query
    if not walk.press("Open in Explore"):
        return False
    walk.page.wait_for_selector("[data-shows=run]")
    assert walk.query["seed"] == figure["seed"]
    walk.page.go_back()
    walk.page.get_by_role("heading", name=label(figure["figure"])).wait_for()
    assert walk.query == figure
    return True


@TOUR.check
def the_figure_and_its_data_are_those_of_the_address(walk):
    if "figure" not in walk.query:
        assert walk.page.locator(".st-key-contact_sheet").is_visible()
        return
    name, seed = walk.query["figure"], walk.query["seed"]
    assert walk.page.get_by_role("heading", name=label(name)).is_visible()
    assert walk.value("Seed") == seed
    if walk.button("Start again").is_visible():
        assert not walk.button("Data").is_visible()
        return
    assert walk.page.get_by_text(f"· seed {seed}").first.is_visible()
    file = walk.download("Data")
    assert name in file.name and f"_seed{seed}_" in file.name
    assert {row["seed"] for row in csv.DictReader(io.StringIO(file.text))} == {seed}


@pytest.mark.audit
def test_a_long_walk(walk):
    walk(TOUR, seed=0, steps=12)
