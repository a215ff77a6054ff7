"""Follows every option that a reading's messages suggest, as a user would."""

import ast
import re

import scipy.sparse as sp

from condest_core import AmbiguousFileError, MatrixError

_SUGGESTED = re.compile(r"set (\w+) \(--[\w-]+\) to ('[^']*'|\d)")
# A file may name thousands of parts.
_MOST_CHOICES = 6


def following_advice(read):
    """Return or raise what `read()` does, once `read(option=value)` is seen to work as promised."""
    try:
        file = read()
    except AmbiguousFileError as error:
        outcomes = [_followed(read, error.option, each) for each in error.choices[:_MOST_CHOICES]]
        assert not any(str(outcome) == str(error) for outcome in outcomes), error
        assert not all(type(outcome) is MatrixError for outcome in outcomes), (error, outcomes)
        raise
    suggested = [
        (option, ast.literal_eval(value))
        for warning in file.warnings
        for option, value in _SUGGESTED.findall(warning)
    ]
    for doubt in file.doubts:
        suggested += [(doubt.option, other) for other in doubt.others[:_MOST_CHOICES]]
        if doubt.chosen is not None:
            confirmed = _followed(read, doubt.option, doubt.chosen)
            assert not isinstance(confirmed, MatrixError), (doubt, confirmed)
            assert doubt not in confirmed.doubts and _same(confirmed.matrix, file.matrix), doubt
    for option, value in suggested:
        outcome = _followed(read, option, value)
        assert type(outcome) is not MatrixError, (option, value, file.warnings, outcome)
    return file


def _followed(read, option, value):
    """A further question is no failure, since a file may leave two things open."""
    try:
        return read(**{option: value})
    except MatrixError as error:
        return error


def _same(one, other):
    return one.shape == other.shape and not (sp.csr_array(one) != sp.csr_array(other)).nnz
