"""Numbers written as arithmetic: alone, and in the cells of a table."""

import cmath
import math
import random
import warnings
from fractions import Fraction

import numpy as np
import pytest

from condest_core import MatrixError, diagnose, estimate
from condest_core.formats.text.arithmetic import BadArithmetic, evaluated


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1/3", 1 / 3),
        ("-2^2", -4),
        ("2**-3**2", 2.0**-9),
        ("1.2*10^-7", 1.2e-7),
        ("1.2*^-7", 1.2e-7),
        ("1.25`20.*^3", 1250),
        ("3×10⁻⁴", 3e-4),
        ("1D-3", 1e-3),
        ("1//3 - 1/3", 0),
        ("0.1 + 0.2", 0.3),
        ("(1 + 2)/(3 - 7)", -0.75),
        ("−¾", -0.75),
        ("sqrt(2)/2", math.sqrt(2) / 2),
        ("-1/Sqrt[2]", -1 / math.sqrt(2)),
        ("np.cos(math.pi)", -1),
        ("1/2pi", 1 / (2 * math.pi)),
        ("1/2 Pi", math.pi / 2),
        ("2√2", 2 * math.sqrt(2)),
        (r"-\frac{\sqrt{3}}{2}", -math.sqrt(3) / 2),
        (r"\tfrac12 \cdot 10^{-3}", 5e-4),
        (r"\phantom{-}2\,\pi", 2 * math.pi),
        (r"\left(\frac{1}{2}\right)^2", 0.25),
        ("1 - 2im", 1 - 2j),
        ("3/2 + 4*I", 1.5 + 4j),
        ("sqrt(-4)", 2j),
        ("Rational(1, 8)", 0.125),
        ("np.float64(2.5)", 2.5),
    ],
)
def test_arithmetic_has_its_value(text, value):
    assert evaluated(text) == value


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("9**9**9", "character 2, the exponent is beyond"),
        ("1e99999999999", "exponent is beyond"),
        ("(10^9000)^9000", "character 4, its value is not finite"),
        ("1e400", "not finite"),
        ("2 + 1/0", "character 6, it divides by zero"),
        ("0^-1", "divides by zero"),
        ("log(0)", "not finite"),
        ("(" * 100 + "1" + ")" * 100, "more than 30 deep"),
        ("-" * 400 + "1", "more than 30 deep"),
        ("(" * 10_000, "longer than 500"),
        ("2*", "it ends where a number is due"),
        ("1.23(4)", "character 5"),
        ("sin(1, 2)", "one value"),
        ("min(1)", "cannot take"),
        ("__import__('os')", "no meaning"),
        ("exit(1)", "'exit' is no number"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(text, complaint):
    with pytest.raises(BadArithmetic, match=complaint):
        evaluated(text)


def random_expression(rng, depth):
    """Return its text, with no parentheses that precedence makes needless, its level and value."""
    if not depth:
        digits = f"{rng.randint(1, 999) / rng.choice([1, 10, 100]):g}"
        return digits, 3, Fraction(digits)
    operator = rng.choice("+-*/^")
    level = {"^": 2, "*": 1, "/": 1}.get(operator, 0)
    left, left_level, a = random_expression(rng, depth - 1)
    right, right_level, b = random_expression(rng, rng.randrange(depth))
    if operator == "^":
        b = rng.randint(-2, 3)
        right, right_level = str(b), 3
    left = f"({left})" if left_level < level or left_level == level == 2 else left
    right = f"({right})" if right_level <= level else right
    values = {"+": a.__add__, "-": a.__sub__, "*": a.__mul__, "/": a.__truediv__, "^": a.__pow__}
    return f"{left}{rng.choice(['', ' '])}{operator} {right}", level, values[operator](b)


def test_rational_arithmetic_is_rounded_only_once():
    rng = random.Random(0)
    for _ in range(500):
        try:
            text, _, exact = random_expression(rng, 4)
        except ZeroDivisionError:
            continue
        assert evaluated(text) == float(exact), text


PIECES = r"1 0 9 2.5 1e308 1e-320 e i pi k + - * / ^ ** ( ) [ ] { } , "
PIECES += r"\frac \sqrt sqrt( log( max( ² ½ *^ ` . x"


def test_any_text_gives_a_finite_number_or_a_refusal():
    rng, pieces, answered = random.Random(0), [*PIECES.split(), " "], 0
    for _ in range(5000):
        try:
            assert cmath.isfinite(evaluated("".join(rng.choices(pieces, k=rng.randint(1, 7)))))
            answered += 1
        except BadArithmetic:
            pass
    assert answered > 200


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*10^6 -7\n3*10^6 4", [[2e6, -7], [3e6, 4]]),
        ("2 * 10^6  1 / 4\n3 × 10⁶  4", [[2e6, 0.25], [3e6, 4]]),
        ("1/2 1/4\n1/5 1/8\n3 4", [[0.5, 0.25], [0.2, 0.125], [3, 4]]),
        ("1/2 3\n1/4 5", [[0.5, 3], [0.25, 5]]),
        ("1/2 1/4\n3 5", [[0.5, 0.25], [3, 5]]),
        ('a,b\n"1/2",sqrt(4)\npi/2,-pi', [[0.5, 2], [math.pi / 2, -math.pi]]),
        ("1,5*10^3;2,5\n1/2;4", [[1500, 2.5], [0.5, 4]]),
        ("1 + 2i   3 - 4i\n5 + 0i  -6 - 1i", [[1 + 2j, 3 - 4j], [5, -6 - 1j]]),
        ("1.0 + 2.0im\t3.0 - 4.0im\n5.0im\t6.5", [[1 + 2j, 3 - 4j], [5j, 6.5]]),
        ("2×2 Matrix{Rational{Int64}}:\n 1//2  1//4\n 3//1  1//8", [[0.5, 0.25], [3, 0.125]]),
        ("２．５，－１\n７，４", [[2.5, -1], [7, 4]]),
        ("(3.25),2\n1.50-,(4)", [[-3.25, 2], [-1.5, -4]]),
    ],
)
def test_a_table_takes_arithmetic(reads, text, expected):
    reads(text, expected)


