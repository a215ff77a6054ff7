"""The quick form of `algorithm.sieve_the_error`, for LSQR and LSMR in double precision.

It takes many iterations in one compiled call, fuses the passes over the vectors, and measures Ad in
the same pass over A as the solver's own product. The tests hold it to the plain loop.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from condest_core.arrays import Floats
from condest_core.compiled import compilable, deferred_kernel
from condest_core.krylov.golub_kahan import NEGLIGIBLE, extend, extend_and_measure, norm_from_square
from condest_core.operators.products import Product, Products
from condest_core.operators.space import LsqrStep, LsqrVectors, Space
from condest_core.sieving.criteria import Decision, Rules, criterion
from condest_core.sieving.recorder import (
    BACKWARD_ERROR,
    ERROR_NORM,
    LOG_WIDTH,
    QUOTIENT,
    Recorder,
    Standing,
)
from condest_core.sieving.solvers import Solver

# The coefficients that the log holds are R's diagonal and superdiagonal.
RHO, THETA = 0, 1


def sieve_the_error(
    A: Products,
    solver: Solver,
    target: Floats,
    decision: Decision,
    recorder: Recorder,
    batch_size: Callable[[], int],
) -> Iterator[Standing]:
    """Yield after each batch, of at most `batch_size()` iterations. The vectors are packed."""
    run = Batches(A, target, decision.rules, lsmr=solver.name == "lsmr")
    recorder.begin(run.b_norm, math.nan)
    if run.exhausted:
        decision.note_null_target()
    while not run.exhausted and run.iteration < decision.last_iteration:
        log, met = run.advance(batch_size(), watching=decision.stop is None)
        recorder.add(log, run.error)
        decision.note(run.iteration, met)
        yield run.standing(log)


class _Vectors(NamedTuple):
    u: Floats
    updated: LsqrVectors
    # Two buffers, each a pair of v and d. Writing to the one that does not hold the best d
    # keeps the certificate without ever copying it.
    pairs: Floats


class _Rotations(NamedTuple):
    """What the QR factorizations carry from one iteration to the next, in the papers' symbols."""

    # The first factorization, of the bidiagonal.
    rho_bar: float
    phi_bar: float
    # LSMR's second factorization, of Rᵀ.
    zeta_bar: float
    c_bar: float
    s_bar: float
    rho_product: float  # of the two factorizations' last diagonal entries


class _State(NamedTuple):
    iteration: int
    alpha: float
    beta: float
    rotations: _Rotations
    sigma_min: float
    best_at: int
    best_slot: int
    last_slot: int


@compilable
def _rotate(
    old: _Rotations, alpha: float, beta: float, lsmr: bool, row: Floats
) -> tuple[_Rotations, LsqrStep]:
    """Extend R by one column, log it in `row`, and return the step to take."""
    # NumPy's hypot rounds alike in Python and compiled, and math.hypot does not.
    rho = float(np.hypot(old.rho_bar, beta))
    c, s = old.rho_bar / rho, beta / rho
    theta = s * alpha
    row[RHO], row[THETA] = rho, theta
    if lsmr:
        theta_bar = old.s_bar * rho
        rho_second = float(np.hypot(old.c_bar * rho, theta))
        c_bar, s_bar = old.c_bar * rho / rho_second, theta / rho_second
        zeta_bar = -s_bar * old.zeta_bar
        rho_product = rho * rho_second
        length = c_bar * old.zeta_bar / rho_product
        h_keep = -theta_bar * rho / old.rho_product
    else:
        zeta_bar, c_bar, s_bar, rho_product = old.zeta_bar, old.c_bar, old.s_bar, old.rho_product
        length = c * old.phi_bar / rho
        h_keep = 0.0
    new = _Rotations(
        rho_bar=-c * alpha,
        phi_bar=s * old.phi_bar,
        zeta_bar=zeta_bar,
        c_bar=c_bar,
        s_bar=s_bar,
        rho_product=rho_product,
    )
    v_scale = 1 / alpha if alpha else 0.0
    return new, LsqrStep(length=length, v_scale=v_scale, w_keep=-theta / rho, h_keep=h_keep)


