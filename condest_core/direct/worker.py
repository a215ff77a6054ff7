"""Runs an uninterruptible call in another process, which can be killed for time or memory."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

import psutil

from condest_core.direct.guard import Abandoned

_POLL_SECONDS = 0.02


class Worker:
    """A process that lives for one `with` block. It raises MemoryError past `memory` bytes."""

    def __init__(self, go_on: Callable[[], bool], memory: float, **environment: str) -> None:
        environment["PYTHONPATH"] = os.pathsep.join(path or os.curdir for path in sys.path)
        self._go_on, self._memory = go_on, memory
        # Not `multiprocessing`, which would import the caller's main script a second time.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | environment,
            start_new_session=True,
        )
        self._replies: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError, ValueError):
                pipe.close()  # type: ignore[union-attr]

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return function(*arguments). A function that it returns stays there, behind a proxy."""
        value = self._ask(function, arguments)
        return (lambda *later: self._ask(None, later)) if value is None else value

    def _ask(self, function: Callable[..., Any] | None, arguments: tuple[Any, ...]) -> Any:
        threading.Thread(target=self._exchange, args=((function, arguments),), daemon=True).start()
        while True:
            with suppress(queue.Empty):
                succeeded, value = self._replies.get(timeout=_POLL_SECONDS)
                break
            if not self._go_on():
                raise Abandoned
            with suppress(psutil.Error):
                if psutil.Process(self._process.pid).memory_info().rss > self._memory:
                    raise MemoryError
        if not succeeded:
            raise value
        return value

    def _exchange(self, request: object) -> None:
        assert self._process.stdin and self._process.stdout
        try:
            _send(request, self._process.stdin)
            self._replies.put(pickle.load(self._process.stdout))
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            self._replies.put((False, Abandoned()))


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    # SuperLU prints its complaints on standard output, which must not reach the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            # The caller has gone, so even a call under way is of no use.
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    kept: Any = None
    while True:
        function, arguments = requests.get()
        try:
            value = (function or kept)(*arguments)
            if callable(value):
                kept, value = value, None
            _send((True, value), replies)
        except Exception as error:
            _send((False, error), replies)


if __name__ == "__main__":
    _serve()
