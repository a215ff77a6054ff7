"""Finds the lists in a text, and cuts each into rows of cells. No cell is evaluated here."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from condest_core.formats.text.arithmetic import DEEPEST

_CUT_SHORT = (
    "the program that printed it cut it short with '...'. Save the matrix to a file instead."
)
_BLOCKS = "it is a list of matrices or of blocks. Write one matrix, whole."
_COMMENT = re.compile(
    r"""("[^"\n]*"|%\*%)  # Text in quotes is none. Nor are R's product and Julia's 1//2.
    |\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)|^[ \t]*%\{.*?(?:%\}|\Z)
    |(?<!\\)[%#][^\n]*|(?<![\d)])//[^\n]*""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_OTHER_BRACKETS = re.compile(
    r"""(?:(?<!\w)\(|(?<=\()['"])([-+\d\s.,/]++;[-+\d\s.,/;]++)(?:['"]|\))"""
)
_JULIA_TYPE = re.compile(r"\b(?:Float|ComplexF|Int)(?:32|64)?(?=\[)")
_DRAWN_SIGNS = str.maketrans("⎡⎢⎣⎛⎜⎝⎤⎥⎦⎞⎟⎠ⅈℯ", "[[[[[[]]]]]]Ie")
_BRACKET = re.compile(r"[\[\](){}]")
_CLOSER = {"[": "]", "(": ")", "{": "}"}
# A list starts with a bracket that no name or value touches, with R's c(, with a tuple of tuples,
# or with a LaTeX environment.
OPENER = re.compile(
    r"""(?<![\w)}\\^_])(?<!\\left)(?:\[|\{(?=\s*[-+−{.\d])|c\(|\((?=\s*\([-+\s.\d][^()]*,))
    |\\begin\{(?P<environment>\w*matrix\*?|array|tabular)\}""",
    re.VERBOSE,
)
# Within a list, a row may also be a tuple, or stand inside a name's parentheses.
_ROW = re.compile(
    r"[\s,;\\]*+(?:[\w.]++\((?=\s*+\[))?\s*+(\[|\{|\((?=[^()]*(?:\([^()]*\)[^()]*)*,))"
)
_AFTER_ROW = re.compile(r"(?:\s*,\s*dtype=[\w.]+)?\s*\)?")
# MATLAB's three dots at the end of a line, or Python's backslash.
_CONTINUATION = re.compile(r"(?<=[^\s.])[ \t]*\.\.\.(?:[ \t]+[A-Za-z][^\n]*)?[ \t\r]*\n|\\\r?\n")
# A blank parts two cells if a value ends before it, and one starts after it: 1 -2, but not 1 - 2.
_BLANK_BETWEEN = re.compile(r"""(?<=[^-+−*/^\s])\s+(?=[^-+−*/^\s]|[-+−]\S)(?!\.[*/^])""")
# NumPy pads a real part with blanks, so that the imaginary ones line up.
_PADDED_COMPLEX = re.compile(r"(?<=[\d.])\s+(?=[+-][\d.]+(?:e[+-]\d+)?\s*j)|(?<=[\d.])\s+(?=j\b)")
_PLAIN_ROW = re.compile(r"(?:-?\d[\d.]*+(?:e[+-]\d+)?+(?:,[ \t]*+|[ \t]++|\Z))++")
_NEEDS_CARE = re.compile(r"""[\[({"']""")
_ENCLOSED = re.compile(r"""\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|"[^"]*"|'[^']*'""")
_LATEX_OPTIONS = re.compile(r"(?:\s*\[\w\])?(?:\s*\{([lcr|@{} ]*)\})?")
_LATEX_RULE = re.compile(r"\\(?:hline|toprule|midrule|bottomrule)|\$")
_LATEX_ROW_END = re.compile(r"\\\\(?:\[[^\]]*\])?|\\cr\b")


class Line(NamedTuple):
    """A row of a matrix, and where in the text it starts."""

    start: int
    cells: list[str]


class Found(NamedTuple):
    """A list, from `start` to `end` in the text. If it has a `fault`, its `rows` are no matrix."""

    start: int
    end: int
    rows: list[Line]
    fault: str = ""
    # Whether a rule sets off the last column.
    last_column_apart: bool = False
    # Whether it is several lists that follow each other, one for each row.
    is_joined: bool = False


def without_comments(text: str) -> str:
    """Blanks take their place, so that all else stays where it was."""
    return _COMMENT.sub(lambda found: found[1] or re.sub(r"[^\n]", " ", found[0]), text)


def in_square_brackets(text: str) -> str:
    """Respell (1 2; 3 4), NumPy's '1 2; 3 4', Julia's Int[1 2; 3 4] and SymPy's ⎡1  2⎤.

    All stays where it was.
    """
    text = _OTHER_BRACKETS.sub(r"[\1]", text.translate(_DRAWN_SIGNS))
    return _JULIA_TYPE.sub(lambda found: " " * len(found[0]), text)


