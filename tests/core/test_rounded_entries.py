"""The caveat on rounded entries speaks where they may set κ₂, and nowhere else."""

import warnings

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

import synthetic
from condest_core import MatrixWarning, estimate
from condest_core.wording import verdicts

METHODS = ["dense", "factorization", "bracket"]


def printed(A, form):
    return np.array([[float(form.format(entry)) for entry in row] for row in A])


def floating_bar(stiffness):
    step = np.diff(np.eye(len(stiffness) + 1), axis=0)
    return step.T @ (stiffness[:, None] * step)


RNG = np.random.default_rng(0)
BAR = floating_bar(RNG.uniform(1, 2, 39))
TALL = RNG.standard_normal((60, 4)) @ RNG.standard_normal((4, 5))
SINGULAR = {
    "bar": BAR,
    "uniform bar": floating_bar(np.full(39, 5 / 3)),
    "stiff inclusion": floating_bar(RNG.uniform(1, 2, 39) * np.where(np.arange(39) == 7, 30, 1)),
    "unsymmetric": RNG.uniform(1, 3, (40, 1)) * BAR * RNG.uniform(1, 3, 40),
    "tall": TALL,
    "wide": TALL.T,
}
ROUNDINGS = {
    "6 significant digits": lambda A: printed(A, "{:g}"),
    "9 significant digits": lambda A: printed(A, "{:.8e}"),
    "significant digits": lambda A: printed(1e9 * A, "{:g}"),
    "digits|decimals": lambda A: printed(A / 7, "{:.6f}"),
    "single precision": lambda A: A.astype(np.float32),
}


def quietly(A, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", MatrixWarning)
        return estimate(A, **options)


@pytest.mark.parametrize("name", SINGULAR)
@pytest.mark.parametrize("precision", ROUNDINGS)
def test_a_singular_matrix_that_rounding_made_regular_is_suspected(name, precision):
    A = ROUNDINGS[precision](SINGULAR[name])
    if np.linalg.cond(A.astype(float)) > 1e13:
        assert quietly(A).status == "rank_deficient"
        return
    for method, form in zip(METHODS, (np.array, sp.csr_array, sp.csc_array), strict=True):
        with pytest.warns(MatrixWarning, match=precision) as caught:
            result = estimate(form(A), method=method)
        assert result.rounded_entries.may_set_kappa and "may have been singular" in repr(result)
        assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("A", "precision"),
    [
        (BAR.astype(np.float16), "half precision"),
        (printed(BAR.astype(np.float32), "{!s}"), "single precision"),
        (printed(BAR, "{:g}") * (1 + 1j), "6 significant"),
        (printed(TALL * [100, 1, 1, 0.01, 1], "{:.4f}"), "4 decimals"),
    ],
)
def test_each_kind_of_rounding_is_named(A, precision):
    with pytest.warns(MatrixWarning, match=precision):
        estimate(A)


@pytest.mark.parametrize(
    "A",
    [
        synthetic.gallery("poisson_1d", size=3000),
        synthetic.gallery("poisson_1d", size=3000).astype(np.float32),
        synthetic.gallery("poisson_1d", size=3000) * 1.3125e9,
        synthetic.gallery("poisson_1d", size=3000) / 10,
        printed(floating_bar(np.ones(39)) + 1e-6 * np.eye(40), "{:.7g}"),
        scipy.linalg.hilbert(8),
        *(scipy.linalg.invhilbert(order, exact=True) for order in (5, 6, 7, 8, 9)),
        scipy.linalg.pascal(12),
        np.column_stack([np.vander(np.arange(1990, 2021), 3), np.arange(31) % 3 / 4]),
        [[1, 1], [1, 1.0001]],
        [[0.78, 0.563], [0.913, 0.659]],
        np.diag([0.01, 0.12, 0.23, 0.37, 0.44, 0.58, 0.69, 0.95]),
        scipy.linalg.toeplitz(np.arange(100, 60, -1) / 100),
    ],
)
def test_exact_entries_raise_no_suspicion(A):
    assert quietly(A).rounded_entries is None


@pytest.mark.parametrize("method", [*METHODS, "sieve"])
@pytest.mark.parametrize("sides", [(1, 0), (0, 1), (0.5, 0.5)])
@pytest.mark.parametrize("levels", [2, 40])
def test_a_matrix_that_is_merely_graded_raises_no_suspicion(method, sides, levels):
    rng = np.random.default_rng(levels)
    scale = np.resize(np.geomspace(1, 1e-10, levels), 40)
    regular = rng.standard_normal((40, 40)) + 15 * np.eye(40)
    A = printed(scale[:, None] ** sides[0] * regular * scale ** sides[1], "{:g}")
    result = quietly(A, method=method, max_iterations=3000)
    assert result.status == "unfinished" or result.rounded_entries.effect < 0.01


@pytest.mark.parametrize("seed", range(10))
def test_the_effect_covers_what_rounding_really_did(seed):
    rng = np.random.default_rng(seed)
    U, _, Vh = np.linalg.svd(rng.standard_normal((12, 8)), full_matrices=False)
    A = U * np.geomspace(1, 1e-4, 8) @ Vh
    result = quietly(printed(A, "{:g}"))
    assert abs(result.sigma_min / 1e-4 - 1) < result.rounded_entries.effect < 0.05


@pytest.mark.parametrize("decimals", [2, 3])
@pytest.mark.parametrize("order", [6, 12, 40])
def test_a_singular_table_of_correlations_is_suspected_at_a_few_decimals(order, decimals):
    observations = np.random.default_rng(order).standard_normal((order, order // 2 + 1))
    with pytest.warns(MatrixWarning, match=f"{decimals} (decimals|significant)"):
        estimate(np.corrcoef(observations).round(decimals))


@pytest.mark.filterwarnings("ignore::condest_core.MatrixWarning")
@pytest.mark.parametrize(
    ("written", "kappa", "words"),
    [
        (np.array, 1e4, "about 4 of double precision's 16 digits"),
        (np.float32, 1e4, "about 4 of single precision's 7 digits"),
        (np.float32, 1e12, "all of single precision's 7 digits"),
        (lambda A: printed(A, "{:g}"), 1e4, "about 4 of the 6 digits that its entries"),
    ],
)
def test_lost_digits_are_counted_out_of_the_matrixs_own(written, kappa, words):
    U, _, Vh = np.linalg.svd(np.random.default_rng(0).standard_normal((12, 12)))
    result = estimate(written(U * np.geomspace(1, 1 / kappa, 12) @ Vh))
    assert words in " ".join(verdicts.meaning(result))
