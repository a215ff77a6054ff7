"""What is said of a spectrum, a shape or the rounding is measured, and no more is said."""

import re

import numpy as np
import pytest
import scipy.linalg

from condest_core import diagnose, estimate
from condest_core.diagnosis.evidence import spectrum
from synthetic import faults
from tests.core.diagnosis import models

pytestmark = pytest.mark.filterwarnings("ignore::condest_core.MatrixWarning")


@pytest.fixture
def as_if_large(monkeypatch):
    """Put the whole spectrum of a small matrix out of reach."""
    monkeypatch.setattr(spectrum, "_MOST_DENSE_ENTRIES", 0)


@pytest.mark.parametrize(
    "A",
    [
        models.blur(120, 1.4),
        models.blur(200, 2.2),
        models.blur(200, 3.0),
        models.blur(120, 2.0)[:, 10:-10],
        models.convolution(160, lambda d: (1 - d**2 / 4) * np.exp(-(d**2) / 8)),
        np.linalg.inv(models.resistors(80).toarray()),
        scipy.linalg.hilbert(7),
    ],
)
def test_steady_decay_calls_for_regularization_and_not_for_a_direct_solver(A):
    found = diagnose(A)
    assert found.causes[0].kind in ("inherent", "low_rank")
    assert "regulariz" in found.causes[0].remedy and "direct solver" not in str(found)


def test_a_large_blur_calls_for_regularization_too(as_if_large):
    assert "regulariz" in diagnose(models.blur(400, 2.0)).causes[0].remedy


@pytest.mark.parametrize("A", [models.cantilever(40), models.resistors(400), models.drum(60)])
def test_a_mesh_is_not_told_to_regularize(A):
    text = str(diagnose(A))
    assert "as on a fine mesh" in text and "regulariz" not in text


@pytest.mark.parametrize("parts", [11, 30])
def test_a_wide_gap_is_counted_and_measured_however_many_values_lie_under_it(parts):
    A = models.barely_joined(parts, 8, 1e-8)
    found, values = diagnose(A), np.linalg.svd(A.toarray(), compute_uv=False)[::-1]
    lead = found.causes[0]
    assert lead.kind == "weakly_held" and "problem itself" not in str(found)
    below, width = re.search(r"(\d+) directions lie at least (\S+) times", str(found)).groups()
    assert int(below) == parts - 1 and f"made of {parts} parts" in str(found)
    assert 0.3 < float(width) * values[parts - 2] / values[parts - 1] < 3


@pytest.mark.parametrize("parts", [2, 5])
def test_a_few_blocks_of_a_markov_chain_are_barely_joined_and_lose_no_column(parts):
    rng = np.random.default_rng(0)
    rates = scipy.linalg.block_diag(*rng.random((parts, 7, 7)))
    rates += 1e-9 * np.roll(np.eye(7 * parts), 7, axis=1)
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[-1] = 1
    lead = diagnose(balance).causes[0]
    assert lead.kind == "weakly_held" and "link" in lead.remedy


def test_a_gap_is_found_without_the_whole_spectrum_and_behind_bad_units(as_if_large):
    A = faults.in_mixed_units(models.barely_joined(20, 20, 1e-7), 3)
    assert "19 directions lie" in str(diagnose(A))


def test_a_gap_beyond_the_search_is_not_put_down_to_the_problem(as_if_large, monkeypatch):
    monkeypatch.setattr(spectrum, "_BLOCKS", (16,))
    lead = diagnose(models.barely_joined(50, 10, 1e-8)).causes[0]
    assert lead.kind == "unknown" and "gap higher up was not ruled out" in lead.warning


def test_a_gap_in_a_full_matrix_is_a_low_rank():
    U, _, Vh = np.linalg.svd(np.random.default_rng(0).standard_normal((60, 60)))
    lead = diagnose(U * np.r_[np.ones(40), np.full(20, 1e-8)] @ Vh).causes[0]
    assert lead.kind == "low_rank" and "close to a matrix of rank 40" in lead.finding


@pytest.mark.parametrize("stage", ["seeking dependencies", "seeking a gap"])
def test_a_search_that_was_cut_short_names_no_cause(stage):
    A = models.resistors(200)
    found = diagnose(A, estimate(A), progress=lambda report: report.phase == stage)
    assert [cause.kind for cause in found.causes] == ["unknown"]


