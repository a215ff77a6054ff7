"""Runs a study over a folder: in parallel, in processes of their own, and resumably."""

import hashlib
import json
import queue
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from condest_app.reports.saving import write_whole
from condest_core import MatrixError
from condest_core.direct.guard import Host, memory_budget, stoppable_host
from condest_core.errors import Abandoned
from synthetic.paper.study import Record, measure

_FORMAT_VERSION = 1
# All the processes together may take this many of one estimate's budgets: 3/4 of what is free.
_MEMORY_BUDGETS = 1.5
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class Study:
    """Each finished file is saved under `out` at once, keyed on its content and the options."""

    def __init__(self, folder: Path, out: Path, seed: int, max_iterations: int) -> None:
        self._folder, self._options = folder, (seed, max_iterations)
        self._saved = out / "records"
        if out.resolve() == folder.resolve():
            raise MatrixError(f"{out} holds the matrices. Give --out another folder.")
        self.files = [
            path
            for path in sorted(folder.rglob("*"))
            if path.is_file()
            and out.resolve() not in path.resolve().parents
            and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        ]
        if not self.files:
            raise MatrixError(f"{folder} holds no files. Give a folder of matrices.")
        self.records: list[Record] = []
        self.resumed = 0
        self._stopping = threading.Event()

    def run(self, processes: int, done: Callable[[Record], None]) -> None:
        """Fill `records`. After Ctrl-C they hold what was finished."""
        self._saved.mkdir(parents=True, exist_ok=True)
        waiting: queue.SimpleQueue[Path] = queue.SimpleQueue()
        # The largest first, so that no long run is left to finish alone.
        for path in sorted(self.files, key=lambda path: -path.stat().st_size):
            waiting.put(path)
        memory = _MEMORY_BUDGETS * memory_budget() / processes
        with ThreadPoolExecutor(processes) as pool:
            try:
                lanes = [pool.submit(self._work, waiting, memory, done) for _ in range(processes)]
                for lane in lanes:
                    lane.result()
            finally:
                self._stopping.set()

    def _work(
        self, waiting: "queue.SimpleQueue[Path]", memory: float, done: Callable[[Record], None]
    ) -> None:
        def go_on() -> bool:
            return not self._stopping.is_set()

        with suppress(queue.Empty, Abandoned):
            while go_on():
                with stoppable_host(go_on, memory, **_ONE_THREAD) as worker:
                    healthy = True
                    while healthy and go_on():
                        record, healthy = self._measure(waiting.get_nowait(), worker)
                        if healthy or go_on():
                            self.records.append(record)
                            done(record)

    def _measure(self, path: Path, worker: Host) -> tuple[Record, bool]:
        """Return the file's record, and whether the worker can take another."""
        name = path.relative_to(self._folder).as_posix()
        try:
            saved = self._place(path, name)
        except OSError as error:
            return Record(name, error=f"{name} cannot be read: {error.strerror}."), True
        with suppress(OSError, ValueError, TypeError, KeyError):
            record = Record(**json.loads(saved.read_bytes())["record"])
            self.resumed += 1
            return record, True
        try:
            record = worker.call(measure, path, name, *self._options)
        except (Abandoned, MemoryError):
            problem = f"{name}: its process ran out of memory or was killed."
            return Record(name, error=problem), False
        except Exception as error:
            return Record(name, error=f"{name}: {error!r}"), True
        if not record.error:
            write_whole(
                saved, json.dumps({"format_version": _FORMAT_VERSION, "record": asdict(record)})
            )
        return record, True

    def _place(self, path: Path, name: str) -> Path:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
        digest.update(json.dumps([name, *self._options]).encode())
        return self._saved / f"{digest.hexdigest()[:32]}.json"
