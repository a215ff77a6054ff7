"""Explore, under random actions."""

import json
from urllib.parse import urlsplit

import pytest

from condest_app.experiments import sharing
from condest_app.experiments.recipe import SOURCES
from condest_core.wording.notation import pretty
from synthetic import PRESETS
from tests.app.dashboard.walks.walker import Tour

SMALL = "/?source=clusters&clusters=1_1e-06_1e-06_constant~20_0.1_1.0_linear&rows=30&v=1"
EXPLORE = Tour(
    "Explore",
    SMALL,
    "[data-shows=run], [data-shows=refusal], [data-testid=stMain] [data-testid=stAlert]",
)
QUICK_PRESETS = "gap", "deep_gap", "rank_deficient"
# Each table with its κ₂.
TABLES = {"2.5 0\n0 0.5": 5, "1.5 0\n0 12": 8}


def in_instrument(walk, selector):
    return walk.page.locator(f".instrument {selector}").first


@EXPLORE.action
def choose_a_source(walk):
    return walk.choose("Matrix")


@EXPLORE.action
def choose_a_preset(walk):
    title = PRESETS[walk.random.choice(QUICK_PRESETS)].title
    return walk.press(walk.page.locator(".st-key-presets").get_by_text(title))


@EXPLORE.action
def type_a_seed(walk):
    return walk.enter("Seed", walk.random.randrange(4))


@EXPLORE.action
def limit_the_iterations(walk):
    if not walk.page.get_by_text("Iteration limit").is_visible():
        walk.press(walk.page.get_by_text("Estimator parameters"), twice=False)
        walk.rest()
    walk.enter("Iteration limit", walk.random.choice([20, 200, 100_000]))


@EXPLORE.action
def run_the_seeds(walk):
    return walk.press("Run the seeds")


@EXPLORE.action
def paste_a_table(walk):
    if not walk.choose("Matrix", "A file"):
        return False
    walk.rest()
    table = walk.random.choice(list(TABLES))
    walk.press(walk.page.get_by_role("tab", name="Paste"))
    walk.page.get_by_label("A small table").fill(table)
    walk.notes["kappa"] = TABLES[table]
    assert walk.press("Read it")
    return True


@EXPLORE.action
def compare(walk):
    action = walk.random.choice(["pin", "arithmetic"])
    walk.log.append(f"  {action}")
    return walk.press(in_instrument(walk, f".toolbar [data-action={action}]"))


@EXPLORE.action
def use_the_menu_of_solvers(walk):
    if not walk.press(in_instrument(walk, "[data-action=solver]")):
        return False
    entries = walk.page.locator(".solver-menu button:enabled").all()
    # These two would take a minute on a preset.
    slow = ("solver gradient", "solver gauss_seidel")
    entry = walk.random.choice([e for e in entries if e.get_attribute("data-choice") not in slow])
    walk.log.append(f"  {entry.get_attribute('data-choice')}")
    return walk.press(entry, twice=False)


@EXPLORE.action
def shape_the_spectrum(walk):
    action = walk.random.choice(["add", "undo", "redo"])
    walk.log.append(f"  {action}")
    return walk.press(in_instrument(walk, f".tools [data-action={action}]"))


@EXPLORE.action
def turn_into_clusters(walk):
    return walk.press("Turn into clusters")


@EXPLORE.action
def take_the_advice(walk):
    return walk.press(in_instrument(walk, ".advice button"))


@EXPLORE.action
def open_a_tab(walk):
    name = walk.random.choice(["Both bounds", "Many seeds", "Share and code"])
    return walk.press(walk.page.get_by_role("tab", name=name))


def has_no_matrix(walk):
    return walk.page.get_by_text("Drop a matrix file").is_visible()


@EXPLORE.check
def the_run_on_show_and_its_download_are_those_of_the_controls(walk):
    if has_no_matrix(walk):
        assert walk.value("Matrix") == "A file" and not walk.page.locator(".instrument").count()
        return
    if walk.page.locator("[data-shows=refusal]").is_visible():
        assert in_instrument(walk, ".advice button").is_enabled()
        assert "definite" not in walk.query and not walk.button("Result").count()
        return
    assert walk.page.locator("[data-shows=run]").is_visible()
    file = walk.download("Result")
    result = json.loads(file.content)
    seed, solver = int(walk.value("Seed")), result["solver"]
    assert (
        result["seed"] == seed and f"_{solver}_seed{seed}_".lower().replace(" ", "_") in file.name
    )
    assert in_instrument(walk, ".subject").inner_text().replace(",", "") == (
        result["matrix"].replace(",", "")
    )
    assert f"{result['iterations']:,} iteration" in in_instrument(walk, ".facts").inner_text()
    assert in_instrument(walk, ".made-by").text_content() == f"{solver} · seed {seed}"
    assert in_instrument(walk, "[data-action=solver]").inner_text().startswith(solver.split()[0])
    if walk.value("Matrix") == "A file":
        truth = walk.notes["kappa"]
        assert f"true {truth}," in in_instrument(walk, ".facts").inner_text() and not walk.query
        is_only_a_bound = result["status"] == "lower_bound" and result["kappa"] < truth
        assert is_only_a_bound or result["kappa"] == pytest.approx(truth)
        return
    assert result["link"] == f"?{urlsplit(walk.page.url).query}"
    experiment = sharing.from_query(walk.query)
    assert solver == experiment.options.solver_name
    assert walk.value("Matrix") == SOURCES[experiment.source].title
    if experiment.has_spectrum:
        true_sigma_min = pretty(experiment.spectrum().min(), 3)
        assert f"true {true_sigma_min}" in in_instrument(walk, ".facts").inner_text()
    if experiment.has_clusters:
        assert walk.page.locator("[data-handle=body]").count() == len(experiment.clusters)


def test_a_short_walk(walk):
    walk(EXPLORE, seed=0, steps=5)


@pytest.mark.audit
def test_a_long_walk(walk):
    walk(EXPLORE, seed=1, steps=20)
