import re

import numpy as np

import synthetic
from condest_app.wording import run_verdict
from condest_core import estimate, sieve


def test_an_unfinished_run_beside_its_truth_tells_one_story():
    values = np.geomspace(1, 1e-9, 60)
    result = sieve(synthetic.with_spectrum(values, rows=60).matrix, max_iterations=300)
    sentence, _ = run_verdict.headline(result.kappa, 1e9, result.status)
    kappa, sigma, *_ = run_verdict.figures(result, run_verdict.Truth(1e9, 1e-9))
    how_far = kappa.note.partition(", ")[2]
    assert sentence == f"Unfinished: κ₂ ≥ {kappa.value}, {how_far}."
    assert how_far.endswith(" times") and sigma.note.endswith(how_far)
    assert "may be far larger" in run_verdict.headline(result.kappa, None, result.status)[0]


def test_an_estimate_of_80_for_100_has_one_error_and_its_card_does_not_contradict_itself():
    result = sieve(np.diag([1, 1 / 80]))
    kappa, sigma, *_ = run_verdict.figures(result, run_verdict.Truth(100, 0.01))
    assert (kappa.note, sigma.note) == ("true 100, 25% higher", "true 0.01, off by 25%")
    assert run_verdict.headline(80, 100, result.status)[0].endswith("off by 25%.")


def test_a_run_is_called_no_closer_to_the_truth_than_that_is_known():
    A = synthetic.gallery("poisson_1d", size=200)
    result, bounds = sieve(A), estimate(A, method="bracket")
    truth = run_verdict.Truth.of(bounds)
    sentence, _ = run_verdict.headline(bounds.kappa, truth.kappa, result.status, truth.width)
    assert truth.width > 1e-4 and "digits" not in sentence and "within" in sentence
    low, high = map(float, re.findall(r"[\d.]+(?=\s×)", truth.in_words()[0]))
    assert low * 1e-4 <= 4 * np.sin(np.pi / 402) ** 2 <= high * 1e-4
    assert run_verdict.Truth.of(estimate(A, method="bracket", max_iterations=3)) is None
