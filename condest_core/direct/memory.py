"""How much memory this process may still take, on a machine that it may share with other jobs."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_OWN_GROUPS, _MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class _Version(NamedTuple):
    """Where a version of Linux's control groups keeps its figures."""

    folder: str
    limits: tuple[str, ...]
    usage: str
    # The entries of memory.stat for cached files, which count as used but give way on demand.
    cached: tuple[str, ...]


# By the name under which /proc/self/cgroup lists it. Past memory.high a job is slowed to a crawl.
_VERSIONS = {
    "": _Version(
        "", ("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file")
    ),
    "memory": _Version(
        "memory",
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
}


def free_bytes() -> float:
    """Return the least that is left, on the machine and in each control group around us."""
    in_groups = (_left_in(folder, version) for folder, version in _groups())
    return max(0.0, min([float(psutil.virtual_memory().available), *in_groups]))


def _groups() -> Iterator[tuple[Path, _Version]]:
    """Yield our own groups and their ancestors. Slurm and systemd may put the limit on any."""
    # A container may see its own group as the root, whatever path it is told.
    paths = dict.fromkeys(_VERSIONS, "/")
    for line in _text(_OWN_GROUPS).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        paths |= dict.fromkeys(controllers.split(","), path)
    for name, version in _VERSIONS.items():
        own = PurePosixPath(paths[name].lstrip("/"))
        for group in (own, *own.parents):
            yield _MOUNT / version.folder / group, version


def _left_in(folder: Path, version: _Version) -> float:
    limit = min(_number(folder / name, default=math.inf) for name in version.limits)
    if limit == math.inf:
        return limit
    words = _text(folder / "memory.stat").split()
    statistics = dict(zip(words[::2], words[1::2], strict=False))
    cached = sum(int(statistics.get(name, 0)) for name in version.cached)
    own = psutil.Process().memory_info().rss
    return limit - (_number(folder / version.usage, default=own + cached) - cached)


def _number(path: Path, *, default: float) -> float:
    """A missing file gives the default, and so does the word "max"."""
    text = _text(path).strip()
    return int(text) if text.isdecimal() else default


def _text(path: Path) -> str:
    with suppress(OSError, ValueError):
        return path.read_text()
    return ""
