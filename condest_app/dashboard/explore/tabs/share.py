"""Share and code: the experiment's link, its file and its program."""

from urllib.parse import urlencode

import streamlit as st

from condest_app.dashboard.display import offer
from condest_app.dashboard.state import adopt, visitor
from condest_app.experiments import sharing
from condest_app.experiments.run import Run
from condest_app.wording.run_verdict import Truth
from condest_core import MatrixError

# A link with more characters than this scrolls in its box.
_LONG_LINK = 600


def show(run: Run, _: Truth | None) -> None:
    experiment, upload = run.experiment, visitor().upload
    if experiment.source == "file" and upload:
        st.markdown("A link cannot carry a file, but this code gives the same numbers.")
        options = "".join(f", {name}={value!r}" for name, value in upload.options.items())
        st.code(sharing.to_code(experiment, upload.name, options))
    else:
        st.markdown("The address of this page holds the whole experiment.")
        link = f"{st.context.url or ''}?{urlencode(sharing.to_query(experiment))}"
        is_long = len(link) > _LONG_LINK
        st.code(link, language=None, wrap_lines=True, height=140 if is_long else "content")
        st.markdown("This code gives the same numbers.")
        st.code(sharing.to_code(experiment))
        offer("Experiment (JSON)", sharing.to_json(experiment), "experiment.json")
    st.file_uploader("Open a saved experiment", key="saved", on_change=_open_saved)


def _open_saved() -> None:
    if saved := st.session_state["saved"]:
        try:
            adopt(sharing.from_json(saved.getvalue()))
        except MatrixError as error:
            visitor().complaint = f"{saved.name} cannot be opened. {error}"
