import io

import numpy as np
import pytest
import scipy.sparse as sp

from condest_core import read_matrix


@pytest.fixture(scope="session")
def read():
    """Read bytes or text, and return the matrix as an array with the whole reading."""

    def run(content, **options):
        content = content.encode() if isinstance(content, str) else content
        file = read_matrix(io.BytesIO(content), name="given", **options)
        return file.matrix.toarray() if sp.issparse(file.matrix) else np.asarray(file.matrix), file

    return run
