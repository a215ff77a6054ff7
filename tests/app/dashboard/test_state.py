import streamlit as st

from condest_app.dashboard.state import with_value_of


def test_a_callback_does_nothing_once_its_widget_has_gone(monkeypatch):
    monkeypatch.setattr(st, "session_state", {"upload": "A.mtx"})
    taken = []
    callback = with_value_of("upload", taken.append)
    callback()
    del st.session_state["upload"]
    callback()
    assert taken == ["A.mtx"]
