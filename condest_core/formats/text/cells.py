"""Numbers as people and programs write them, one at a time."""

import cmath
import re
from collections.abc import Iterable, Sequence

from condest_core.formats.reading import Reading
from condest_core.formats.text.arithmetic import BadArithmetic, evaluated

# A spreadsheet's error value, such as #DIV/0! or #N/A, is a cell and no comment. Other
# languages' words for them are known by their capitals and the separator that follows.
COMMENT = re.compile(r"(?:%|#(?![A-ZÀ-Ý/0¡¿]+[!?]|N/?[ABDV]\b|[A-ZÀ-Ý/0]{3,}[,;\t])).*")
# Full-width digits, letters and signs, as East Asian keyboards type them.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_TIDY = _FULL_WIDTH | str.maketrans("−–\u00a0\u202f\u2009’", "--   '")
_EXPONENT = r"(?:[eEdD][+-]?\d+)?"


def _real(mark: str, groupers: str) -> str:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{groupers}]\d{{3}})+|\d+)"
    return rf"(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"


def _number(mark: str, groupers: str) -> re.Pattern[str]:
    real = _real(mark, groupers)
    pattern = rf"[+-]?(?:{real}(?: ?[+-] ?(?:{real})?(?:im?|j)|im?|j)?|(?i:nan|inf|infinity))"
    return re.compile(pattern, re.ASCII)


_NUMBER = {".": _number(".", ", '"), ",": _number(",", ". '")}
# The usual case, which is always finite and needs no tidying.
PLAIN = re.compile(r"-?\d{1,30}(?:\.\d*)?(?:[eE][+-]?\d\d?)?", re.ASCII)
# Fortran drops the letter from a three-digit exponent.
_BARE_EXPONENT = re.compile(r"(?<=\.\d)(\d*)([+-]\d{3})$")
_IMAGINARY = r"(-?)([\d.]+(?:[eE][+-]?\d+)?) ?(?:im?|j)\b"
_IMAGINARY_PART = re.compile(rf"(?<=[\d.]) *([+-]) *{_IMAGINARY}")
# Where blanks part the cells, only these are within one. In 1 - 2, the dash may be an empty cell.
_SPACED_OUT = re.compile(
    r"(?<![^\s,;|])[^\s,;|]{0,40}[\d.]"
    rf"(?: +[+-] +{_IMAGINARY}| */ +\d[^\s,;|]*| +[*×·] +10[*^⁰-⁹¹²³⁻]\S*)"
)
# A negative number as accountants write it.
_DEBIT = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
# A cell is taken for arithmetic only if it has a digit and one of these. 18-25 and x1 have none.
_CALCULATES = re.compile(r"[*/^√·π¼-¾⅐-⅞⁰-⁹¹²³\\]|× ?10|\w[(\[]|pi|Pi")
_HAS_DIGIT = re.compile(r"[\d¼-¾⅐-⅞]")
# These may be calculated, but are dates, ranges, or years of school or of business.
_NO_ARITHMETIC = re.compile(
    r"[\d.,]+ ?[-–] ?[\d.,-]+|\d+/\d+/\d+.*|0\d/\d+|\d+/0\d|(19|20)\d\d/((19|20)?\d)?\d"
)
# What a label may be, but a number too: (1), 5%, $3, 1 1/2, pi, or arithmetic with a slip in it.
_LIKE_A_NUMBER = re.compile(
    r"[+-]?(?:[$€£¥] ?-?[\d.,]+|[\d.,]+ ?[%$€£¥°+-]|(?:\d+ )?\d+/\d+|\([\d.,]+\)|pi|π"
    r"|[\d.]+ ?[*^].*|sqrt\(.*)"
)

_PART = r" *([+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|(?i:[+-]?(?:nan|inf))) *"
# A complex number as C++ and Fortran print it.
PAIR = re.compile(rf"[(（]{_PART},{_PART}[)）]")

