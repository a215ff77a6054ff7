"""The panels under Explore's plots: the bracket, pinned runs, many seeds and sharing."""

from dataclasses import asdict, dataclass, replace
from statistics import median
from urllib.parse import urlencode

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.display import offer, show_chart, show_table
from condest_app.dashboard.explore.bracket_plot import bracket_figure
from condest_app.dashboard.explore.lazy import once_in_view
from condest_app.dashboard.state import adopt, visitor
from condest_app.experiments import sharing
from condest_app.experiments.run import Run
from condest_app.figures import (
    band_figure,
    convergence_figure,
    error_bands_figure,
    overlay_figure,
    projection_figure,
)
from condest_app.figures.comparison import spread_figure
from condest_app.figures.convergence import trace_of
from condest_app.figures.style import QUANTITIES
from condest_app.wording import verdicts
from condest_app.wording.notation import plain, pretty, relative, typeset
from condest_core import MatrixError, SieveResult, Status, Trace, sieve
from condest_core.methods.bracket_trace import trace_bracket

MOST_PINS = 4
_PLAIN_LABELS = {
    k: q.label.replace("<sub>", "").replace("</sub>", "") for k, q in QUANTITIES.items()
}


def show_bracket(run: Run) -> None:
    st.markdown(
        "The sieve only ever bounds κ from below. The bracket uses the same products to rule out "
        "singular values beyond what it has seen, so it closes in from both sides."
    )
    long = run.result.status is Status.UNFINISHED or run.experiment.is_heavy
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
                figure = bracket_figure(bracket, run.result, run.subject.kappa, zoomed=zoomed)
                show_chart(figure, f"bracket:{zoomed}")

    once_in_view("bracket", 340, draw)


def show_plots(run: Run) -> None:
    st.markdown("Drag over a plot to zoom. The camera above it saves a sharp PNG.")
    curves, heatmap = st.columns(2)
    with curves:
        figure = convergence_figure(run.result, run.subject.sigma_min)
        show_chart(figure, "zoomable_convergence", "convergence")
    with heatmap:
        values = run.subject.singular_values
        if values is not None:
            figure = projection_figure(run.result, values, height=420)
        elif run.bands:
            figure = error_bands_figure(run.bands)
        show_chart(figure, "zoomable_projections", "projections")


@dataclass(frozen=True, eq=False)
class Pin:
    """What a comparison needs of a run, without its matrix."""

    name: str
    trace: Trace
    settings: dict[str, str]
    outcome: dict[str, str]

    @classmethod
    def of(cls, run: Run) -> "Pin":
        e, result = run.experiment, run.result
        settings = {"matrix": run.subject.name, "shape": "{:,} × {:,}".format(*result.shape)}
        if e.source == "values":
            settings["spectrum"] = " ".join(plain(value, 3) for value in e.values[:30])
        elif e.has_spectrum:
            settings["spectrum"] = "; ".join(
                f"{c.count} at {plain(c.low)}"
                if c.low == c.high
                else f"{c.count} {c.spacing} from {plain(c.low)} to {plain(c.high)}"
                for c in e.clusters
            )
        for name, value in {"seed": e.seed, **asdict(e.options)}.items():
            text = plain(value) if isinstance(value, float) else str(value)
            settings[name.replace("_", " ")] = text
        error = run.subject.error_of(result.sigma_min)
        outcome = {
            "κ̂": pretty(result.kappa),
            "error of σ̂min": "unknown" if error is None else relative(error),
            "iterations": f"{result.iterations:,}",
            "stop": result.stop.replace("_", " "),
        }
        return cls(run.subject.name, replace(run.trace, projections=None), settings, outcome)

    def matches(self, other: "Pin") -> bool:
        return (self.settings, self.outcome) == (other.settings, other.outcome)


def pin_button(run: Run) -> None:
    pins, pin = visitor().pins, Pin.of(run)
    pinned = any(pin.matches(other) for other in pins)

    def keep() -> None:
        pins.append(pin)
        st.session_state["panel"] = "Compare"

    st.button(
        "Pinned" if pinned else "Pin this run",
        icon=":material/keep:",
        on_click=keep,
        disabled=pinned or len(pins) >= MOST_PINS,
        help=f"Keep up to {MOST_PINS} runs, and overlay them under Compare.",
    )


