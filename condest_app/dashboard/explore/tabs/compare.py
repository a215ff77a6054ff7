"""Compare: pinned runs, overlaid on the current one."""

from dataclasses import asdict, dataclass, replace

import streamlit as st

from condest_app.dashboard.display import show_chart, show_table
from condest_app.dashboard.state import visitor
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Run
from condest_app.figures import (
    overlay_figure,
)
from condest_app.figures.style import QUANTITIES
from condest_app.wording.notation import plain, pretty, relative
from condest_core import Trace
from synthetic import Cluster

_LETTERS = "ABCD"
MOST_PINS = len(_LETTERS)
_MOST_VALUES_LISTED = 30
_PLAIN_LABELS = {
    k: q.label.replace("<sub>", "").replace("</sub>", "") for k, q in QUANTITIES.items()
}


@dataclass(frozen=True, eq=False)
class Pin:
    """What a comparison needs of a run, without its matrix."""

    name: str
    trace: Trace
    settings: dict[str, str]
    outcome: dict[str, str]

    @classmethod
    def of(cls, run: Run) -> "Pin":
        experiment, result = run.experiment, run.result
        settings = {"matrix": run.subject.name, "shape": "{:,} × {:,}".format(*result.shape)}
        if experiment.has_spectrum:
            settings["spectrum"] = _spectrum_in_words(experiment)
        for name, value in {"seed": experiment.seed, **asdict(experiment.options)}.items():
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


def _spectrum_in_words(experiment: Experiment) -> str:
    if experiment.source == "values":
        return " ".join(plain(value, 3) for value in experiment.values[:_MOST_VALUES_LISTED])
    return "; ".join(map(_cluster_in_words, experiment.clusters))


def _cluster_in_words(cluster: Cluster) -> str:
    low, high = plain(cluster.low), plain(cluster.high)
    if cluster.low == cluster.high:
        return f"{cluster.count} at {low}"
    return f"{cluster.count} {cluster.spacing} from {low} to {high}"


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


def show(run: Run) -> None:
    pins, current = visitor().pins, Pin.of(run)
    if not pins:
        st.markdown("Pin this run, then change the spectrum, the seed or the solver.")
        return
    named = {f"{letter}: {pin.name}": pin for letter, pin in zip(_LETTERS, pins, strict=False)}
    if not any(current.matches(pin) for pin in pins):
        named[f"Now: {current.name}"] = current
    quantity = st.radio(
        "Quantity",
        list(QUANTITIES),
        index=list(QUANTITIES).index("sigma_min_best"),
        format_func=_PLAIN_LABELS.__getitem__,
        horizontal=True,
    )
    show_chart(
        overlay_figure({name: pin.trace for name, pin in named.items()}, quantity), "overlay"
    )
    _show_differences(named)
    with st.container(horizontal=True):
        for letter, pin in zip(_LETTERS, pins, strict=False):
            st.button(f"Unpin {letter}", on_click=pins.remove, args=(pin,), type="tertiary")


def _show_differences(named: dict[str, Pin]) -> None:
    """List the settings in which the runs differ, and then all of their outcomes."""
    pins = list(named.values())
    rows = []
    for setting in dict.fromkeys(name for pin in pins for name in pin.settings):
        cells = [pin.settings.get(setting, "") for pin in pins]
        if len(set(cells)) > 1:
            rows.append([setting, *cells])
    rows += [[name, *(pin.outcome[name] for pin in pins)] for name in pins[0].outcome]
    show_table(["", *named], rows)