# The words of programming languages, and of spreadsheets in some of their users' languages.
_TRUE = (
    "true wahr vrai verdadero verdadeiro vero waar sant sand sann tosi prawda pravda igaz истина"
)
_FALSE = "false falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis ложь"
LOGICAL = {
    spelling: value
    for words, value in ((_TRUE, 1.0), (_FALSE, 0.0))
    for word in words.split()
    for spelling in (word, word.title(), word.upper())
}

# What programs print in place of the rows or columns that they leave out.
_ELLIPSES = frozenset(
    {"..", "...", "…", "⋮", "⋯", "⋱", "\\dots", "\\cdots", "\\ldots", "\\vdots", "\\ddots"}
)
_OMISSION = re.compile(r"\[ reached .*max\.print|\.+suppressing \d+ (rows|columns)|\.{4,}$")


def refuse_elision(row: Sequence[object], reading: Reading, line: int) -> None:
    """Raise an error if these cells stand for a part of the matrix that was not written."""
    if len(row) and _numeric_start(row) and _ELLIPSES.isdisjoint(row):
        return
    words = [word for cell in row if (word := str(cell).strip())]
    marks = [word for word in words if word in _ELLIPSES]
    only_marks = all(word == ":" or word in _ELLIPSES for word in words)
    among_numbers = marks and any(map(is_number, words))
    if words and (only_marks or among_numbers or _OMISSION.match(" ".join(words))):
        shown = marks[0] if marks else " ".join(words)[:70]
        raise reading.error(
            f"the program that printed it cut it short: {shown!r} stands for entries that are "
            "left out. Save the matrix to a file instead, such as in Matrix Market format.",
            line,
        )


def _numeric_start(row: Sequence[object]) -> bool:
    return not isinstance(row[0], str) or row[0][-1:].isdigit()


def tidy(cell: str) -> str:
    cell = cell.translate(_TIDY).strip().removeprefix("'")
    # (1) and 18- are more often labels.
    if (debit := _DEBIT.fullmatch(cell)) and not cell.strip("()-").isdecimal():
        return f"-{debit[1] or debit[2]}"
    if cell[-2:] in ("j)", "i)"):
        cell = cell.removeprefix("(")[:-1].replace("+-", "-")
    return _BARE_EXPONENT.sub(r"\1e\2", cell)


def is_number(cell: str) -> bool:
    if PLAIN.fullmatch(cell):
        return True
    cell = tidy(cell)
    return bool(
        _NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell) or _is_arithmetic(cell)
    )


def _is_arithmetic(cell: str) -> bool:
    """1/0 is, though it has no value. So it is refused, and never dropped as a label."""
    if not (_CALCULATES.search(cell) and _HAS_DIGIT.search(cell)) or _NO_ARITHMETIC.fullmatch(cell):
        return False
    try:
        evaluated(_with_points(cell))
    except BadArithmetic as error:
        return error.is_well_formed
    return True


def _with_points(cell: str) -> str:
    return re.sub(r"(?<=\d),(?=\d)", ".", cell)


def may_be_number(cell: str) -> bool:
    """Return whether a cell that was taken for text may have been meant as a number."""
    cell = cell.translate(_TIDY)
    return bool(_LIKE_A_NUMBER.fullmatch(cell)) and not _NO_ARITHMETIC.fullmatch(cell)


def are_fractions(rows: Iterable[Sequence[object]]) -> bool:
    """Return whether some of these cells are fractions, and none has many decimals."""
    text = "\n".join(" ".join(map(str, row)) for row in rows)
    return ("/" in text or "frac" in text) and not re.search(r"[.,]\d{3}", text)