def show_comparison(run: Run) -> None:
    pins, current = visitor().pins, Pin.of(run)
    if not pins:
        st.markdown("Pin this run, then change the spectrum, the seed or the solver.")
        return
    named = {f"{letter}: {pin.name}": pin for letter, pin in zip("ABCD", pins, strict=False)}
    if not any(current.matches(pin) for pin in pins):
        named[f"Now: {current.name}"] = current
    quantity = st.radio(
        "Quantity", list(QUANTITIES), 3, format_func=_PLAIN_LABELS.__getitem__, horizontal=True
    )
    show_chart(
        overlay_figure({name: pin.trace for name, pin in named.items()}, quantity), "overlay"
    )
    columns = [pin.settings | pin.outcome for pin in named.values()]
    names = dict.fromkeys(name for pin in named.values() for name in pin.settings)
    rows = [
        [name, *(cells.get(name, "") for cells in columns)] for name in (*names, *current.outcome)
    ]
    show_table(["", *named], [r for r in rows if len(set(r[1:])) > 1 or r[0] in current.outcome])
    with st.container(horizontal=True):
        for letter, pin in zip("ABCD", pins, strict=False):
            st.button(f"Unpin {letter}", on_click=pins.remove, args=(pin,), type="tertiary")


def show_seeds(run: Run) -> None:
    st.markdown("The same matrix with other random x\\*: the median of each curve, and its range.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        total = st.number_input("Seeds", 2, 100, 12, width=140)
        asked = st.button("Run the seeds", type="primary", on_click=jobs.forget, args=("seeds",))
    if not asked and not jobs.find("seeds", (run, total)):
        return
    e = run.experiment

    def work(job: jobs.Job[list[SieveResult]]) -> list[SieveResult]:
        results = [run.result]
        while len(results) < total and not job.count(len(results), total):
            result = sieve(
                run.subject.matrix,
                seed=e.seed + len(results),
                trace=True,
                progress=job.should_stop,
                **asdict(e.options),
            )
            results += [] if job.should_stop() else [result]
        return results

    results = jobs.compute("seeds", (run, total), "Seeds", work)
    truth = run.subject.sigma_min
    samples = {
        "sigma_min_best": [r.sigma_min / truth - 1 if truth else r.sigma_min for r in results],
        "sigma_min_R": [
            r.sigma_min_lanczos / truth - 1 if truth else r.sigma_min_lanczos for r in results
        ],
    }
    steps = [result.iterations for result in results]
    summary = f"**{len(results)} seeds** took {min(steps):,} to {max(steps):,} iterations."
    if truth:
        errors = [abs(error) for error in samples["sigma_min_best"]]
        summary += f" The median error is {relative(median(errors))}"
        summary += f", and the worst {relative(max(errors))}."
    if unfinished := sum(result.status is Status.UNFINISHED for result in results):
        summary += f" Unfinished: {unfinished}."
    st.markdown(summary)
    left, right = st.columns([2, 1])
    with left:
        show_chart(band_figure([trace_of(result) for result in results], truth), "band")
    with right:
        show_chart(spread_figure(samples, "relative error" if truth else "estimate"), "spread")


def show_sharing(run: Run) -> None:
    e, upload = run.experiment, visitor().upload
    if e.source == "file" and upload:
        st.markdown("A link cannot carry a file, but this code gives the same numbers.")
        options = "".join(f", {name}={value!r}" for name, value in upload.options.items())
        st.code(sharing.to_code(e, upload.name, options))
    else:
        st.markdown("The address of this page holds the whole experiment.")
        link = f"{st.context.url or ''}?{urlencode(sharing.to_query(e))}"
        st.code(link, language=None, wrap_lines=True, height=140 if len(link) > 600 else "content")
        st.markdown("This code gives the same numbers.")
        st.code(sharing.to_code(e))
        offer("Experiment (JSON)", sharing.to_json(e), "experiment.json")
    st.file_uploader("Open a saved experiment", key="saved", on_change=_open_saved)


def _open_saved() -> None:
    if saved := st.session_state["saved"]:
        try:
            adopt(sharing.from_json(saved.getvalue()))
        except MatrixError as error:
            visitor().complaint = f"{saved.name} cannot be opened. {error}"
