"""Spectra by formula, against NumPy and against random matrices."""

import numpy as np
import pytest

from condest_core import MatrixError
from synthetic import from_formula
from synthetic.formulas import FAMILIES

K = np.arange(100)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("0.9**k", 0.9**K),
        ("1/(k+1)^2", 1 / (K + 1) ** 2),
        ("logspace(-6, 0, 100)", np.logspace(0, -6, 100)),
        ("1 + linspace(0, 1)", np.linspace(2, 1, 100)),
        ("2 - 2cos(pi*(k+1)/(n+1))", np.linalg.eigvalsh(2 * np.eye(100) - np.eye(100, k=-1))[::-1]),
        ("max(10^-k, 1e-8)", np.maximum(10.0**-K, 1e-8)),
        ("3", np.full(100, 3)),
        ("strakos(0.1, 100, 0.9)", 0.1 + (99 - K) / 99 * 99.9 * 0.9**K),
    ],
)
def test_a_formula_gives_its_values_descending(formula, expected):
    np.testing.assert_allclose(from_formula(formula, 100), expected, rtol=1e-10)


@pytest.mark.parametrize("ratio", [0.25, 1])
def test_marchenko_pastur_is_the_spectrum_of_a_random_matrix(ratio):
    G = np.random.default_rng(0).standard_normal((int(300 / ratio), 300))
    true = np.linalg.svd(G, compute_uv=False) / np.sqrt(len(G))
    np.testing.assert_allclose(from_formula(f"marchenko_pastur({ratio})", 300), true, atol=0.04)


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
@pytest.mark.parametrize("end", ["least", "usual", "most"])
def test_a_familys_formula_works_and_tells_its_parameters(family, end):
    values = {parameter.name: getattr(parameter, end) for parameter in family.parameters}
    assert family.values_in(family.formula(**values)) == values
    assert from_formula(family.formula(**values), 1000)[-1] > 0


@pytest.mark.parametrize(
    ("formula", "count", "complaint"),
    [
        ("1/k", 5, "character 2, it divides by zero for k = 0"),
        ("2 - k", 5, "is -1 for k = 3"),
        ("sqrt(1 - k)", 5, "for k = 2"),
        ("9**9**9", 5, "exponent"),
        ("k**k**k", 50, "not finite for k = 5"),
        ("0.9**x", 5, "'x' is no number"),
        ("0.9**k", None, "count"),
        ("logspace(0, 1, 10^9)", None, "at most"),
        ("logspace(0, 1, 7)", 5, "7 values, where 5"),
        ("logspace(0, 1, 2.5)", None, "count"),
        ("marchenko_pastur(2)", 5, "ratio is 2"),
        ("", 5, "a number is due"),
        ("k", 0, "count"),
        (None, 5, "text"),
    ],
)
def test_a_formula_that_gives_no_spectrum_is_refused(formula, count, complaint):
    with pytest.raises(MatrixError, match=complaint):
        from_formula(formula, count)