@pytest.mark.parametrize("ridge", [0, 1e-9])
@pytest.mark.parametrize(
    ("widths", "equation"),
    [
        ((1, 40), "column 1 . the sum of columns 2 to 41"),
        ((12, 30), "the sum of columns 1 to 12 . the sum of columns 13 to 42"),
    ],
)
def test_the_gram_matrix_of_a_dummy_trap_is_an_equation_and_no_checkerboard(
    widths, equation, ridge
):
    factors = [models.indicators(600, np.full(k, 1 / k), seed=k) for k in widths]
    X = np.column_stack([*factors, np.random.default_rng(0).standard_normal(600)])
    lead = diagnose(X.T @ X + ridge * np.eye(X.shape[1])).causes[0]
    assert lead.kind.endswith("dependent") and re.match(equation, lead.details[0])
    assert lead.cure.estimate.kappa < 1e4


@pytest.mark.parametrize("length", [0.01, 0.05, 100.0])
def test_unknowns_in_other_units_are_no_stiff_region(length):
    causes = diagnose(models.beam_by_field(80, length)).causes
    assert {cause.kind for cause in causes} <= {"units", "inherent"}


def test_a_stiff_link_is_given_by_the_two_sizes_that_were_measured():
    stretch = np.eye(40) - np.eye(40, k=-1)
    K = stretch.T @ np.diag(np.where(np.arange(40) == 20, 1e5, 1)) @ stretch
    finding = diagnose(K).causes[0].finding
    assert "entries of up to 1e5, where an ordinary row's largest is 2." in finding


@pytest.mark.parametrize(("order", "rank", "decimals"), [(9, 4, 2), (12, 6, 3), (30, 10, 4)])
def test_rounded_correlations_have_the_rank_that_they_had(order, rank, decimals):
    A = np.corrcoef(np.random.default_rng(0).standard_normal((order, rank + 1))).round(decimals)
    found = diagnose(A)
    assert found.causes[0].kind == "low_rank" and "as written" in found.verdict.headline
    assert f"as low as {rank}," in found.causes[0].finding


@pytest.mark.parametrize("digits", [6, 9])
def test_null_vectors_that_rounding_lifted_are_counted_with_one_that_it_spared(digits):
    lifted = [models.printed(models.resistors(20, grounded=0, seed=k), digits) for k in (0, 1)]
    found = diagnose(scipy.linalg.block_diag(faults.floating_grid(4, 4).toarray(), *lifted))
    assert found.nullity == found.inertia.zero == 3
    assert f"rounded to {digits} significant digits" in found.causes[0].finding


def test_a_kernel_in_single_precision_gets_a_ridge_whichever_scaling_is_best():
    points = np.random.default_rng(1).random((320, 2))
    A = np.exp(-5 * ((points[:, None] - points) ** 2).sum(axis=-1)).astype("f")
    found = diagnose(A)
    assert found.causes[0].kind == "low_rank" and "single precision's 7 digits" in str(found)
    scipy.linalg.cholesky(found.causes[0].cure.apply(A))
    assert "least" not in found.causes[0].outcome


def test_scales_that_span_many_decades_are_owned_up_to():
    mild, wild = (faults.in_mixed_units(faults.network(30), decades) for decades in (1.5, 6))
    lead = diagnose(wild).causes[0]
    span = max(np.ptp(np.log10(scale)) for scale in lead.cure.scales)
    assert f"span {round(span)} decades" in lead.outcome and "span" not in str(diagnose(mild))


def test_the_answer_on_scaling_says_that_it_reweights_a_fit():
    X = np.random.default_rng(0).standard_normal((40, 5))
    by_rows = diagnose(X * np.where(np.arange(40) < 2, 1e6, 1)[:, None])
    assert "reweights" in by_rows.verdict.scaling
    assert "reweights" not in diagnose(X * 10.0 ** np.arange(5)).verdict.scaling


def test_what_changes_nothing_is_not_printed():
    A = faults.with_identity_rows(models.resistors(100), [0], eliminate_columns=True)
    found = diagnose(A)
    assert found.unconstrained.kappa == pytest.approx(found.result.kappa, rel=0.05)
    for text in (str(found), found._repr_html_()):
        assert "scaling" not in text and "Without" not in text