class Lists:
    """The lists of a text that has no comments."""

    def __init__(self, text: str, *, has_decimal_commas: bool) -> None:
        self._text = text
        self._has_decimal_commas = has_decimal_commas
        self._ends = _matched_brackets(text)

    def __iter__(self) -> Iterator[Found]:
        place = 0
        while opener := OPENER.search(self._text, place):
            found = self._environment(opener) if opener["environment"] else self._list(opener)
            yield found
            place = found.end

    def _list(self, opener: re.Match[str]) -> Found:
        start, bracket = opener.start(), opener.end() - 1
        if re.compile(rf"(?:[\[({{]\s*){{{DEEPEST + 1}}}").match(self._text, bracket):
            fault = f"its brackets are nested more than {DEEPEST} deep. A matrix needs two levels."
            return Found(start, len(self._text), [], fault)
        if bracket not in self._ends:
            fault = f"this {self._text[bracket]} is never closed. The file may be cut short."
            return Found(start, len(self._text), [], fault)
        end = self._ends[bracket] + 1
        try:
            return Found(start, end, self._rows(bracket))
        except ValueError as fault:
            return Found(start, end, [], str(fault))

    def _rows(self, bracket: int) -> list[Line]:
        inner = self._inner_lists(bracket)
        # A batch of one matrix has a pair of brackets to spare.
        for _ in range(DEEPEST):
            if len(inner) != 1 or not self._inner_lists(inner[0], may_be_tuples=False):
                break
            inner = self._inner_lists(inner[0])
        if not inner:
            return self._flat(bracket)
        rows = []
        for row in inner:
            body = self._text[row + 1 : self._ends[row]]
            if ";" in body or self._inner_lists(row, may_be_tuples=False):
                raise ValueError(_BLOCKS)
            rows.append(Line(row, self._cells(_PADDED_COMPLEX.sub("", body), is_in_list=True)))
        return rows

    def _inner_lists(self, bracket: int, *, may_be_tuples: bool = True) -> list[int]:
        """Return where the lists start that this one consists of, or nothing if it holds values."""
        starts: list[int] = []
        are_below = set()
        place, end = bracket + 1, self._ends[bracket]
        while (row := _ROW.match(self._text, place, end)) and row.start(1) in self._ends:
            if row[1] == "(" and not may_be_tuples:
                break
            if starts:
                are_below.add(";" in row[0])
            starts.append(row.start(1))
            place = self._ends[row.start(1)] + 1
            if after := "(" in row[0][:-1] and _AFTER_ROW.match(self._text, place, end):
                place = after.end()
        rest = self._text[place:end].strip(" \t\r\n,;") if starts else ""
        if rest.startswith(("...", "…")):
            raise ValueError(_CUT_SHORT)
        if len(are_below) > 1:
            raise ValueError(_BLOCKS)
        if rest:
            raise ValueError(f"{rest[:30]!r} stands among its rows, and is none. Correct it.")
        return starts

    def _flat(self, bracket: int) -> list[Line]:
        """A semicolon or a new line ends a row, as in MATLAB."""
        start = bracket + 1
        body = _CONTINUATION.sub(
            lambda dots: " " * len(dots[0]), self._text[start : self._ends[bracket]]
        )
        is_in_list = self._text[bracket] != "["
        lines = [found for found in re.finditer(r"[^;\n]+", body) if found[0].strip(" \t\r,")]
        rows = [Line(start + line.start(), self._cells(line[0], is_in_list)) for line in lines]
        is_wrapped = ";" not in body and all(line[0].rstrip().endswith(",") for line in lines[:-1])
        if is_wrapped and len({len(row.cells) for row in rows}) > 1:
            return [Line(start, [cell for row in rows for cell in row.cells])]
        return rows

    def _cells(self, row: str, is_in_list: bool) -> list[str]:
        """Where commas part the cells of a row that `is_in_list`, blanks do not: 2 Pi is one."""
        row = row.strip(" \t\r\n,")
        if self._has_decimal_commas:
            row = re.sub(r"(?<=\d),(?=\d)", ".", row)
        if _PLAIN_ROW.fullmatch(row):
            return row.replace(",", " ").split()
        masked = _masked(row)
        commas = r"\s*,\s*"
        parting = commas if is_in_list and "," in masked else f"{commas}|{_BLANK_BETWEEN.pattern}"
        if masked is row:
            return re.split(parting, row) if row else []
        cuts = [(0, 0), *(cut.span() for cut in re.finditer(parting, masked)), (len(row), len(row))]
        return [row[before[1] : after[0]] for before, after in pairwise(cuts)]

    def _environment(self, opener: re.Match[str]) -> Found:
        closer = f"\\end{{{opener['environment']}}}"
        end = self._text.find(closer, opener.end())
        if end < 0:
            return Found(opener.start(), len(self._text), [], f"it has no {closer}. Add that.")
        options = _LATEX_OPTIONS.match(self._text, opener.end(), end)
        assert options
        cuts = [cut.span() for cut in _LATEX_ROW_END.finditer(self._text, options.end(), end)]
        rows = []
        for (_, start), (stop, _) in pairwise([options.span(), *cuts, (end, end)]):
            row = self._text[start:stop]
            cells = [
                cell.strip() for cell in _LATEX_RULE.sub("", row).replace("{,}", ".").split("&")
            ]
            if any(cells):
                rows.append(Line(stop - len(row.lstrip()), cells))
        is_apart = bool(re.search(r"[lcr] *\| *[lcr] *$", options[1] or ""))
        is_apart &= (options[1] or "").count("|") == 1
        return Found(opener.start(), end + len(closer), rows, last_column_apart=is_apart)


def _matched_brackets(text: str) -> dict[int, int]:
    """Return where each bracket is closed, for those that are closed by their own kind."""
    ends, waiting = {}, []
    for bracket in _BRACKET.finditer(text):
        if bracket[0] in _CLOSER:
            waiting.append(bracket.start())
        elif waiting and _CLOSER[text[start := waiting.pop()]] == bracket[0]:
            ends[start] = bracket.start()
    return ends


def _masked(row: str) -> str:
    """Overwrite what stands in brackets or quotes, so that no cell is cut there."""
    for _ in range(DEEPEST):
        if not _NEEDS_CARE.search(row):
            break
        row = _ENCLOSED.sub(lambda found: "x" * len(found[0]), row)
    return row
