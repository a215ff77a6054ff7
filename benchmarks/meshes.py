"""`estimate` on large meshes, against scripts. Each contestant runs in a fresh process."""

import csv
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import numpy as np
import psutil
import scipy.sparse as sp

import synthetic
from benchmarks import specialists
from benchmarks.timing import MATRICES, Row, at_most, times
from condest_core import estimate
from condest_core.direct.guard import memory_budget
from condest_core.direct.worker import Worker
from condest_core.errors import Abandoned

_LARGE = MATRICES.parent / "large"
# A run that takes longer than so many seconds is made only once.
_ROUNDS, _LONG_SECONDS = 3, 10
_MULTIGRID = "multigrid inside BiCGStab"
# A script is stopped at this many times our time, and what users write at the second.
_SCRIPT_PATIENCE, _USERS_PATIENCE = 4, 10
# The truths are given to five or six digits.
_TRUTH_ERROR = 2e-5

Contestant = Callable[[Any, str], Any]


class Timing(NamedTuple):
    """If the run was stopped or failed, `answer` is None, and `seconds` is what it was given."""

    answer: Any
    seconds: float
    peak_bytes: int


class _Arena:
    """Lives in the fresh process. It holds the matrix, and warms up on a small one."""

    def __init__(self, contestant: Contestant, file: Path, kind: str) -> None:
        self._run = partial(contestant, sp.load_npz(file), kind)
        cube = synthetic.gallery("poisson_3d", size=12)
        with suppress(Exception):
            contestant(sp.csr_array(sp.vstack([cube, cube])) if kind == "tall" else cube, kind)

    def run(self) -> tuple[Any, float]:
        started = time.perf_counter()
        return self._run(), time.perf_counter() - started


def _timed(contestant: Contestant, file: Path, kind: str, limit: float = math.inf) -> Timing:
    deadline, peak = math.inf, 0

    def go_on() -> bool:
        nonlocal peak
        with suppress(psutil.Error):
            tree = psutil.Process().children(recursive=True)
            peak = max(peak, sum(process.memory_info().rss for process in tree))
        return time.perf_counter() < deadline

    with Worker(go_on, memory_budget()) as worker:
        arena = worker.build(_Arena, contestant, file, kind)
        deadline = time.perf_counter() + limit
        try:
            return Timing(*arena.run(), peak)
        except (Abandoned, MemoryError):
            return Timing(None, limit, peak)
        except Exception as error:
            print(f"{contestant} failed: {error!r}", file=sys.stderr)
            return Timing(None, limit, peak)


def _ours(A: Any, _: str) -> dict[str, Any]:
    return estimate(A).to_dict()


def _scripts(kind: str) -> dict[str, Contestant]:
    """The likeliest to be quickest come first, since each is stopped at the best time so far."""
    found: dict[str, Contestant] = {}
    if kind == "definite":
        found["Lanczos"] = specialists.lanczos
    if kind == "unsymmetric":
        found[_MULTIGRID] = specialists.with_multigrid_solves
    found["rslab, dissection"] = partial(specialists.with_rslab, "metis")
    found["rslab, minimum degree"] = partial(specialists.with_rslab, "amd")
    if find_spec("pypardiso"):
        found["PARDISO"] = specialists.with_pardiso
    return found


def _is_right(timing: Timing, truth: float) -> bool:
    return timing.answer is not None and abs(timing.answer / truth - 1) <= 0.01


def _holds(result: dict[str, Any], truth: float) -> bool:
    if result["status"] != "converged":
        return False
    lower, upper = result["kappa"], result["kappa_upper"]
    return bool(lower * (1 - _TRUTH_ERROR) <= truth <= upper * (1 + _TRUTH_ERROR) <= 1.0101 * lower)


