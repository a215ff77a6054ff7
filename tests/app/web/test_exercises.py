"""The lesson's exercises, and the address that holds a sandbox."""

import re

import pytest

from condest_app.lesson import article
from condest_app.web.house import constants

HOUSE = constants()["house"]
ADDRESS = "#spectrum=1_1e-7_1e-7_constant~20_0.1_1e21_logarithmic&seed=3&risk=0.1&solver=lsmr&v=1"
SEEDS = range(6)
LONE = [(1, 1e-8, 1e-8), (90, 0.1, 1)]
CROWD = [(100, 1e-7, 1e-6), (5, 1, 1)]
TWO_GAPS = [(10, 1e-10, 1e-10), (10, 1e-5, 1e-5), (80, 0.5, 1)]
# The preset "Several plateaus", without its lowest cluster.
PLATEAUS = [(10, 1e-7, 1e-7), (300, 1e-3, 1e-2), (80, 1, 1)]


def recipe(*clusters, seed=0, risk=0.001, **options):
    return {
        "clusters": [
            {"count": count, "low": low, "high": high}
            | {"spacing": "constant" if low == high else "logarithmic"}
            for count, low, high in clusters
        ],
        "options": HOUSE["options"] | {"small_error_probability": risk} | options,
        "seed": seed,
    }


@pytest.fixture
def check(javascript):
    def check_recipe(name, made):
        call = "({ check }, [name, recipe]) => check(name, recipe).words"
        return javascript("lesson/checks.js", call, [name, made])

    return check_recipe


@pytest.fixture
def measure(javascript):
    """Return the truth about a run, with none of the exercises' code."""
    call = """({ runExperiment }, recipe) => {
        const { sigma, sigmaMin, components, tau } = runExperiment(recipe);
        return { shortfall: sigmaMin / sigma[0], alpha: Math.abs(components[0][0]), tau };
    }"""
    return lambda made: javascript("sieve/experiment.js", call, made)


@pytest.fixture
def open_address(javascript):
    call = """({ fromFragment, toFragment }, [address, house]) => {
        try { const recipe = fromFragment(address, house); return [recipe, toFragment(recipe)]; }
        catch (error) { return error.message; }
    }"""
    return lambda address: javascript("lesson/address.js", call, [address, HOUSE])


# Each follows a hint that the exercise gives, or the advice in its task.
@pytest.mark.parametrize(
    ("name", "clusters", "options"),
    [
        ("blur", CROWD, {}),
        ("blur", CROWD, {"reorthogonalize": True}),
        ("blur", [(200, 1e-12, 1e-11), (1, 1, 1)], {}),
        ("quick", [(150, 1e-6, 1e-6), (150, 1, 1)], {}),
        ("quick", [(100, 1e-7, 1e-7), (100, 0.01, 0.01), (800, 1, 1)], {"solver": "lsmr"}),
        ("floor", TWO_GAPS, {}),
        ("floor", TWO_GAPS, {"solver": "lsmr"}),
        ("floor", TWO_GAPS, {"reorthogonalize": True}),
        ("floor", [(1, 1e-6, 1e-6), (1, 1e-3, 1e-3), (20, 0.5, 1)], {}),
        ("floor", [(5, 1e-4, 1e-4), (5, 10, 10), (50, 5e4, 1e5)], {}),
        ("floor", [(10, 1e-10, 1e-10), *PLATEAUS], {}),
    ],
)
def test_an_answer_passes_whatever_x_star_is(check, name, clusters, options):
    for seed in SEEDS:
        assert check(name, recipe(*clusters, seed=seed, **options)).startswith("Solved.")


