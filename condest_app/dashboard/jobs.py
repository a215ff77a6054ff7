"""Runs computations beside the page, so that they show progress and can be stopped."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import streamlit as st

from condest_core import Progress
from condest_core.wording import verdicts

T = TypeVar("T")

# A job that ends sooner than this shows no progress at all.
_QUIET_SECONDS = 0.9
_POLL_SECONDS = 0.25
# Charts of the results so far rest this long between two drawings.
_DRAWING_SECONDS = 0.4
# A job that no page has looked at for this long has lost its visitor.
_ABANDONED_SECONDS = 10


class Job(Generic[T]):
    """One visitor's computation. The work reports through `progress` or `count`."""

    def __init__(self, key: object, work: Callable[["Job[T]"], T]) -> None:
        self.key = key
        self.stopped = self.abandoned = self._is_on_show = False
        self.status = ""
        self.fraction: float | None = None
        # Results so far, for work that has many.
        self.partial: list[Any] = []
        self._watched = self.started = time.monotonic()
        self._done = threading.Event()
        self.error: BaseException | None = None
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[["Job[T]"], T]) -> None:
        try:
            self._value = work(self)
        except BaseException as error:
            self.error = error
        self._done.set()

    def stop(self) -> None:
        self.stopped = True

    def should_stop(self, _: object = None) -> bool:
        is_left = not self._is_on_show and time.monotonic() > self._watched + _ABANDONED_SECONDS
        self.abandoned |= is_left and not self.stopped
        return self.stopped or self.abandoned

    @contextmanager
    def on_show(self) -> Iterator[None]:
        """A page that is drawing the job has not left it, though it may wait long for a kernel."""
        self._is_on_show = True
        try:
            yield
        finally:
            self._watched = time.monotonic()
            self._is_on_show = False

    def progress(self, report: Progress) -> bool:
        self.status, self.fraction = verdicts.standing(report)
        return self.should_stop()

    def count(self, done: int, total: int) -> bool:
        self.status, self.fraction = f"{done} of {total}", done / total
        return self.should_stop()

    def wait(self, seconds: float | None) -> bool:
        self._watched = time.monotonic()
        return self._done.wait(seconds)

    def value(self) -> T:
        if self.error is not None:
            raise self.error
        return self._value


def find(slot: str, key: object) -> Job[Any] | None:
    """Return this visitor's job in `slot` if it is for `key`. Stop one that is not."""
    job: Job[Any] | None = st.session_state.get(f"job:{slot}")
    if job is not None and (job.key != key or job.abandoned):
        forget(slot)
        return None
    return job


def is_done(slot: str, key: object) -> bool:
    job = find(slot, key)
    return job is not None and job.wait(0)


def forget(slot: str) -> None:
    if job := st.session_state.pop(f"job:{slot}", None):
        job.stop()


def start(slot: str, key: object, work: Callable[[Job[T]], T]) -> Job[T]:
    """Return this visitor's job in `slot`, which is started unless it is already for `key`."""
    job: Job[T] = find(slot, key) or Job(key, work)
    st.session_state[f"job:{slot}"] = job
    return job


def compute(
    slot: str,
    key: object,
    title: str,
    work: Callable[[Job[T]], T],
    show_partial: Callable[[list[Any]], None] | None = None,
) -> T:
    """Return the work's value, which is kept until `slot` is asked for another `key`."""
    return awaited(slot, start(slot, key, work), title, show_partial)


def awaited(
    slot: str, job: Job[T], title: str, show_partial: Callable[[list[Any]], None] | None = None
) -> T:
    """Show the job's progress and its Stop button until it ends, and return its value."""
    # Always present, so that what follows keeps its place and is not redrawn from nothing.
    place = st.empty()
    if not job.wait(max(0.0, job.started + _QUIET_SECONDS - time.monotonic())):
        panel = place.container()
        with panel.container(horizontal=True, vertical_alignment="center"):
            bar = st.progress(0.0, title)
            st.button(
                "Stopping…" if job.stopped else "Stop",
                key=f"stop:{slot}",
                on_click=job.stop,
                icon=":material/stop:",
                disabled=job.stopped,
            )
        preview, shown, next_drawing = panel.empty(), -1, 0.0
        while not job.wait(_POLL_SECONDS):
            status = "stopping" if job.stopped else job.status or "preparing"
            bar.progress(min(max(job.fraction or 0.0, 0.0), 1.0), f"{title}: {status}")
            if show_partial and len(job.partial) > shown and time.monotonic() > next_drawing:
                shown = len(job.partial)
                with preview, job.on_show():
                    show_partial(job.partial[:shown])
                next_drawing = time.monotonic() + _DRAWING_SECONDS
        place.empty()
    return job.value()
