import numpy as np

import synthetic
from condest_app.wording import run_verdict
from condest_core import sieve


def test_an_unfinished_run_beside_its_truth_tells_one_story():
    values = np.geomspace(1, 1e-9, 60)
    result = sieve(synthetic.with_spectrum(values, rows=60).matrix, max_iterations=300)
    sentence, _ = run_verdict.headline(result.kappa, 1e9, result.status)
    kappa, sigma, *_ = run_verdict.figures(result, 1e9, 1e-9)
    how_far = kappa.note.partition(", ")[2]
    assert sentence == f"Unfinished: κ₂ ≥ {kappa.value}, {how_far}."
    assert how_far.endswith(" times") and sigma.note.endswith(how_far)
    assert "may be far larger" in run_verdict.headline(result.kappa, None, result.status)[0]