@pytest.mark.parametrize(
    "labels",
    [
        "1/2/2024 1/9/2024",
        "x1 x2",
        "18-25 26-40",
        "2019/20 2020/21",
        "2024-01 2024-02",
        "e i",
        "a*b a/b",
        "1-E 2-E",
    ],
)
def test_dates_ranges_and_names_stay_labels(reads, labels):
    first, second = labels.split()
    assert reads(f"{first},2,1\n{second},1,3.5", [[2, 1], [1, 3.5]]).row_labels == (first, second)
    assert reads(f"{first},{second}\n2,1\n1,3.5", [[2, 1], [1, 3.5]]).column_labels == (
        first,
        second,
    )


@pytest.mark.parametrize("labels", ["(1) (2)", "5% 10%", "2*10^ 3*10^", "pi pi", "2*k 3*k"])
def test_what_could_be_a_number_is_not_dropped_in_silence(read, labels):
    first, second = labels.split()
    assert read(f"{first},2,1\n{second},1,3.5")[1].doubts
    assert read(f"{first},{second}\n2,1\n1,3.5")[1].doubts


def test_where_fractions_may_be_dates_that_is_a_doubt(reads, other_reading):
    beside_a_square = "1/2,2,1\n1/4,1,3.5"
    reads(beside_a_square, [[2, 1], [1, 3.5]], "fractions or dates")
    assert other_reading(beside_a_square).tolist() == [[0.5, 2, 1], [0.25, 1, 3.5]]
    reads("date,a\n1/2,2\n1/4,1\n1/8,7", [[2], [1], [7]], "fractions or dates")
    reads("1/2,2\n1/4,1\n1/8,7", [[0.5, 2], [0.25, 1], [0.125, 7]], "fractions or dates")
    reads("1/2,1/4\n2,1\n1,3.5", [[2, 1], [1, 3.5]], "fractions or dates")
    inner = "a,date,b\n2,1/2,1\n1,1/4,3.5"
    reads(inner, [[2, 0.5, 1], [1, 0.25, 3.5]], "fractions or dates")
    reads(inner, [[2, 1], [1, 3.5]], text_columns="skip")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1/0 2\n3/0 4", "line 1.*divides by zero"),
        ("1 2\n3 9**9**9", "line 2.*exponent"),
        ("1 2 3\n4 - 6\n7 8 9", "line 2.*'-'"),
        ("1 2\n3 1/2/2024", "line 2.*not a number"),
        ("1 2\n3 18-25", "line 2.*not a number"),
        ("1 2\n3 1.5+05", "line 2.*not a number"),
        ("1 2\n3 4e", "line 2.*not a number"),
        ("1,2\n3,1 1/2", "line 2.*not a number"),
    ],
)
def test_a_cell_with_no_value_is_refused(read, text, complaint):
    with pytest.raises(MatrixError, match=complaint):
        read(text)


@pytest.mark.parametrize("brackets", ["{}\n{}", "[{}; {}]"])
def test_fractions_are_no_rounded_entries(read, brackets):
    fractions = read(brackets.format("1237/10000 3713/10000", "2473/10000 7423/10000"))[0]
    with warnings.catch_warnings(action="error"):
        assert estimate(fractions).rounded_entries is None and diagnose(fractions).digits is None
    with pytest.warns(UserWarning, match="rounded"):
        estimate(np.array(fractions.tolist()))
