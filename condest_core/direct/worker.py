"""Runs uninterruptible calls in another process, which can be killed for time or memory."""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from typing import IO, Any, Literal, NamedTuple, TypeVar, cast

import psutil

from condest_core.errors import Abandoned

T = TypeVar("T")

_POLL_SECONDS = 0.02
# Finding the worker's descendants reads every process, so memory is checked less often.
_POLLS_A_WEIGHING = 5
# The worker's first words. What its interpreter prints before them is skipped. Another version of
# Python could not load our compiled packages.
_GREETING = f"condest's worker, on {sys.implementation.cache_tag}\n".encode()
_GREETING_SECONDS = 20
# The most that Linux lets any user's pipe hold. Its usual 64 kB makes large matrices slow to send.
_PIPE_BYTES = 2**20


class NoWorker(Exception):
    """No worker process can be started. The message says why."""


class _Request(NamedTuple):
    """To `call` a function, to `build` an object that then stays, or to call its `method`."""

    kind: Literal["call", "build", "method"]
    target: Any
    arguments: tuple[Any, ...]


class _Reply(NamedTuple):
    value: Any = None
    error: Exception | None = None


class Worker:
    """A process that lives for one `with` block.

    Starting it may raise `NoWorker`. Starting or calling it raises `Abandoned` once `go_on` returns
    False, and MemoryError past `memory` bytes.
    """

    def __init__(self, go_on: Callable[[], bool], memory: float, **environment: str) -> None:
        self._go_on, self._memory = go_on, memory
        self._replies: queue.SimpleQueue[_Reply] = queue.SimpleQueue()
        self._process = _start(environment)
        try:
            _widen_pipes(self._process)
            threading.Thread(target=self._hear_greeting, daemon=True).start()
            self._wait(deadline=time.monotonic() + _GREETING_SECONDS)
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        for process in reversed(self._tree()):
            with suppress(psutil.Error):
                process.kill()
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError, ValueError):
                pipe.close()  # type: ignore[union-attr]

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Return function(*arguments)."""
        return cast(T, self._ask("call", function, *arguments))

    def build(self, factory: Callable[..., T], *arguments: Any) -> T:
        """Make factory(*arguments) in the worker, and return a stand-in for calling its methods."""
        self._ask("build", factory, *arguments)
        return cast(T, _StandIn(partial(self._ask, "method")))

    def _ask(self, kind: Any, target: Any, *arguments: Any) -> Any:
        request = _Request(kind, target, arguments)
        threading.Thread(target=self._exchange, args=(request,), daemon=True).start()
        return self._wait()

    def _wait(self, deadline: float = math.inf) -> Any:
        for poll in count(1):
            with suppress(queue.Empty):
                reply = self._replies.get(timeout=_POLL_SECONDS)
                break
            if not self._go_on():
                raise Abandoned
            if poll % _POLLS_A_WEIGHING == 0 and self._memory_held() > self._memory:
                raise MemoryError
            if time.monotonic() > deadline:
                raise NoWorker(f"{sys.executable} does not answer")
        if reply.error is not None:
            raise reply.error
        return reply.value

    def _hear_greeting(self) -> None:
        assert self._process.stdout
        with suppress(OSError, ValueError):
            if any(line.endswith(_GREETING) for line in self._process.stdout):
                self._replies.put(_Reply())
                return
        problem = f"{sys.executable} is not this Python, or cannot import condest"
        self._replies.put(_Reply(error=NoWorker(problem)))

    def _exchange(self, request: _Request) -> None:
        assert self._process.stdin and self._process.stdout
        try:
            _send(request, self._process.stdin)
            self._replies.put(pickle.load(self._process.stdout))
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            self._replies.put(_Reply(error=Abandoned()))

    def _tree(self) -> list[psutil.Process]:
        """Return the process and its descendants, since `sys.executable` may be only a launcher."""
        try:
            root = psutil.Process(self._process.pid)
            return [root, *root.children(recursive=True)]
        except psutil.Error:
            return []

    def _memory_held(self) -> int:
        held = 0
        for process in self._tree():
            with suppress(psutil.Error):
                held += process.memory_info().rss
        return held


class _StandIn:
    def __init__(self, call_method: Callable[..., Any]) -> None:
        self._call_method = call_method

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return partial(self._call_method, name)


def _start(environment: dict[str, str]) -> "subprocess.Popen[bytes]":
    if not sys.executable:
        raise NoWorker(f"sys.executable is {sys.executable!r}")
    if getattr(sys, "frozen", False):
        raise NoWorker("sys.executable is a frozen application, which would start a second time")
    # Imports skip any entry of sys.path that is not text, so the worker does too.
    folders = [folder or os.curdir for folder in sys.path if isinstance(folder, str)]
    try:
        # Not `multiprocessing`, which would import the caller's main script a second time.
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | environment | {"PYTHONPATH": os.pathsep.join(folders)},
            start_new_session=True,
        )
    except OSError as error:
        raise NoWorker(f"{sys.executable} does not run ({error.strerror or error})") from None


def _widen_pipes(process: "subprocess.Popen[bytes]") -> None:
    """Popen's own `pipesize` would fail the whole start where the system refuses it."""
    if sys.platform == "linux":
        import fcntl

        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def serve() -> None:
    """Answer requests, in the worker, until the caller goes."""
    # SuperLU prints its complaints on standard output, which must not reach the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, loading a library such as SciPy's waits for any read of standard input to end.
    incoming = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    replies.write(_GREETING)
    replies.flush()
    requests: queue.SimpleQueue[_Request] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            # The caller has gone, so even a call under way is of no use.
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    built = None
    while True:
        kind, target, arguments = requests.get()
        try:
            value = (getattr(built, target) if kind == "method" else target)(*arguments)
            if kind == "build":
                built, value = value, None
            _send(_Reply(value), replies)
        except Exception as error:
            _send(_Reply(error=error), replies)
