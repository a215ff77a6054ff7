"""The error at some iterations, coarse enough to keep and fine enough to draw."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from condest_core.arrays import Array

# The frames of a run take at most this much memory, however long it is and however many unknowns.
_MOST_BYTES, _MOST_FRAMES, _FEWEST_FRAMES = 40_000_000, 300, 2
# A frame is due when the iterations have grown by this share, for errors up to these lengths. It
# costs about one iteration, which on a small matrix is nothing beside the rest of a watched run.
_GROWTH = {20_000: 0.02, 200_000: 0.1, math.inf: 0.2}


@dataclass(frozen=True, eq=False)
class Frame:
    """A vector's entries are about `largest` times `levels`, over the top of their integer type.

    A complex entry counts as its size, with the sign of its real part.
    """

    levels: Array
    largest: float
    norm: float

    @classmethod
    def of(cls, vector: Array, kind: type[np.signedinteger] = np.int8) -> "Frame":
        if vector.dtype.kind == "c":
            vector = np.copysign(np.abs(vector), vector.real)
        largest = float(max(vector.max(), -vector.min()))
        top = np.iinfo(kind).max
        levels = np.divide(vector, (largest or 1.0) / top)
        # Not by BLAS, whose threads would then spin beside the solver's.
        norm = largest / top * math.sqrt(np.einsum("i,i->", levels, levels))
        return cls(np.rint(levels, out=levels).astype(kind), largest, norm)


class Frames:
    """Frames by their iterations. They lie about evenly on a logarithmic axis."""

    def __init__(self, length: int) -> None:
        self.kept: dict[int, Frame] = {}
        self.due = 0
        self._growth = next(share for most, share in _GROWTH.items() if length <= most)
        self._most = min(_MOST_FRAMES, max(_FEWEST_FRAMES, _MOST_BYTES // length))

    def copy(self) -> "Frames":
        copied = copy.copy(self)
        copied.kept = dict(self.kept)
        return copied

    def take(self, iteration: int, error: Array) -> None:
        """Keep the frame that is due, and drop the most crowded one if there are too many."""
        self.kept[iteration] = Frame.of(error)
        self.due = iteration + math.ceil(self._growth * iteration or 1)
        if len(self.kept) > self._most:
            iterations = np.array(list(self.kept))
            gaps = (iterations[2:] + 1) / (iterations[:-2] + 1)
            del self.kept[int(iterations[1 + gaps.argmin()])]
