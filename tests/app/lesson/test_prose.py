"""Every number in the lesson's prose is either computed on the page, or checked here."""

import inspect
import re

import numpy as np
import pytest
from scipy.sparse.linalg import lsqr
from scipy.special import erfinv

import synthetic
from condest_app.lesson import article
from condest_core import sieve
from synthetic import Cluster

TEXT = re.sub(r"<!--.*?-->", "", article.default_text(), flags=re.DOTALL)
EPS = np.finfo(float).eps
DEFAULTS = {name: option.default for name, option in inspect.signature(sieve).parameters.items()}
STATED = []


def states(*phrases):
    """Mark a test as the check of these phrases of the lesson."""
    STATED.extend(phrases)
    return lambda test: test


def diagonal(*clusters):
    return np.diag(synthetic.spectrum(clusters))


def reading(page, figure):
    return page.locator(f"[data-figure={figure}] .reading").inner_text()


@states("twenty minutes")
def test_it_can_be_read_in_twenty_minutes():
    words_a_minute = 200
    assert len(re.sub(r"\$+.*?\$+|:::.*", "", TEXT).split()) <= 20 * words_a_minute


@states("a million rows and columns", "8 terabytes")
def test_a_dense_matrix_of_order_a_million_takes_8_terabytes():
    assert np.broadcast_to(0.0, (10**6, 10**6)).nbytes == 8e12


@states("fifteen digits", "16 digits", "factor of ten", r"\kappa = 10^8$, half are gone")
def test_kappa_costs_digits():
    assert np.finfo(float).precision == 15 and round(-np.log10(EPS)) == 16
    A = synthetic.with_spectrum(np.logspace(-8, 0, 40), rows=40).matrix
    x = np.random.default_rng(1).standard_normal(40)
    error = np.linalg.norm(np.linalg.solve(A, A @ x) - x) / np.linalg.norm(x)
    assert 7 <= -np.log10(error) <= 10


@states(
    "1,000 singular values, evenly spread from 0.01 to 1. You try 500",
    "Within a factor of 2",
    "500 directions",
    "a thousand dimensions",
)
def test_guessing_works_in_the_plane_and_not_in_a_thousand_dimensions(lesson):
    def excess(columns, seed):
        v = np.random.default_rng(seed).standard_normal((500, columns))
        stretch = np.linalg.norm(v * np.linspace(0.01, 1, columns), axis=1)
        return min(stretch / np.linalg.norm(v, axis=1)) / 0.01

    assert np.median([excess(2, seed) for seed in range(21)]) < 1.05
    shown = float(re.search(r"best of 500 .* ([\d.]+) times", reading(lesson, "guesses"))[1])
    assert shown == pytest.approx(excess(1000, 0), rel=0.05) and shown > 10


@states("six singular values", "Six steps", "After step 5", "Step 6")
def test_five_steps_leave_the_smallest_direction_and_the_sixth_removes_it(lesson):
    slider = lesson.get_by_label("Step", exact=True)
    slider.fill("5")
    stretch, smallest = re.findall(r"is ([\d.]+\d)", reading(lesson, "steps"))
    assert float(stretch) == pytest.approx(float(smallest), rel=0.01)
    slider.fill("6")
    assert "Nothing is left" in reading(lesson, "steps")
    bars = lesson.evaluate("document.querySelector('[data-figure=steps] [role=img]').data[1].y")
    assert len(bars) == 6 and max(bars) < 1e-6


@states("a million values do not need a million steps")
def test_the_steps_hardly_depend_on_how_many_values_there_are():
    from scipy.sparse import diags_array

    def steps(n):
        A = diags_array(np.linspace(0.3, 1, n))
        return lsqr(A, A @ np.ones(n), atol=1e-8, btol=1e-8)[2]

    assert steps(10**6) <= 1.2 * steps(100)


@states("a thousand times smaller", "Less than twice", "thirty times", "A thousand times as long")
def test_a_thousandth_of_the_risk_costs_less_than_twice_the_steps():
    A = diagonal(Cluster(1, 1e-5, 1e-5), Cluster(99, 0.1, 1, "logarithmic"))
    usual, safer = (sieve(A, small_error_probability=risk) for risk in (1e-3, 1e-6))
    assert usual.iterations < safer.iterations < 2 * usual.iterations


@states("a hundred times lower")
def test_the_thresholds_grid_is_two_decades_apart(lesson):
    ticks = lesson.locator("[data-figure=threshold] .ytick").all_text_contents()
    assert ticks == ["10⁻⁶", "10⁻⁴", "10⁻²", "1"]