def _problems() -> Iterator[tuple[str, Path, str, float]]:
    """Yield each problem's name, file, kind and κ. CONDEST_MESHES may name a few."""
    with (_LARGE / "truth.csv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    wanted = os.environ.get("CONDEST_MESHES", "").split()
    with tempfile.TemporaryDirectory() as folder:
        for row in rows:
            if row["name"] in wanted or not wanted:
                subprocess.run(
                    [sys.executable, _LARGE / "make.py", folder, row["name"]], check=True
                )
                file = Path(folder, f"{row['name']}.npz")
                yield row["name"], file, row["kind"], float(row["kappa"])
                file.unlink()


def meshes() -> Iterator[Row]:
    """Against the quickest two-sided script, and against multigrid's one bound."""
    if not _LARGE.is_dir():
        yield Row("The large meshes", "skipped: ../shared/large is not there")
        return
    ratios, ours_by_name = [], {}
    for name, file, kind, truth in _problems():
        first = _timed(_ours, file, kind)
        result, limit = first.answer, _SCRIPT_PATIENCE * first.seconds
        interval = f"{result['kappa'] / truth:.4f} to {float(result['kappa_upper']) / truth:.4f}"
        what = f"{name}, by {result['method']}: the interval ÷ the truth"
        yield Row(what, interval, "holds it, within 1%", _holds(result, truth))

        rivals = _scripts(kind)
        if kind in ("definite", "tall"):
            rivals["PyAMG"] = partial(specialists.with_pyamg, result["sigma_max"], truth)
        right: dict[str, list[float]] = {}
        for label, rival in rivals.items():
            so_far = [] if label == "PyAMG" else [seconds for (seconds,) in right.values()]
            timing = _timed(rival, file, kind, min([limit, *so_far]))
            if _is_right(timing, truth):
                right[label] = [timing.seconds]
        best = min(right.keys() - {"PyAMG"}, key=right.__getitem__, default=None)
        our_seconds = [first.seconds]
        for _ in range(_ROUNDS - 1 if first.seconds < _LONG_SECONDS else 0):
            our_seconds.append(_timed(_ours, file, kind).seconds)
            for label in right.keys() & {best, "PyAMG"}:
                right[label].append(_timed(rivals[label], file, kind, limit).seconds)

        ours = ours_by_name[name] = median(our_seconds)
        theirs = median(right[best]) if best else limit
        ratios.append(ours / theirs)
        is_large_flow = name in ("convdiff3d_100", "transport3d_100")
        winner = best or "all were stopped"
        yield at_most(
            f"  ÷ the quickest script ({winner})",
            ours / theirs,
            0.6 if is_large_flow else 1.5,
            times(ours, theirs),
        )
        if "PyAMG" in right:
            theirs = median(right["PyAMG"])
            yield at_most("  ÷ PyAMG with LOBPCG", ours / theirs, 2.5, times(ours, theirs))
        elif "PyAMG" in rivals:
            yield Row("  PyAMG with LOBPCG", f"no right answer in {times(limit)}")
        if name == "contrast3d_100" or is_large_flow:
            yield at_most("  peak memory, of all processes", first.peak_bytes / 1e9, 2, unit=" GB")
    yield at_most("Against the quickest scripts, by geometric mean", geometric_mean(ratios), 0.7)
    if {"contrast3d_50", "contrast3d_100"} <= ours_by_name.keys():
        growth = ours_by_name["contrast3d_100"] / ours_by_name["contrast3d_50"]
        yield at_most("contrast3d_100 ÷ contrast3d_50", growth, 15)


def habits() -> Iterator[Row]:
    """Against what users write, which is stopped at ten times our time."""
    if not _LARGE.is_dir():
        yield Row("The large meshes", "skipped: ../shared/large is not there")
        return
    for name, file, kind, truth in _problems():
        ours = _timed(_ours, file, kind).seconds
        rivals: dict[str, Contestant] = {
            "SciPy": specialists.with_scipy,
            "PRIMME": partial(specialists.with_primme, truth),
        }
        for label, rival in rivals.items():
            theirs = _timed(rival, file, kind, _USERS_PATIENCE * ours)
            factor = theirs.seconds / ours
            measured = f"{factor:.3g}× faster ({times(ours, theirs.seconds)})"
            if theirs.answer is None:
                measured = f"over {measured}"
            elif not _is_right(theirs, truth):
                measured += f", and its κ is {theirs.answer / truth:.3g} of the truth"
            yield Row(f"{name} against {label}", measured, "≥ 5×", factor >= 5)


def huge() -> Iterator[Row]:
    side = 215
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "huge.npz")
        sp.save_npz(file, synthetic.gallery("poisson_3d", size=side), compressed=False)
        run = _timed(_ours, file, "definite")
    truth = float(np.tan(np.pi / (2 * side + 2)) ** -2)
    what = f"3-D Poisson on {side}³, by {run.answer['method']}"
    yield Row(what, times(run.seconds), "converged", _holds(run.answer, truth))
    yield at_most("  peak memory, with the matrix", run.peak_bytes / 1e9, 4, unit=" GB")
