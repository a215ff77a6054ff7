"""The dashboard's frame: its pages and its look."""

from importlib import import_module

import streamlit as st

from condest_app.dashboard import internals
from condest_app.dashboard.scripts import component
from condest_app.dashboard.state import visitor
from condest_app.experiments.recipe import Experiment
from condest_app.web.assets import asset
from condest_core.wording import cards

# Each page's folder, which is also the address, with its title and icon.
PAGES = {
    "explore": ("Explore", "filter_alt"),
    "learn": ("Learn", "school"),
    "sweep": ("Sweep", "grid_on"),
    "figures": ("Figures", "article"),
    "your_matrix": ("Your matrix", "upload_file"),
}


def page(name: str) -> st.Page:
    title, icon = PAGES[name]
    return st.Page(
        lambda: import_module(f"condest_app.dashboard.{name}.page").page(),
        title=title,
        icon=f":material/{icon}:",
        url_path=name,
        default=name == "explore",
    )


def open_in_explore(label: str, experiment: Experiment, key: str | None = None) -> None:
    """Show a button that goes to Explore with this experiment."""
    if st.button(label, key=key, icon=":material/arrow_forward:", icon_position="right"):
        visitor().experiment = experiment
        st.switch_page(page("explore"))


def main() -> None:
    st.set_page_config(page_icon=asset("icon.svg"), layout="wide", initial_sidebar_state=330)
    st.logo(asset("logo.svg"), icon_image=asset("icon.svg"))
    st.html(f"<style>{internals.styles()}{asset('page.css')}{cards.styles()}</style>")
    chosen = st.navigation([page(name) for name in PAGES], position="top")
    st.set_page_config(page_title=f"{chosen.title} · condest")
    _mount_shell()
    chosen.run()


def _mount_shell() -> None:
    """`web/shell.js` sees to Back, to double clicks, and to the news that an upload was dropped."""
    upload = visitor().upload
    mount = component("shell", '<div class="lost-upload" role="status" hidden></div>')
    mount(key="shell", data={"session": visitor().token, "upload": upload and upload.name})
