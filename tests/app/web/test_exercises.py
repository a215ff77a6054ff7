"""The lesson's exercises, and the address that holds a sandbox."""

import pytest

from condest_app.web.house import constants

HOUSE = constants()["house"]
ADDRESS = "#spectrum=1_1e-7_1e-7_constant~20_0.1_1e21_logarithmic&seed=3&risk=0.1&solver=lsmr&v=1"


def recipe(*clusters, seed=0, risk=0.001):
    return {
        "clusters": [
            {"count": count, "low": low, "high": high}
            | {"spacing": "constant" if low == high else "logarithmic"}
            for count, low, high in clusters
        ],
        "options": HOUSE["options"] | {"small_error_probability": risk},
        "seed": seed,
    }


@pytest.fixture
def check(javascript):
    def check_recipe(name, made):
        call = "({ check }, [name, recipe, house]) => check(name, recipe, house).words"
        return javascript("lesson/exercises.js", call, [name, made, HOUSE])

    return check_recipe


@pytest.fixture
def open_address(javascript):
    call = """({ fromFragment, toFragment }, [address, house]) => {
        try { const recipe = fromFragment(address, house); return [recipe, toFragment(recipe)]; }
        catch (error) { return error.message; }
    }"""
    return lambda address: javascript("lesson/address.js", call, [address, HOUSE])


@pytest.mark.parametrize(
    ("name", "clusters", "words"),
    [
        ("blur", [(80, 1e-7, 1e-6), (5, 1, 1)], "Solved"),
        ("blur", [(80, 1e-5, 1e-4), (5, 1, 1)], "κ is only 10⁵"),
        ("blur", [(80, 1e-7, 1.2e-7), (5, 1, 1)], "it is off by only"),
        ("quick", [(150, 1e-6, 1e-6), (150, 1, 1)], "Solved"),
        ("quick", [(150, 1e-6, 1e-6), (149, 1, 1)], "only 299 values"),
        ("quick", [(150, 1e-6, 1e-6), (150, 0.3, 1)], "Equal values can share one root"),
        ("quick", [(150, 1e-17, 1e-17), (150, 1, 1)], "rank deficient"),
        ("floor", [(5, 1e-9, 1e-9), (5, 1e-5, 1e-5), (90, 0.1, 1)], "Solved"),
        ("floor", [(5, 1e-9, 1e-9), (90, 0.1, 1)], "never rests"),
        ("fool", [(1, 1e-8, 1e-8), (90, 0.1, 1)], "within a factor of"),
    ],
)
def test_an_exercise_checks_each_of_its_conditions(check, name, clusters, words):
    assert words in check(name, recipe(*clusters))


def test_at_a_high_risk_a_few_draws_fool_the_criterion(check):
    clusters = (1, 1e-8, 1e-8), (90, 0.1, 1)
    answers = [check("fool", recipe(*clusters, seed=seed, risk=0.5)) for seed in range(12)]
    assert 0 < sum("Solved" in answer for answer in answers) < 12


def test_an_address_of_version_1_opens_whole(open_address):
    wanted = recipe((1, 1e-7, 1e-7), (20, 0.1, 1e21), seed=3, risk=0.1)
    wanted["options"]["solver"] = "lsmr"
    assert open_address(ADDRESS) == [wanted, ADDRESS]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("&v=1", "", "cut short"),
        ("v=1", "v=2", "another version"),
        ("20_0.1", "2000_0.1", "more than 1000"),
        ("20_0.1", "20_0", "is not a cluster"),
        ("20_0.1", "2.5_0.1", "is not a cluster"),
        ("1e21", "1e999", "is not a cluster"),
        ("seed=3", "seed=", "Its seed"),
        ("lsmr", "cg", "its solver"),
    ],
)
def test_a_mangled_address_is_refused_with_its_cause(open_address, old, new, cause):
    assert cause in open_address(ADDRESS.replace(old, new))
