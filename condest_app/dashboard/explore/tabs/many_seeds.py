"""Many seeds: the same matrix, with other random x*."""

from dataclasses import asdict
from functools import partial
from statistics import median

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.display import show_chart
from condest_app.experiments.run import Run
from condest_app.figures import band_figure
from condest_app.figures.comparison import spread_figure
from condest_app.figures.convergence import trace_of
from condest_app.wording.run_verdict import Truth
from condest_core import SieveResult, Status, sieve
from condest_core.wording.notation import relative


def show(run: Run, truth: Truth | None) -> None:
    st.markdown("The same matrix with other random x\\*: the median of each curve, and its range.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        total = st.number_input("Seeds", min_value=2, max_value=100, value=12, width=140)
        asked = st.button("Run the seeds", type="primary", on_click=jobs.forget, args=("seeds",))
    if not asked and not jobs.find("seeds", (run, total)):
        return
    results = jobs.compute("seeds", (run, total), "Seeds", partial(_reseeded, run, total))
    sigma_min = truth.sigma_min if truth else None

    def plotted(estimate: float) -> float:
        return estimate / sigma_min - 1 if sigma_min else estimate

    samples = {
        "sigma_min_best": [plotted(result.sigma_min) for result in results],
        "sigma_min_R": [plotted(result.sigma_min_lanczos) for result in results],
    }
    st.markdown(_summary(results, sigma_min))
    left, right = st.columns([2, 1])
    with left:
        show_chart(band_figure([trace_of(result) for result in results], sigma_min), "band")
    with right:
        show_chart(spread_figure(samples, "relative error" if sigma_min else "estimate"), "spread")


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
    summary = f"**{len(results)} seeds** took {min(steps):,} to {max(steps):,} iterations."
    if truth:
        errors = [abs(result.sigma_min / truth - 1) for result in results]
        summary += f" The median error is {relative(median(errors))}"
        summary += f", and the worst {relative(max(errors))}."
    if unfinished := sum(result.status is Status.UNFINISHED for result in results):
        summary += f" Unfinished: {unfinished}."
    return summary
