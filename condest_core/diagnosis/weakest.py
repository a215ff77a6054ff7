"""`weakest_directions`: the least singular values of a matrix, each with its vector."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from condest_core import checks
from condest_core.arrays import Array, Floats, MatrixLike, norm
from condest_core.diagnosis.evidence import small_end
from condest_core.diagnosis.evidence.deflation import NullBases, deflated_run
from condest_core.diagnosis.evidence.estimator import SETBACKS, Estimator, Run
from condest_core.diagnosis.evidence.lines import as_columns, entries_of
from condest_core.diagnosis.evidence.small_end import SmallEnd, basis_of
from condest_core.diagnosis.findings import Axis
from condest_core.errors import MatrixError
from condest_core.matrices import Matrix, is_sparse
from condest_core.operators.wrap import as_operator
from condest_core.search.monitor import ProgressCallback
from condest_core.terms import EPS, Limit, Status
from condest_core.ties import first_largest
from condest_core.wording.notation import count as counted
from condest_core.wording.notation import plain
from condest_core.wording.notebook_progress import shows_progress

# A matrix gets a dense SVD, or else is factored at once, if that should take no longer than this.
_SVD_SECONDS, _FACTORING_SECONDS = 0.5, 10
# The relative width of each estimate. Factors must be good enough for it.
_RTOL = 1e-3
# A block has this many vectors beyond those that are wanted, which speeds up the last of them.
_SPARE_VECTORS = 2
_MOST_ROUNDS = 50
# A vector has settled when the inverse turns it out of the block by less than this angle. Its
# value is then off by about the angle's square, or in a tight cluster by at most the angle.
_SETTLED_ANGLE = 2e-3
# A small matrix goes on to this angle, as long as the rounds times its order stay within this.
_POLISHED_ANGLE, _POLISHING_WORK = 1e-6, 300_000
# Below this share of σmax, ‖Av‖ is rounding, and v is a null vector.
_NULL = 16 * EPS
_WHY_UNFINISHED = {
    Limit.TIME: "the time ran out",
    Limit.INTERRUPT: "the search was stopped",
    Limit.PRECISION: "rounding in the solves kept them from settling",
}


@dataclass(frozen=True, eq=False, repr=False)
class WeakDirections:
    """The least singular values that were found, and their right singular vectors.

    Attributes:
        values: Ascending. Each is ‖Av‖ for its vector v, and the kth is at least the kth least
            singular value. That holds even if the search is unfinished.
        vectors: Orthonormal columns. Each one's largest entry is real and positive.
        axis: "column", or "row" for a wide matrix, whose vectors are those of Aᴴ, as `v_min` is.
        status: "converged" or "unfinished". If it is unfinished, `limit` says why.
    """

    values: Floats
    vectors: Array
    axis: str
    limit: Limit | None = None

    @property
    def status(self) -> Status:
        return Status.UNFINISHED if self.limit else Status.CONVERGED

    @property
    def caveat(self) -> str:
        """A sentence if it is unfinished, and otherwise ""."""
        if self.limit is None:
            return ""
        why = _WHY_UNFINISHED.get(self.limit, "the iterations ran out")
        return f"Unfinished: {why}. Weaker directions may exist, so each value is an upper bound."

    def __repr__(self) -> str:
        values = ", ".join(plain(value, 4) for value in self.values)
        how_many = counted(len(self.values), "weak direction")
        return f"{how_many}: ‖Av‖ = {values}. {self.caveat}".strip()


@shows_progress
def weakest_directions(
    A: MatrixLike,
    count: int = 3,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> WeakDirections:
    """Return the `count` least singular values of A, each certified by its vector.

    Args:
        A: A matrix with entries, of any shape. It is not changed.
        count: From 1 to the lesser of its numbers of rows and columns.
        seed: Picks the random start.
        time_limit: Seconds.
        progress: Called with a `Progress`. If it returns True, the search stops.

    A limit or Ctrl-C leaves the status "unfinished", and the vectors so far, which may be fewer.
    """
    count = checks.whole_number("count", count, 1)
    estimator = Estimator(checks.whole_number("seed", seed, 0), time_limit, progress, rtol=_RTOL)
    matrix, unit = entries_of(A)
    if count > min(matrix.shape):
        raise MatrixError(
            f"count is {count:,}, but this matrix has only "
            f"{counted(min(matrix.shape), 'singular value')}. Ask for fewer."
        )
    axis: Axis = "row" if matrix.shape[0] < matrix.shape[1] else "column"
    # Near unit size, so that no product or solve leaves the range of a double.
    operator = as_operator(as_columns(matrix, axis))
    tall = operator.entries()
    search = _Search(tall, count, operator.hermitian is not None, estimator)
    with estimator.working():
        estimator.begin("seeking weak directions")
        is_settled = search.settle()
    found = _certified(tall, search.vectors, count)
    limit = None if is_settled else estimator.limit or Limit.PRECISION
    return WeakDirections(found.values * operator.unit * unit, found.vectors, axis, limit)


class _Search:
    """`vectors` has the best so far as columns, whenever the work is cut short."""

    def __init__(self, tall: Matrix, count: int, hermitian: bool, estimator: Estimator) -> None:
        self._tall, self._count, self._hermitian = tall, count, hermitian
        self._estimator = estimator
        self.vectors = basis_of(small_end.random_block(tall, 1, estimator))

    def settle(self) -> bool:
        """Try the quickest way first. Return whether the vectors have settled."""
        tall = self._tall
        if small_end.svd_cost_of(tall).seconds <= _SVD_SECONDS or small_end.has_bearable_svd(tall):
            return self._by_svd()
        run = self._first_run()
        self.vectors = run.estimate.v_min[:, None]
        with suppress(*SETBACKS):
            if small_end.has_inverse(run) and self._all_at_once(run):
                return True
        if not self._estimator.go_on():
            return False
        return self._by_svd() if small_end.has_affordable_svd(tall) else self._one_at_a_time(run)

    def _by_svd(self) -> bool:
        with suppress(*SETBACKS):
            if self._estimator.go_on():
                found = small_end.by_svd(self._tall, self._estimator)
                self.vectors = found.vectors[:, : self._count]
                return True
        return False

    def _first_run(self) -> Run:
        if is_sparse(self._tall):
            run = self._estimator.run_factorization(self._tall, _FACTORING_SECONDS, _RTOL)
            if small_end.has_inverse(run):
                return run
        return self._estimator.run(self._tall)

    def _all_at_once(self, run: Run) -> bool:
        """Apply the inverse to a block of vectors, which finds every copy of a repeated value.

        The next block is the best that the last two and the image span, as in LOBPCG. A itself
        judges that, so a poor inverse can slow the search, but cannot falsify a value.
        """
        tall, count, estimator = self._tall, self._count, self._estimator
        first, second = small_end.inverse_steps(run)
        # Only an unsymmetric matrix needs both solves to get back to its right vectors.
        needs_both = run.factors is not None and not self._hermitian
        block = small_end.random_block(tall, count + _SPARE_VECTORS, estimator)
        width, earlier = block.shape[1], self.vectors
        for rounds in range(1, _MOST_ROUNDS + 1):
            halfway = small_end.orthonormal_images(first, block, estimator) if needs_both else block
            basis = basis_of(small_end.unit_images(second, halfway, estimator), block, earlier)
            image = basis[:, :width]
            angles = np.linalg.norm(image - block @ (block.conj().T @ image), axis=0)
            found = small_end.rayleigh_ritz(tall, basis)
            earlier, block = block, found.vectors[:, :width]
            self.vectors = block
            is_null = found.values[:count] <= _NULL * run.estimate.sigma_max
            may_polish = rounds < _MOST_ROUNDS and rounds * len(block) < _POLISHING_WORK
            enough = _POLISHED_ANGLE if may_polish else _SETTLED_ANGLE
            if (is_null | (angles[:count] <= enough)).all():
                return True
        return False

    def _one_at_a_time(self, run: Run) -> bool:
        """Move the values found so far in among the others, and estimate σmin again."""
        tall, found = self._tall, run.estimate.v_min[:, None]
        while found.shape[1] < self._count and run.estimate.status is not Status.UNFINISHED:
            left = found if self._hermitian else np.zeros((tall.shape[0], 0))
            bases = NullBases(column=found, row=left)
            run = deflated_run(tall, bases, None, self._hermitian, self._estimator).run
            found = basis_of(found, run.estimate.v_min)
        self.vectors = basis_of(found, self.vectors)
        return run.estimate.status is not Status.UNFINISHED


def _certified(tall: Matrix, basis: Array, count: int) -> SmallEnd:
    """Measure ‖Av‖ for the best vectors within an orthonormal basis, and fix their signs."""
    vectors = small_end.rayleigh_ritz(tall, basis).vectors[:, :count]
    for vector in vectors.T:
        largest = vector[first_largest(np.abs(vector))]
        vector *= abs(largest) / largest
    values = np.array([norm(tall @ vector) for vector in vectors.T])
    ascending = np.argsort(values, kind="stable")
    return SmallEnd(values[ascending], vectors[:, ascending])
