"""A family of spectra with a few knobs, and the cost of both methods across it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import synthetic_subject
from condest_app.wording.run_verdict import error_of
from condest_core import Estimate, MatrixError, Status, sieve
from condest_core.methods.bracket_trace import trace_bracket
from condest_core.search.monitor import ProgressCallback
from synthetic import Cluster

MOST_ITERATIONS = 20_000
METHODS = ("sieve", "bracket")
_TOP_VALUES = 5


@dataclass(frozen=True)
class Knob:
    label: str
    explanation: str
    values: tuple[float, ...]
    default: float


KNOBS = {
    "gap": Knob(
        "gap",
        "How many times the band's lowest value exceeds σmin.",
        (1.1, 2, 5, 20, 100, 1000),
        100,
    ),
    "depth": Knob(
        "depth, 1/κ", "σmin, which is 1/κ.", (1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6), 1e-6
    ),
    "multiplicity": Knob(
        "multiplicity", "How many copies of σmin there are.", (1, 2, 5, 10, 20), 1
    ),
    "size": Knob("size", "The number of columns.", (50, 100, 200, 400, 800), 100),
    "spread": Knob(
        "spread", "The band's highest value over its lowest.", (2, 5, 10, 30, 100, 300), 10
    ),
    "c2": Knob(
        "c₂", "The risk of stopping early, for both methods.", (1e-9, 1e-6, 1e-3, 0.03, 0.3), 1e-3
    ),
}


@dataclass(frozen=True)
class Score:
    iterations: int
    error: float
    finished: bool


@dataclass(frozen=True)
class Point:
    setting: Mapping[str, float]
    experiment: Experiment
    scores: Mapping[str, Score]


def experiment_at(setting: Mapping[str, float], seed: int) -> Experiment:
    """A floor at `depth`, a band a `gap` above it, and a few values at 1."""
    size, copies, depth = int(setting["size"]), int(setting["multiplicity"]), setting["depth"]
    low = float(f"{depth * setting['gap']:.6g}")
    high = float(f"{low * setting['spread']:.6g}")
    if high > 1:
        raise MatrixError(f"The band would reach {high:g}, past σmax. Lower the gap or the depth.")
    band = Cluster(size - copies - _TOP_VALUES, low, high)
    return Experiment.of(
        source="clusters",
        clusters=(Cluster.constant(copies, depth), band, Cluster.constant(_TOP_VALUES, 1)),
        rows=size * 3 // 2,
        seed=seed,
        small_error_probability=setting["c2"],
        max_iterations=MOST_ITERATIONS,
    )


def settings(varied: tuple[str, ...], fixed: Mapping[str, float]) -> Iterator[dict[str, float]]:
    for values in product(*(KNOBS[name].values for name in varied)):
        yield {**fixed, **dict(zip(varied, values, strict=True))}


def measure(setting: Mapping[str, float], seed: int, progress: ProgressCallback | None) -> Point:
    experiment = experiment_at(setting, seed)
    A, c2 = synthetic_subject(experiment).matrix, setting["c2"]
    sieved = sieve(
        A, seed=seed, max_iterations=MOST_ITERATIONS, small_error_probability=c2, progress=progress
    )
    # `estimate` checks its bounds only now and then, which would turn the curves into stairs.
    bracketed = trace_bracket(
        A, seed=seed, max_iterations=MOST_ITERATIONS, failure_probability=c2, progress=progress
    ).result

    def score(result: Estimate) -> Score:
        error = error_of(result.kappa, 1 / setting["depth"])
        return Score(result.iterations, error, result.status is not Status.UNFINISHED)

    return Point(setting, experiment, {"sieve": score(sieved), "bracket": score(bracketed)})