@pytest.mark.parametrize(
    ("name", "clusters", "options", "cause"),
    [
        ("blur", [(100, 1e-5, 1e-4), (5, 1, 1)], {}, "κ is only 10⁵"),
        ("blur", [(100, 1e-7, 1.2e-7), (5, 1, 1)], {}, "too close. Give the lowest cluster"),
        ("blur", CROWD, {"solver": "lsmr"}, "change the solver"),
        ("blur", LONE, {}, "too close"),
        ("blur", [(100, 1e-8, 1)], {"max_iterations": 50}, "does not finish"),
        ("quick", [(150, 1e-6, 1e-6), (149, 1, 1)], {}, "only 299 values"),
        ("quick", [(150, 1.0004e-6, 1.0004e-6), (150, 1, 1)], {}, "only 9.99\xa0×\xa010⁵"),
        ("quick", [(150, 1e-6, 1e-6), (150, 0.3, 1)], {}, "Equal values can share one root"),
        ("quick", [(150, 1e-17, 1e-17), (150, 1, 1)], {}, "rank deficient"),
        ("floor", [(5, 1e-9, 1e-9), (90, 0.5, 1)], {}, "never rests"),
        ("floor", CROWD, {}, "Try two wide gaps"),
        ("floor", [*TWO_GAPS[:2], (80, 1, 1)], {}, "the top cluster"),
        ("floor", [(100, 1e-10, 1e-9), *TWO_GAPS[1:]], {}, "it rests, but κ̂ ends off by"),
        ("fool", LONE, {}, "Then draw again"),
        ("fool", CROWD, {"risk": 0.5}, "too close"),
        ("fool", [(1, 0.01, 0.01), (90, 0.5, 1)], {"risk": 0.5}, "too close"),
        *((name, [(3, 0, 0)], {}, "rank deficient") for name in article.EXERCISES),
        *((name, [(1, 1, 1)], {}, "") for name in article.EXERCISES),
    ],
)
def test_a_wrong_answer_is_refused_with_its_cause(check, name, clusters, options, cause):
    for seed in SEEDS[:3]:
        words = check(name, recipe(*clusters, seed=seed, **options))
        assert words.startswith("Not yet: ") and cause in words and "NaN" not in words


@pytest.mark.parametrize(
    ("other", "clusters"),
    [
        ("blur", LONE),
        ("quick", [(1, 1e-8, 1e-8), (1, 1e-4, 1e-4), (300, 1, 1)]),
        ("floor", [(1, 1e-12, 1e-12), (10, 1e-7, 1e-7), (10, 1e-3, 1e-3), (80, 0.5, 1)]),
    ],
)
def test_a_fooled_run_solves_only_the_exercise_that_asks_for_one(check, measure, other, clusters):
    draws = [recipe(*clusters, seed=seed, risk=0.5) for seed in range(12)]
    are_fooled = [measure(draw)["shortfall"] > 100 for draw in draws]
    assert any(are_fooled) and not all(are_fooled)
    for draw, is_fooled in zip(draws, are_fooled, strict=True):
        assert check("fool", draw).startswith("Solved.") == is_fooled
        if is_fooled:
            assert measure(draw)["alpha"] < measure(draw)["tau"]
            assert re.match("Not yet: .* the criterion was fooled", check(other, draw))


def test_a_floor_that_the_run_never_leaves_is_no_solution(check, measure):
    draw = recipe((1, 7.7e-14, 7.7e-14), (10, 1e-10, 1e-10), *PLATEAUS, seed=1, risk=0.5)
    assert measure(draw)["shortfall"] > 100
    assert re.match("Not yet: κ̂ is .* times too small", check("floor", draw))


@pytest.mark.parametrize("name", article.EXERCISES)
def test_what_rounding_hides_is_not_put_down_to_a_blend_or_to_luck(check, measure, name):
    draw = recipe((1, 1e-18, 1e-18), (1, 1e-12, 1e-12), (998, 1, 1))
    truth = measure(draw)
    assert truth["alpha"] > truth["tau"] and truth["shortfall"] > 100
    assert re.match("Not yet: .* because rounding hides", check(name, draw))


@pytest.mark.parametrize("ending", ["", ".", "...", ").", ",", "!", "%22", "%3E.", "%E2%80%A6"])
def test_an_address_of_version_1_opens_whole_at_the_end_of_a_sentence(open_address, ending):
    wanted = recipe((1, 1e-7, 1e-7), (20, 0.1, 1e21), seed=3, risk=0.1)
    wanted["options"]["solver"] = "lsmr"
    assert open_address(ADDRESS + ending) == [wanted | {"definite": False}, ADDRESS]


def test_an_address_keeps_a_definite_matrix_and_single_precision(open_address):
    address = ADDRESS.replace("lsmr", "cg&single=1&definite=1")
    opened, written = open_address(address)
    assert opened["definite"] and opened["options"]["precision"] == "single" and written == address


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("&v=1", "", "cut short"),
        ("v=1", "v=", "cut short"),
        ("v=1", "v=2.", "another version"),
        ("v=1", "v=1.5", "another version"),
        ("20_0.1", "2000_0.1", "more than 1000"),
        ("20_0.1", "20_0", "is not a cluster"),
        ("20_0.1", "2.5_0.1", "is not a cluster"),
        ("1e21", "1e999", "is not a cluster"),
        ("seed=3", "seed=", "Its seed"),
        ("lsmr", "gmres", "its solver"),
        ("lsmr", "cg&exact=1", "Only LSQR and LSMR"),
    ],
)
def test_a_mangled_address_is_refused_with_its_cause(open_address, old, new, cause):
    assert cause in open_address(ADDRESS.replace(old, new))
