"""The coordinates and names that a visitor adds to their matrix, and the spots of its picture."""

import io
import uuid
from dataclasses import replace
from functools import partial

import streamlit as st

from condest_app.dashboard import jobs
from condest_app.dashboard.display import literal
from condest_app.dashboard.state import Attachment, Cured, Upload, as_given, visitor, with_value_of
from condest_app.picture.from_points import given_places, read_points
from condest_app.picture.places import Places
from condest_app.picture.spots import Spots, spots_of
from condest_core import MatrixError
from condest_core.formats.names import with_names

_KINDS = {
    "points": (
        "Coordinates",
        "A table with x, y and perhaps z for each unknown, or for each node.",
    ),
    "names": ("Names", "A text file with each unknown's name on a line. This undoes any cures."),
}


def choose_attachments(upload: Upload) -> None:
    given = as_given(upload)
    with st.expander("Coordinates and names"):
        for kind, (label, explanation) in _KINDS.items():
            # A new matrix gets empty uploaders.
            key = f"{kind}:{given.token}"
            on_change = with_value_of(key, partial(_take, kind))
            st.file_uploader(label, key=key, on_change=on_change, help=explanation)
            attachment = given.attachments.get(kind)
            with st.container():
                if attachment:
                    st.caption(f"In use: {literal(attachment.name)}")


def _take(kind: str, file: io.BytesIO | None) -> None:
    upload = visitor().upload
    if not (file and upload and upload.file):
        return
    given = as_given(upload)
    # The diagnosis words its findings with the names, so with new ones all starts again.
    taker = replace(given, token=uuid.uuid4().hex) if kind == "names" else given
    if attach(taker, kind, Attachment(file.name, file.getvalue())) and taker is not given:
        visitor().upload = taker


def attach(upload: Upload, kind: str, attachment: Attachment) -> bool:
    """Apply it to an upload that has been read. If it does not fit, complain and change nothing."""
    assert upload.file is not None
    try:
        if kind == "names":
            upload.file = with_names(upload.file, attachment.content, attachment.name)
        else:
            points = read_points(io.BytesIO(attachment.content), attachment.name)
            upload.places = given_places(points, upload.file.matrix)
    except MatrixError as error:
        visitor().complaint = str(error)
        return False
    upload.attachments = upload.attachments | {kind: attachment}
    return True


def spots_job(upload: Upload) -> jobs.Job[Spots]:
    """Return the job that places the upload's unknowns. Both of its pages share it."""
    file, key = upload.file, (upload.token, as_given(upload).places)
    assert file is not None
    return jobs.start(
        "spots",
        key,
        lambda _: spots_of(file.matrix, _places_of(upload), file.row_labels, file.column_labels),
    )


def _places_of(upload: Upload) -> Places | None:
    """The unknowns that a cure has left keep their places."""
    if not isinstance(upload, Cured):
        return upload.places
    places = _places_of(upload.before)
    assert upload.file and upload.before.file
    (m, n), (m_before, n_before) = upload.file.matrix.shape, upload.before.file.matrix.shape
    if places is None or (m < n) != (m_before < n_before):
        return None
    if upload.kept:
        places = places.kept(upload.kept.rows if m < n else upload.kept.columns)
    return places if len(places.nodes) == min(m, n) else None