def _iterate(
    forward: Product,
    adjoint: Product,
    domain: Space,
    vectors: _Vectors,
    state: _State,
    b_norm: float,
    rules: Rules,
    lsmr: bool,
    watching: bool,
    log: Floats,
) -> tuple[_State, int]:
    """Fill `log` with iterations, ending early at a criterion while `watching` for one."""
    t, alpha, beta, rotations, sigma_min, best_at, best_slot, slot = state
    met = 0
    for row in log:
        t += 1
        alpha = extend(adjoint, vectors.u, beta, vectors.updated.v, alpha)
        rotations, step = _rotate(rotations, alpha, beta, lsmr, row)
        slot = 1 - best_slot
        pair = vectors.pairs[slot]
        x_square, d_square = domain.take_lsqr_step(vectors.updated, step, pair)
        # ‖Ad‖ is a real product, because the recurrence's own residual drifts. It shares its
        # pass over A with the first half of the next iteration.
        u_square, residual_square = extend_and_measure(forward, pair, alpha, vectors.u, beta)
        squares = domain.summed((x_square, d_square, residual_square, u_square))
        x_norm, d_norm = math.sqrt(squares[0]), math.sqrt(squares[1])
        residual, beta = math.sqrt(squares[2]), norm_from_square(squares[3])
        quotient = residual / d_norm if d_norm else sigma_min
        if d_norm and quotient <= sigma_min:
            sigma_min, best_at, best_slot = quotient, t, slot
        backward_error = residual / (rules.sigma_max * x_norm + b_norm)
        row[BACKWARD_ERROR], row[ERROR_NORM], row[QUOTIENT] = backward_error, d_norm, quotient
        if d_norm == 0 or (beta == 0 and abs(rotations.rho_bar) < NEGLIGIBLE):
            alpha = 0.0
        met = criterion(rules, backward_error, d_norm, sigma_min, alpha == 0)
        if alpha == 0 or (met and watching):
            break
    return _State(t, alpha, beta, rotations, sigma_min, best_at, best_slot, slot), met


def _microseconds_in_python(*arguments: Any) -> float:
    *_, log = arguments
    return 25.0 * len(log)


_iterate_compiled = deferred_kernel(_microseconds_in_python)(_iterate)


class Batches:
    """A resumable run on b = A·target. It stores nine vectors, and one more for LSMR."""

    def __init__(
        self, A: Products, target: Floats, rules: Rules, lsmr: bool, b: Floats | None = None
    ) -> None:
        """Give `b` to solve for another right-hand side; d is then still target − x."""
        if b is None:
            u = A.range.zeros()
            self.b_norm = extend(A.forward, target, 1.0, u, math.inf)
        else:
            u = A.range.copy(b)
            self.b_norm = A.range.norm(b)
        v = A.domain.zeros()
        alpha = extend(A.adjoint, u, self.b_norm, v, math.inf)
        w = v / (alpha or 1.0)
        beta = extend(A.forward, v, alpha, u, self.b_norm)
        h = A.domain.zeros() if lsmr else np.zeros(0)
        updated = LsqrVectors(target=target, v=v, w=w, h=h, x=A.domain.zeros())
        rotations = _Rotations(
            rho_bar=alpha,
            phi_bar=self.b_norm,
            zeta_bar=alpha * self.b_norm,
            c_bar=1.0,
            s_bar=0.0,
            rho_product=1.0,
        )
        self._A, self._rules, self._lsmr = A, rules, bool(lsmr)
        self._vectors = _Vectors(u, updated, pairs=A.domain.stack(4).reshape(2, 2 * A.domain.size))
        self._state = _State(
            iteration=0,
            alpha=alpha,
            beta=beta,
            rotations=rotations,
            sigma_min=rules.sigma_max,
            best_at=0,
            best_slot=0,
            last_slot=0,
        )

    def advance(self, count: int, watching: bool) -> tuple[Floats, int]:
        """Take up to `count` iterations. Return their log, and the criterion that the last met."""
        A, before = self._A, self.iteration
        log = np.empty((min(count, A.batch), LOG_WIDTH))
        iterate = _iterate_compiled if A.compiled else _iterate
        self._state, met = iterate(
            A.forward, A.adjoint, A.domain, self._vectors, self._state, self.b_norm, self._rules,
            self._lsmr, watching, log,
        )  # fmt: skip
        return log[: self.iteration - before], met

    @property
    def iteration(self) -> int:
        return self._state.iteration

    @property
    def exhausted(self) -> bool:
        """Whether the Krylov space or the error has run out, so that no iteration can follow."""
        return self._state.alpha == 0

    def standing(self, log: Floats) -> Standing:
        """Return where the run stands after the batch that has this log."""
        state, last = self._state, log[-1]
        best_error = self._A.domain.halves(self._vectors.pairs[state.best_slot])[1]
        measured = float(last[QUOTIENT]), float(last[BACKWARD_ERROR])
        return Standing(
            state.iteration, self.error, *measured, state.sigma_min, state.best_at, best_error
        )

    @property
    def error(self) -> Floats:
        return self._A.domain.halves(self._vectors.pairs[self._state.last_slot])[1]

    @property
    def solution(self) -> Floats:
        return self._vectors.updated.x
