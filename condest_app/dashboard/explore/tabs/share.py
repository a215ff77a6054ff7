"""Share and code: the experiment's link, its file and its program."""

import io
from contextlib import suppress
from pathlib import PurePath

import streamlit as st

from condest_app.dashboard.display import literal, offer
from condest_app.dashboard.state import Upload, adopt, visitor, with_value_of
from condest_app.experiments import sharing
from condest_app.experiments.run import Run
from condest_app.wording.run_verdict import Truth
from condest_core import MatrixError

# A link with more characters than this scrolls in its box.
_LONG_LINK, _BOX_PIXELS = 600, 140
# A pasted table of up to this many bytes is written into the code.
_MOST_BYTES_IN_CODE = 20_000


def show(run: Run, _: Truth | None) -> None:
    experiment, upload = run.experiment, visitor().upload
    if experiment.source == "file" and upload:
        _show_code_for_file(run, upload)
    else:
        st.markdown("The address of this page holds the whole experiment.")
        link = f"{st.context.url or ''}{sharing.to_link(experiment)}"
        height = _BOX_PIXELS if len(link) > _LONG_LINK else None
        st.code(link, language=None, wrap_lines=True, height=height or "content")
        st.markdown("This code gives the same numbers.")
        st.code(sharing.to_code(experiment))
        name = run.origin.file_name("experiment.json")
        offer("Experiment (JSON)", sharing.to_json(experiment), name)
    _open_saved()


def _show_code_for_file(run: Run, upload: Upload) -> None:
    """A matrix that was pasted, cured or given as a sample is on no disk, so it comes along."""
    content, is_pasted = upload.content, not PurePath(upload.name).suffix
    promise = "A link cannot carry a file, but this code gives the same numbers"
    file: str | bytes = upload.name
    if content is None:
        st.markdown(f"{promise}. It fetches the matrix from the collection.")
    elif is_pasted and len(content) <= _MOST_BYTES_IN_CODE:
        st.markdown(f"{promise}.")
        file = content
    else:
        file = f"{upload.name}.txt" if is_pasted else upload.name
        st.markdown(f"{promise}, in the folder where you save the matrix as {literal(file)}.")
        offer("The matrix", lambda: content, file)
    st.code(sharing.to_code(run.experiment, file, upload.options))


def _open_saved() -> None:
    on_change = with_value_of("saved", _adopt_saved)
    saved = st.file_uploader("Open a saved experiment", key="saved", on_change=on_change)
    if saved is None:
        return
    try:
        sharing.from_json(saved.getvalue())
    except MatrixError as error:
        remedy = "Choose a file that “Experiment (JSON)” saved."
        st.error(
            literal(f"{saved.name} cannot be opened. {error} {remedy}"), icon=":material/error:"
        )


def _adopt_saved(saved: io.BytesIO | None) -> None:
    # A file that is no experiment is reported under its uploader, for as long as it lies there.
    with suppress(MatrixError):
        if saved:
            adopt(sharing.from_json(saved.getvalue()))
