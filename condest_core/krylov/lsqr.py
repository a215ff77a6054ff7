"""LSQR, or LSMR, on a system whose solution x* is known, with the error d = x* − x in view."""

import math
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Floats
from condest_core.compiled import compilable, kernel, vector_kernel
from condest_core.krylov.golub_kahan import extend, extend_and_measure
from condest_core.krylov.stopping import CRITERIA, Rules, criterion
from condest_core.operators.products import Product, Products
from condest_core.terms import Stop

# The columns of a batch's log. R is (RHO, THETA). The bidiagonal (ROOT_A, ROOT_B) has the roots
# of the solver's polynomial as its squared singular values; row k holds the entry above ROOT_A.
RHO, THETA, ROOT_A, ROOT_B, BACKWARD_ERROR, ERROR_NORM, QUOTIENT = range(7)
LOG_WIDTH = 7


class _Vectors(NamedTuple):
    target: Floats
    u: Floats
    v: Floats
    w: Floats
    x: Floats
    h: Floats  # LSMR's second direction; empty for LSQR
    # Two buffers of v and d interleaved. Writing to the one that does not hold the best d
    # keeps the certificate without ever copying it.
    pairs: Floats


class _Rotations(NamedTuple):
    rho_bar: float
    phi_bar: float
    # The rest is LSMR's second QR factorization.
    zeta_bar: float
    c_bar: float
    s_bar: float
    pivot: float


class _State(NamedTuple):
    iteration: int
    alpha: float
    beta: float
    rotations: _Rotations
    sigma_min: float
    best_at: int
    best_slot: int
    last_slot: int


@vector_kernel
def _update(
    vectors: _Vectors, pair: Floats, step: float, v_scale: float, w_keep: float, h_keep: float
) -> tuple[float, float]:
    """Move x and the directions, fill `pair`, and return ‖x‖ and ‖d‖."""
    target, _, v, w, x, h, _ = vectors
    for i in range(len(h)):
        h[i] = w[i] + h_keep * h[i]
        x[i] += step * h[i]
    if len(h):
        step = 0.0
    x_square = d_square = 0.0
    for i in range(len(x)):
        x_i = x[i] + step * w[i]
        x[i] = x_i
        w[i] = v_scale * v[i] + w_keep * w[i]
        x_square += x_i * x_i
        d_i = target[i] - x_i
        pair[2 * i] = v[i]
        pair[2 * i + 1] = d_i
        d_square += d_i * d_i
    return math.sqrt(x_square), math.sqrt(d_square)


@compilable
def _rotate(
    old: _Rotations, alpha: float, beta: float, lsmr: bool, row: Floats
) -> tuple[_Rotations, float, float, float]:
    """Extend R by one column. Return the step length and what w and h keep of themselves."""
    rho = math.hypot(old.rho_bar, beta)
    c, s = old.rho_bar / rho, beta / rho
    theta = s * alpha
    row[RHO], row[THETA] = rho, theta
    if not lsmr:
        row[ROOT_A], row[ROOT_B] = rho, old.s_bar
        new = _Rotations(-c * alpha, s * old.phi_bar, 0.0, 1.0, theta, 1.0)
        return new, c * old.phi_bar / rho, -theta / rho, 0.0
    theta_bar = old.s_bar * rho
    rho_second = math.hypot(old.c_bar * rho, theta)
    c_bar, s_bar = old.c_bar * rho / rho_second, theta / rho_second
    row[ROOT_A], row[ROOT_B] = rho_second, theta_bar
    pivot = rho * rho_second
    new = _Rotations(-c * alpha, 0.0, -s_bar * old.zeta_bar, c_bar, s_bar, pivot)
    return new, c_bar * old.zeta_bar / pivot, -theta / rho, -theta_bar * rho / old.pivot


