"""The sieve on the presets: figures 6.1 to 6.3 and 6.6 to 6.9."""

import math

import numpy as np

from condest_core import Stop, Trace
from condest_core.arrays import Array, Floats
from synthetic.paper import reasons
from synthetic.paper.claims import (
    between,
    late_iteration,
    like_one_run,
    near_iteration,
    same,
    to_digits,
)
from synthetic.paper.outcome import Bench, Outcome, Plotted
from synthetic.presets import preset

# How far the figures run on, so that what follows the stop is in view.
RUN_ON = {"gap": 400, "deep_gap": 600, "rank_deficient": 250}
_PLATEAU_ITERATIONS, _PLATEAU_CHANGE = 20, 1.05


def _runs(bench: Bench, name: str, run_on: bool = False) -> list[Plotted]:
    def run(seed: int) -> Plotted:
        case = preset(name, seed=seed)
        vectors = case.right_vectors if name == "gap" else None
        least = RUN_ON[name] if run_on else 0
        result = bench.sieve(case.matrix, seed, right_vectors=vectors, min_iterations=least)
        return Plotted(name, result, case.singular_values)

    runs: list[Plotted] = bench.once((name, run_on), lambda: [run(seed) for seed in bench.seeds])
    return runs


def _traces(runs: list[Plotted]) -> list[Trace]:
    return [run.result.trace for run in runs if run.result.trace]


def _detected(runs: list[Plotted]) -> list[float]:
    return [run.result.detected_at or math.inf for run in runs]


def _errors(runs: list[Plotted], lanczos: bool = False) -> list[float]:
    return [run.error(lanczos) for run in runs]


def _first(trace: Trace, holds: Array) -> float:
    return float(trace.iteration[holds.argmax()]) if holds.any() else math.inf


def gap(bench: Bench) -> Outcome:
    shown = _runs(bench, "gap", run_on=True)
    traces = _traces(shown)

    def on_plateau(trace: Trace, curve: Floats) -> float:
        """Return the curve's value when σ̂min first comes within 1% of σmin."""
        return float(curve[(trace.sigma_min_best < 1.01e-8).argmax()])

    claims = [
        near_iteration(
            "σmin(R) stagnates (comes within 10% of 1e-3)",
            30,
            [_first(t, t.sigma_min_R < 1.1e-3) for t in traces],
        ),
        near_iteration(
            "The backward error stops falling (within twice its plateau)",
            90,
            [_first(t, t.backward_error < 2 * on_plateau(t, t.backward_error)) for t in traces],
        ),
        near_iteration(
            "σmin(R) starts towards 1e-8 (falls below 9e-4)",
            160,
            [_first(t, t.sigma_min_R < 9e-4) for t in traces],
        ),
        near_iteration(
            "‖d‖ drops again (10% below its plateau)",
            225,
            [_first(t, t.error_norm < 0.9 * on_plateau(t, t.error_norm)) for t in traces],
        ),
        near_iteration("A criterion fires", 255, _detected(shown)),
        same("The criterion", Stop.SMALL_ERROR, [run.result.stop for run in shown]),
        to_digits("Relative error of σ̂min", 9, _errors(shown)),
    ]
    outcome = Outcome.of_runs(claims, shown[0])
    return outcome.explaining(claims[0], lambda: reasons.slow_approach(traces, 1e-3, 30))


def projections(bench: Bench) -> Outcome:
    runs = _runs(bench, "gap", run_on=True)
    sigma = runs[0].singular_values
    assert sigma is not None
    cells = [t.projections for t in _traces(runs) if t.projections is not None]
    middle = [c[:, (sigma > 1e-4) & (sigma < 0.1)] for c in cells]
    band = [np.linalg.norm(c, axis=1) for c in middle]
    floor = [np.linalg.norm(c[:, sigma < 1e-4], axis=1) for c in cells]
    claims = [
        between(
            "Share of the middle cluster's error left at iteration 50",
            "still very large",
            [b[50] / b[0] for b in band], 0.01, math.inf, "%",
        ),
        between(
            "Share of it left at iteration 150", "resolved", [b[150] / b[0] for b in band], 0, 1e-6
        ),
        between(
            "Share of the error along σ = 1e-8 left at iteration 150",
            "still very large",
            [f[150] / f[0] for f in floor], 0.01, math.inf, "%",
        ),
        between(
            "Growth of the middle cluster's error after that",
            "it grows again",
            [(b[150:] / np.minimum.accumulate(b[150:])).max() for b in band], 10, math.inf,
        ),
    ]  # fmt: skip
    table: dict[str, Array | list[object]] = {"iteration": np.arange(len(cells[0]))}
    table |= {f"v{i + 1} (sigma {sigma[i]:.6g})": column for i, column in enumerate(cells[0].T)}
    outcome = Outcome(claims, table, runs[:1])
    return outcome.explaining(claims[0], lambda: reasons.large_by_colour(middle, 50))


