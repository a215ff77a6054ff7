"""Figures: the paper's experiments, computed live, each with its claims."""

from contextlib import suppress
from itertools import count

import streamlit as st

from condest_app.dashboard import display, jobs, site
from condest_app.dashboard.figures.contact_sheet import STUDY, show_contact_sheet
from condest_app.dashboard.figures.record import recorded
from condest_app.dashboard.runs_so_far import runs_figure
from condest_app.experiments.recipe import MOST_SEED, Experiment
from condest_app.reports.document import CLAIM_HEADER, claim_rows, claims_json
from condest_app.reports.exports import columns_csv
from condest_app.reports.paper_report import METHOD, section_of
from condest_core import Progress
from synthetic.paper import FIGURES, label
from synthetic.paper.outcome import Bench, Outcome, Stopped


def page() -> None:
    name = st.query_params.get("figure")
    if name not in (*FIGURES, STUDY):
        show_contact_sheet(lambda chosen: st.query_params.update(figure=chosen))
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.button("All figures", icon=":material/grid_view:", on_click=st.query_params.clear)
        title = label(name) if name in FIGURES else "Figures 6.11, 6.12 and table 1"
        st.header(title, anchor=False, width="stretch")
        seed = st.number_input(
            "Seed", 0, MOST_SEED, width=150, key="figure_seed", persist_state="session"
        )
    if name == STUDY:
        st.markdown(
            "These need a collection of real matrices, and minutes to hours. Put the files in a "
            "folder and run this. It writes the scatter plots, the histograms and the table to "
            "`condest-study/report.html`, and resumes if it is interrupted."
        )
        st.code("condest study FOLDER", language=None)
        return
    display.show_prose(FIGURES[name].caption)
    with display.reporting_errors():
        if outcome := _outcome(name, seed):
            _show(name, seed, outcome)


def _outcome(name: str, seed: int) -> Outcome | None:
    def work(job: jobs.Job[Outcome]) -> Outcome:
        def progress(report: Progress) -> bool:
            job.partial.append(report)
            return job.progress(report)

        return FIGURES[name].run(Bench(seed, progress))

    redraws = count()

    def show_so_far(reports: list[Progress]) -> None:
        so_far, as_recorded = st.container().columns(2, gap="medium")
        with so_far:
            display.show_chart(runs_figure(reports), f"so_far:{next(redraws)}")
        as_recorded.image(recorded()[name].picture, "As recorded for seed 0", width="stretch")

    with suppress(Stopped):
        return jobs.compute("figure", (name, seed), "Computing", work, show_so_far)
    st.info("Stopped. A claim is judged only on a finished run.")
    st.button("Start again", on_click=jobs.forget, args=("figure",))
    show_so_far(jobs.start("figure", (name, seed), work).partial)
    return None


def _show(name: str, seed: int, outcome: Outcome) -> None:
    section = section_of(name, outcome)
    for i, column in enumerate(st.columns(len(section.figures))):
        with column:
            display.show_chart(section.figures[i], f"figure:{i}", file_name=section.stem)
    with st.container(horizontal=True):
        if recipe := FIGURES[name].recipe:
            site.open_in_explore("Open in Explore", Experiment.of(seed=seed, **recipe))
        display.offer("Data (CSV)", lambda: columns_csv(outcome.table), f"{section.stem}.csv")
        display.offer("Claims (JSON)", lambda: claims_json([section]), "claims.json")
        display.offer(
            "Figure (HTML)",
            lambda: "".join(
                plot.to_html(include_plotlyjs=i == 0) for i, plot in enumerate(section.figures)
            ),
            f"{section.stem}.html",
        )
    agreeing = sum(claim.agrees for claim in outcome.claims)
    st.subheader(f"{agreeing} of {len(outcome.claims)} claims agree", anchor=False)
    display.show_table(CLAIM_HEADER, claim_rows(outcome.claims))
    for reason in section.reasons:
        display.show_prose(reason)
    st.caption(
        f"{METHOD} For a slide, the camera above the plot saves a sharp PNG, and "
        f"`condest figures DIR --only {name} --seed {seed} --format pdf` writes a PDF."
    )
