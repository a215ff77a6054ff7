"""Takes a visitor's file: uploaded, pasted, or named from the collection. Never a server path."""

import io
from functools import partial
from typing import Any

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.display import literal, reporting_errors
from condest_app.dashboard.state import Upload, bound, change, visitor
from condest_core import AmbiguousFileError, MatrixFile, fetch_matrix, read_matrix
from condest_core.formats.options import OPTIONS
from condest_core.formats.readers import COMPRESSIONS, READERS
from condest_core.wording import verdicts

_FORMATS = (
    "; ".join(f"{reader.name} ({', '.join(reader.extensions)})" for reader in READERS)
    + f". Any of them may be in {', '.join(COMPRESSIONS)}."
)
_AUTOMATIC = "automatic"


def take(name: str, content: bytes | None) -> None:
    """Make this the current matrix. With no content, `name` is in the collection."""
    visitor().upload = Upload(name, content)
    change(source="file")


def choose_file() -> None:
    # Streamlit empties its uploader on each change of page, so it cannot show the file itself.
    if current := visitor().upload:
        st.success(f"In use: **{literal(current.name)}**", icon=":material/description:")
    upload, named, pasted = st.tabs(["Upload", "Collection", "Paste"])
    with upload:
        label = "Another matrix file" if current else "Matrix file"
        st.file_uploader(label, key="upload", on_change=_take_upload, help=_FORMATS)
    with named, st.form("collection", border=False):
        st.text_input("Name in the SuiteSparse collection", key="name", placeholder="HB/nos1")
        st.form_submit_button(
            "Fetch", on_click=lambda: take(st.session_state["name"].strip(), None)
        )
    with pasted, st.form("paste", border=False):
        st.text_area("A small table", key="paste_text", placeholder="4 1 0\n1 3 1\n0 1 2")
        st.form_submit_button(
            "Read it",
            on_click=lambda: take("Pasted table", st.session_state["paste_text"].encode()),
        )
    if current:
        with st.expander("How to read it"):
            for name, option in OPTIONS.items():
                show = partial(
                    bound,
                    label=name.replace("_", " ").capitalize(),
                    apply=partial(settle, name),
                    key=f"reading:{name}",
                    help=option.help,
                )
                if option.choices:
                    choices = [_AUTOMATIC, *option.choices]
                    show(st.selectbox, value=current.options.get(name, _AUTOMATIC), options=choices)
                else:
                    show(st.text_input, value=current.options.get(name, ""))


def _take_upload() -> None:
    if file := st.session_state["upload"]:
        take(file.name, file.getvalue())


def settle(name: str, value: Any) -> None:
    """Read the current file again with this option, or without it if `value` is empty."""
    if old := visitor().upload:
        options = {k: v for k, v in old.options.items() if k != name}
        options |= {} if value in ("", _AUTOMATIC, None) else {name: value}
        visitor().upload = Upload(old.name, old.content, options)


def current_file() -> MatrixFile | None:
    """Return the visitor's file, or show why it cannot be read.

    Its warnings are shown, except its doubts, which belong beside the verdict.
    """
    upload = visitor().upload
    if upload is None:
        return None

    def work(job: jobs.Job[MatrixFile]) -> MatrixFile:
        def progress(done: int, total: int | None) -> bool:
            job.status, job.fraction = verdicts.downloading(done, total)
            return job.should_stop()

        if upload.content is None:
            return read_matrix(
                fetch_matrix(upload.name, progress=progress), name=upload.name, **upload.options
            )
        return read_matrix(io.BytesIO(upload.content), name=upload.name, **upload.options)

    with reporting_errors():
        try:
            upload.file = jobs.compute("file", upload.token, "Reading", work)
        except AmbiguousFileError as error:
            option, key = error.option, f"settle:{upload.token}"
            st.warning(literal(str(error)), icon=":material/help:")
            st.selectbox(
                OPTIONS[option].help,
                error.choices,
                index=None,
                key=key,
                on_change=lambda: settle(option, st.session_state[key]),
            )
        else:
            for warning in upload.file.warnings:
                if not any(doubt.problem in warning for doubt in upload.file.doubts):
                    st.warning(literal(warning), icon=":material/warning:")
    if upload.file is None and upload.options:
        st.button("Read it with no options", on_click=take, args=(upload.name, upload.content))
    return upload.file
