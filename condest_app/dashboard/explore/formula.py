"""The controls of a spectrum that is given by a formula: its text, its family and their sliders."""

from functools import partial

import streamlit as st

from condest_app.dashboard.display import container_for, literal
from condest_app.dashboard.state import bound, change, visitor
from condest_app.experiments.recipe import MOST_VALUES
from condest_core import MatrixError
from synthetic.formulas import FAMILIES, Family, own_count

# Text that is not yet a formula, with the last formula that was, and what is wrong with the text.
_DRAFT = "formula_draft"
_HELP = (
    "Arithmetic in k, which counts from 0, and n, the count. For example 0.9^k, 1/(k+1)^2, "
    "exp(-sqrt(k)) or logspace(-6, 0, 100)."
)


def choose_formula() -> None:
    formula = visitor().experiment.formula
    text, typed_over, fault = st.session_state.get(_DRAFT, ("", None, ""))
    if typed_over != formula:
        text, fault = formula, ""
    bound(st.text_input, "σₖ =", text, _type, key="formula", help=_HELP, live="400ms")
    with st.container():
        if fault:
            # Here, and not above the plots, which would jump at every other key.
            st.warning(f"{literal(fault)} The plots are still those of {literal(formula)}.")
    name = next((name for name in FAMILIES if FAMILIES[name].values_in(formula)), None)
    bound(
        st.selectbox,
        "Or a classical family",
        name,
        _choose_family,
        key="family",
        options=list(FAMILIES),
        format_func=lambda name: FAMILIES[name].title,
        index=None,
    )
    with container_for("family_controls", name):
        if name:
            _sliders(name, FAMILIES[name].values_in(formula) or {})


def _choose_family(name: str | None) -> None:
    if name:
        _use(FAMILIES[name].formula())


def _sliders(name: str, values: dict[str, float]) -> None:
    family = FAMILIES[name]
    st.caption(family.description)
    for parameter in family.parameters:
        bound(
            st.slider,
            parameter.label,
            values[parameter.name],
            partial(_slide, family, parameter.name),
            key=f"{name}:{parameter.name}",
            min_value=parameter.least,
            max_value=parameter.most,
            step=parameter.step,
            format="%g",
        )


def _slide(family: Family, parameter: str, value: float) -> None:
    others = family.values_in(visitor().experiment.formula) or {}
    _use(family.formula(**others | {parameter: value}))


def _use(formula: str) -> None:
    experiment = visitor().experiment
    count = own_count(formula) or experiment.count
    change(formula=formula, count=count, rows=max(experiment.rows, min(count, MOST_VALUES)))
    st.session_state.pop(_DRAFT, None)


def _type(text: str) -> None:
    try:
        _use(text)
    except MatrixError as error:
        st.session_state[_DRAFT] = text, visitor().experiment.formula, str(error)
