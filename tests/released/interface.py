"""Describes the public interface of the condest that is on the path. Run it to print that."""

import dataclasses
import enum
import inspect
import json
from importlib import import_module

PACKAGES = "condest_core", "synthetic", "condest_app.figures", "condest_app.notebook"


def _parameters(function):
    found = inspect.signature(function).parameters.values()
    return [
        {
            "name": p.name,
            "kind": p.kind.name,
            "default": None if p.default is p.empty else repr(p.default),
        }
        for p in found
    ]


def _describe(value):
    if inspect.isfunction(value):
        return {"parameters": _parameters(value)}
    if not inspect.isclass(value):
        return {"members": list(value)}
    if issubclass(value, enum.Enum):
        return {"members": [f"{member.name}={member.value}" for member in value]}
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    own = {*vars(value), *(field.name for field in fields)}
    bases = {f"is a {base.__name__}" for base in value.__mro__[1:]}
    described = {"members": sorted(name for name in own | bases if not name.startswith("_"))}
    return described | ({"parameters": _parameters(value)} if fields else {})


def interface():
    described = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            described[f"{package.__name__}.{name}"] = _describe(getattr(package, name))
    for name, command in import_module("condest_app.cli").command.commands.items():
        words = [word for parameter in command.params for word in parameter.opts]
        for parameter in command.params:
            words += [f"{parameter.name}={c}" for c in getattr(parameter.type, "choices", ())]
        described[f"condest {name}"] = {"members": words}
    return described


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
