"""What the methods may ask of a matrix, whatever holds it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from condest_core import randomness
from condest_core.arrays import Array, Integers, PreconditionerLike, coordinate_vector, divided
from condest_core.errors import Abandoned, MatrixError
from condest_core.matrices import Matrix
from condest_core.operators.probe import Side
from condest_core.processes import ONE_PROCESS
from condest_core.terms import EPS

if TYPE_CHECKING:
    from condest_core.operators.products import HermitianPart, Products

T = TypeVar("T")

# A count of products. It is an array of one entry, so that compiled code can add to it.
Tally: TypeAlias = Integers

# How far rounding may move a singular value when all sums are short, in units of ε·σmax.
LEAST_ROUNDING = 8
# Where a product's cost is unknown, we assume a sparse matrix with this many entries a row, behind
# a call that costs as much as this many more.
ROW_WORK, CALL_WORK = 10, 10_000


def new_tally() -> Tally:
    return np.zeros(1, np.int64)


def rounding_of_sums(length: int) -> float:
    """Return how far sums of this many terms may move a singular value, as a share of σmax.

    Their errors add up like a random walk, to about ε·√length/8. We allow four times that.
    """
    return EPS * max(LEAST_ROUNDING, math.sqrt(length) / 2)


def matrix_of(
    times: Callable[[Array], Array], columns: int, dtype: type, go_on: Callable[[], bool]
) -> Array:
    """Return the matrix that `times` applies, column by column, unless `go_on` ends that."""
    images = []
    for column in range(columns):
        if not go_on():
            raise Abandoned
        images.append(times(coordinate_vector(columns, column, dtype)))
    return np.array(images).T


class Certificate(NamedTuple):
    """A unit vector v, and its quotient ‖Av‖ for the scaled matrix."""

    quotient: float
    vector: Array


class RandomVector(NamedTuple):
    """x̂/‖x̂‖ and ‖x̂‖, for an x̂ whose real and imaginary parts are independent standard normals."""

    unit: Array
    length: float


class Certifier(ABC):
    """What a search asks of the thing whose spectrum it bounds: random vectors, and certificates.

    It is scaled by a power of two to a moderate size. Every value that it returns is for the scaled
    one, until `unscaled` turns it back. Vectors pass in and out in the caller's form. Where
    `processes` share them, each passes an array of its own entries.
    """

    # What was given is this many times the scaled one. It is a long double where it must be.
    unit: Any
    processes = ONE_PROCESS
    # How far the adjoint's product is from the true one, as a share of σmax.
    adjoint_error = 0.0

    def __init__(self, given_shape: tuple[int, int]) -> None:
        self.given_shape = int(given_shape[0]), int(given_shape[1])
        self.tally = new_tally()

    @cached_property
    @abstractmethod
    def rounding(self) -> float:
        """How far rounding in the products may move a singular value, as a share of σmax."""

    @abstractmethod
    def random_vectors(self, seed: int) -> Iterator[RandomVector]:
        """Return the estimators' endless stream of independent vectors for this seed."""

    @abstractmethod
    def certify(self, vector: Array) -> Certificate | None:
        """Return the certificate that a vector gives. A zero or broken one gives none."""

    @property
    def matvecs(self) -> int:
        return int(self.tally[0])

    def exported(self, vector: Array) -> Any:
        """Return a certificate in the form that goes with the caller's matrix."""
        return vector

    def unscaled(self, value: float) -> Any:
        """Return a singular value in the given matrix's units."""
        given = value * self.unit
        if given == math.inf:
            raise MatrixError("‖Av‖ is beyond 1.8e308. Scale the matrix down.")
        return given


class Operator(Certifier):
    """The matrix as the methods see it. It is tall, since a wide one is replaced by its adjoint.

    It counts all of its products. The recurrences work on packed copies of its vectors, which
    belong to the `Space` of `products` or of `hermitian`.
    """

    rows: int
    columns: int
    is_complex: bool
    # Whether this process can have all of the entries.
    has_entries = False
    is_sparse = False

    @cached_property
    @abstractmethod
    def products(self) -> "Products":
        """The products with A and with its adjoint."""

    @cached_property
    @abstractmethod
    def hermitian(self) -> "HermitianPart | None":
        """The Hermitian part, if the matrix is Hermitian up to rounding."""

    @abstractmethod
    def entries(self, go_on: Callable[[], bool] = lambda: True) -> Matrix:
        """Return the scaled matrix, or raise `Abandoned` if `go_on` ends that."""

    @abstractmethod
    def _times(self, vector: Array) -> Array:
        """Return Av, counted, and computed with the caller's own matrix or function."""

    @property
    def domain(self) -> Side:
        """The vectors that the scaled matrix takes."""
        return Side(self.columns, self.is_complex)

    def as_functions(self, preconditioner: PreconditionerLike) -> PreconditionerLike:
        """Return the caller's preconditioner in a form that takes this operator's vectors."""
        return preconditioner

    def counted(self, function: Callable[..., T], products: int) -> Callable[..., T]:
        """Return `function`, with each call counted as this many products or solves."""
        tally = self.tally

        def call(*arguments: object) -> T:
            tally[0] += products
            return function(*arguments)

        return call

    def random_vectors(self, seed: int) -> Iterator[RandomVector]:
        return map(self._random_vector, repeat(randomness.generator(seed)))

    def _random_vector(self, rng: np.random.Generator) -> RandomVector:
        parts = rng.standard_normal(self.columns * (2 if self.is_complex else 1))
        length = float(np.linalg.norm(parts))
        parts /= length
        return RandomVector(parts.view(complex) if self.is_complex else parts, length)

    def certify(self, vector: Array) -> Certificate | None:
        norm = self.processes.norm
        length = norm(vector)
        if not 0 < length < math.inf:
            return None
        unit = divided(vector, length)
        return Certificate(norm(self._times(unit)) / norm(unit), unit)