def deep_gap(bench: Bench) -> Outcome:
    runs = _runs(bench, "deep_gap")
    claims = [
        near_iteration("A criterion fires", 440, _detected(runs)),
        to_digits("Relative error of σ̂min", 5, _errors(runs)),
    ]
    outcome = Outcome.of_runs(claims, _runs(bench, "deep_gap", run_on=True)[0])
    return outcome.explaining(claims[1], lambda: reasons.stored_sigma_min(bench, "deep_gap"))


def rank_deficient(bench: Bench) -> Outcome:
    runs, longer = _runs(bench, "rank_deficient"), _runs(bench, "rank_deficient", run_on=True)
    c1 = runs[0].result.residual_tolerance
    small = [_first(t, t.backward_error <= c1) for t in _traces(longer)]
    later = [
        max(0, t - at) if math.isfinite(at) else math.inf
        for t, at in zip(small, _detected(longer), strict=True)
    ]
    claims = [
        same("The criterion", Stop.RANK_DEFICIENT, [run.result.stop for run in runs]),
        between("Iterations until the residual criterion would fire too", "a few", later, 0, 10),
        like_one_run("Relative error of σ̂min", 18, _errors(runs)),
    ]
    return Outcome.of_runs(claims, longer[0])


def two_clusters(bench: Bench) -> Outcome:
    runs = _runs(bench, "two_clusters")
    claims = [
        between("A criterion fires", "2400 to 2500", _detected(runs), 2400, 2500),
        between("Relative error of σ̂min", "15% to 40%", _errors(runs), 0.15, 0.4, "%"),
        between("Relative error of σ̃min", "under 10%", _errors(runs, True), 0, 0.1, "%"),
    ]
    outcome = Outcome.of_runs(claims, runs[0])
    return outcome.explaining(claims[0], lambda: reasons.delay_by_rounding(bench, "two_clusters"))


def linear(bench: Bench) -> Outcome:
    runs = _runs(bench, "linear")
    claims = [
        late_iteration("A criterion fires", "slow", _detected(runs), 400),
        between("Relative error of σ̂min", "accurate", _errors(runs), 0, 1e-6),
    ]
    return Outcome.of_runs(claims, runs[0])


def logarithmic(bench: Bench) -> Outcome:
    runs = _runs(bench, "logarithmic")
    claims = [
        late_iteration("A criterion fires", "very slow", _detected(runs), 400),
        like_one_run("Relative error of σ̂min", 0.31, _errors(runs), "%"),
        between("Relative error of σ̃min", "within 10%", _errors(runs, True), 0, 0.1, "%"),
    ]
    return Outcome.of_runs(claims, runs[0])


def stagnations(bench: Bench) -> Outcome:
    runs = _runs(bench, "stagnations")
    curves = {
        "the backward error": "backward_error",
        "‖d‖": "error_norm",
        "σmin(R)": "sigma_min_R",
        "σ̂min": "sigma_min_best",
    }
    claims = [
        between(
            f"Plateaus of {label} (20 iterations within 5%)",
            "several",
            [count_plateaus(getattr(trace, name)) for trace in _traces(runs)],
            2,
            math.inf,
        )
        for label, name in curves.items()
    ]
    return Outcome.of_runs(claims, runs[0])


def count_plateaus(curve: Floats) -> int:
    """Count the flat stretches of a falling curve that are at least a factor of 1.2 apart."""
    window = np.lib.stride_tricks.sliding_window_view(curve, _PLATEAU_ITERATIONS + 1)
    levels = window[window.max(axis=1) <= _PLATEAU_CHANGE * window.min(axis=1), 0]
    return int(len(levels) > 0) + int(np.count_nonzero(levels[:-1] > 1.2 * levels[1:]))
