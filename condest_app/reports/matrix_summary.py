"""The top of what is said about a user's matrix, on Your matrix and in a report."""

import numpy as np

from condest_app.figures.style import mark_colour
from condest_core import Diagnosis, Estimate, MatrixFile, SpectrumBands
from condest_core.diagnosis import symmetry
from condest_core.diagnosis.card import Findings
from condest_core.matrices import Matrix, has_entries, is_sparse, magnitudes
from condest_core.wording import cards, verdicts
from condest_core.wording.cards import Fact
from condest_core.wording.notation import pretty, typeset

# As a share of the largest entry.
_ROUNDING = 1e-15


def size_facts(A: Matrix) -> list[Fact]:
    shape = "{:,} × {:,}".format(*A.shape)
    if not has_entries(A):
        return [Fact("Shape", shape, "an operator")]
    nonzeros = A.nnz if is_sparse(A) else int(np.count_nonzero(A))
    field = "complex" if A.dtype.kind == "c" else "real"
    return [
        Fact("Shape", shape, f"{field}, {_symmetry(A)}"),
        Fact("Nonzeros", f"{nonzeros:,}", f"{pretty(nonzeros / A.shape[0], 3)} a row"),
    ]


def _symmetry(A: Matrix) -> str:
    """An assembled matrix is seldom symmetric to the last bit."""
    exact = symmetry(A)
    with np.errstate(over="ignore"):
        if (
            exact != "unsymmetric"
            or magnitudes(A - A.T.conj()).max() > _ROUNDING * magnitudes(A).max()
        ):
            return exact
    return f"{'Hermitian' if A.dtype.kind == 'c' else 'symmetric'} up to rounding"


def subject_of(file: MatrixFile) -> str:
    return f"{file.name}, read as {file.how_read}" if file.how_read else file.name


def findings_of(found: Diagnosis) -> Findings:
    return Findings(found, [mark_colour(number) for number in range(len(found.culprits))])


def verdict_html(
    file: MatrixFile, sizes: list[Fact], result: Estimate, found: Diagnosis | None
) -> str:
    """Return the verdict and its figures, as the diagnosis corrects them once it has come."""
    headline = verdicts.headline(result, typeset, in_doubt=bool(file.doubts))
    facts = cards.facts_of(result)
    if found:
        headline, facts = Findings(found).headline, Findings(found).facts
    is_doubtful = bool(file.doubts) or cards.is_doubtful(result)
    return cards.summary(headline, subject_of(file), [*sizes, *facts], is_doubtful=is_doubtful)


def meaning(result: Estimate, found: Diagnosis | None) -> list[str]:
    return list(found.verdict.meaning) if found else verdicts.meaning(result)


def spectrum_caption(spectrum: SpectrumBands) -> str:
    method = (
        "Counted from a dense SVD."
        if spectrum.exact
        else "Estimated from products with the matrix."
    )
    hatching = " Values in the hatched part may lie anywhere in it."
    return method + hatching if spectrum.resolved_above else method
