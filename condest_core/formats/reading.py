"""One reading of one file: its options, its warnings, its memory limit and its result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

from condest_core.errors import MatrixError
from condest_core.formats.options import RAISE_MEMORY_LIMIT, named

if TYPE_CHECKING:
    from condest_core.matrices import Matrix

FIRST_LINES, LONGEST_LINE = 12, 200

_MOST_CHOICES_LISTED = 40
# More of these would go unread, and cost time.
_MOST_DOUBTS = 50
# The bytes that assembling a sparse matrix takes, for each row or column and for each entry.
_BYTES_PER_LINE, _BYTES_PER_ENTRY = 16, 48


class AmbiguousFileError(MatrixError):
    """The file can be read in several ways. Setting `option` to one of `choices` settles it.

    `problem` is the message without that remedy, for a program that offers the choices itself.
    """

    def __init__(
        self, message: str, option: str = "", choices: Sequence[object] = (), *, problem: str = ""
    ) -> None:
        super().__init__(message)
        self.option, self.choices, self.problem = option, tuple(choices), problem or message


@dataclass(frozen=True)
class Doubt:
    """A reason why the matrix as read may not be the one that was meant. `problem` says what it is.

    Where an `option` settles it, `chosen` confirms this reading and `others` give the others.
    """

    problem: str
    option: str | None = None
    chosen: object = None
    others: tuple[object, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixFile:
    """A `matrix`, as a CSR array or an ndarray, and how it was read.

    Attributes:
        name, format, variable: The file's name and format, and the part of it that was chosen.
        how_read: A sentence that says so, with any symmetry that was completed.
        warnings: All that deserves a look. The `doubts` among them may mean another matrix.
        row_labels, column_labels: None if the file has none.
        first_lines: The start of the text, or of the table. Empty for a binary array.
    """

    matrix: Any
    name: str
    format: str
    how_read: str
    warnings: tuple[str, ...]
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None
    variable: str | None
    doubts: tuple[Doubt, ...] = ()
    first_lines: tuple[str, ...] = ()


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
    doubts: list[Doubt] = field(default_factory=list)
    first_lines: tuple[str, ...] = ()
    # Whether the entries were written as fractions, which no rounding has touched.
    is_exact: bool = False
    applied: set[str] = field(default_factory=set)
    # The values of options that the file bears out, so that asking for them is no error.
    facts: dict[str, object] = field(default_factory=lambda: {"labels": "none", "size_line": "no"})

    def apply(self, option: str, default: Any = None) -> Any:
        """Return an option that the caller will obey. One that nobody applies is an error."""
        self.applied.add(option)
        return self.options.get(option, default)

    def satisfies(self, **facts: object) -> None:
        self.facts |= facts

    def keep_first_lines(self, lines: Iterable[str]) -> None:
        if not self.first_lines:
            self.first_lines = tuple(line[:LONGEST_LINE] for line in islice(lines, FIRST_LINES))

    def error(self, problem: str, line: int | None = None) -> MatrixError:
        place = f"{self.name}, line {line}" if line else self.name
        return MatrixError(f"{place}: {problem}")

    def ambiguous(
        self,
        problem: str,
        option: str,
        choices: Sequence[object],
        line: int | None = None,
        remedy: str = "",
    ) -> AmbiguousFileError:
        listed = ", ".join(map(repr, choices[:_MOST_CHOICES_LISTED]))
        if len(choices) > _MOST_CHOICES_LISTED:
            listed += ", …"
        remedy = remedy or f"Set {named(option)} to one of: {listed}."
        problem = str(self.error(problem, line))
        return AmbiguousFileError(f"{problem} {remedy}", option, choices, problem=problem)

    def warn(self, problem: str) -> None:
        if (warning := f"{self.name}: {problem}") not in self.warnings:
            self.warnings.append(warning)

    def doubt(
        self,
        problem: str,
        option: str | None = None,
        chosen: object = None,
        others: Sequence[object] = (),
    ) -> None:
        """Warn of something that may make the matrix, and so its κ, the wrong one."""
        doubt = Doubt(problem, option, chosen, tuple(others))
        if len(self.doubts) == _MOST_DOUBTS or doubt in self.doubts:
            return
        self.doubts.append(doubt)
        if option and others:
            listed = " or ".join(map(repr, others))
            problem += f" Otherwise, set {named(option)} to {listed}."
        elif option:
            problem += f" If that is right, set {named(option)} to {chosen!r}."
        self.warn(problem)

    def require(self, size: float, what: str, line: int | None = None) -> None:
        """Refuse, before it is allocated, anything past the memory limit."""
        if size > self.memory_limit:
            raise self.error(
                f"{what} would need {min(size, 1e300) / 2**30:.3g} GiB, past the memory limit of "
                f"{self.memory_limit / 2**30:.3g} GiB. If the file is right, {RAISE_MEMORY_LIMIT}.",
                line,
            )

    def require_sparse(self, m: int, n: int, entries: int, line: int | None = None) -> None:
        if min(m, n) < 1 or entries < 0:
            raise self.error(f"the size is {m}×{n} with {entries} entries, which is empty.", line)
        what = f"a {m}×{n} matrix with {entries} entries"
        self.require(_BYTES_PER_LINE * (m + n) + _BYTES_PER_ENTRY * entries, what, line)

    def choose(
        self, names: Sequence[str], preferred: Sequence[str] = (), packing: bool = False
    ) -> str:
        """Return the part that `variable` names, or the only one that could be meant.

        "member:inner" names a part within a part.
        """
        if not names:
            raise self.error("it holds no numeric matrix.")
        asked: str | None = self.options.get("variable")
        if packing and asked is not None and {asked, asked.split(":")[0]}.isdisjoint(names):
            # It may name a part of the member that would be chosen anyway.
            asked = None
        if asked is not None:
            del self.options["variable"]
            name, _, inner = (asked, "", "") if asked in names else asked.partition(":")
            if name not in names:
                raise self.ambiguous(f"it holds no {asked!r}.", "variable", self.paths(names))
            if inner:
                self.options["variable"] = inner
        elif len(names) == 1 or len(preferred) == 1:
            name = (preferred or names)[0]
        else:
            raise self.ambiguous("it holds several matrices.", "variable", self.paths(names))
        if len(names) > 1:
            self.details.append(f"{name} of {len(names)} parts")
        self.chosen.append(name)
        return name

    def paths(self, names: Sequence[str]) -> list[str]:
        """Return the values of `variable` that name these parts of the part being read."""
        return [":".join([*self.chosen, name]) for name in names]

    def as_file(self, matrix: "Matrix", format: str) -> MatrixFile:
        """Return the matrix with all that this reading has learned."""
        details = "; ".join(self.details)
        return MatrixFile(
            matrix=matrix,
            name=self.name,
            format=format,
            how_read=f"{format}: {details}".rstrip(": ") + ".",
            warnings=tuple(self.warnings),
            row_labels=self.row_labels,
            column_labels=self.column_labels,
            variable=":".join(self.chosen) or None,
            doubts=tuple(self.doubts),
            first_lines=self.first_lines,
        )
