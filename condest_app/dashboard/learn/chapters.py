"""The words of Learn. [name|words] in prose, and \\name in a formula, take a quantity's colour."""

import re
from dataclasses import dataclass

from condest_app.experiments.recipe import Experiment
from condest_app.figures.style import AMBER, BLUE, GREEN, PURPLE, VERMILION
from synthetic import Cluster

_COLOURS = {"err": GREEN, "quo": AMBER, "low": VERMILION, "pol": PURPLE, "res": BLUE}


def coloured_prose(text: str) -> str:
    return re.sub(
        r"\[(\w+)\|(.*?)\]", lambda m: f'<b style="color:{_COLOURS[m[1]]}">{m[2]}</b>', text
    )


def coloured_formula(text: str) -> str:
    return re.sub(
        rf"\\({'|'.join(_COLOURS)})\b", lambda m: rf"\textcolor{{{_COLOURS[m[1]]}}}", text
    )


@dataclass(frozen=True)
class Chapter:
    """`idea` comes before the picture and `lesson` after it. `choices[right]` is the answer."""

    tab: str
    title: str
    idea: str
    lesson: str
    formula: str
    question: str
    choices: tuple[str, ...]
    right: int
    answer: str


CHAPTERS = {
    "1": Chapter(
        "κ",
        "What κ measures",
        "A matrix turns the unit circle into an ellipse, whose half-axes are σmax and [low|σmin]. "
        "Solving Ax = b walks back from the ellipse to the circle. Slide κ up, and watch the "
        "[res|small disc of doubt around b] stretch into a [err|long error in x].",
        "The condition number is the ratio of the axes. It is the most by which a relative change "
        "in b can grow on its way to x. σmax is easy to find. The rest of this story is about "
        "[low|σmin].",
        r"\kappa = \frac{\sigma_{\max}}{\low{\sigma_{\min}}}, \qquad "
        r"\frac{\err{\|\delta x\|}}{\|x\|} \le \kappa\, \frac{\res{\|\delta b\|}}{\|b\|}",
        "b is right to 16 digits and κ = 10⁸. How many digits of x can you trust?",
        ("16", "About 8", "None"),
        1,
        "Each factor of ten in κ can cost one digit, so 16 − 8 are left.",
    ),
    "2": Chapter(
        "Bounds",
        "Any vector gives a bound",
        "Turn the unit vector v, and watch [quo|how long Av is]. It never gets shorter than "
        "[low|σmin], and it touches that floor in just one direction. The lower picture tries "
        "2,000 random directions, for matrices with κ = 100 and ever more columns.",
        "So every vector is a **certificate**: anyone can multiply it by A and check that σmin is "
        "no larger than the result. The hard part is to find a good one.",
        r"\low{\sigma_{\min}} \le \quo{\frac{\|Av\|}{\|v\|}} \le \sigma_{\max}",
        "With 1000 columns, how close does the best of 2,000 random vectors come to σmin?",
        ("Within 1%", "Within a factor of 2", "Nowhere near"),
        2,
        "In high dimension a random vector has about as much along every direction, so the large "
        "singular values always dominate. We need to filter them out.",
    ),
    "3": Chapter(
        "The trick",
        "Solve a system whose answer you know",
        "Pick a random x*, compute b = Ax*, and ask the iterative solver LSQR to find x* again. "
        "That seems pointless, but now you can see the [err|error d]. Here A has six singular "
        "values, and each bar is the error along one singular vector. Step through the iterations.",
        "LSQR minimizes ‖Ad‖, where error along a large σ is expensive and error along a tiny one "
        "is nearly free. The solver is a sieve, and [low|what it fails to remove] is the "
        "certificate that we wanted.",
        r"\err{d} = x^\star - x, \qquad "
        r"\low{\hat\sigma_{\min}} = \min_t \quo{\frac{\|Ad^{(t)}\|}{\|d^{(t)}\|}}",
        "Before you step: which bar will be the last one standing?",
        ("The largest σ", "The smallest σ", "They shrink together"),
        1,
        "At step 5 almost only the smallest is left, and the quotient is σmin. Step 6 removes that "
        "too, which is why we keep the best error and not the last.",
    ),
    "4": Chapter(
        "Polynomials",
        "Why it works",
        "After t steps, each component of the error has been multiplied by one "
        "[pol|polynomial of degree t], which is pinned at p(0) = 1. A root wipes out the "
        "components near it. You have two roots, like LSQR after two steps. Place them to make "
        "[res|the residual ‖Ad‖] as small as you can.",
        "Roots go where they pay most, on the large singular values. Near zero the pin holds "
        "[pol|p] at 1, so [low|the smallest component] comes through untouched. LSQR's roots are "
        "called Ritz values.",
        r"\err{d} = \pol{p}(A^TA)\,x^\star, \qquad "
        r"\res{\|Ad\|^2} = \sum_i \sigma_i^2\, \alpha_i^2\, \pol{p(\sigma_i^2)}^2",
        "Can some pair of roots beat LSQR?",
        ("Yes, with one root on σmin", "Yes, on the two largest σ", "No"),
        2,
        "LSQR is optimal among all such polynomials, so the best you can do is tie. A root on σmin "
        "is the worst move: it makes p enormous everywhere else.",
    ),
    "5": Chapter(
        "Stopping",
        "When to stop",
        "While the smallest direction is still in the sieve, [err|‖d‖] cannot fall below |αₙ|, the "
        "part of x* along it. We do not know αₙ, but we drew x* at random, so we know its "
        "distribution. Choose [err|a threshold τ] that |αₙ| falls below only with probability c₂.",
        "Once ‖d‖ ≤ τ, the smallest direction has almost surely had its turn. Two more criteria "
        "cover nearly singular matrices, where ‖d‖ never falls: [res|the backward error] reaches "
        "rounding (c₁), or [low|the estimate of κ] passes 7 × 10¹³ (c₃).",
        r"\err{\tau} = \frac{\sqrt2\,\operatorname{erf}^{-1}(c_2)}{\|\hat x\|}, \qquad "
        r"\Pr\left(|\alpha_n| < \err{\tau}\right) = c_2",
        "You make the risk c₂ a thousand times smaller. How much longer is the run?",
        ("A little longer", "About 30 times", "1000 times"),
        0,
        "When ‖d‖ finally falls, it falls steeply, so safety is cheap. (x̂ is x* before it was "
        "scaled to unit length.)",
    ),
    "6": Chapter(
        "Limits",
        "Where it struggles",
        "Here are three hard spectra, each with 60 singular values. The upper plot is what your "
        "computer does. The lower one imitates exact arithmetic, by keeping the solver's vectors "
        "orthogonal. Compare where [low|σ̂min] ends, and how long it takes to get there.",
        "With no gap, the error stays a blend of small directions, and [low|σ̂min] ends too high. "
        "With a null space, [err|‖d‖] never falls. And rounding makes LSQR find the large singular "
        "values again and again, which costs time but not truth: a certificate is still one.",
        r"\quo{\frac{\|Ad\|^2}{\|d\|^2}} = \sum_i w_i\, \sigma_i^2, \qquad "
        r"w_i = \frac{\err{(v_i^T d)^2}}{\err{\|d\|^2}}",
        "In exact arithmetic 60 iterations always suffice here. And in floating point?",
        ("The same", "A few more", "Possibly many times more"),
        2,
        "Choose “Rounding” and compare the two iteration axes.",
    ),
    "7": Chapter(
        "Shortcuts",
        "Why not something simpler?",
        "Three shortcuts suggest themselves. Each is tried here on matrices whose κ runs from 10 "
        "to 10¹³, beside [low|the sieve]. The plot shows each answer divided by the true κ, so a "
        "good method stays on the line at 1.",
        "Forming AᵀA squares σmin, which drowns in rounding below √ε ≈ 10⁻⁸. A random b has only a "
        "small, random part along the smallest direction. And LSQR's own estimate measures another "
        "norm, and stops when the residual looks small, before it has met σmin.",
        r"\lambda_{\min}(A^TA) = \low{\sigma_{\min}^2} \pm \varepsilon\,\sigma_{\max}^2",
        "The true κ is 10¹². What do the eigenvalues of AᵀA say?",
        ("10¹²", "About 10⁸", "10²⁴"),
        1,
        "Rounding alone gives AᵀA an eigenvalue of about 10⁻¹⁶, whose square root is 10⁻⁸. "
        "Nothing warns you.",
    ),
    "8": Chapter(
        "Both bounds",
        "From one bound to two",
        "[low|The sieve] proves that κ is at least something, but never that it is at most. Yet a "
        "hidden singular value cannot hide for ever: the polynomials grow so fast outside the "
        "known spectrum that even a part τ of x* would have shown. That closes [res|a bracket].",
        "K(s) sums the squares of the solver's orthonormal polynomials at s. Where it passes "
        "1/τ², no singular value lies beyond s, unless x* was unlucky. This is what "
        "`condest estimate` uses, with a factorization when that is quicker.",
        r"\res{K(s)} = \sum_k \pol{p_k(s^2)}^2 > \frac{1}{\err{\tau^2}} "
        r"\;\Longrightarrow\; \low{\sigma_{\min}} > s",
        "Which side of the bracket could be wrong?",
        ("The lower", "The upper", "Neither"),
        1,
        "The lower bound has a certificate. The upper one fails with a probability you choose.",
    ),
}

_BAND = Cluster(300, 1e-3, 1e-2), Cluster.constant(90, 1)
EXERCISES = (
    (
        "Close the gap",
        "The smallest cluster starts at 10⁻⁴, one decade under the next. Raise its depth until it "
        "touches. How many digits does each step cost?",
        Experiment(source="clusters", clusters=(Cluster.constant(10, 1e-4), *_BAND)),
    ),
    (
        "Fool the stopping rule",
        "One singular value hides at 10⁻⁸, and c₂ is a reckless 0.5. Open Many seeds. How often "
        "does the sieve miss it, and is that what chapter 5 predicts?",
        Experiment.of(
            source="clusters",
            clusters=(Cluster.constant(1, 1e-8), *_BAND),
            small_error_probability=0.5,
        ),
    ),
    (
        "Find the edge of double precision",
        "Lower the depth from 10⁻¹³, half a decade at a time. When does the criterion change, and "
        "when does the verdict?",
        Experiment(preset="deep_gap"),
    ),
    (
        "Answer the paper's open question",
        "Pin this run, then switch the solver to LSMR under Estimator parameters. Which sieves "
        "better without a gap? Try it with a gap too.",
        Experiment(preset="logarithmic"),
    ),
)
