import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import lsqr

import synthetic
from condest_app.dashboard.figures.record import recorded
from condest_core import randomness, sieve
from condest_core.operators.wrap import as_operator
from synthetic.paper import FIGURES, claims, dense_figures, random_rhs, sparse_figures, theory
from synthetic.paper.outcome import Bench, Plotted, Stopped


def test_a_verdict_follows_from_the_median_and_the_tolerance():
    assert claims.near_iteration("", 100, [80, 115, 900]).agrees
    assert not claims.near_iteration("", 100, [100, 116, 117]).agrees
    assert not claims.like_one_run("", 0.78, [0.01]).agrees
    assert claims.to_digits("", 9, [2e-9]).agrees and not claims.to_digits("", 5, [2e-4]).agrees
    assert not claims.same("", "a", ["a", "b", "b"]).agrees


def test_plateaus_are_counted():
    fall = np.geomspace(1, 1e-3, 30)
    assert dense_figures.count_plateaus(np.concatenate((np.ones(40), fall, np.full(40, 1e-3)))) == 2
    assert dense_figures.count_plateaus(fall) == 0


def test_the_inconsistent_run_is_scipys_lsqr():
    case = synthetic.with_spectrum(np.geomspace(0.1, 3, 20), rows=50)
    table = random_rhs.solve_inconsistent(case, Bench(), 0, 6)
    A, b = case.matrix, random_rhs.unit_columns(50, 1, 0)[:, 0]
    x = lsqr(A, b, iter_lim=6, atol=0, btol=0)[0]
    norm, r = np.linalg.norm, b - A @ x
    assert table["solution_quotient"][-1] == pytest.approx(norm(A @ x) / norm(x))
    assert table["normal_residual"][-1] == pytest.approx(norm(A.T @ r) / (3 * norm(r)))


ROOT = Path(__file__).resolve().parents[2]


def documented_verdicts():
    text = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    table = text[text.index("## Claims") : text.index("### Why")]
    rows = [re.split(r" \| ", line.strip("| ")) for line in table.splitlines() if line[:2] == "| "]
    return {(row[0], row[1].replace("\\|", "|")): row[-1] == "agrees" for row in rows[1:]}


@pytest.mark.audit
def test_every_verdict_is_the_one_in_the_docs_and_on_the_contact_sheet():
    bench, documented = Bench(), documented_verdicts()
    outcomes = {name: figure.run(bench) for name, figure in FIGURES.items() if not figure.optional}
    found = {(name, c.claim): c for name, outcome in outcomes.items() for c in outcome.claims}
    verdicts = {key: claim.agrees for key, claim in found.items()}
    assert verdicts == documented
    for name, outcome in outcomes.items():
        differing = {claim.claim for claim in outcome.claims if not claim.agrees}
        assert outcome.reasons.keys() == differing
        record = recorded()[name]
        assert (record.claims, record.claims - record.agreeing) == (
            len(outcome.claims),
            len(differing),
        )
    agreeing, count = sum(documented.values()), len(documented)
    assert f"{agreeing} of the paper's {count} claims" in (ROOT / "README.md").read_text("utf-8")
    assert f"{agreeing} of {count} claims" in (ROOT / "docs/paper.md").read_text("utf-8")


class ShortBench(Bench):
    """Ends every run long before a criterion could fire."""

    def sieve(self, A, seed, **options):
        return super().sieve(A, seed, **options | {"max_iterations": 20})


@pytest.mark.parametrize("name", ["6.3", "6.7", "6.8"])
def test_no_claim_about_a_criterion_agrees_when_none_fires(name):
    found = [
        claim for claim in FIGURES[name].run(ShortBench()).claims if "criterion" in claim.claim
    ]
    assert found and not any(claim.agrees for claim in found)


def test_one_slow_run_spoils_figure_6_10(monkeypatch):
    quick = sieve(np.eye(2), trace=True)
    runs = {90_000: replace(quick, iterations=100), 95_000: replace(quick, iterations=12_000)}
    monkeypatch.setattr(sparse_figures, "_run", lambda _, m, n, seed: Plotted("", runs[n]))
    assert not sparse_figures.large(Bench()).claims[-1].agrees


def test_the_proposition_samples_the_sieves_own_start_vector():
    A = np.diag(np.linspace(1, 2, 30))
    (target,) = theory.sieve_targets(as_operator(A), [7])
    run = sieve(A, seed=7, right_vectors=np.eye(30))
    assert np.array_equal(run.trace.projections[0], np.abs(target.unit))


def test_a_start_vector_that_is_not_normal_fails_the_proposition(monkeypatch):
    class Stuck:
        def standard_normal(self, size):
            return np.eye(1, size)[0] * 1e-3

    monkeypatch.setattr(theory, "_DRAWS", 1000)
    monkeypatch.setattr(randomness, "generator", lambda _: Stuck())
    assert not any(claim.agrees for claim in theory.proposition(Bench()).claims)


@pytest.mark.parametrize("name", ["6.1", "6.4", "6.5"])
def test_a_stopped_experiment_judges_nothing(name):
    with pytest.raises(Stopped):
        FIGURES[name].run(Bench(progress=lambda _: True))
