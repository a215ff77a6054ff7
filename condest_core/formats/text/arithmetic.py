"""A number written as arithmetic, in the spelling of MATLAB, Python, Mathematica, Julia or LaTeX.

    sum     = product (("+" | "-") product)*
    product = signed (("*" | "/") signed | a name with a blank before it)*
    signed  = ("+" | "-") signed | power
    power   = atom ("^" signed)?
    atom    = numeral power? | name | function "(" sum ("," sum)* ")" | "(" sum ")"

So 1/2pi is 1/(2π), as in Julia, and 1/2 Pi is π/2, as in Mathematica. Fractions stay exact until
the end. No text is ever run as code.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from condest_core.errors import MatrixError

LONGEST, DEEPEST, LARGEST_EXPONENT = 500, 30, 10_000
# A fraction with more bits than this goes on as a float.
_MOST_BITS = 4000

# A number or an array of them, or a function of those.
Names = Mapping[str, Any]

_CONSTANTS: Names = {
    **dict.fromkeys(("pi", "Pi", "PI", "M_PI"), math.pi),
    **dict.fromkeys(("e", "E"), math.e),
    **dict.fromkeys(("i", "j", "I", "im"), 1j),
    "eps": float(np.finfo(float).eps),
}
_FUNCTIONS: Names = {
    "sqrt": np.emath.sqrt,
    **dict.fromkeys(("log", "ln"), np.emath.log),
    **{name: getattr(np, name) for name in ("exp", "log2", "log10", "sin", "cos", "tan", "abs")},
    **{name: getattr(np, name) for name in ("sinh", "cosh", "tanh", "floor", "ceil")},
    # With a third argument, NumPy's would write to it.
    "min": lambda a, b: np.minimum(a, b),
    "max": lambda a, b: np.maximum(a, b),
    **dict.fromkeys(("complex", "complex128"), lambda real, imaginary=0: real + 1j * imaginary),
    **dict.fromkeys(("rational", "fraction"), lambda top, bottom=1: top / bottom),
    **dict.fromkeys(("float", "float64", "float32", "int64", "int32", "integer"), lambda x: x),
}
_SAME_AS = {
    **dict.fromkeys(("*", ".*", "·", "⋅", "×", "\\cdot", "\\times"), "*"),
    **dict.fromkeys(("/", "./", "//", "÷"), "/"),
    **dict.fromkeys(("^", ".^", "**"), "^"),
    **dict.fromkeys("-−–", "-"),
    **dict.fromkeys(("\\frac", "\\dfrac", "\\tfrac"), "\\frac"),
    **dict.fromkeys(("\\sqrt", "√"), "\\sqrt"),
    "π": "pi",
}
_CLOSERS = {"(": ")", "{": "}", "[": "]"}
_TOKEN = re.compile(
    r"""(?P<blank>\s+|~|\\[ ,;:!]|\\(?:left|right|displaystyle|mathrm|text)\b|\\phantom\{[^{}]*\})
    |(?P<numeral>(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)
        (?:`[0-9.]*)?  # Mathematica's precision
        (?:(?:[eEdD]|\*\^)[+−-]?[0-9]+)?)
    |(?P<superscript>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    |(?P<vulgar>[¼-¾⅐-⅞])
    |(?P<symbol>\*\*|//|\.[*/^]|\\(?:cdot|times|[dt]?frac|sqrt)(?![A-Za-z])|[-−–+*/^·⋅×÷√,(){}\[\]])
    |(?:(?:np|numpy|math|Math|cmath|sp|sympy)\.|\\)?(?P<name>π|[A-Za-z][A-Za-z0-9_]*)""",
    re.VERBOSE,
)
# By far the most common, and so spared the parser.
_PLAIN_FRACTION = re.compile(r"(-?[0-9]{1,30})/([1-9][0-9]{0,30})")
# LaTeX needs no braces around one digit: \frac12 is a half.
_BARE_DIGITS = re.compile(r"(\\[dt]?frac) ?([0-9])([0-9])")


class BadArithmetic(MatrixError):
    """If it `is_well_formed`, the text is arithmetic, but has no value or is past a limit."""

    def __init__(self, text: str, place: int, problem: str, *, is_well_formed: bool) -> None:
        shown = text if len(text) <= 60 else f"{text[:57]}…"
        super().__init__(f"{shown!r}, at character {place + 1}, {problem}")
        self.is_well_formed = is_well_formed


class _Token(NamedTuple):
    """`kind` is a group of `_TOKEN`, or else the symbol itself."""

    kind: str
    text: str
    place: int
    follows_blank: bool


def evaluated(text: str, names: Names | None = None) -> Any:
    """Return a finite float or complex number, or an array of them if `names` bring one in.

    `names` holds further variables and functions. Anything else raises `BadArithmetic`.
    """
    if fraction := _PLAIN_FRACTION.fullmatch(text):
        return int(fraction[1]) / int(fraction[2])
    with np.errstate(all="ignore"):
        return _Parser(text, names or {}).whole()


def _tokens(text: str) -> list[_Token]:
    tokens, place, follows_blank = [], 0, False
    while place < min(len(text), LONGEST):
        if not (found := _TOKEN.match(text, place)):
            problem = f"{text[place]!r} has no meaning in arithmetic."
            raise BadArithmetic(text, place, problem, is_well_formed=False)
        kind = str(found.lastgroup)
        word = _SAME_AS.get(found[kind], found[kind])
        if kind != "blank":
            tokens.append(_Token(word if kind == "symbol" else kind, word, place, follows_blank))
        place, follows_blank = found.end(), kind == "blank"
    if len(text) > LONGEST:
        problem = f"it is longer than {LONGEST} characters. Shorten it."
        has_names = any(token.kind == "name" for token in tokens)
        raise BadArithmetic(text, LONGEST, problem, is_well_formed=not has_names)
    return [*tokens, _Token("end", "", len(text), False)]


def _inexact(value: Any) -> Any:
    return float(value) if isinstance(value, Fraction) else value


def _bits(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _raised(base: Any, exponent: Any) -> Any:
    are_exact = isinstance(base, Fraction) and isinstance(exponent, Fraction)
    if are_exact and exponent.denominator == 1 and _bits(base) * abs(exponent) <= _MOST_BITS:
        return base**exponent
    return np.emath.power(_inexact(base), _inexact(exponent))


_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
}


class _Parser:
    """Evaluates as it reads, with a method for each rule of the grammar."""

    def __init__(self, text: str, names: Names) -> None:
        self._text = _BARE_DIGITS.sub(r"\1{\2}{\3}", text)
        self._names = names
        self._waiting = _tokens(self._text)[::-1]
        self._depth = 0

    def whole(self) -> Any:
        first, value = self._next, self._sum()
        if self._next.kind != "end":
            raise self._unexpected("an operator, such as * or +,")
        value = self._checked(first, _inexact, value)
        return (
            value.item() if isinstance(value, np.ndarray | np.generic) and not value.ndim else value
        )

    @property
    def _next(self) -> _Token:
        return self._waiting[-1]

    def _take(self, *kinds: str) -> _Token | None:
        return self._waiting.pop() if self._next.kind in kinds else None

    def _unexpected(self, due: str) -> BadArithmetic:
        found = f"there is {self._next.text!r}" if self._next.text else "it ends"
        problem = f"{found} where {due} is due."
        return BadArithmetic(self._text, self._next.place, problem, is_well_formed=False)

    def _no_value(self, token: _Token, problem: str) -> BadArithmetic:
        return BadArithmetic(self._text, token.place, problem, is_well_formed=True)

    def _checked(self, token: _Token, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call the function. Any fault in it is put down to this token."""
        try:
            value = function(*arguments)
            if isinstance(value, Fraction) and _bits(value) <= _MOST_BITS:
                return value
            value = _inexact(value)
        except ZeroDivisionError:
            raise self._no_value(token, "it divides by zero.") from None
        except OverflowError:
            value = math.inf
        except MatrixError as error:
            raise self._no_value(token, str(error)) from None
        except (TypeError, ValueError):
            problem = f"{token.text!r} cannot take these values, or lists of these lengths."
            raise self._no_value(token, problem) from None
        if not (is_finite := np.isfinite(value)).all():
            where = f" for k = {np.argmin(is_finite)}" if is_finite.ndim else ""
            fault = "it divides by zero" if token.kind == "/" else "its value is not finite"
            raise self._no_value(token, f"{fault}{where}, or is beyond 1.8e308.")
        return value

    def _combined(self, token: _Token, operation: str, left: Any, right: Any) -> Any:
        def combine() -> Any:
            are_exact = isinstance(left, Fraction) and isinstance(right, Fraction)
            operands = (left, right) if are_exact else (_inexact(left), _inexact(right))
            return _OPERATIONS[operation](*operands)

        return self._checked(token, combine)

    def _sum(self) -> Any:
        value = self._product()
        while sign := self._take("+", "-"):
            value = self._combined(sign, sign.kind, value, self._product())
        return value

    def _product(self) -> Any:
        value = self._signed()
        while True:
            if operator := self._take("*", "/"):
                value = self._combined(operator, operator.kind, value, self._signed())
            elif self._next.kind in ("name", "\\sqrt"):
                value = self._combined(self._next, "*", value, self._power())
            else:
                return value

    def _signed(self) -> Any:
        sign = self._take("+", "-")
        value = self._deeper(self._signed) if sign else self._power()
        return -value if sign and sign.kind == "-" else value

    def _deeper(self, rule: Callable[[], Any]) -> Any:
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._no_value(self._next, f"it is nested more than {DEEPEST} deep. Simplify it.")
        value = rule()
        self._depth -= 1
        return value

    def _power(self) -> Any:
        base = self._atom()
        if not (token := self._take("^", "superscript")):
            return base
        if token.kind == "^":
            exponent = self._deeper(self._signed)
        else:
            exponent = Fraction(unicodedata.normalize("NFKC", token.text).replace("−", "-"))
        # An array's exponents, as in 0.9**k, cost nothing, since they are never exact.
        if isinstance(exponent, Fraction):
            self._check_exponent(token, exponent)
        return self._checked(token, _raised, base, exponent)

    def _check_exponent(self, token: _Token, exponent: Fraction | int) -> None:
        if not -LARGEST_EXPONENT <= exponent <= LARGEST_EXPONENT:
            raise self._no_value(token, f"the exponent is beyond ±{LARGEST_EXPONENT:,}.")

    def _atom(self) -> Any:
        if numeral := self._take("numeral"):
            value = self._numeral(numeral)
            if self._next.kind in ("name", "\\sqrt") and not self._next.follows_blank:
                return self._combined(self._next, "*", value, self._deeper(self._power))
            return value
        if vulgar := self._take("vulgar"):
            return Fraction(unicodedata.normalize("NFKC", vulgar.text).replace("⁄", "/"))
        if name := self._take("name"):
            return self._named(name)
        if fraction := self._take("\\frac"):
            return self._combined(fraction, "/", self._deeper(self._atom), self._deeper(self._atom))
        if root := self._take("\\sqrt"):
            return self._called(root, np.emath.sqrt, [self._deeper(self._radicand)])
        if opener := self._take("(", "{"):
            value = self._deeper(self._sum)
            self._close(opener)
            return value
        raise self._unexpected("a number")

    def _radicand(self) -> Any:
        """√2i is √2 times i."""
        numeral = self._take("numeral")
        return self._numeral(numeral) if numeral else self._atom()

    def _close(self, opener: _Token) -> None:
        if not self._take(_CLOSERS[opener.kind]):
            raise self._unexpected(repr(_CLOSERS[opener.kind]))

    def _numeral(self, token: _Token) -> Any:
        digits, *exponent = re.split(r"[eEdD]|\*\^", token.text.replace("−", "-"))
        power = int(exponent[0]) if exponent else 0
        self._check_exponent(token, power)
        return self._checked(
            token, lambda: Fraction(digits.partition("`")[0]) * Fraction(10) ** power
        )

    def _meaning(self, name: str) -> Any:
        return self._names.get(name, _CONSTANTS.get(name, _FUNCTIONS.get(name)))

    def _named(self, name: _Token) -> Any:
        meaning = self._meaning(name.text)
        # Mathematica and SymPy begin their functions with a capital.
        function = self._meaning(name.text.lower()) if meaning is None else meaning
        if callable(function):
            if not (opener := self._take(*_CLOSERS)):
                raise self._unexpected("'('")
            arguments = [self._deeper(self._sum)]
            while self._take(","):
                arguments.append(self._deeper(self._sum))
            self._close(opener)
            return self._called(name, function, arguments)
        if meaning is None:
            problem = f"{name.text!r} is no number, and no function that condest knows."
            raise BadArithmetic(self._text, name.place, problem, is_well_formed=False)
        return meaning

    def _called(self, token: _Token, function: Callable[..., Any], arguments: list[Any]) -> Any:
        if isinstance(function, np.ufunc) and len(arguments) > 1:
            raise self._no_value(token, f"{token.text!r} takes one value.")
        return self._checked(token, lambda: function(*map(_inexact, arguments)))
