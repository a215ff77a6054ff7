"""What the pages say of each solver. What it is and needs is in the library's table."""

from typing import Any, NamedTuple

from condest_core.sieving.solvers import SOLVERS, Need
from condest_core.wording import notation

PRECONDITIONER_TITLES = {"jacobi": "Jacobi", "ssor": "SSOR", "amg": "multigrid"}


class Description(NamedTuple):
    """`summary` stands under its name in the menu, and `story` follows its name in a sentence."""

    summary: str
    story: str
    roots: str = ""


_LARGE_FIRST = "removes the error d along the large singular values first, where it costs most."
DESCRIPTIONS = {
    "lsqr": Description("The paper's. Minimizes ‖Ad‖", _LARGE_FIRST, "the Ritz values"),
    "lsmr": Description("Minimizes ‖AᵀAd‖", _LARGE_FIRST, "the harmonic Ritz values"),
    "craig": Description(
        "Minimizes ‖d‖",
        "makes ‖d‖ itself as small as it can, so it gives the large singular values no more "
        "weight than the small.",
        "the Ritz values",
    ),
    "gradient": Description(
        "Steepest descent on ‖Ad‖",
        "steps straight downhill on ‖Ad‖ and forgets its earlier steps, so it zigzags, and keeps "
        "putting its roots in the same places.",
        "one for each step",
    ),
    "cg": Description(
        "Minimizes dᵀAd. Needs a definite matrix",
        "minimizes dᵀAd, with a polynomial in λ and not in σ². So it is quick, but it presses "
        "less on the large eigenvalues than ‖Ad‖ would.",
        "the Ritz values",
    ),
    "minres": Description(
        "Minimizes ‖Ad‖. Needs a symmetric matrix",
        "minimizes ‖Ad‖ as LSQR does, but by powers of A and not of AᵀA, so it clears the large "
        "singular values in fewer steps.",
        "the harmonic Ritz values",
    ),
    "gauss_seidel": Description(
        "Sweeps the rows. Needs a square matrix",
        "corrects one unknown at a time, from that unknown's own row. That mixes the directions, "
        "so it has no polynomial.",
    ),
}
_PRECONDITIONED = (
    "works on MA, and damps the error by the eigenvalues of MA and not by σ. The better M is, the "
    "less it spares the small singular values."
)
_OWN = "is your own solver, so only what it does to the error d is measured."
_NEEDS = {
    Need.HERMITIAN: "a symmetric matrix",
    Need.DEFINITE: "a symmetric, definite matrix",
    Need.DIAGONAL: "a square matrix with no zero on its diagonal",
}


def story_of(solver: str, *, is_preconditioned: bool) -> str:
    if solver not in DESCRIPTIONS:
        return _OWN
    return _PRECONDITIONED if is_preconditioned else DESCRIPTIONS[solver].story


def method_in_words(title: str, preconditioner: str | None, precision: str) -> str:
    """Return a solver's title with what it ran with, such as "CG with Jacobi"."""
    if preconditioner:
        title += f" with {PRECONDITIONER_TITLES.get(preconditioner, 'M')}"
    return f"{title} in single precision" if precision == "single" else title


def capitalized(words: str) -> str:
    """The name of the caller's function, as in "mine()", stays as it is."""
    return words if "()" in words else notation.capitalized(words)


def refusal_sentence(title: str) -> str:
    return f"{capitalized(title)} cannot run on this matrix."


def refusal_of_spectrum(solver: str) -> dict[str, Any] | None:
    """Say why a solver cannot run on a spectrum that has not been made definite, if it cannot."""
    row = SOLVERS[solver]
    if row.needs is Need.ANY:
        return None
    why = (
        f"{capitalized(row.title)} needs {_NEEDS[row.needs]}. This one has unrelated left and "
        "right singular vectors, but the same spectrum can be given to a definite matrix."
    )
    actions = {"definite": "Make it definite", "solver lsqr": "Use LSQR"}
    return {"sentence": refusal_sentence(row.title), "advice": {"why": why, "actions": actions}}
