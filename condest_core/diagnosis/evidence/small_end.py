"""The least singular values of a tall matrix and their right vectors, several at a time."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from condest_core.arrays import Array, Floats, normalized
from condest_core.diagnosis.evidence.estimator import Estimator, Run
from condest_core.diagnosis.evidence.lines import FULL_DENSITY, as_dense, density
from condest_core.direct import lapack
from condest_core.direct.cost import Cost, svd_cost_of_shape
from condest_core.errors import Abandoned
from condest_core.matrices import Matrix, is_sparse

# An SVD this quick is used in place of inverse iteration. It takes about 300 columns.
_QUICK_SVD_SECONDS = 0.05
# A dense matrix with a large null space gets one that takes this long, or about 2,000 columns.
_BEARABLE_SVD_SECONDS = 7

Step: TypeAlias = Callable[[Array], Array]


class SmallEnd(NamedTuple):
    """Orthonormal columns v, and their ‖Av‖ in ascending order."""

    values: Floats
    vectors: Array


def rayleigh_ritz(matrix: Matrix, basis: Array) -> SmallEnd:
    """Return the vectors within an orthonormal basis that are closest to singular vectors."""
    triangle = np.asarray(np.linalg.qr(matrix @ basis, mode="r"))
    values, rotation = _ascending_svd(triangle)
    return SmallEnd(values, basis @ rotation)


def _ascending_svd(matrix: Matrix) -> SmallEnd:
    m, n = matrix.shape
    if m < n:
        matrix = np.vstack((as_dense(matrix), np.zeros((n - m, n))))
    values, vectors = lapack.svd(matrix)
    return SmallEnd(values[::-1], vectors[:, ::-1])


def svd_cost_of(matrix: Matrix) -> Cost:
    return svd_cost_of_shape(matrix.shape, matrix.dtype.kind == "c", is_sparse(matrix))


def has_quick_svd(matrix: Matrix) -> bool:
    return svd_cost_of(matrix).seconds <= _QUICK_SVD_SECONDS


def has_bearable_svd(matrix: Matrix) -> bool:
    """A full matrix is often stored as a sparse one, since files list their entries."""
    is_full = not is_sparse(matrix) or density(matrix) >= FULL_DENSITY
    return is_full and has_affordable_svd(matrix)


def has_affordable_svd(matrix: Matrix) -> bool:
    return svd_cost_of(matrix).seconds <= _BEARABLE_SVD_SECONDS


def suits_svd(matrix: Matrix, run: Run) -> bool:
    """Return whether an SVD is quick, or is what the estimate itself needed."""
    return has_quick_svd(matrix) or run.estimate.method == "dense"


def by_svd(matrix: Matrix, estimator: Estimator) -> SmallEnd:
    """Return all the singular values. This may raise one of `SETBACKS`."""
    return estimator.host_for(svd_cost_of(matrix)).call(_ascending_svd, matrix)


def has_inverse(run: Run) -> bool:
    return run.factors is not None or run.inverse is not None


def by_inverse_iteration(
    matrix: Matrix, run: Run, count: int, double_steps: int, estimator: Estimator
) -> SmallEnd:
    """Return about the `count` least. This may raise one of `SETBACKS`."""
    return rayleigh_ritz(matrix, weak_subspace(matrix, run, count, double_steps, estimator))


def weak_subspace(
    matrix: Matrix, run: Run, count: int, double_steps: int, estimator: Estimator
) -> Array:
    """Return an orthonormal basis near the right vectors of the `count` least singular values."""
    block = random_block(matrix, count, estimator)
    for step in inverse_steps(run) * double_steps:
        # Orthogonalizing after every solve keeps the least singular value from drowning the rest.
        block = orthonormal_images(step, block, estimator)
    return block


def inverse_steps(run: Run) -> tuple[Step, Step]:
    """Return two solves that together magnify the right vectors of the least singular values."""
    if run.factors is not None:
        return partial(run.factors.solve, adjoint=True), run.factors.solve
    assert run.inverse is not None
    return run.inverse.apply, run.inverse.apply


def random_block(matrix: Matrix, count: int, estimator: Estimator) -> Array:
    shape = matrix.shape[1], min(count, matrix.shape[1])
    return estimator.random.standard_normal(shape).astype(matrix.dtype)


def orthonormal_images(step: Step, block: Array, estimator: Estimator) -> Array:
    """Apply `step` to each column, and return an orthonormal basis of the results."""
    return basis_of(unit_images(step, block, estimator))


def unit_images(step: Step, block: Array, estimator: Estimator) -> Array:
    images = np.empty(block.shape, block.dtype, order="F")
    for k, column in enumerate(block.T):
        if not estimator.go_on():
            raise Abandoned
        image = step(np.ascontiguousarray(column))
        images[:, k] = normalized(image)
    return images


def basis_of(*blocks: Array) -> Array:
    """Return an orthonormal basis of these columns, taken in their order."""
    # Stacked as rows, since LAPACK wants each vector in one piece.
    columns = np.vstack([block.T for block in blocks]).T
    # Not SciPy's QR. It has BLAS threads of its own, which would spin against NumPy's.
    basis: Array = np.linalg.qr(columns)[0]
    return basis
