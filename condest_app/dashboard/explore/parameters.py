"""The estimator's parameters, folded away, each with its explanation."""

from functools import partial
from typing import Any

import streamlit as st

from condest_app.dashboard.explore.typed_numbers import parse_number
from condest_app.dashboard.state import bound, change, change_options, visitor
from condest_app.experiments.recipe import Options

_PARAMETERS = {
    "reorthogonalize": (
        "Exact arithmetic",
        "Keep all the Lanczos vectors orthogonal, as they would be without rounding.",
    ),
    "small_error_probability": (
        "c₂, risk of stopping early",
        "The chance that x* has less than τ along the smallest direction. Smaller is safer.",
    ),
    "extra_iterations": (
        "Extra iterations",
        "The share added after a criterion fires. The paper adds a quarter; 0 turns it off.",
    ),
    "min_iterations": ("Run on to iteration", "Keep going past the stop, as figure 6.1 does."),
    "max_iterations": ("Iteration limit", "Give up here, and keep the lower bound so far."),
    "repeats": ("Repeats ℓ", "Independent runs, of which the best is shown."),
}
# They follow from the precision, and few have a reason to change them.
_THRESHOLDS = {
    "residual_tolerance": ("c₁, backward error", "Stop once the residual is this small: 8ε."),
    "tight_residual_tolerance": ("c₁′, tighter c₁", "Replaces c₁ on ill-conditioned matrices: 4ε."),
    "tighten_below": ("c₄, when to tighten", "Switch to c₁′ once 1/κ̂ is below this: √ε."),
    "rank_deficient_kappa": (
        "c₃, rank deficient from",
        "Stop and call the matrix rank deficient at this κ̂: 1/(64ε).",
    ),
}


def choose_parameters() -> None:
    with st.expander("Estimator parameters"):
        _show(_PARAMETERS)
        with st.expander("Thresholds of rounding"):
            _show(_THRESHOLDS)
        st.button("Restore the paper's", on_click=partial(change, options=Options()))


def _show(parameters: dict[str, tuple[str, str]]) -> None:
    options = visitor().experiment.options
    for name, (label, explanation) in parameters.items():
        value, default = getattr(options, name), getattr(Options(), name)
        show = partial(bound, label=label, key=f"option:{name}", help=explanation)
        apply = partial(_set, name)
        if isinstance(default, bool):
            show(st.toggle, value=value, apply=apply, disabled=not options.can_be_exact)
        elif isinstance(default, int):
            show(st.number_input, value=value, apply=apply, min_value=0, step=1)
        else:
            show(st.text_input, value=f"{value:.4g}", apply=partial(_set_number, name))


def _set(name: str, value: Any) -> None:
    change_options(**{name: value})


def _set_number(name: str, text: str) -> None:
    _set(name, parse_number(text))
