"""Figures: the paper's experiments, computed live, each with its claims."""

import json
import re
from contextlib import suppress
from functools import partial
from itertools import count

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard import display, jobs, site
from condest_app.dashboard.figures.contact_sheet import STUDY, show_contact_sheet
from condest_app.dashboard.figures.record import recorded
from condest_app.dashboard.runs_so_far import runs_figure
from condest_app.dashboard.state import bound, visitor, write_address
from condest_app.experiments.origin import Origin
from condest_app.experiments.recipe import MOST_SEED, Experiment, Options
from condest_app.reports.document import CLAIM_HEADER, Section, claim_rows, claims_json
from condest_app.reports.exports import signed_csv
from condest_app.reports.paper_report import METHOD, section_of
from condest_core import Progress
from synthetic.paper import FIGURES, label
from synthetic.paper.outcome import Bench, Outcome, Stopped

# What takes the solver's place in the figures that run none.
_NOT_THE_SIEVE = {"6.4": "pseudoinverse", "proposition": "sampling", "klein_lu": "formula"}


def page() -> None:
    write_address(st.query_params.to_dict())
    name = st.query_params.get("figure")
    if name not in (*FIGURES, STUDY):
        with display.container_for("figure_page", None):
            if name:
                st.error(display.literal(f"There is no figure {name[:40]}. Choose one of these."))
            show_contact_sheet(_open)
        return
    with display.container_for("figure_page", name):
        _show_one(name)


def _open(name: str, seed: int | None = None) -> None:
    """The address holds the figure and its seed. With no seed, the last one is kept."""
    seed = st.session_state.get("last_figure_seed", 0) if seed is None else seed
    write_address({"figure": name, "seed": str(seed)})


def _seed_in_address() -> int:
    text = st.query_params.get("seed", "0")
    if re.fullmatch(r"[0-9]{1,10}", text) and int(text) <= MOST_SEED:
        return int(text)
    visitor().complaint = (
        f"The seed in this address, {text[:40]!r}, is no whole number from 0 to {MOST_SEED:,}. "
        "Showing seed 0 instead."
    )
    return 0


def _show_one(name: str) -> None:
    seed = st.session_state["last_figure_seed"] = _seed_in_address()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.button("All figures", icon=":material/grid_view:", on_click=write_address, args=({},))
        title = label(name) if name in FIGURES else "Figures 6.11, 6.12 and table 1"
        st.header(title, anchor=False, width="stretch")
        if name != STUDY:
            limits = {"min_value": 0, "max_value": MOST_SEED, "width": 150}
            bound(st.number_input, "Seed", seed, partial(_open, name), key="figure_seed", **limits)
    with display.container_for("figure_complaint", visitor().complaint):
        display.show_complaint()
    if name == STUDY:
        st.markdown(
            "These need a collection of real matrices, and minutes to hours. Put the files in a "
            "folder and run this. It writes the scatter plots, the histograms and the table to "
            "`condest-study/report.html`, and resumes if it is interrupted."
        )
        st.code("condest study FOLDER", language=None)
        return
    display.show_prose(FIGURES[name].caption)
    job = jobs.start("figure", (name, seed), partial(_compute, name, seed))
    with display.container_for("figure_results", job), display.reporting_errors():
        if outcome := _outcome(name, seed):
            _show(name, seed, outcome)


def _compute(name: str, seed: int, job: jobs.Job[Outcome]) -> Outcome:
    def progress(report: Progress) -> bool:
        job.partial.append(report)
        return job.progress(report)

    return FIGURES[name].run(Bench(seed, progress))


def _outcome(name: str, seed: int) -> Outcome | None:
    work = partial(_compute, name, seed)
    redraws = count()

    def show_so_far(reports: list[Progress]) -> None:
        so_far, as_recorded = st.container().columns(2, gap="medium")
        with so_far:
            display.show_chart(runs_figure(reports), f"so_far:{next(redraws)}")
        as_recorded.image(recorded()[name].picture, "As recorded for seed 0", width="stretch")

    with suppress(Stopped):
        outcome: Outcome = jobs.compute("figure", (name, seed), "Computing", work, show_so_far)
        return outcome
    st.info("Stopped. A claim is judged only on a finished run.")
    st.button("Start again", on_click=jobs.forget, args=("figure",))
    show_so_far(jobs.start("figure", (name, seed), work).partial)
    return None


def _show(name: str, seed: int, outcome: Outcome) -> None:
    section = section_of(name, outcome)
    solver = _NOT_THE_SIEVE.get(name, Options().solver_name)
    origin = Origin(label(name), solver, seed, short_name=section.stem)
    for i, column in enumerate(st.columns(len(section.figures))):
        with column:
            display.show_chart(section.figures[i], f"plot:{i + 1}", origin)
    with st.container(horizontal=True):
        if recipe := FIGURES[name].recipe:
            site.open_in_explore("Open in Explore", Experiment.of(seed=seed, **recipe))
        files = (
            ("Data (CSV)", lambda: signed_csv(outcome.table, origin), "data.csv"),
            ("Claims (JSON)", lambda: _signed_claims(section, origin), "claims.json"),
            ("Figure (HTML)", lambda: _as_page(section.figures), "plots.html"),
        )
        for title, make, ending in files:
            display.offer(title, make, origin.file_name(ending))
    agreeing = sum(claim.agrees for claim in outcome.claims)
    st.subheader(f"{agreeing} of {len(outcome.claims)} claims agree", anchor=False)
    display.show_table(CLAIM_HEADER, claim_rows(outcome.claims))
    for reason in section.reasons:
        display.show_prose(reason)
    st.caption(
        f"{METHOD} For a slide, the camera above the plot saves a sharp PNG, and "
        f"`condest figures DIR --only {name} --seed {seed} --format pdf` writes a PDF."
    )


def _signed_claims(section: Section, origin: Origin) -> str:
    claims = json.loads(claims_json([section]))
    return json.dumps([claim | origin.fields() for claim in claims], indent=2)


def _as_page(figures: list[go.Figure]) -> str:
    return "".join(plot.to_html(include_plotlyjs=i == 0) for i, plot in enumerate(figures))
