"""What stands around a list in its statement: its name, and what is done to it."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

from condest_core.formats.text.arithmetic import BadArithmetic, Names, evaluated

# A statement is looked at this far on each side of its list.
_REACH = 300
_ASSIGNED = re.compile(
    r"""["']?(?P<name>[^\W\d][\w.]*)["'}]?(?:_\{\w*\})?(?:\[\d*\])*\s*(?::=|=|:|<-|&=)\s*\Z"""
)
_ASSIGNMENT = re.compile(r":=|<-|=|:")
_CALLED = re.compile(r"([^\W\d][\w.]*)[(\[]")
# What encloses a matrix in LaTeX, or ends its sentence.
_DECORATION = re.compile(r"\\(?:left|right|big+[lr]?)\s*\\?[\[\](){}|.]|\\[\[\](),;!]|\$|\\q+uad")
_TRANSPOSE = re.compile(r"\s*(?:(\.'|\.T\b|\^\{?(?:T|\\top)\b\}?)|')")
_TRANSPOSING = {"t", "transpose", "Transpose", "cbind", "column_stack"}
_RESHAPE_METHOD = re.compile(r"\.(?:reshape|view)\(((?:[^()]|\([^()]*\))*)\)")
_FACTOR_AFTER = re.compile(r"\s*\.?([*/])\s*((?:[\w.]|[eE][+-]|\^-?|\([^()]*\))+)")
# An index, or else an operator, a method, or the dots that continue a statement.
_OPERATOR = re.compile(
    r"[\[(]|\s*(?:[-+*/^@%]|\\(?![a-z]{2})|\.(?!astype|to|numpy|double|evalf)[\w*/^]|\.\.\.)"
)
# Any other name's parentheses are taken only to hold the matrix, as tensor(…) and Matrix(…) do.
_COMPUTES = re.compile(
    r"(?i)p?inv(erse)?|expm?|logm?|sqrtm?|chol(esky)?|qr|lu|diag(s|m|onal|onalmatrix)?|spdiags|kron|"
    r"tri[ul]|toeplitz|hankel|circulant|vander|compan(ion)?|cov|corr(coef)?|abs|sin|cos|outer|dot|"
    r"matmul|(blk|block_)diag|repmat|tile|ones|zeros|randn?|symmetric|hermitian|t?crossprod"
)
_STACKS = re.compile(r"(?i)matrix|[rc]bind|vstack|vertcat|vcat|array")
_OTHER_ARGUMENTS = re.compile(r"\A(?:[^()]|\([^()]*\))*+\)")
_UNNAMED_ARGUMENT = re.compile(r"(?<=[(,])\s*+([^=(),]+)(?=[(),])")
_SCALAR = re.compile(
    r"(?:^|(?<=;))[ \t]*(?:for )?([^\W\d]\w*)[ \t]*([-+*/]?)(?::=|=|<-)([^;\n]*)", re.MULTILINE
)


class Statement(NamedTuple):
    """`unapplied` is an operation on the list that condest does not carry out, if there is one."""

    factor: Any
    is_transposed: bool
    is_conjugated: bool
    unapplied: str
    # The calls that hold the list or follow it, and their other arguments, which may fold it.
    calls: list[str]
    arguments: str


