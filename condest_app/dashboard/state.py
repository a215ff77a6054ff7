"""What a visitor has chosen. It lives in their session, and follows them from page to page."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import streamlit as st

from condest_app.experiments import sharing
from condest_app.experiments.recipe import MOST_VALUES, Experiment
from condest_core import MatrixError
from synthetic import Cluster
from synthetic.presets import ROWS

if TYPE_CHECKING:
    from condest_app.picture.places import Places
    from condest_app.reports.matrix_history import History
    from condest_core import Estimate, MatrixFile
    from condest_core.diagnosis import Part


class Attachment(NamedTuple):
    """A file of coordinates or of names."""

    name: str
    content: bytes


@dataclass
class Upload:
    """A file's bytes, the options that it is read with, and the matrix once it is read."""

    name: str
    # None for a matrix that is named from the collection.
    content: bytes | None = field(repr=False)
    options: dict[str, Any] = field(default_factory=dict)
    # Tells one reading from another in the keys of jobs.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    file: "MatrixFile | None" = None
    # Under "points" and "names". `places` is what the first of them says.
    attachments: dict[str, Attachment] = field(default_factory=dict, repr=False)
    places: "Places | None" = None


@dataclass(kw_only=True)
class Cured(Upload):
    """What a cure made of the upload `before`, whose estimate was `result_before`.

    Its `content` is for downloads. Its `file` is set from the start, and is never read from that.
    `kept` has the rows and columns that are left, if the cure removed any.
    """

    before: Upload
    result_before: "Estimate"
    history: "History"
    kept: "Part | None" = None


def as_given(upload: Upload) -> Upload:
    """Return the upload as it was before any cure."""
    return as_given(upload.before) if isinstance(upload, Cured) else upload


@dataclass
class Visitor:
    # Tells this session from the one before a reload.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    experiment: Experiment = field(default_factory=Experiment)
    upload: Upload | None = None
    # The upload that the visitor has asked, on Explore, to have scaled.
    to_scale: Upload | None = None
    # Shown once, on the next run of the page.
    complaint: str = ""
    # An experiment from a link or a file that should not start until asked.
    awaiting: Experiment | None = None
    edited: bool = False
    # The name that the browser gave to its last request from Explore's instrument.
    last_request: str = ""
    # The last link that Explore wrote, and the last address that any page did.
    last_query: dict[str, str] = field(default_factory=dict)
    last_address: dict[str, str] = field(default_factory=dict)


def visitor() -> Visitor:
    found: Visitor = st.session_state.setdefault("visitor", Visitor())
    return found


def change(**fields: Any) -> None:
    """Change the experiment, or raise MatrixError and leave it alone."""
    visitor().experiment = replace(visitor().experiment, **fields)
    visitor().edited = True


def change_options(**options: Any) -> None:
    change(options=visitor().experiment.with_options(**options).options)


def set_clusters(clusters: tuple[Cluster, ...]) -> None:
    """Make these the spectrum, with enough rows for it."""
    current = visitor().experiment
    if current.has_clusters and clusters == current.clusters:
        return
    needed = min(sum(cluster.count for cluster in clusters), MOST_VALUES)
    rows = current.rows if current.has_spectrum else ROWS
    change(source="clusters", clusters=clusters, rows=max(rows, needed))


def adopt(experiment: Experiment) -> None:
    """Take an experiment that came from outside."""
    visitor().experiment = experiment
    visitor().awaiting = experiment if experiment.is_heavy else None


def follow_link() -> None:
    """Adopt the experiment in the address, unless this page put it there."""
    query = st.query_params.to_dict()
    # After quick edits the address may lag behind, and must not undo them.
    edited, visitor().edited = visitor().edited, False
    if not edited and query != visitor().last_query and sharing.is_link(query):
        try:
            adopt(sharing.from_query(query))
        except MatrixError as error:
            title = visitor().experiment.title
            visitor().complaint = f"This link cannot be opened. {error} Showing {title} instead."


def write_link() -> None:
    experiment = visitor().experiment
    query = {} if experiment.source == "file" else sharing.to_query(experiment)
    visitor().last_query = query
    write_address(query)


def write_address(query: dict[str, str]) -> None:
    """Back may have overtaken the last address that was sent, which then replaced Back's own."""
    if query != st.query_params.to_dict() or query != visitor().last_address:
        st.query_params.from_dict(query)
    visitor().last_address = query


def with_value_of(key: str, apply: Callable[[Any], None]) -> Callable[[], None]:
    """Return a callback that hands the widget's value to `apply`.

    After a quick change of page, Streamlit may call it when the widget and its value have gone.
    """

    def callback() -> None:
        if key in st.session_state:
            apply(st.session_state[key])

    return callback


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    apply: Callable[[Any], None],
    *,
    key: str,
    **settings: Any,
) -> None:
    """Show a widget that follows `value`, and hands each edit to `apply`."""

    def take(edited: Any) -> None:
        try:
            apply(edited)
        except MatrixError as error:
            visitor().complaint = str(error)

    # Setting it on every run would wipe out what the visitor is typing.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    # If the run that set it was overtaken, the browser never heard of it, and shows the default.
    elif "options" not in settings:
        settings["value"] = value
    elif value in settings["options"]:
        settings["index"] = settings["options"].index(value)
    widget(label, key=key, on_change=with_value_of(key, take), **settings)
