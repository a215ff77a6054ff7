"""The picture of a vector: its places, its frames, its files, and the weak directions."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from statistics import median

from scipy.sparse.linalg import eigsh

import synthetic
from benchmarks.dashboard import slider_steps
from benchmarks.server import DASHBOARD, browser, serving, settle
from benchmarks.timing import Row, at_most, interleaved, times
from condest_app import notebook
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Runner, Subject
from condest_app.experiments.scene import scene_of
from condest_app.picture.spots import Spots, spots_of
from condest_core import Limit, weakest_directions
from condest_core.search.monitor import Monitor

# As on Explore: a snapshot this often, and a drawing of every third.
_SLICE_SECONDS, _SLICES_A_DRAWING = 0.15, 3


def _watch(subject: Subject, iterations: int, spots: Spots | None) -> None:
    """Do all that the server does for a run, with the picture or without."""
    experiment = Experiment.of(source="file", max_iterations=iterations)
    runner, slices = Runner(experiment, subject, has_picture=spots is not None), 0
    while (snapshot := runner.advance(Monitor(None, _SLICE_SECONDS))).limit is Limit.TIME:
        slices += 1
        if snapshot.best.iterations and slices % _SLICES_A_DRAWING == 0:
            scene_of(runner.run_at(snapshot), None, None, spots)
    scene_of(runner.run_at(snapshot), None, None, spots)


def _peak_megabytes(subject: Subject, iterations: int, spots: Spots | None) -> float:
    tracemalloc.start()
    _watch(subject, iterations, spots)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _places_and_runs() -> Iterator[Row]:
    for size, seconds, iterations in ((317, 1, 10_000), (1000, 10, 1500)):
        A = synthetic.gallery("poisson_2d", size=size)
        what, subject = f"{size**2:,} unknowns", Subject("grid", A, None, None)
        (took,) = interleaved(lambda A=A: spots_of(A).sent, rounds=3)  # type: ignore[misc]
        yield at_most(f"Places from the pattern, {what}", took, seconds, unit=" s")
        spots = spots_of(A)
        runs = [partial(_watch, subject, iterations, each) for each in (spots, None)]
        with_it, without = interleaved(*runs, rounds=3)
        what = f"A watched run of {iterations:,} iterations on {what}"
        yield at_most(
            f"{what} ÷ one with no picture", with_it / without, 1.1, times(with_it, without)
        )
        peaks = [_peak_megabytes(subject, iterations, each) for each in (spots, None)]
        yield at_most(
            "The memory that the picture adds to it", peaks[0] - peaks[1], 100, unit=" MB"
        )


def _slider() -> Iterator[Row]:
    with serving(DASHBOARD, ".") as url, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1280, "height": 720})
        for name, size in (("drum", 40), ("bridge", 8), ("poisson_2d", 141), ("poisson_3d", 30)):
            page.goto(f"{url}?source=gallery&gallery={name}&size={size}&v=1")
            if Experiment(source="gallery", gallery=name, size=size).is_heavy:
                page.get_by_role("button", name="Run it").click()
            page.wait_for_selector("[data-shows=run] [data-figure=picture]", timeout=120_000)
            settle(page)
            what = f"A step of the slider, on `{name}` of size {size}"
            yield at_most(what, median(slider_steps(page)), 33, unit=" ms")


def picture() -> Iterator[Row]:
    yield from _places_and_runs()
    yield from _slider()
    run = notebook.explore(synthetic.gallery("drum"), points=synthetic.gallery_points("drum"))
    yield at_most("A saved run of the drum", len(run.html.encode()) / 1e6, 2, unit=" MB")
    report = notebook.report(synthetic.gallery("poisson_2d", size=1000))
    yield at_most("A report on a million unknowns", len(report.html.encode()) / 1e6, 4, unit=" MB")


def weakest() -> Iterator[Row]:
    A = synthetic.gallery("poisson_2d", size=300)
    ours, theirs = interleaved(partial(weakest_directions, A, 6), partial(eigsh, A, 6, sigma=0))
    what = "`weakest_directions(A, 6)` ÷ `eigsh(sigma=0)`, on `poisson_2d` of size 300"
    yield at_most(what, ours / theirs, 1.5, times(ours, theirs))
