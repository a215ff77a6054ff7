"""Interleaved medians, and the rows of the table."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

MATRICES = Path(__file__).resolve().parents[2] / "shared" / "matrices"


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def at_most(what: str, ratio: float, target: float, detail: str = "", unit: str = "×") -> Row:
    measured = f"{ratio:.3g}{unit}" + (f" ({detail})" if detail else "")
    return Row(what, measured, f"≤ {target:g}{unit}", ratio <= target)


def faster(what: str, ours: float, theirs: float, target: float) -> Row:
    measured = f"{theirs / ours:.3g}× faster ({times(ours, theirs)})"
    return Row(what, measured, f"≥ {target:g}×", theirs / ours >= target)


def times(*values: float) -> str:
    """Return "3 against 40 ms", in the largest unit that suits the first."""
    units = (1, "s"), (1e3, "ms"), (1e6, "µs")
    factor, unit = next((each for each in units if values[0] * each[0] >= 1), units[-1])
    rounded = [float(f"{value * factor:.3g}") for value in values]
    return " against ".join(f"{value:g}" for value in rounded) + f" {unit}"


def seconds(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def interleaved(*calls: Callable[[], object], rounds: int = 5) -> list[float]:
    """Return each call's median time, after one round to warm up."""
    samples = [[seconds(call) for call in calls] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*samples[1:], strict=True)]
