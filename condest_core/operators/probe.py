"""Tests a pair of functions on random vectors: are they linear, and each other's adjoints?"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np

from condest_core.arrays import Array, divided
from condest_core.errors import MatrixError
from condest_core.processes import ONE_PROCESS, Processes
from condest_core.terms import EPS

# The probes are the same in every run, and unrelated to the caller's seed.
_PROBE_SEED = 0x70726F6265
# A function that is further than this from linear is no matrix, however it rounds.
_MOST_NOISE = 0.02
# A mismatch of more than this many times the functions' own noise is no accident.
_NOISE_MARGIN = 30
# Solves with two factorizations of one matrix can differ by far more than their noise.
_LEAST_FAULT = math.sqrt(EPS)
# The steps of power iteration on A − Aᴴ, and the chance that their start is too poor for its bound.
_ASYMMETRY_STEPS, _POOR_START = 4, 1e-6

# A matrix with a larger asymmetry than this share of its size does not count as Hermitian. Assembly
# in single precision stays below it.
MOST_ASYMMETRY = 1e-6


class Side(NamedTuple):
    """The vectors that a function takes or gives."""

    length: int
    is_complex: bool
    # The entries that this process holds, if it may not be all of them.
    owned: range | None = None

    @property
    def reals(self) -> int:
        return 2 * self.length if self.is_complex else self.length

    @property
    def own_length(self) -> int:
        return self.length if self.owned is None else len(self.owned)

    @property
    def own_reals(self) -> int:
        return 2 * self.own_length if self.is_complex else self.own_length


class Sample(NamedTuple):
    """A random unit vector, its image, and how far the function is from additive there."""

    vector: Array
    image: Array
    noise: float
    side: Side


@dataclass(frozen=True)
class Findings:
    """What the probes measured. `noise` and `mismatch` are shares of a typical ‖Av‖."""

    typical_size: float
    # How far the functions are from linear. That is their true precision, whatever their dtype:
    # they may work in single precision, or hold an iterative solve.
    noise: float
    # The machine epsilon of the type that they return.
    epsilon: float
    # How far ⟨u, Av⟩ is from ⟨Aᴴu, v⟩. It estimates the adjoint's relative error in Frobenius norm.
    mismatch: float

    @property
    def is_linear(self) -> bool:
        return self.noise <= _MOST_NOISE

    @property
    def mismatch_is_noise(self) -> bool:
        return self.mismatch <= _NOISE_MARGIN * max(self.noise, self.epsilon)

    @property
    def are_adjoints(self) -> bool:
        return self.mismatch_is_noise or self.mismatch <= _LEAST_FAULT

    def check_linear(self, subject: str) -> None:
        if not self.is_linear:
            raise MatrixError(
                f"{subject} is not linear: A(v + w) is {self.noise:.0%} away from Av + Aw. "
                "Check its code for a constant term, or for state that it keeps."
            )

    def adjoint_error(self, domain: Side) -> float:
        """Return how far the adjoint's product may be from the true one, as a share of σmax."""
        # The mismatch is a share of the Frobenius norm, which is at most √n·σmax.
        return 0.0 if self.mismatch_is_noise else self.mismatch * math.sqrt(domain.reals)


