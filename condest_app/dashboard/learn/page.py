"""Learn: the lesson, and the same as a file to hand out."""

from functools import cache

import streamlit as st

from condest_app.dashboard.display import offer
from condest_app.dashboard.scripts import component
from condest_app.lesson import export
from condest_app.lesson.article import Article, default_text, render
from condest_app.web.one_file import packed_plotly


@cache
def _article() -> Article:
    return render(default_text())


def page() -> None:
    with st.container(horizontal=True, horizontal_alignment="right", key="lesson_download"):
        offer("The lesson as one file", lambda: export.standalone(_article()), "sieve.html")
    styles = (*export.STYLES, "lesson/embedded.css")
    mount = component("lesson/embedded", export.body(_article()), styles)
    mount(key="lesson", data={"plotly": packed_plotly()})
