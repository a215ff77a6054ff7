"""Many seeds: the same matrix, with other random x*."""

from dataclasses import asdict
from functools import partial
from statistics import median

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.display import container_for, show_chart
from condest_app.dashboard.state import with_value_of
from condest_app.experiments.run import Run
from condest_app.figures import band_figure
from condest_app.figures.comparison import spread_figure
from condest_app.figures.convergence import trace_of
from condest_app.wording.run_verdict import Truth, error_of
from condest_core import SieveResult, Status, sieve
from condest_core.wording.notation import count, relative


def show(run: Run, truth: Truth | None) -> None:
    st.markdown("The same matrix with other random x\\*: the median of each curve, and its range.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        total = st.number_input("Seeds", 2, 100, 12, width=140, key="seed_count")
        start = with_value_of("seed_count", partial(_start, run))
        st.button("Run the seeds", type="primary", on_click=start)
    job = jobs.find("seeds", (run, total))
    with container_for("seeds", job):
        if job:
            work = partial(_reseeded, run, total)
            _show_spread(jobs.compute("seeds", (run, total), "Seeds", work), run, truth)


def _start(run: Run, total: int) -> None:
    """Begin anew only after a stop, so that a second click changes nothing."""
    job = jobs.find("seeds", (run, total))
    if job and job.stopped:
        jobs.forget("seeds")
    jobs.start("seeds", (run, total), partial(_reseeded, run, total))


def _show_spread(results: list[SieveResult], run: Run, truth: Truth | None) -> None:
    sigma_min = truth.sigma_min if truth else None

    def plotted(estimate: float) -> float:
        return estimate / sigma_min - 1 if sigma_min else estimate

    samples = {
        "sigma_min_best": [plotted(result.sigma_min) for result in results],
        "sigma_min_R": [plotted(result.sigma_min_lanczos) for result in results],
    }
    if not run.trace.has_ritz_values:
        del samples["sigma_min_R"]
    st.markdown(_summary(results, sigma_min))
    left, right = st.columns([2, 1])
    with left:
        curves = band_figure([trace_of(result) for result in results], sigma_min)
        show_chart(curves, "many_seeds", run.origin)
    with right:
        spread = spread_figure(samples, "relative error" if sigma_min else "estimate")
        show_chart(spread, "spread", run.origin)


def _reseeded(run: Run, total: int, job: jobs.Job[list[SieveResult]]) -> list[SieveResult]:
    """Return the run's result and those of the next seeds, as far as they get before a stop."""
    results = [run.result]
    while len(results) < total and not job.count(len(results), total):
        result = sieve(
            run.subject.matrix,
            seed=run.experiment.seed + len(results),
            trace=True,
            progress=job.should_stop,
            **asdict(run.experiment.options),
        )
        if not job.should_stop():
            results.append(result)
    return results


def _summary(results: list[SieveResult], truth: float | None) -> str:
    steps = [result.iterations for result in results]
    fewest = f"{min(steps):,} to " if min(steps) < max(steps) else ""
    summary = f"**{count(len(results), 'seed')}** took {fewest}{count(max(steps), 'iteration')}."
    if truth:
        errors = [error_of(result.sigma_min, truth) for result in results]
        summary += f" The median error is {relative(median(errors))}"
        summary += f", and the worst {relative(max(errors))}."
    if unfinished := sum(result.status is Status.UNFINISHED for result in results):
        summary += f" Unfinished: {unfinished}."
    return summary