@states(r"\sqrt2", r"{1.25 \, c_2}")
def test_the_threshold_is_about_1_25_risks_over_root_n():
    n, risk = 2000, 1e-3
    assert np.sqrt(2) * erfinv(risk) == pytest.approx(1.25 * risk, rel=0.01)
    tau = sieve(np.eye(n)).error_tolerance
    assert tau == pytest.approx(1.25 * risk / np.sqrt(n), rel=0.05)


@states("about $10^{-15}$", r"7 \times 10^{13}", "a quarter as many")
def test_the_criteria_are_the_librarys():
    for name in ("residual_tolerance", "tight_residual_tolerance"):
        assert round(np.log10(DEFAULTS[name])) == -15
    assert f"{DEFAULTS['rank_deficient_kappa']:.0e}" == "7e+13"
    assert DEFAULTS["extra_iterations"] == 1 / 4


@states(
    "90 singular values at 1, a cluster of 300 between $10^{-3}$ and $10^{-2}$",
    "10 at $10^{-8}$",
    "reaches $10^{-8}$ first",
    "that is $10^{-16}$",
)
def test_the_run_is_the_papers_and_its_numbers_are_those_of_the_dense_matrix(lesson):
    case = synthetic.preset("gap")
    sigma = np.linalg.svd(case.matrix, compute_uv=False)
    assert sigma == pytest.approx([*[1] * 90, *np.logspace(-2, -3, 300), *[1e-8] * 10], rel=1e-6)
    trace = (result := sieve(case.matrix, trace=True)).trace
    error, on_target = trace.error_norm, 1.1e-8
    plateau = np.argmax(trace.sigma_min_best < on_target)
    lanczos = trace.sigma_min_R
    measured = {
        "plateau": plateau,
        "catchUp": np.argmax(lanczos < lanczos[plateau] / 1.1),
        "drain": np.argmax(error < error[plateau] / 1.1),
        "criterion": result.detected_at,
        "lag": lanczos[plateau] / 1e-8,
    }
    for name, value in measured.items():
        shown = re.sub(r"\D", "", lesson.inner_text(f"[data-number={name}]"))
        assert int(shown) == pytest.approx(value, rel=0.1), name
    assert plateau < np.argmax(lanczos < on_target)
    assert int(lesson.inner_text("[data-number=digits]")) >= 9


@states("some tens of percent")
def test_with_no_gap_the_sieve_is_off_by_tens_of_percent():
    A = diagonal(Cluster(100, 0.1, 1, "logarithmic"))
    errors = [sieve(A, seed=seed).sigma_min / 0.1 - 1 for seed in range(7)]
    assert 0.1 < np.median(errors) < 0.5


@states("60 singular values", "more than 60 steps", "60, too")
def test_rounding_makes_sixty_values_take_many_times_sixty_steps(lesson):
    exact, rounded = map(int, re.findall(r"\d+", reading(lesson, "rounding")))
    assert exact <= 60 and rounded > 3 * 60
    A = diagonal(Cluster(60, 10**-2.5, 1, "logarithmic"))
    assert rounded == pytest.approx(sieve(A).detected_at, rel=0.25)


@states(
    "$10^{12}$",
    "$10^{-24}$",
    "$10^{24}$",
    "About $10^8$",
    "about $10^{-16}$, whose square root is $10^{-8}$",
)
def test_squaring_turns_a_kappa_of_1e12_into_about_1e8(lesson):
    def squared_kappa(seed):
        A = synthetic.with_spectrum([1e-12, *np.linspace(0.2, 1, 23)], rows=24, seed=seed).matrix
        return abs(np.linalg.eigvalsh(A.T @ A)[0]) ** -0.5

    assert round(np.log10(np.median([squared_kappa(seed) for seed in range(9)]))) == 8
    assert re.search(r"truth 10¹².*AᵀA [\d.]+\s×\s10[⁷⁸]", reading(lesson, "shortcuts"))


# The exercises' numbers are their conditions, which `tests/app/web/test_exercises.py` checks.
states("more than 20% off", "at least $10^6$", "at least 300", "within 30", "at least 100 times")
states("at least 5 iterations", "within 10% of the right one")


def test_no_number_is_left_unchecked():
    left = TEXT
    for phrase in sorted(STATED, key=len, reverse=True):
        assert phrase in TEXT
        left = left.replace(phrase, "")
    # What remains may be notation: a square, an index, a chapter, a list's item, or 0 and 1.
    notation = r"\^2\b|\^\{-1\}|_\d|#chapter-\d|^\d\. |(?<![\d.,^])[01](?!\d|[.,]\d)"
    left = re.sub(notation, "", left, flags=re.MULTILINE)
    words = (
        r"\b(?:six|ten|tens|fifteen|twenty|thirty|hundred|thousand|million|half|quarter|twice)\b"
    )
    assert re.findall(rf".{{0,20}}(?:\d|{words}).{{0,20}}", left, re.IGNORECASE) == []