class Prober:
    """Draws the vectors, and calls the functions so that they cannot spoil them."""

    def __init__(self, name: str, processes: Processes = ONE_PROCESS) -> None:
        """`name` says in errors whose functions these are."""
        self._name, self._processes, self._norm = name, processes, processes.norm
        self._rng = np.random.default_rng(_PROBE_SEED + processes.rank)
        self._epsilon = EPS

    @property
    def rounding(self) -> float:
        """The most that rounding explains of the images so far, as a share of their size."""
        return _NOISE_MARGIN * self._epsilon

    def draw(self, side: Side) -> Array:
        """Return a random unit vector."""
        parts = self._rng.standard_normal(side.own_reals)
        parts /= self._norm(parts)
        return parts.view(complex) if side.is_complex else parts

    def image(self, function: Callable[[Array], Any], vector: Array) -> Array:
        """Return a copy of the function's value, in double precision."""
        image = np.ravel(function(vector.copy()))
        if image.dtype.kind in "fc":
            self._epsilon = max(self._epsilon, float(np.finfo(image.dtype).eps))
        image = np.array(image, dtype=complex if image.dtype.kind == "c" else float)
        if not math.isfinite(length := self._norm(image)):
            raise MatrixError(f"A product with {self._name} gave {length}. Check its code.")
        return image

    def gives_complex(self, function: Callable[[Array], Any], length: int) -> bool | None:
        """Return whether a function has complex values, or None if it gave only zeros."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
                image = self.image(function, self.draw(Side(length, True)))
        except TypeError:
            # It takes real vectors only, as a real Fourier transform does.
            image = self.image(function, self.draw(Side(length, False)))
        return bool(image.imag.any()) if image.any() else None

    def commutes_with_i(self, function: Callable[[Array], Any], side: Side, noise: float) -> bool:
        """Return whether a function of complex vectors is linear over the complex numbers."""
        v = self.draw(side)
        turned = 1j * self.image(function, v)
        difference = self._norm(self.image(function, 1j * v) - turned)
        return difference <= _NOISE_MARGIN * max(noise, self._epsilon) * self._norm(turned)

    def asymmetry(
        self,
        forward: Callable[[Array], Any],
        adjoint: Callable[[Array], Any],
        side: Side,
        rounding: float,
    ) -> float:
        """Return a bound on ‖A − Aᴴ‖/2, or 0 if it is within this share of the products' size.

        One random vector sees an asymmetry in a few entries at only 1/√n of its size, where
        rounding can hide it. Power iteration brings it out.
        """
        vector, largest_image, growths = self.draw(side), 0.0, []
        for _ in range(_ASYMMETRY_STEPS):
            image = self.image(forward, vector)
            skew = (image - self.image(adjoint, vector)) / 2
            largest_image = max(largest_image, self._norm(image))
            growths.append(self._norm(skew))
            if not growths[-1]:
                return 0.0
            vector = divided(skew, growths[-1])
        if growths[-1] <= rounding * largest_image:
            return 0.0
        # After k steps, the start's component along the top direction has grown by the norm's kth
        # power, and is still no longer than the whole vector.
        least_component = _POOR_START / math.sqrt(side.reals)
        return geometric_mean(growths) / float(least_component ** (1 / _ASYMMETRY_STEPS))

    def compare(
        self,
        forward: Callable[[Array], Any],
        adjoint: Callable[[Array], Any],
        domain: Side,
        range_: Side,
    ) -> Findings:
        """Probe a function from `domain` to `range_`, and what should be its adjoint."""
        of_forward = self.sample(forward, domain, range_)
        return self.findings(of_forward, self.sample(adjoint, range_, domain))

    def findings(self, of_forward: Sample, of_adjoint: Sample) -> Findings:
        v, image, forward_noise, domain = of_forward
        u, back, adjoint_noise, range_ = of_adjoint
        image_norm, back_norm = self._norm(image), self._norm(back)
        size = max(image_norm, back_norm) or 1.0
        # Only real parts are compared, since the functions may be linear over the reals alone.
        forward_way = self._processes.inner(u, divided(image, size))
        adjoint_way = self._processes.inner(divided(back, size), v)
        # u and v are independent, so these are the typical sizes of the two inner products.
        typical = max(
            image_norm / size / math.sqrt(range_.reals),
            back_norm / size / math.sqrt(domain.reals),
        )
        return Findings(
            typical_size=image_norm,
            noise=max(forward_noise, adjoint_noise),
            epsilon=self._epsilon,
            mismatch=abs(forward_way - adjoint_way) / (typical or 1.0),
        )

    def sample(self, function: Callable[[Array], Any], source: Side, target: Side) -> Sample:
        v, w = self.draw(source), self.draw(source)
        of_v, of_w, of_both = (self.image(function, x) for x in (v, w, _mixed(v, w)))
        if of_v.dtype.kind == "c" and not target.is_complex and of_v.imag.any():
            raise MatrixError(
                f"{self._name[0].upper()}{self._name[1:]} is declared real but returns complex "
                "values. Give it dtype=complex."
            )
        size = max(self._norm(of_v), self._norm(of_w)) or 1.0
        noise = self._norm(of_both - _mixed(of_v, of_w)) / size
        return Sample(v, of_v, noise, source)


def _mixed(v: Array, w: Array) -> Array:
    """Return a combination whose weights do not add up to 1, so that a constant term shows."""
    return 0.6 * v - 0.7 * w