def around(before: str, after: str, names: Names, *, is_joined: bool) -> Statement:
    """`before` is the text since the last list, and `after` that up to the next.

    The list `is_joined` if each of its rows is an argument of its own, as in rbind(…, …).
    """
    lead = assigned(before)[1]
    # The calls that are still open hold the list. Any others belong to its factor.
    holders = [call for call in _CALLED.finditer(lead) if ")" not in lead[call.end() :]]
    factor, unapplied = _factor_in(lead[: holders[0].start()] if holders else lead, names)
    functions = [call[1].rpartition(".")[2] for call in holders]
    unapplied += list(filter(_COMPUTES.fullmatch, functions))
    if is_joined and functions and not _STACKS.fullmatch(functions[-1]):
        unapplied.append(functions[-1])

    closings, rest = _up_to_each_closing(_DECORATION.sub(" ", after[:_REACH]), _still_open(lead))
    for inside in closings:
        if _OPERATOR.match(inside) or _TRANSPOSE.match(inside):
            unapplied.append(inside.removesuffix(")").strip())
    calls, arguments = [call[1] for call in holders], _sizing_arguments(lead, holders, closings)
    if is_joined and functions[-1:] in (["rbind"], ["cbind"]):
        unapplied += _UNNAMED_ARGUMENT.findall(arguments)

    if method := _RESHAPE_METHOD.match(rest):
        calls, arguments, rest = [*calls, ".reshape"], method[1], rest[method.end() :]
    transposes = sum(function in _TRANSPOSING for function in functions)
    is_conjugated = False
    if transpose := _TRANSPOSE.match(rest):
        transposes, is_conjugated, rest = transposes + 1, not transpose[1], rest[transpose.end() :]
    if scaling := _FACTOR_AFTER.match(rest):
        with suppress(BadArithmetic):
            factor *= evaluated(f"1{scaling[1]}({scaling[2]})", names)
            rest = rest[scaling.end() :]
    if _OPERATOR.match(rest):
        unapplied.append(rest.strip())
    operation = "".join(unapplied[:1])
    return Statement(factor, transposes % 2 == 1, is_conjugated, operation, calls, arguments)


def _up_to_each_closing(after: str, depth: int) -> tuple[list[str], str]:
    """Return the text up to each parenthesis that closes, and the rest of the statement."""
    closings = []
    for _ in range(depth):
        # Another list among the arguments cuts them short.
        others = _OTHER_ARGUMENTS.match(after)
        closings.append(others[0] if others else after)
        after = after[len(closings[-1]) :]
    return closings, re.split(r"[;\n]", after)[0]


def _sizing_arguments(lead: str, holders: list[re.Match[str]], closings: list[str]) -> str:
    """Sizes are given to a reshape or to the innermost call, and never to one like cond(…, 2)."""
    sizing = [call for call in holders if call[1].endswith("reshape")] or holders[-1:]
    within = lead[sizing[0].start() :] if sizing else ""
    return ",".join([within, *closings[: _still_open(within)]])


def _still_open(text: str) -> int:
    return text.count("(") - text.count(")")


def assigned(before: str) -> tuple[str, str]:
    """Return the name that the list is given, and the text between that and the list."""
    # A statement goes on over a new line after "=" or "(".
    start = re.split(r";|(?<![=:(\s])[ \t\r]*\n", before[-_REACH:])[-1]
    start = _DECORATION.sub(" ", start)
    name, lead = "", start
    for assignment in _ASSIGNMENT.finditer(start):
        head = start[: assignment.end()]
        if head.count("(") == head.count(")") and (target := _ASSIGNED.search(head)):
            name, lead = target["name"], start[assignment.end() :]
    return name, lead


def _factor_in(text: str, names: Names) -> tuple[Any, list[str]]:
    """Return the number that multiplies the list, or else the text that should have been one."""
    text = text.rstrip(" \t\r\n(").lstrip()
    number = "-1" if text == "-" else text.removesuffix("*").removesuffix(".") or "1"
    try:
        return evaluated(number, names), []
    except BadArithmetic:
        is_operation = text[-1] in "+-*/^@\\" or "\\frac" in text
        return 1.0, [text] if is_operation else []


def scalars_in(text: str) -> Names:
    """Return the numbers that this text assigns to names, as in k = 1e6.

    A name that is given anything else has no value, even if it is E or I.
    """
    names: dict[str, Any] = {}
    for name, operator, expression in _SCALAR.findall(text):
        try:
            updated = f"{name}{operator}({expression})" if operator else expression
            names[name] = evaluated(updated.strip(), names)
        except BadArithmetic:
            names[name] = None
    return names


def change_to(name: str, later: str) -> str:
    """Return a statement in the later text that alters this variable, such as A(2,2) = 0, or ""."""
    part = r"(?:\([^=\n]*\)|\[[^=\n]*\])?"
    target = rf"[;\n][ \t]*+({re.escape(name)}[ \t]*+{part}[ \t]*+[-+*/]?(?:=|<-|:=)(?!=)"
    # MATLAB shows "A =" above a variable's value, which is no statement.
    change = re.search(rf"{target}[ \t]*+[^\s;][^;\n]*)", later)
    return change[1].strip() if change else ""
