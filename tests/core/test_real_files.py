"""Real files and matrices, against answers that were worked out independently."""

import csv
import re
import subprocess
import sys
import warnings
from contextlib import suppress
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp

from condest_core import AmbiguousFileError, MatrixError, estimate, read_matrix, sieve
from tests.core.formats.advice import following_advice


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_format_gives_its_expected_values(shared):
    for row in table(shared / "formats" / "expected.csv"):
        A = sp.coo_array(
            read_matrix(shared / "formats" / row["file"], row["variable"] or None).matrix
        )
        norm = float(row["frobenius_norm"])
        assert (*A.shape, A.nnz) == (int(row["m"]), int(row["n"]), int(row["nnz"])), row["file"]
        assert np.linalg.norm(A.data) == pytest.approx(norm, rel=1e-12), row["file"]
        real_sum = A.data.sum().real
        assert real_sum == pytest.approx(float(row["real_sum"]), abs=1e-12 * norm), row["file"]


def test_every_awkward_input_gives_its_kappa_or_an_error(shared):
    for row in table(shared / "inputs" / "expected.csv"):
        path = shared / "inputs" / row["file"]
        if row["kappa_or_error"] == "error":
            with pytest.raises(MatrixError, match=row["file"]):
                read_matrix(path)
        else:
            file = read_matrix(path)
            assert estimate(file.matrix).kappa == pytest.approx(float(row["kappa_or_error"]), 1e-10)
            assert file.warnings or "warn" not in row["what"]


def test_every_export_gives_its_kappa_or_names_the_cause(shared):
    for row in table(shared / "exports" / "expected.csv"):
        path, cause = shared / "exports" / row["file"], row["message_names"]
        if row["outcome"] == "name":
            with pytest.raises(MatrixError, match=cause):
                read_matrix(path, name="given")
            continue
        file = read_matrix(path)
        if row["outcome"] == "warn":
            doubt = file.doubts[0]
            assert cause in doubt.problem, row["file"]
            if not doubt.others:
                continue
            file = read_matrix(path, **{doubt.option: doubt.others[0]})
        kappa = np.linalg.cond(sp.coo_array(file.matrix).toarray())
        assert kappa == pytest.approx(float(row["kappa"]), 1e-6), row["file"]


def test_every_typed_matrix_gives_its_kappa_at_once_or_by_the_option_that_is_offered(shared):
    for row in table(shared / "exports" / "typed" / "expected.csv"):
        read = partial(read_matrix, shared / "exports" / "typed" / row["file"], name="given")
        try:
            file = following_advice(read)
        except AmbiguousFileError as error:
            assert re.search(row["message_names"], str(error).lower()) and row["outcome"] == "warn"
            file = read(**{error.option: error.choices[0]})
        for doubt in file.doubts:
            assert re.search(row["message_names"], file.warnings[0]) and row["outcome"] == "warn"
            file = read(**{doubt.option: doubt.others[0]})
        kappa = np.linalg.cond(sp.coo_array(file.matrix).toarray())
        assert kappa == pytest.approx(float(row["kappa"]), rel=1e-6), row["file"]


def test_all_advice_on_the_exports_works_when_it_is_followed(shared):
    for folder in ("exports", "exports/more", "inputs"):
        for row in table(shared / folder / "expected.csv"):
            with suppress(MatrixError):
                following_advice(partial(read_matrix, shared / folder / row["file"]))


def test_every_further_export_gives_its_kappa_or_names_the_cause(shared):
    for row in table(shared / "exports" / "more" / "expected.csv"):
        path, cause = shared / "exports" / "more" / row["file"], row["message_names"]
        if row["outcome"] == "name":
            with pytest.raises(MatrixError, match=cause):
                read_matrix(path, name="given")
            continue
        file = read_matrix(path, name="given")
        assert bool(file.doubts) <= (row["outcome"] == "warn"), row["file"]
        for doubt in file.doubts[:1]:
            assert cause in file.warnings[0], row["file"]
            file = read_matrix(path, **{doubt.option: (*doubt.others, doubt.chosen)[0]})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = estimate(file.matrix)
        if row["kappa"] != "inf":
            assert result.kappa == pytest.approx(float(row["kappa"]), 1e-6), row["file"]
        elif result.status != "rank_deficient":
            assert row["outcome"] == "warn" and cause in str(caught[0].message), row["file"]


def test_every_real_matrix_is_estimated_rightly(shared):
    rows = [row for row in table(shared / "matrices" / "truth.csv") if row["kappa"]]
    assert rows
    for row in rows:
        A = read_matrix(shared / "matrices" / f"{row['name']}.mtx.gz").matrix
        result, truth = estimate(A), float(row["kappa"])
        slack = 1e-6 if row["truth_from"] == "published" else 1e-12 + 4e-16 * truth
        if truth < 1e12:
            assert result.status == "converged", row["name"]
            assert result.kappa / (1 + slack) <= truth, row["name"]
            assert truth <= result.kappa_upper * (1 + slack), row["name"]
            assert result.kappa_upper <= 1.01 * result.kappa, row["name"]
        elif result.status != "rank_deficient" or truth < 7e13:
            assert result.status == "converged" and truth < 1e15, row["name"]
            assert truth / 2 < result.kappa < 2 * truth, row["name"]


def test_the_sieve_finds_lp_pds_20_singular_as_the_paper_does(shared):
    result = sieve(read_matrix(shared / "matrices" / "lp_pds_20.mtx.gz").matrix)
    assert result.status == "rank_deficient"
    assert 800 <= result.iterations <= 900


def test_a_zero_pivot_never_reaches_blas(shared):
    # On this pattern SuperLU's plain driver calls BLAS wrongly, which prints from C.
    code = (
        "import sys, condest_core as c; A = c.load_matrix(sys.argv[1]); A.data[:] = 1; "
        "print(c.estimate(A, method='factorization').status)"
    )
    command = [sys.executable, "-c", code, shared / "matrices" / "mahindas.mtx.gz"]
    assert subprocess.check_output(command, text=True).strip() == "rank_deficient"