def _iterate(
    A: Product,
    At: Product,
    vectors: _Vectors,
    state: _State,
    b_norm: float,
    rules: Rules,
    watching: bool,
    log: Floats,
) -> tuple[_State, int]:
    """Fill `log` with iterations, ending early at a criterion while `watching` for one."""
    t, alpha, beta, rotations, sigma_min, best_at, best_slot, slot = state
    met = 0
    for row in log:
        t += 1
        alpha = extend(At, vectors.u, beta, vectors.v, alpha)
        rotations, step, w_keep, h_keep = _rotate(rotations, alpha, beta, len(vectors.h) > 0, row)
        slot = 1 - best_slot
        pair = vectors.pairs[slot]
        x_norm, d_norm = _update(vectors, pair, step, 1 / alpha if alpha else 0.0, w_keep, h_keep)
        # ‖Ad‖ is a real product, because the recurrence's own residual drifts. It shares its
        # pass over A with the first half of the next iteration.
        beta, residual = extend_and_measure(A, pair, alpha, vectors.u, beta)
        quotient = residual / d_norm if d_norm else sigma_min
        if d_norm and quotient <= sigma_min:
            sigma_min, best_at, best_slot = quotient, t, slot
        backward_error = residual / (rules.sigma_max * x_norm + b_norm)
        row[BACKWARD_ERROR], row[ERROR_NORM], row[QUOTIENT] = backward_error, d_norm, quotient
        if d_norm == 0 or (beta == 0 and abs(rotations.rho_bar) < 1e-140):
            alpha = 0.0
        met = criterion(rules, backward_error, d_norm, sigma_min, alpha == 0)
        if alpha == 0 or (met and watching):
            break
    return _State(t, alpha, beta, rotations, sigma_min, best_at, best_slot, slot), met


_iterate_compiled = kernel(_iterate)


class Solver:
    """A resumable run on b = A·target. It stores nine vectors, and one more for LSMR."""

    def __init__(
        self, A: Products, target: Floats, rules: Rules, lsmr: bool, b: Floats | None = None
    ) -> None:
        """Give `b` to solve for another right-hand side; d is then still target − x."""
        n = A.columns
        u, v = np.zeros(A.rows), np.zeros(n)
        if b is None:
            self._b_norm = extend(A.forward, target, 1.0, u, math.inf)
        else:
            u[:], self._b_norm = b, float(np.linalg.norm(b))
        alpha = extend(A.adjoint, u, self._b_norm, v, math.inf)
        w = v / (alpha or 1.0)
        beta = extend(A.forward, v, alpha, u, self._b_norm)
        h = np.zeros(n if lsmr else 0)
        self._A, self._rules = A, rules
        self._vectors = _Vectors(target, u, v, w, np.zeros(n), h, np.zeros((2, 2 * n)))
        rotations = _Rotations(alpha, self._b_norm, alpha * self._b_norm, 1.0, 0.0, 1.0)
        self._state = _State(0, alpha, beta, rotations, rules.sigma_max, 0, 0, 0)

    def advance(self, count: int, watching: bool) -> tuple[Floats, Stop | None]:
        """Take up to `count` iterations. Return their log, and the criterion that the last met."""
        A, before = self._A, self.iteration
        log = np.empty((min(count, A.batch), LOG_WIDTH))
        iterate = _iterate_compiled if A.compiled else _iterate
        self._state, met = iterate(
            A.forward, A.adjoint, self._vectors, self._state, self._b_norm, self._rules,
            watching, log,
        )  # fmt: skip
        return log[: self.iteration - before], CRITERIA[met]

    @property
    def iteration(self) -> int:
        return self._state.iteration

    @property
    def matvecs(self) -> int:
        return 3 * (self.iteration + 1)

    @property
    def exhausted(self) -> bool:
        """Whether the Krylov space or the error has run out, so that no iteration can follow."""
        return self._state.alpha == 0

    @property
    def sigma_min(self) -> float:
        return self._state.sigma_min

    @property
    def best_at(self) -> int:
        return self._state.best_at

    @property
    def best_error(self) -> Floats:
        return self._vectors.pairs[self._state.best_slot, 1::2]

    @property
    def error(self) -> Floats:
        return self._vectors.pairs[self._state.last_slot, 1::2]

    @property
    def solution(self) -> Floats:
        return self._vectors.x
