"""Learn: eight short chapters, each with one live picture and a question."""

from functools import cache

import numpy as np
import streamlit as st

from condest_app.dashboard import site
from condest_app.dashboard.display import Fact, show_chart, show_facts, show_prose
from condest_app.dashboard.explore.bracket_plot import bracket_figure
from condest_app.dashboard.learn import demos, geometry
from condest_app.dashboard.learn import plots as lessons
from condest_app.dashboard.learn.chapters import (
    CHAPTERS,
    EXERCISES,
    coloured_formula,
    coloured_prose,
)
from condest_app.figures import convergence_figure
from condest_app.figures.style import BLUE, VERMILION
from condest_app.wording import verdicts
from condest_app.wording.notation import at_most, pretty, relative

_EXERCISES = "exercises"
_ORDER = [*CHAPTERS, _EXERCISES]


def page() -> None:
    name = site.linked_choice(
        st.pills,
        "Chapter",
        "chapter",
        _ORDER,
        format_func=lambda n: f"{n} · {CHAPTERS[n].tab}" if n in CHAPTERS else "Exercises",
        label_visibility="collapsed",
        required=True,
    )
    with st.container(key="lesson"):
        if name == _EXERCISES:
            _exercises()
        else:
            _chapter(name)


def _prose(text: str) -> None:
    show_prose(coloured_prose(text))


def _chapter(name: str) -> None:
    chapter = CHAPTERS[name]
    st.header(chapter.title, anchor=False)
    _prose(chapter.idea)
    picture, words = st.columns([3, 2], gap="large")
    with picture:
        _PICTURES[name]()
    with words:
        with st.container(border=True):
            _prose(f"**Predict.** {chapter.question}")
            guess = st.radio(
                "Your prediction",
                chapter.choices,
                index=None,
                key=f"guess:{name}",
                label_visibility="collapsed",
                persist_state="session",
            )
            if guess is not None:
                right = chapter.choices[chapter.right]
                verdict = (
                    "Yes."
                    if guess == right
                    else f"Not quite. The answer: {right[0].lower()}{right[1:]}."
                )
                _prose(f"**{verdict}** {chapter.answer}")
        # The explanation would give the answer away, so it waits for a guess or a click.
        with st.expander("The idea, and its formula", expanded=guess is not None):
            _prose(chapter.lesson)
            for line in chapter.formula.split(r", \qquad "):
                st.latex(coloured_formula(line))
        following = _ORDER[_ORDER.index(name) + 1]
        st.button(
            f"Next: {CHAPTERS[following].title if following in CHAPTERS else 'exercises'}",
            type="primary",
            on_click=st.session_state.update,
            kwargs={"chapter": following},
        )


def _exercises() -> None:
    st.header("Try it yourself", anchor=False)
    for row in (EXERCISES[:2], EXERCISES[2:]):
        for column, (title, task, experiment) in zip(st.columns(2, border=True), row, strict=True):
            with column:
                st.subheader(title, anchor=False)
                _prose(task)
                site.open_in_explore("Open in Explore", experiment, key=title)


_ellipse, _turning = cache(geometry.ellipse_figure), cache(geometry.turning_figure)


def _kappa() -> None:
    show_chart(_ellipse(), "ellipse")


def _bounds() -> None:
    show_chart(_turning(), "turning")
    show_chart(geometry.guesses_figure(demos.random_quotients(), 0.01), "guesses")


def _trick() -> None:
    run = demos.six_values()
    assert run.subject.singular_values is not None
    show_chart(lessons.steps_figure(run.trace, run.subject.singular_values), "steps")


def _polynomials() -> None:
    run, grid = demos.game(), np.linspace(0, 1.05, 300)
    sigma, best = run.subject.singular_values, demos.lsqr_roots(run, 2)
    assert sigma is not None
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        roots = st.slider("Your two roots", 0.05, 1.05, (0.7, 1.05), 0.01)
        revealed = st.toggle("Show LSQR's")
    yours, theirs = (demos.residual_with_roots(run, each) for each in (roots, best))
    show_chart(
        lessons.game_figure(
            grid,
            demos.polynomial_with_roots(grid, roots),
            demos.polynomial_with_roots(grid, best) if revealed else None,
            sigma,
            demos.polynomial_with_roots(sigma, roots),
        ),
        "game",
    )
    where = "roots at {:.2f} and {:.2f}".format(*best) if revealed else "after two steps"
    show_facts(
        [
            Fact("Your ‖Ad‖", f"{yours:.4f}", f"{yours / theirs:.2f} times LSQR's", BLUE),
            Fact("LSQR's ‖Ad‖", f"{theirs:.4f}", where),
        ]
    )


def _stopping() -> None:
    c2 = st.select_slider(
        "The risk c₂", (1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.3), 0.1, format_func=pretty
    )
    run = demos.stopping(c2)
    components = demos.random_components(200_000, demos.STOPPING_COLUMNS)
    show_chart(lessons.component_figure(components, run.result.error_tolerance), "components")
    curves = "backward_error", "error_norm", "sigma_min_best"
    show_chart(convergence_figure(run.result, quantities=curves, height=270), "stopping")
    st.caption(f"At iteration {run.result.detected_at}, {verdicts.STOPS[run.result.stop]}.")


def _limits() -> None:
    name = st.radio(
        "Spectrum", list(demos.STRUGGLES), horizontal=True, label_visibility="collapsed"
    )
    for exact in (False, True):
        run = demos.struggle(name or "No gap", exact)
        error = run.subject.error_of(run.result.sigma_min)
        outcome = "rank deficient" if error is None else f"σ̂<sub>min</sub> off by {relative(error)}"
        figure = convergence_figure(
            run.result,
            run.subject.sigma_min,
            quantities=("error_norm", "sigma_min_best"),
            height=255,
        )
        kind = "exact arithmetic" if exact else "floating point"
        title = f"<b>{kind}</b>: {run.result.iterations:,} iterations, {outcome}"
        show_chart(figure.update_layout(xaxis_title_text=title), f"limits:{exact}")


def _shortcuts() -> None:
    chosen = st.radio("Shortcut", demos.SHORTCUTS, horizontal=True, label_visibility="collapsed")
    show_chart(lessons.shortcut_figure(demos.KAPPAS, demos.shortcuts(), chosen), "shortcut")


def _both_bounds() -> None:
    risks = 1e-12, 1e-9, 1e-6, 1e-3, 0.1
    risk = st.select_slider("The upper bound's risk", risks, 1e-3, format_func=pretty)
    run, bracket = demos.both_bounds(risk)
    show_chart(bracket_figure(bracket, run.result, run.subject.kappa, zoomed=True), "both")
    result = bracket.result
    interval = f"{pretty(result.kappa)} to {at_most(result.kappa_upper)}"
    show_facts(
        [
            Fact("Bracket", interval, f"{result.iterations} iterations", BLUE),
            Fact(
                "Sieve",
                f"at least {pretty(run.result.kappa)}",
                f"{run.result.iterations} iterations",
                VERMILION,
            ),
        ]
    )


_PICTURES = dict(
    zip(
        CHAPTERS,
        (_kappa, _bounds, _trick, _polynomials, _stopping, _limits, _shortcuts, _both_bounds),
        strict=True,
    )
)
