"""Takes a visitor's file: uploaded, pasted, or named from the collection. Never a server path."""

import io
from functools import partial
from typing import Any

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.attachments import attach, choose_attachments
from condest_app.dashboard.display import literal, reporting_errors, show_complaint
from condest_app.dashboard.reading_words import AUTOMATIC, PANEL, action, for_page, label_of
from condest_app.dashboard.state import (
    Cured,
    Upload,
    as_given,
    bound,
    change,
    visitor,
    with_value_of,
)
from condest_app.reports.matrix_history import History, other_warnings
from condest_core import (
    AmbiguousFileError,
    MatrixError,
    MatrixFile,
    fetch_matrix,
    read_matrix,
)
from condest_core.formats.options import OPTIONS
from condest_core.formats.readers import COMPRESSIONS, READERS
from condest_core.wording import verdicts

PASTE_EXAMPLE = "4 1 0\n1 3 1\n0 1 2"
_FORMATS = (
    "; ".join(f"{reader.name} ({', '.join(reader.extensions)})" for reader in READERS)
    + f". Any of them may be in {', '.join(COMPRESSIONS)}."
)
_LAST_READ = "last_read_upload"


def history_of(upload: Upload) -> History:
    """The upload must have been read."""
    assert upload.file is not None
    return upload.history if isinstance(upload, Cured) else History(upload.file, upload.options)


def use(upload: Upload) -> None:
    """Make this the current matrix, on every page."""
    visitor().upload = upload
    change(source="file")


def take(name: str, content: bytes | None) -> None:
    """Read this, and make it the current matrix. With no content, `name` is in the collection."""
    use(Upload(name, content))


def settle(name: str, value: Any) -> None:
    """Read the current file again with this option, or without it if `value` is empty.

    That undoes any cures, which were found for the matrix as it was read before.
    """
    if current := visitor().upload:
        old = as_given(current)
        options = {k: v for k, v in old.options.items() if k != name}
        options |= {} if value in ("", AUTOMATIC, None) else {name: value}
        if options != old.options:
            visitor().upload = Upload(old.name, old.content, options, attachments=old.attachments)


def choose_file() -> None:
    current = visitor().upload
    with st.container():
        # Streamlit empties its uploader on each change of page, so it cannot show the file itself.
        if current and current.file:
            st.success(f"In use: **{literal(current.file.name)}**", icon=":material/description:")
    upload, named, pasted = st.tabs(["Upload", "Collection", "Paste"])
    with upload:
        label = "Another matrix file" if current and current.file else "Matrix file"
        on_change = with_value_of("upload", _take_upload)
        st.file_uploader(label, key="upload", on_change=on_change, help=_FORMATS)
    with named, st.form("collection", border=False):
        st.text_input("Name in the SuiteSparse collection", key="name", placeholder="HB/nos1")
        st.form_submit_button(
            "Fetch", on_click=with_value_of("name", lambda name: take(name.strip(), None))
        )
    with pasted, st.form("paste", border=False):
        st.text_area("A small table", key="paste_text", placeholder=PASTE_EXAMPLE)
        st.form_submit_button(
            "Read it",
            on_click=with_value_of("paste_text", lambda text: take("Pasted table", text.encode())),
        )
    if current:
        _choose_options(current)
    if current and current.file:
        choose_attachments(current)


def _choose_options(current: Upload) -> None:
    given = as_given(current)
    with st.expander(PANEL):
        if given is not current:
            st.caption("A change here reads the file again, and so undoes the cures.")
        for name, option in OPTIONS.items():
            show = partial(
                bound,
                label=label_of(name),
                apply=partial(settle, name),
                key=f"reading:{name}",
                help=option.help,
            )
            if option.choices:
                choices = [AUTOMATIC, *option.choices]
                show(st.selectbox, value=given.options.get(name, AUTOMATIC), options=choices)
            else:
                show(st.text_input, value=given.options.get(name, ""), placeholder=AUTOMATIC)


def _take_upload(file: io.BytesIO | None) -> None:
    if file:
        take(file.name, file.getvalue())


def current_file() -> MatrixFile | None:
    """Do as `read_upload` does, on a page that has drawn its picker already."""
    upload = visitor().upload
    is_new = upload is not None and upload.file is None
    file = read_upload()
    if file and is_new:
        # Only now can the picker say that it is in use.
        st.rerun()
    return file


def read_upload() -> MatrixFile | None:
    """Return the visitor's file, or show why it cannot be read and what can be done.

    Its warnings are shown, except its doubts, which belong beside the verdict.
    """
    upload = visitor().upload
    if upload is None:
        return None
    if upload.file is None:
        with reporting_errors():
            try:
                upload.file = jobs.compute("file", upload.token, "Reading", partial(_read, upload))
                _attach_again(upload)
            except AmbiguousFileError as error:
                _ask(error, upload)
            except MatrixError as error:
                raise MatrixError(for_page(str(error))) from error
    if upload.file is None:
        _offer_ways_back(upload)
        return None
    st.session_state[_LAST_READ] = upload
    for warning in other_warnings(upload.file):
        st.warning(literal(for_page(warning)), icon=":material/warning:")
    return upload.file


def _read(upload: Upload, job: jobs.Job[MatrixFile]) -> MatrixFile:
    def progress(done: int, total: int | None) -> bool:
        job.status, job.fraction = verdicts.downloading(done, total)
        return job.should_stop()

    if upload.content is None:
        path = fetch_matrix(upload.name, progress=progress)
        return read_matrix(path, name=upload.name, **upload.options)
    return read_matrix(io.BytesIO(upload.content), name=upload.name, **upload.options)


def _attach_again(upload: Upload) -> None:
    """A file that is read another way keeps its coordinates and names, if they still fit."""
    earlier, upload.attachments = upload.attachments, {}
    for kind, attachment in earlier.items():
        attach(upload, kind, attachment)
        show_complaint()


def _ask(error: AmbiguousFileError, upload: Upload) -> None:
    option, key = error.option, f"settle:{upload.token}"
    st.warning(literal(for_page(error.problem)), icon=":material/help:")
    # A file may hold any number of matrices.
    if not OPTIONS[option].choices:
        st.selectbox(
            OPTIONS[option].help,
            error.choices,
            index=None,
            key=key,
            on_change=with_value_of(key, partial(settle, option)),
        )
        return
    with st.container(horizontal=True):
        for value in error.choices:
            label = literal(action(option, value))
            st.button(label, key=f"{key}:{value}", on_click=settle, args=(option, value))


def _offer_ways_back(failed: Upload) -> None:
    with st.container(horizontal=True):
        if failed.options:
            st.button("Read it with no options", on_click=take, args=(failed.name, failed.content))
        last: Upload | None = st.session_state.get(_LAST_READ)
        if last and last.file:
            label = f"Go back to {literal(last.file.name)}"
            st.button(label, icon=":material/undo:", on_click=use, args=(last,))
