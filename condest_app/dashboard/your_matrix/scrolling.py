"""Brings into view what a button has made, where that may lie off the screen."""

from condest_app.dashboard.scripts import component


def scroll_here(occasion: str) -> None:
    """It scrolls once for each `occasion`, however often the page is run."""
    component("into_view", "<div></div>")(key=f"into_view:{occasion}", data=occasion)
