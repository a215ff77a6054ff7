"""One reading of one file: its options, its warnings, its memory limit and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from condest_core.errors import MatrixError


class AmbiguousFileError(MatrixError):
    """The file can be read in several ways. Setting `option` to one of `choices` settles it."""

    def __init__(self, message: str, option: str = "", choices: Sequence[object] = ()) -> None:
        super().__init__(message)
        self.option, self.choices = option, tuple(choices)


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixFile:
    """A matrix, as a CSR array or an ndarray, and how it was read."""

    matrix: Any
    name: str
    format: str
    how_read: str
    warnings: tuple[str, ...]
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None
    variable: str | None


@dataclass
class Reading:
    """Readers return the matrix, and leave here whatever else they learn."""

    name: str
    options: dict[str, Any]
    memory_limit: float
    details: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    row_labels: tuple[str, ...] | None = None
    column_labels: tuple[str, ...] | None = None
    chosen: list[str] = field(default_factory=list)

    def error(self, problem: str, line: int | None = None) -> MatrixError:
        return MatrixError(f"{self.name}{f', line {line}' if line else ''}: {problem}")

    def ambiguous(
        self, problem: str, option: str, choices: Sequence[object], line: int | None = None
    ) -> AmbiguousFileError:
        listed = ", ".join(map(repr, choices[:40])) + (", …" if len(choices) > 40 else "")
        remedy = f"Set {option} (--{option.replace('_', '-')}) to one of: {listed}."
        return AmbiguousFileError(f"{self.error(problem, line)} {remedy}", option, choices)

    def warn(self, problem: str) -> None:
        if (warning := f"{self.name}: {problem}") not in self.warnings:
            self.warnings.append(warning)

    def require(self, size: float, what: str, line: int | None = None) -> None:
        """Refuse, before it is allocated, anything past the memory limit."""
        if size > self.memory_limit:
            raise self.error(
                f"{what} would need {min(size, 1e300) / 2**30:.3g} GiB, past the memory limit of "
                f"{self.memory_limit / 2**30:.3g} GiB. If the file is right, raise memory_limit "
                "(--memory-limit, or CONDEST_MEMORY_LIMIT).",
                line,
            )

    def require_sparse(self, m: int, n: int, entries: int, line: int | None = None) -> None:
        if min(m, n) < 1 or entries < 0:
            raise self.error(f"the size is {m}×{n} with {entries} entries, which is empty.", line)
        what = f"a {m}×{n} matrix with {entries} entries"
        self.require(16 * (m + n) + 48 * entries, what, line)

    def choose(
        self, names: Sequence[str], preferred: Sequence[str] = (), packing: bool = False
    ) -> str:
        """Return the part that `variable` names, or the only one that could be meant.

        "member:inner" names a part within a part.
        """
        if not names:
            raise self.error("it holds no numeric matrix.")
        asked: str | None = self.options.get("variable")
        if (
            packing
            and asked is not None
            and asked not in names
            and asked.split(":")[0] not in names
        ):
            # It may name a part of the member that would be chosen anyway.
            asked = None
        if asked is not None:
            del self.options["variable"]
            name, _, inner = (asked, "", "") if asked in names else asked.partition(":")
            if name not in names:
                raise self.ambiguous(f"it holds no {asked!r}.", "variable", self._paths(names))
            if inner:
                self.options["variable"] = inner
        elif len(names) == 1 or len(preferred) == 1:
            name = (preferred or names)[0]
        else:
            raise self.ambiguous("it holds several matrices.", "variable", self._paths(names))
        if len(names) > 1:
            self.details.append(f"{name} of {len(names)} parts")
        self.chosen.append(name)
        return name

    def _paths(self, names: Sequence[str]) -> list[str]:
        return [":".join([*self.chosen, name]) for name in names]
