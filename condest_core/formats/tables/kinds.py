"""Blocks of different kinds under one header, as SAS stacks COV, CORR, MEAN and STD."""

from collections.abc import Sequence
from dataclasses import replace

from condest_core.formats.options import named
from condest_core.formats.reading import Reading
from condest_core.formats.tables.table import Table

_ALL = "all"


def chosen(table: Table, reading: Reading) -> Table:
    """Keep one kind, if the labels name kinds and some kind's rows are named as the columns are."""
    if len(table.keys) < 2 or not table.header:
        return table
    rows_of: dict[str, list[int]] = {}
    kind = ""
    for row, label in enumerate(table.keys[-2]):
        # SPSS writes a kind only beside its first row.
        kind = label or kind
        rows_of.setdefault(kind, []).append(row)
    names = table.keys[-1]
    squares = [
        kind for kind, rows in rows_of.items() if _match([names[k] for k in rows], table.header)
    ]
    if not squares:
        return table
    asked = reading.options.get("variable")
    if len(rows_of) == 1:
        return _only(table, rows_of[squares[0]])
    if asked is None and len(squares) > 1:
        problem = f"it holds {len(squares)} matrices of different kinds: {', '.join(squares)}."
        raise reading.ambiguous(problem, "variable", reading.paths([*squares, _ALL]))
    (stacked,) = reading.paths([_ALL])
    kind = reading.choose([_ALL] if asked == _ALL else list(rows_of), squares)
    if asked is None:
        others = ", ".join(other for other in rows_of if other != kind)
        reading.warn(
            f"its rows of {kind} were read, and those of {others} were left out. "
            f"To stack them, set {named('variable')} to {stacked!r}."
        )
    return table if kind == _ALL else _only(table, rows_of[kind])


def _match(names: list[str], header: Sequence[str]) -> bool:
    """Most of them must agree, since a program may spell or shorten some otherwise."""
    agreeing = sum(a.casefold() == b.casefold() for a, b in zip(names, header, strict=False))
    return len(names) == len(header) < 2 * agreeing


def _only(table: Table, rows: list[int]) -> Table:
    return replace(
        table,
        values=table.values[rows],
        keys=[[table.keys[-1][k] for k in rows]],
        key_names=table.key_names[-1:],
        places=(),
        line_of=lambda k: table.line_of(rows[k]),
    )
