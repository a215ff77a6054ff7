"""Both bounds: the bracket, run on the same matrix as the sieve."""

from dataclasses import replace
from functools import partial

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.display import container_for, show_chart
from condest_app.dashboard.explore.tabs.bracket_plot import HEIGHT, bracket_figure
from condest_app.dashboard.explore.tabs.lazy import once_in_view
from condest_app.experiments.run import Run
from condest_app.wording.run_verdict import Truth
from condest_core import Limit, Status
from condest_core.methods.bracket_trace import BracketTrace, trace_bracket
from condest_core.wording import verdicts
from condest_core.wording.notation import relative, typeset


def show(run: Run, truth: Truth | None) -> None:
    risk = run.experiment.options.small_error_probability
    st.markdown(
        "The sieve only ever bounds κ from below. The bracket uses the same products to rule out "
        "singular values beyond what it has seen, so it closes in from both sides. Its risk "
        f"of a wrong upper bound is at most c₂, which is {relative(risk)}."
    )
    long = run.result.status is Status.UNFINISHED or run.experiment.is_heavy or run.bands
    work = partial(_bracket, run)
    if long and not jobs.find("bracket", run):
        st.button("Run the bracket", on_click=_start, args=(run,))
        return
    with container_for("bracket", jobs.start("bracket", run, work)):
        bracket = jobs.compute("bracket", run, "The bracket", work)
        _show_bracket(bracket, run, truth)


def _start(run: Run) -> None:
    jobs.start("bracket", run, partial(_bracket, run))


def _bracket(run: Run, job: jobs.Job[BracketTrace]) -> BracketTrace:
    options = run.experiment.options
    return trace_bracket(
        run.subject.matrix,
        seed=run.experiment.seed,
        failure_probability=options.small_error_probability,
        max_iterations=options.max_iterations,
        progress=job.progress,
    )


def _show_bracket(bracket: BracketTrace, run: Run, truth: Truth | None) -> None:
    result = bracket.result
    st.markdown(f"**{verdicts.headline(result, typeset)}.** {verdicts.effort(result)}")
    if result.limit is Limit.INTERRUPT:
        st.button("Start again", on_click=jobs.forget, args=("bracket",))
    origin = replace(run.origin, solver=f"bracket and {run.origin.solver}")
    views = (False,) if result.status is Status.RANK_DEFICIENT else (False, True)

    def draw() -> None:
        for column, zoomed in zip(st.columns(len(views)), views, strict=True):
            with column:
                figure = bracket_figure(
                    bracket, run.result, truth.kappa if truth else None, zoomed=zoomed
                )
                show_chart(figure, "bounds_close_up" if zoomed else "bounds", origin)

    once_in_view("bracket", HEIGHT, draw)
