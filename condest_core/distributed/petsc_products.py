"""A PETSc matrix's products, and the space of its vectors, as the recurrences use them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.operators.probe import Side
from condest_core.operators.products import finite
from condest_core.operators.space import Space
from condest_core.processes import Processes

# PETSc's code for an error in Python, as in a shell's method.
_PYTHON_ERROR = 101


class SharedSpace(Space):
    """Each process holds its own entries of a vector, and a sum is over all processes."""

    _total_size: int
    _processes: Processes

    def __new__(cls, side: Side, processes: Processes) -> "SharedSpace":
        # PETSc needs each vector in one piece.
        space = super().__new__(cls, side.own_reals, side.is_complex, interleaves=False)
        space._total_size, space._processes = side.reals, processes
        return space

    @property
    def total_size(self) -> int:
        return self._total_size

    def summed(self, values: Sequence[float]) -> Sequence[float]:
        return self._processes.summed(values)


class PetscProduct:
    """The product of the matrix that `function` applies to this process's entries, over `unit`."""

    def __init__(
        self, function: Callable[[Array], Array], source: Space, target: Space, unit: float
    ) -> None:
        self._function, self._source, self._target, self._unit = function, source, target, unit
        self._dtype = complex if source.is_complex else float
        # The same vectors, but with no sum over the processes.
        self._own_part = Space(target.size, target.is_complex)

    def multiply_add(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        return finite(self._target.mix_square(y, keep, scale / self._unit, self._image(x)))

    def multiply_add_dot(self, x: Floats, scale: float, y: Floats, keep: float) -> float:
        return finite(self._target.mix_dot(y, keep, scale / self._unit, self._image(x), x))

    def multiply_add_pair(
        self, x: Floats, scale: float, y: Floats, keep: float
    ) -> tuple[float, float]:
        own, (first, second) = self._own_part, self._source.halves(x)
        square = own.mix_square(y, keep, scale / self._unit, self._image(first))
        image = self._image(second)
        # The square of an unscaled image could overflow.
        measured = own.mix_square(image, 0.0, 1 / self._unit, image)
        return finite(square), finite(measured)

    def _image(self, x: Floats) -> Floats:
        return self._function(x.view(self._dtype)).view(np.float64)


class VecFunction:
    """Calls PETSc's `apply(x, y)` on an array of this process's entries, without copying it."""

    def __init__(
        self, apply: Callable[[Any, Any], object], x: Any, y: Any, processes: Processes
    ) -> None:
        self._apply, self._x, self._y, self._processes = apply, x, y, processes

    def __call__(self, part: Array) -> Array:
        """Return a view of y, which the next call overwrites."""
        try:
            self._x.placeArray(part)
            try:
                self._apply(self._x, self._y)
            finally:
                self._x.resetArray()
        except BaseException as error:
            # The others may still need this process in a product before their next sum.
            self._processes.fail(original(error))
        image: Array = self._y.getArray()
        return image


def original(error: BaseException) -> BaseException:
    """Return what a shell raised, without the errors that PETSc has wrapped around it."""
    while getattr(error, "ierr", None) == _PYTHON_ERROR and error.__cause__:
        error = error.__cause__
    return error
