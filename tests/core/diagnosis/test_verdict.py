import re

import numpy as np
import pytest
import scipy.sparse as sp

import synthetic
from condest_core import diagnose, estimate
from synthetic import faults


def gaussian(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(
    ("keep", "of_first", "sentence"),
    [
        (1e-7, 2, "s 1 and 3 are nearly dependent."),
        (0, 2, "s 1 and 3 are dependent."),
        (1e-7, 0, " 3 is about 8e6 times smaller than a typical"),
        (0, 0, " 3 is empty."),
    ],
)
def test_short_lines_are_told_from_dependent_ones(keep, of_first, sentence, wide):
    A = gaussian(30, 5)
    A[:, 2] = keep * A[:, 2] + of_first * A[:, 0]
    lead = diagnose(A.T if wide else A).causes[0]
    assert lead.finding.startswith(("Row" if wide else "Column") + sentence) and lead.remedy


@pytest.mark.parametrize(
    ("first", "second", "equation"),
    [
        (2, -1, "row 6 (f) = 2 × row 1 (a) − row 3 (c)"),
        (-1, 0.25, "row 6 (f) = −row 1 (a) + 0.25 × row 3 (c)"),
        (-1 + 2j, -1j, "row 6 (f) = (−1 + 2i) × row 1 (a) − i × row 3 (c)"),
    ],
)
def test_a_dependency_is_an_equation_with_the_files_labels(first, second, equation):
    A = gaussian(6, 6).astype(type(first + second + 0.0))
    A[5] = first * A[0] + second * A[2]
    assert diagnose(A, row_labels=list("abcdef"), column_labels=list("uvwxyz")).causes[
        0
    ].details == (equation,)


GRID = faults.floating_grid(10, 10)
EDGE = np.arange(10)


@pytest.mark.parametrize(
    ("A", "kind", "words"),
    [
        (faults.network(50), "none", "well conditioned"),
        (synthetic.gallery("poisson_1d"), "inherent", "No few rows or columns are to blame"),
        (faults.in_mixed_units(faults.network(50), 6), "units", "Only the units are bad"),
        (np.eye(30) - 2 * np.eye(30, k=1), "imbalance", "grows along a chain"),
        (GRID, "floating", "constant on all the unknowns"),
        (sp.block_diag([np.eye(3), GRID]), "floating", "a connected part of 100 columns (4, 5,"),
        (faults.floating_truss(4, 4), "floating", "rigid-body modes"),
        (GRID + 1e-9 * sp.eye_array(100), "weakly_held", "barely held"),
        (faults.with_penalties(GRID, EDGE, 1e30), "penalties", "penalties of up to 1e30"),
        (
            faults.with_identity_rows(1e9 * GRID, EDGE, eliminate_columns=True),
            "boundary_rows",
            "4e9 times smaller",
        ),
        (sp.block_diag([faults.floating_grid(8)] * 70), "floating", "the search stops at 64"),
        (synthetic.gallery("hilbert", size=14), "low_rank", "with no gap"),
        (
            [[1, 2, 3], [4, 0, 0], [5, 0, 0]],
            "dependent",
            "overdetermined part has 2 rows (2 and 3)",
        ),
    ],
)
def test_the_likeliest_cause_leads(A, kind, words):
    found = diagnose(A)
    assert found.causes[0].kind == kind and words in str(found)


@pytest.mark.parametrize(
    "A", [faults.with_penalties(GRID, EDGE, 1e36), faults.in_mixed_units(faults.network(50), 9)]
)
def test_a_matrix_that_scaling_cures_is_never_called_singular(A):
    assert estimate(A).status == "rank_deficient"
    text = str(diagnose(A)).lower()
    assert text.startswith("badly scaled")
    assert not any(word in text for word in ("singular", "null vector", "dependent", "no digit"))


def test_six_digits_are_suspected_only_where_they_can_be_the_cause():
    singular = gaussian(20, 20)
    singular[:, 2] = singular[:, 0] + singular[:, 1]
    in_bad_units = faults.in_mixed_units(gaussian(20, 20), 4).toarray()
    rounded = np.vectorize(lambda entry: float(f"{entry:g}"))
    assert "rounding may be what sets κ₂" in str(diagnose(rounded(singular)))
    assert "too small for that rounding" in str(diagnose(rounded(in_bad_units)))
    assert "rounding" not in str(diagnose(rounded(gaussian(20, 20))))


def test_a_tall_matrix_is_told_that_scaling_its_rows_changes_the_fit():
    A = gaussian(40, 5)
    by_rows = diagnose(A * np.where(np.arange(40) < 2, 1e6, 1)[:, None]).causes[0]
    by_columns = diagnose(A * 10.0 ** np.arange(5)).causes[0]
    assert "reweights a least-squares fit" in by_rows.outcome
    assert (by_rows.cure.effect, by_columns.cure.effect) == ("changes", "keeps")


def test_a_diagnosis_that_ran_out_of_time_calls_its_evidence_weak():
    lead = diagnose(faults.floating_grid(30, 30), time_limit=0).causes[0]
    assert lead.kind == "unknown" and "ran out of time" in lead.warning


def test_a_floating_part_beside_a_held_one_is_named_by_its_labels():
    free = sp.csr_array(faults.floating_truss(4, 4))
    n = free.shape[0]
    held = free + sp.diags_array(np.where(np.arange(n) < 8, 1e36, 0))
    labels = [f"node {k // 2 + 1}" for k in range(2 * n)]
    text = str(
        diagnose(sp.block_diag([held, free], format="csr"), row_labels=labels, column_labels=labels)
    )
    assert f"A part floats: {n} of the {2 * n} unknowns, from {n + 1} (node {n // 2 + 1})" in text
    assert "because of its penalties" in text and "Without them, the null space remains" in text


@pytest.mark.parametrize(
    ("sides", "modes"), [((4, 4), "2 translations.* 1 rotation$"), ((3, 3, 3), "3 trans.* 3 rot")]
)
def test_a_free_body_is_one_culprit_and_its_modes_take_one_line(sides, modes):
    free = faults.floating_truss(*sides)
    lead = diagnose(sp.block_diag([np.eye(5), free], format="csr")).causes[0]
    (line,), (part,) = lead.details, lead.culprits
    assert re.match(modes, line) and list(part.indices) == list(range(5, 5 + free.shape[0]))
