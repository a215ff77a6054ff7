"""Gradient descent on ‖Ax − b‖², which takes the best step along each gradient."""

from collections.abc import Iterator

import numpy as np

from condest_core.arrays import Array
from condest_core.sieving.system import Iterate, System


def gradient_descent(A: System, b: Array) -> Iterator[Iterate]:
    r = b.copy()
    downhill = A.H @ r
    x = np.zeros_like(downhill)
    while slope := A.norm(downhill):
        image = A @ downhill
        step = (slope / A.norm(image)) ** 2
        x += step * downhill
        r -= step * image
        yield x, (step, 0.0)
        downhill = A.H @ r
