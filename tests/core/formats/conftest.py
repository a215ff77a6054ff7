import io

import numpy as np
import pytest
import scipy.sparse as sp

from condest_core import read_matrix
from tests.core.formats.advice import following_advice


def _reader(call):
    def run(content, name="given", **options):
        content = content.encode() if isinstance(content, str) else content
        file = call(lambda **more: read_matrix(io.BytesIO(content), name=name, **options | more))
        return file.matrix.toarray() if sp.issparse(file.matrix) else np.asarray(file.matrix), file

    return run


@pytest.fixture(scope="session")
def read():
    """Read bytes or text, and return the matrix as an array with the whole reading.

    Every option that a message suggests on the way is followed too.
    """
    return _reader(following_advice)


@pytest.fixture(scope="session")
def read_damaged():
    """The same for a file that was damaged at random, where an option may meet the next fault."""
    return _reader(lambda read: read())


@pytest.fixture(scope="session")
def reads(read):
    """Check that content gives a matrix, with no doubt or with one that says `doubt`."""

    def check(content, expected, doubt=None, **options):
        matrix, file = read(content, **options)
        np.testing.assert_array_equal(matrix, expected)
        if doubt is None:
            assert not file.doubts
        else:
            assert any(doubt in found.problem for found in file.doubts), file.doubts
            assert any(doubt in warning for warning in file.warnings)
        return file

    return check


@pytest.fixture(scope="session")
def other_reading(read):
    """Take up a file's first doubt, and return the matrix that its first other reading gives."""

    def run(content):
        matrix, file = read(content)
        doubt = file.doubts[0]
        confirmed, again = read(content, **{doubt.option: doubt.chosen})
        np.testing.assert_array_equal(confirmed, matrix)
        assert doubt not in again.doubts
        return read(content, **{doubt.option: doubt.others[0]})[0]

    return run


@pytest.fixture(scope="session")
def saved():
    """Return the bytes that a function writes to a file."""

    def run(save):
        file = io.BytesIO()
        save(file)
        return file.getvalue()

    return run
