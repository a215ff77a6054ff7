"""The paper's experiments: one table, which feeds the Figures page and `condest figures`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from synthetic.paper import dense_figures, random_rhs, sparse_figures, theory
from synthetic.paper.outcome import Bench, Outcome


@dataclass(frozen=True)
class PaperFigure:
    """`picture` names the kind of plot, and `recipe` is the same matrix for Explore."""

    title: str
    caption: str
    run: Callable[[Bench], Outcome]
    picture: str = "convergence"
    recipe: dict[str, Any] = field(default_factory=dict)
    # An optional one takes minutes, so it runs only if it is asked for by name.
    optional: bool = False


def _preset(name: str) -> dict[str, Any]:
    return {"preset": name, "min_iterations": dense_figures.RUN_ON.get(name, 0)}


def _sparse(rows: int) -> dict[str, Any]:
    return {"source": "sparse", "rows": rows, "columns": rows * 9 // 10}


FIGURES = {
    "6.1": PaperFigure(
        "Convergence with a wide gap",
        "Ten singular values lie at 1e-8, far below the rest. Watch σ̂min land on the truth and "
        "stay while ‖d‖ is flat, well before σmin(R) leaves its own plateau. When ‖d‖ finally "
        "drops through τ, the criterion fires. The run goes on past the return to show the rest.",
        dense_figures.gap,
        recipe=_preset("gap"),
    ),
    "6.2": PaperFigure(
        "The error, one singular vector at a time",
        "The run of figure 6.1, with time going up. The largest cluster goes dark at once, and "
        "the middle one fades. The thin bright stripe at the left, along σ = 1e-8, outlasts both. "
        "As LSQR turns to that stripe, the middle cluster lights up again, and then both fade.",
        dense_figures.projections,
        "projections",
        _preset("gap"),
    ),
    "deep_gap": PaperFigure(
        "The same gap, down to 1e-13",
        "The plateau is longer and lower. Rounding of size ε·σmax is now a visible part of σmin, "
        "so fewer digits are right. ‖d‖ levels off near τ, and the backward error fires instead.",
        dense_figures.deep_gap,
        recipe=_preset("deep_gap"),
    ),
    "6.3": PaperFigure(
        "A rank-deficient matrix",
        "Nothing can recover x* along a null space, so ‖d‖ never falls to τ. Instead σ̂min sinks "
        "until κ̂ passes c₃. It stalls above the true 1e-16, but the verdict is right.",
        dense_figures.rank_deficient,
        recipe=_preset("rank_deficient"),
    ),
    "6.4": PaperFigure(
        "Guessing σmin from ‖A⁺b‖",
        "Each dot is one random unit b. Only a small and random part of b points along the "
        "smallest direction, so the guess is typically tens of times too large, and now and then "
        "thousands.",
        random_rhs.pseudoinverse,
        "pseudoinverse",
        {"preset": "linear"},
    ),
    "6.5": PaperFigure(
        "LSQR on a random right-hand side",
        "Here the error is hidden. LSQR's usual test, ‖Aᵀr‖/(σ̂max‖r‖), looks best at its early "
        "dip, where both estimates are still nine orders of magnitude too high. No curve says "
        "when to stop.",
        random_rhs.inconsistent,
        "inconsistent",
        {"preset": "two_clusters"},
    ),
    "6.6": PaperFigure(
        "The sieve on the same matrix",
        "With a known solution, ‖d‖ tells when to stop. The run is long, and because the smallest "
        "values are spread out, σ̂min stays somewhat above the truth.",
        dense_figures.two_clusters,
        recipe=_preset("two_clusters"),
    ),
    "6.7": PaperFigure(
        "Evenly spaced singular values",
        "LSQR must work through the whole spectrum, so nothing much happens for hundreds of "
        "iterations. But 1e-8 is far below its neighbour at 1/400, and σ̂min drops onto it sharply.",
        dense_figures.linear,
        recipe=_preset("linear"),
    ),
    "6.8": PaperFigure(
        "Logarithmically spaced singular values",
        "With no gap there is no plateau: ‖d‖ falls all along, and the error is always a mixture "
        "of several small directions. σmin(R) ends closer to the truth than σ̂min does.",
        dense_figures.logarithmic,
        recipe=_preset("logarithmic"),
    ),
    "6.9": PaperFigure(
        "Several plateaus",
        "The clusters at 1e-7 and 1e-10 each hold every curve for a while. A rule that stopped "
        "on a plateau would be wrong by a factor of 1000; waiting for ‖d‖ to reach τ is not.",
        dense_figures.stagnations,
        recipe=_preset("stagnations"),
    ),
    "6.10": PaperFigure(
        "Large random matrices",
        "Three entries of ±1 a column. With 90,000 columns ‖d‖ falls to τ and κ is modest. With "
        "95,000 it stays flat while σ̂min sinks to rounding: the matrix is singular. One seed each.",
        sparse_figures.large,
        recipe=_sparse(100_000),
    ),
    "accuracy": PaperFigure(
        "Small random matrices, against a dense SVD",
        "The same family with 1000 rows, where the truth is known. Look at how much closer "
        "σmin(R) comes than the paper reports. Claims use seven seeds.",
        sparse_figures.accuracy,
        recipe=_sparse(1000),
    ),
    "million": PaperFigure(
        "A million rows",
        "Ten times the rows of figure 6.10, and a similar picture: the spectrum's shape sets the "
        "number of iterations. This takes minutes. One seed.",
        sparse_figures.million,
        recipe=_sparse(1_000_000),
        optional=True,
    ),
    "proposition": PaperFigure(
        "The proposition of section 5",
        "For the sieve's own x* at 50,000 seeds, how often the component along the smallest "
        "singular vector is below τ. "
        "The dots should lie on the diagonal: c₂ is exactly that probability.",
        theory.proposition,
        "proposition",
    ),
    "klein_lu": PaperFigure(
        "How many power iterations",
        "The number of iterations that give σmax to a stated error, failing with probability "
        "1e-12. It needs no gap, and grows only with the logarithm of the size.",
        theory.klein_lu,
        "klein_lu",
    ),
}


def label(name: str) -> str:
    """Return a figure's number, if it has one, and its title."""
    number = f"Figure {name}. " if name[0].isdigit() else ""
    return number + FIGURES[name].title
