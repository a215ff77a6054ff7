"""Holds back charts that lie below the fold, so that those above it are drawn sooner."""

from collections.abc import Callable

import streamlit as st

_WATCH = """
export default function ({ data, parentElement, setTriggerValue }) {
  const space = parentElement.querySelector("div");
  space.style.height = `${data}px`;
  const watcher = new IntersectionObserver((entries) => {
    if (entries.some((entry) => entry.isIntersecting)) setTriggerValue("seen", true);
  });
  watcher.observe(space);
  return () => watcher.disconnect();
}
"""


@st.fragment
def once_in_view(name: str, height: int, show: Callable[[], None]) -> None:
    """Keep `height` pixels free until the visitor first scrolls there. From then on, `show`."""
    if st.session_state.get(f"seen:{name}"):
        show()
        return
    watch = st.components.v2.component("condest_in_view", html="<div></div>", js=_WATCH)
    watch(
        key=f"watch:{name}",
        data=height,
        on_seen_change=lambda: st.session_state.update({f"seen:{name}": True}),
    )