def in_ascii(text: str) -> str:
    """Respell full-width characters, each as one other."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def decimal_mark(cells: Iterable[tuple[int, str]], reading: Reading, usual: str = ".") -> str:
    """Tell the decimal mark from (line, cell) pairs. 1,234 alone cannot tell it."""
    if "decimal" in reading.options:
        return str(reading.apply("decimal"))
    proof: dict[str, tuple[int, str]] = {}
    doubt = None
    for line, raw in cells:
        if "," in raw or ("." in raw and "." not in proof):
            cell = tidy(raw)
            # In arithmetic, the first numeral with a mark speaks for all.
            numeral = _is_arithmetic(cell) and re.search(r"\d*[.,]\d+", cell)
            cell = numeral[0] if numeral else cell
            marks = [mark for mark, number in _NUMBER.items() if number.fullmatch(cell)]
            if len(marks) == 1:
                proof.setdefault(marks[0], (line, cell))
            elif marks and ("," in cell or usual == ","):
                doubt = doubt or (line, cell)
    if len(proof) == 2:
        (_, first), (line, second) = sorted(proof.values())
        raise reading.error(f"{second} and {first} have different decimal marks. Use one.", line)
    if doubt and not proof:
        problem = f"{doubt[1]} may have a decimal mark or a thousands separator."
        raise reading.ambiguous(problem, "decimal", (".", ","), doubt[0])
    if "," in proof:
        reading.details.append("decimal commas")
    return next(iter(proof), ".")


def value(cell: str, mark: str, reading: Reading, line: int, place: str = "") -> float | complex:
    """Return a cell's finite value, or raise an error that names it."""
    if mark == "." and PLAIN.fullmatch(cell):
        return float(cell)
    if cell in LOGICAL:
        return LOGICAL[cell]
    text = tidy(cell)
    if _DEBIT.fullmatch(cell.strip()):
        reading.warn("numbers in parentheses, or with a minus after them, were read as negative.")
        text = "-" + text.strip("()-")
    if not _NUMBER[mark].fullmatch(text):
        return _calculated(cell, mark, reading, line, place)
    text = re.sub(r"[ ',]" if mark == "." else r"[ '.]", "", text).replace(",", ".")
    text = text.lower().replace("d", "e").removesuffix("m")
    number = complex(text[:-1] + "j") if text[-1] in "ij" else float(text)
    if not cmath.isfinite(number):
        raise reading.error(
            f"the entry {cell.strip()[:60]}{place} is not finite. Replace it.", line
        )
    return number


def _calculated(cell: str, mark: str, reading: Reading, line: int, place: str) -> float | complex:
    text = _with_points(tidy(cell)) if mark == "," else tidy(cell)
    start = f"{cell.strip()[:60]!r}{place} is not a number."
    # Julia prints a dot for each zero of a diagonal or triangular matrix.
    if text == "⋅":
        return 0.0
    # A bare sum may be a damaged number, or Fortran's 1.5+05. A lone e or i may be a footnote.
    if _NO_ARITHMETIC.fullmatch(text) or not _CALCULATES.search(text):
        raise reading.error(f"{start} Correct it.", line)
    try:
        number: float | complex = evaluated(text)
    except BadArithmetic as error:
        raise reading.error(f"{start} In {error}", line) from None
    return number


def without_inner_blanks(text: str) -> str:
    """Respell 1 + 2i, 1 / 2 and 2 * 10^6 as one word each."""
    if not re.search(r" [-+/*×·] |/ ", text):
        return text
    return _SPACED_OUT.sub(lambda found: found[0].replace(" ", "").replace("+-", "-"), text)


def compact_complex(text: str) -> str:
    """Take the blanks out of complex numbers such as 1 + 2i and 1 + -2 i."""

    def compact(parts: re.Match[str]) -> str:
        negative = (parts[1] == "-") != (parts[2] == "-")
        return f"{'-' if negative else '+'}{parts[3]}i"

    return _IMAGINARY_PART.sub(compact, text)


def without_pairs(text: str) -> str:
    """Respell (1,-2) as 1-2i. It keeps its width, so that columns stay aligned."""

    def respelled(pair: re.Match[str]) -> str:
        sign = "" if pair[2][0] in "+-" else "+"
        return f"{pair[1]}{sign}{pair[2]}i".rjust(len(pair[0]))

    return PAIR.sub(respelled, text)
