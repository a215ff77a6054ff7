"""The SuiteSparse Matrix Collection by name, downloaded once into the user's cache."""

import gzip
import os
import re
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO

from condest_core.errors import MatrixError, lacking
from condest_core.formats.options import memory_limit_from

DEFAULT_URL = "https://sparse.tamu.edu"
_NAME = re.compile(r"[A-Za-z0-9][\w-]{0,60}/[A-Za-z0-9][\w-]{0,80}", re.ASCII)
_TIMEOUT_SECONDS = 30

# Called with the bytes so far, and the total if it is known. Returning True stops the download.
DownloadProgress = Callable[[int, int | None], object]


def is_wanted(path: str) -> bool:
    """Return whether this is a name in the collection, and not a path that was mistyped."""
    return bool(_NAME.fullmatch(path)) and not Path(path).parent.exists()


def fetch_matrix(name: str, *, progress: DownloadProgress | None = None) -> Path:
    """Return the cached archive of a SuiteSparse matrix, downloading it the first time.

    Args:
        name: Its group and name, such as "HB/nos1".
        progress: Called with the bytes so far and their total. If it returns True, this stops.

    CONDEST_COLLECTION_URL and CONDEST_CACHE_DIR set where it comes from and where it goes.
    """
    if not _NAME.fullmatch(name):
        raise MatrixError(f"{name[:80]!r} is not a name in the collection. Give one like HB/nos1.")
    try:
        return _cached(name, progress)
    except ModuleNotFoundError as error:
        raise MatrixError(f"{name} is no file, and downloading it {lacking(error)}") from None


def _cached(name: str, progress: DownloadProgress | None) -> Path:
    from platformdirs import user_cache_dir

    path = Path(os.environ.get("CONDEST_CACHE_DIR") or user_cache_dir("condest"), f"{name}.tar.gz")
    if path.is_file():
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Only a whole, checked archive gets the name that the cache looks for.
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            partial = Path(folder, "partial")
            with partial.open("wb") as file:
                _download(name, file, progress)
            _verify(name, partial)
            partial.replace(path)
    except OSError as error:
        raise MatrixError(f"{name} cannot be cached: {error}. Set CONDEST_CACHE_DIR.") from None
    return path


def _download(name: str, file: IO[bytes], progress: DownloadProgress | None) -> None:
    import requests

    site = (os.environ.get("CONDEST_COLLECTION_URL") or DEFAULT_URL).rstrip("/")
    url, headers = f"{site}/MM/{name}.tar.gz", {"Accept-Encoding": "identity"}
    try:
        with requests.get(url, stream=True, timeout=_TIMEOUT_SECONDS, headers=headers) as reply:
            if reply.status_code == 404:
                raise MatrixError(
                    f"{name} is no file, and not in the collection. Check its spelling."
                )
            reply.raise_for_status()
            length = reply.headers.get("Content-Length", "")
            total = int(length) if length.isdecimal() else None
            for part in reply.iter_content(2**16):
                file.write(part)
                if max(total or 0, file.tell()) > memory_limit_from(None):
                    raise MatrixError(
                        f"{name} is past the memory limit. Raise CONDEST_MEMORY_LIMIT."
                    )
                if progress and progress(file.tell(), total) is True:
                    raise MatrixError(f"The download of {name} was stopped.")
    except requests.RequestException as error:
        raise MatrixError(
            f"{name} is no file, and its download from {site} failed "
            f"({type(error).__name__}). Check the connection, and try again."
        ) from error


def _verify(name: str, path: Path) -> None:
    try:
        with gzip.open(path) as stream:
            while stream.read(2**23) and stream.tell() < memory_limit_from(None):
                pass
            whole = stream.tell() > 0
    except (OSError, EOFError, zlib.error):
        whole = False
    if not whole:
        raise MatrixError(f"The download of {name} is damaged or cut short. Try again.")
