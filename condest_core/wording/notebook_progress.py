"""A line of progress under a notebook's cell, for work that takes more than a moment."""

import sys
import threading
import time
from collections.abc import Callable
from functools import wraps
from html import escape
from typing import Any, TypeVar, cast

from condest_core.search.monitor import Progress

F = TypeVar("F", bound=Callable[..., object])

_QUIET_SECONDS, _REDRAW_SECONDS = 1.0, 0.25


def shows_progress(function: F) -> F:
    """In a Jupyter kernel, give `function` a `progress` that draws, unless it has one already."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> object:
        if options.get("progress") is not None or not _is_in_a_cell():
            return function(*arguments, **options)
        line = _Line()
        try:
            return function(*arguments, **options | {"progress": line.show})
        finally:
            line.clear()

    return cast(F, call)


def _is_in_a_cell() -> bool:
    """Whoever runs in a kernel has imported IPython, so there is no need to import it here."""
    ipython = sys.modules.get("IPython")
    is_main_thread = threading.current_thread() is threading.main_thread()
    return is_main_thread and ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _Line:
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._due = self._started + _QUIET_SECONDS
        self._output: Any = None

    def show(self, report: Progress) -> None:
        from condest_core.wording.cards import NOT_TEX
        from condest_core.wording.verdicts import standing

        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + _REDRAW_SECONDS
        words, share = standing(report)
        words = f"{now - self._started:.0f} s, {words}. Interrupt the kernel to keep what there is."
        value = f' value="{share:.3f}"' if share else ""
        bar = f'<progress aria-label="Progress"{value}></progress>'
        html = f'<div class="{NOT_TEX}">{bar} {escape(words)}</div>'
        self._draw({"text/plain": words, "text/html": html})

    def clear(self) -> None:
        if self._output:
            self._draw({"text/plain": "", "text/html": ""})

    def _draw(self, content: dict[str, str]) -> None:
        if self._output:
            self._output.update(content, raw=True)
        else:
            display = sys.modules["IPython.display"].display
            self._output = display(content, raw=True, display_id=True)
