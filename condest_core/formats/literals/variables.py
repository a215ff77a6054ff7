"""Tells which lists of a text are its variables, or that the text is a table and no literal."""

import re
from collections import Counter
from typing import NamedTuple

from condest_core.formats.literals import statement
from condest_core.formats.literals.brackets import Found, Line, Lists
from condest_core.formats.reading import Reading
from condest_core.formats.text import cells

_NAME_BESIDE_A_ROW = re.compile(r"[ \t\r]*\n( *\w+ *= *)")
_STACKED = (
    "its fractions or powers are drawn over several lines. Print it as code instead, "
    "as SymPy's print(M) does."
)


class Variable(NamedTuple):
    """A list, with the text between it and the lists on either side. `name` may be empty."""

    found: Found
    name: str
    before: str
    after: str

    @property
    def shape(self) -> tuple[int, ...]:
        """One that could not be cut into rows counts as a matrix, so that its fault is told."""
        rows = self.found.rows
        return (2, 2) if self.found.fault else (len(rows), max(len(row.cells) for row in rows))


def variables_in(text: str, reading: Reading) -> dict[str, Variable]:
    """Return them by the values of the option `variable`. A table has none."""
    has_decimal_commas = reading.options.get("decimal") == ","
    lists = _joined_rows(list(Lists(text, has_decimal_commas=has_decimal_commas)), text)
    ends, starts = [0, *(found.end for found in lists)], [*(found.start for found in lists), None]
    variables, outside = [], []
    for k, found in enumerate(lists):
        before, after = text[ends[k] : found.start], text[found.end : starts[k + 1]]
        name, body = statement.assigned(before)[0], text[found.start : found.end]
        has_numbers = name or re.search(r"\d|true|false|pi", body, re.IGNORECASE)
        starts_a_statement = name or not before.rpartition("\n")[2].strip()
        if (found.fault and starts_a_statement) or (found.rows and has_numbers):
            variables.append(Variable(found, name, before, after))
            body = "\n" * body.count("\n")
        outside += [before, body]
    if stray := _line_of_numbers("".join([*outside, text[ends[-1] :]])):
        if not any(_is_plainly_a_matrix(variable, text) for variable in variables):
            return {}
        reading.doubt(f"line {stray} holds numbers outside any brackets, and was skipped.")
    return _by_name(variables, text)


def _joined_rows(lists: list[Found], text: str) -> list[Found]:
    """Sage, SymPy and R's rbind give each row a list of its own, with no list around them."""
    joined: list[Found] = []
    are_rows = False
    for found in lists:
        follows = are_rows and _follows(joined[-1], found, text)
        is_spacer = follows and text[found.start + 1 : found.end - 1].isspace()
        are_rows = len(found.rows) == 1 or is_spacer
        if follows and are_rows:
            joined[-1].rows.extend(found.rows or [Line(found.start, [])])
            joined[-1] = joined[-1]._replace(end=found.end, is_joined=True)
        else:
            joined.append(found)
    return [_without_spacers(found) if found.is_joined else found for found in joined]


def _follows(rows: Found, found: Found, text: str) -> bool:
    """On a homework sheet, "A =" stands beside a middle row, and the rows are indented alike."""
    between = text[rows.end : found.start]
    if name := _NAME_BESIDE_A_ROW.fullmatch(between):
        line_above = text[text.rfind("\n", 0, rows.end) + 1 : rows.end]
        return line_above.startswith(" " * len(name[1]) + "[")
    return not between.strip(" \t\r\n,;")


def _without_spacers(found: Found) -> Found:
    """SymPy draws an empty line between rows, so two full lines together are a single row."""
    are_full = [bool(row.cells) for row in found.rows]
    if all(are_full):
        return found
    if not all(are_full[::2]) or any(are_full[1::2]):
        return found._replace(rows=[], fault=_STACKED)
    return found._replace(rows=found.rows[::2])


def _line_of_numbers(outside: str) -> int | None:
    """Return the first line that is a row of a table: mostly numbers, and no statement."""
    for number, line in enumerate(outside.split("\n"), 1):
        words = re.findall(r"""[^\s,;|"]+""", line)
        is_code = re.search(r"[=:]|<-|^\s*,.*\)|\(.*,\s*$", line)
        if words and not is_code and 2 * sum(map(cells.is_number, words)) >= len(words):
            return number
    return None


def _is_plainly_a_matrix(variable: Variable, text: str) -> bool:
    """A table's label, such as [0, 1), may look like a list or a broken one, but not like this."""
    found = variable.found
    if found.fault:
        return bool(variable.name) or found.fault.startswith("its brackets")
    is_spelled_as_one = variable.name or re.search(
        r"[;&]|[\]}]\s*[\]}]", text[found.start : found.end]
    )
    return min(variable.shape) > 1 and bool(is_spelled_as_one)


def _by_name(variables: list[Variable], text: str) -> dict[str, Variable]:
    """One with no name, or with the name of another, goes by its line."""
    given = [each.name for each in variables]
    uses = Counter(given)
    by_name: dict[str, Variable] = {}
    line, counted = 1, 0
    for name, variable in zip(given, variables, strict=True):
        line, counted = line + text.count("\n", counted, variable.found.start), variable.found.start
        key = name if name and uses[name] == 1 else f"{name} line {line}".strip()
        by_name[key if key not in by_name else f"{key}, list {len(by_name) + 1}"] = variable
    return by_name
