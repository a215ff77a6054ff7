import numpy as np
import pytest

from condest_app.wording import causes
from condest_core import diagnose, estimate


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(
    ("keep", "of_first", "sentence"),
    [
        (1e-7, 2, "s 1, 3 are nearly dependent."),
        (0, 2, "s 1, 3 are dependent."),
        (1e-7, 0, " 3 is tiny beside the largest"),
        (0, 0, " 3 is empty."),
    ],
)
def test_short_lines_are_told_from_dependent_ones(keep, of_first, sentence, wide):
    A = np.random.default_rng(0).standard_normal((30, 5))
    A[:, 2] = keep * A[:, 2] + of_first * A[:, 0]
    A = A.T if wide else A
    result = estimate(A)
    cause = causes.causes(result, diagnose(A, result), None, None)[0]
    assert cause.startswith(("Row" if wide else "Column") + sentence)
