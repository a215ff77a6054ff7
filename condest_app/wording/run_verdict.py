"""The verdict on a run of the sieve: one sentence, then the figures beside the truth."""

from condest_app.dashboard.display import Fact, show_verdict
from condest_app.experiments.run import Run
from condest_app.figures.style import PURPLE, VERMILION
from condest_app.wording import verdicts
from condest_app.wording.notation import at_least, count, pretty, relative, typeset
from condest_core import Status


def show_run_verdict(run: Run, in_doubt: bool = False) -> None:
    result, subject = run.result, run.subject

    def against(truth: float | None, value: float) -> str:
        if truth is None:
            return "truth unknown"
        if not (0 < truth < float("inf") and value < float("inf")):
            return f"true {pretty(truth)}"
        return f"true {pretty(truth, 3)}, off by {relative(value / truth - 1)}"

    when = (
        f"Criterion met at {result.detected_at:,}"
        if result.detected_at is not None
        else "Cut short"
    )
    facts = [
        Fact("Lower bound κ̂", pretty(result.kappa), against(subject.kappa, result.kappa)),
        Fact(
            "Certified σ̂min",
            pretty(result.sigma_min),
            against(subject.sigma_min, result.sigma_min),
            VERMILION,
        ),
        Fact(
            "Lanczos σ̃min",
            pretty(result.sigma_min_lanczos),
            against(subject.sigma_min, result.sigma_min_lanczos),
            PURPLE,
        ),
        Fact(when, count(result.iterations, "iteration"), verdicts.STOPS[result.stop]),
    ]
    about = f"{subject.name}, {result.shape[0]:,} × {result.shape[1]:,}."
    if result.status is Status.UNFINISHED:
        about += " " + verdicts.meaning(result)[0]
    elif result.status is Status.CONVERGED and subject.kappa is None:
        about += " " + verdicts.sieve_caveat(result)
    sentence = _sentence(run)
    if in_doubt:
        sentence = verdicts.doubted(sentence.removesuffix(".")) + "."
    show_verdict(sentence, about, result.status, facts, in_doubt)


def _sentence(run: Run) -> str:
    result, truth = run.result, run.subject.kappa
    if result.status is not Status.CONVERGED:
        return verdicts.headline(result, typeset) + "."
    found = f"The sieve found κ ≈ {pretty(result.kappa, 3)}"
    if truth is None:
        return f"The sieve proved that κ is at least {typeset(at_least(result.kappa, 3))}."
    short = 1 - result.kappa / truth
    if abs(short) < 0.005:
        digits = next((d for d in range(15, 1, -1) if abs(short) <= 5 * 10.0**-d), 2)
        return f"{found}, right to {digits} digits."
    if short > 0.9:
        return f"{found}, far short of the true {pretty(truth, 2)}."
    return f"{found}, {relative(short)} {'short of' if short > 0 else 'over'} the truth."
