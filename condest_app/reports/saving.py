"""Writes files so that nothing of the user's is lost."""

import os
from pathlib import Path

from condest_core.errors import MatrixError

HTML = (".html", ".htm")
# A page of ours has its mark within so many bytes.
_HEAD_BYTES = 200


def mark(kind: str) -> str:
    return f'<meta name="generator" content="condest {kind}">'


def check_target(path: Path, kind: str, *, force: bool, forcing: str = "--force") -> None:
    """Raise unless `path` can be written, and holds nothing or a page of this kind from here."""
    if not path.parent.is_dir():
        raise MatrixError(f"There is no folder {path.parent}. Make it first.")
    if path.is_dir():
        raise MatrixError(f"{path} is a folder. Give the name of a file.")
    try:
        if path.exists() and not force and not _has_mark(path, kind):
            raise MatrixError(f"{path} exists. Choose another name, or add {forcing}.")
        _partial(path).touch()
        _partial(path).unlink()
    except OSError as error:
        raise MatrixError(f"{path} cannot be written: {error.strerror}. Choose another.") from None


def _has_mark(path: Path, kind: str) -> bool:
    with path.open("rb") as file:
        return mark(kind).encode() in file.read(_HEAD_BYTES)


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.partial")


def write_whole(path: Path, text: str) -> None:
    """Replace `path` at a stroke, so that an interruption never leaves half a file."""
    partial = _partial(path)
    try:
        partial.write_text(text, encoding="utf-8", newline="", errors="replace")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
