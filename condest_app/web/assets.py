"""Reads the files of this folder."""

from importlib.resources import files


def asset(name: str) -> str:
    return files("condest_app.web").joinpath(name).read_text(encoding="utf-8")
