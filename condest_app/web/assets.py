"""Hands this folder's files to the browser, with no build step.

The scripts are ordinary ES modules, which is what the linter and `tsc` see. But a component, a
worker and a page opened from a disk each need one script with no imports, so `linked` joins them.
"""

import base64
import posixpath
import re
import zlib
from functools import cache
from importlib.resources import files

INSTRUMENT_STYLES = (
    "text/glossary.css",
    "picture/picture.css",
    "instrument/instrument.css",
    "instrument/controls.css",
    "instrument/solver_menu.css",
    "instrument/phone.css",
)
_IMPORT = re.compile(r'^import (\{(?:(?! as )[^}])*\}) from "([^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function\*?|class|const) (\w+))", re.MULTILINE)
_UNLINKED = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


def asset(path: str) -> str:
    return files("condest_app.web").joinpath(*path.split("/")).read_text(encoding="utf-8")


@cache
def linked(path: str) -> str:
    """Return a JavaScript expression that runs this module, and whose value is its exports."""
    definitions: dict[str, str] = {}
    _define(path, definitions)
    start = '(() => {\n"use strict";\nconst modules = {};'
    return "\n".join([start, *definitions.values(), f'return modules["{path}"];', "})()"])


def _define(path: str, definitions: dict[str, str]) -> None:
    """Add a module to `definitions`, after those that it imports."""
    if path in definitions:
        return

    def take_from_module(match: re.Match[str]) -> str:
        imported = posixpath.normpath(posixpath.join(posixpath.dirname(path), match[2]))
        _define(imported, definitions)
        return f'const {match[1]} = modules["{imported}"];'

    source = _IMPORT.sub(take_from_module, asset(path))
    names = ", ".join(name for _, name in _EXPORT.findall(source))
    source = _EXPORT.sub(r"\1", source)
    if unlinked := _UNLINKED.search(source):
        raise ValueError(f"{path}: {unlinked[0]!r} cannot be linked. Import and export by name.")
    definitions[path] = f'modules["{path}"] = (() => {{\n{source}\nreturn {{ {names} }};\n}})();'


def packed(content: bytes, level: int = 1) -> str:
    """Return bytes as compressed text, for `unpacked` in `sieve/bytes.js`."""
    return base64.b64encode(zlib.compress(content, level)).decode()
