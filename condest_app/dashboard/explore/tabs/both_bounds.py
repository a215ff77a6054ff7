"""Both bounds: the bracket, run on the same matrix as the sieve."""

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.display import show_chart
from condest_app.dashboard.explore.tabs.bracket_plot import HEIGHT, bracket_figure
from condest_app.dashboard.explore.tabs.lazy import once_in_view
from condest_app.experiments.run import Run
from condest_app.wording.run_verdict import Truth
from condest_core import Status
from condest_core.methods.bracket_trace import trace_bracket
from condest_core.wording import verdicts
from condest_core.wording.notation import typeset


def show(run: Run, truth: Truth | None) -> None:
    st.markdown(
        "The sieve only ever bounds κ from below. The bracket uses the same products to rule out "
        "singular values beyond what it has seen, so it closes in from both sides."
    )
    long = run.result.status is Status.UNFINISHED or run.experiment.is_heavy or run.bands
    if long and not jobs.find("bracket", run) and not st.button("Run the bracket"):
        return
    bracket = jobs.compute(
        "bracket",
        run,
        "The bracket",
        lambda job: trace_bracket(
            run.subject.matrix,
            seed=run.experiment.seed,
            max_iterations=run.experiment.options.max_iterations,
            progress=job.progress,
        ),
    )
    result = bracket.result
    st.markdown(f"**{verdicts.headline(result, typeset)}.** {verdicts.effort(result)}")
    views = (False,) if result.status is Status.RANK_DEFICIENT else (False, True)

    def draw() -> None:
        for column, zoomed in zip(st.columns(len(views)), views, strict=True):
            with column:
                figure = bracket_figure(
                    bracket, run.result, truth.kappa if truth else None, zoomed=zoomed
                )
                show_chart(figure, f"bracket:{zoomed}")

    once_in_view("bracket", HEIGHT, draw)
