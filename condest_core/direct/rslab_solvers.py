"""The solvers of rslab. Its supernodal LDLᵀ and LU are many times quicker than SuperLU on meshes.

Those two pivot within blocks, so they can fail on a regular matrix. SuperLU stays behind them.
"""

import math
import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from condest_core.arrays import Array
from condest_core.direct.cost import (
    DISSECTION_SECONDS,
    Cost,
    Plan,
    supernodal_seconds,
    unanalysed_plan,
)
from condest_core.direct.solver import SparseSolver, refusal_as_breakdown
from condest_core.errors import Breakdown

# On a solid mesh of more unknowns than this, nested dissection always repays its time.
_SMALL_SOLID = 30_000
# Nested dissection is tried if minimum degree's factors would take this many times as long.
_WORTH_DISSECTING = 1.5
# A pivot below this, in the equilibrated matrix, is raised to it. A singular matrix then still
# gives its null vector, and any harm to a regular one shows in the measured error.
_LEAST_PIVOT = 1e-15
# The matrix's largest entries are near 1, so a diagonal below this offers no pivots.
_TINY_DIAGONAL = 1e-6
# KLU keeps a diagonal pivot that is at least this share of its column's largest entry.
_KLU_PIVOT_THRESHOLD = 0.1
_LU_SETTINGS = {"path": "lu", "delayed_pivots": True}


class _Analysis(NamedTuple):
    symbolic: Any
    seconds: float
    seconds_without_solves: float


_has_lost_its_threads = False


def _note_fork() -> None:
    global _has_lost_its_threads
    _has_lost_its_threads = "rslab" in sys.modules


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def needs_worker() -> bool:
    """Return whether this process was forked from one that had loaded rslab.

    A fork copies rslab's pool but not its threads, so any call here would wait for them for ever.
    """
    return _has_lost_its_threads


def cost_to_host(worst: Cost) -> Cost:
    """Return the cost by which to choose the place for a call of rslab."""
    return worst._replace(seconds=math.inf) if needs_worker() else worst


@cache
def is_available() -> bool:
    """Return whether rslab loads. It has no wheels for some platforms."""
    if threading.current_thread() is threading.main_thread():
        return _loads()
    # Its allocator, mimalloc, crashes the process in the next thread that calls it once the thread
    # that loaded it has ended. So it is loaded by a thread that never ends.
    answer: Future[bool] = Future()
    threading.Thread(target=_load_and_stay, args=(answer,), name="rslab", daemon=True).start()
    return answer.result()


def _loads() -> bool:
    try:
        import rslab  # noqa: F401
    except ImportError:
        return False
    return True


def _load_and_stay(answer: Future[bool]) -> None:
    try:
        answer.set_result(_loads())
    except Exception as error:
        answer.set_exception(error)
    threading.Event().wait()


@contextmanager
def _calling_rslab() -> Iterator[Any]:
    """Yield the library, silenced: its warnings on pivots would go to standard error."""
    if needs_worker():
        raise Breakdown("rslab cannot run in a forked process")
    import rslab

    level = rslab.log_level()
    rslab.set_log_level("error")
    try:
        with refusal_as_breakdown():
            yield rslab
    finally:
        rslab.set_log_level(level)


class _RslabSolver(SparseSolver):
    _factors: Any
    cost_to_host = staticmethod(cost_to_host)

    def solve(self, b: Array, adjoint: bool = False) -> Array:
        b = np.ascontiguousarray(b)
        with refusal_as_breakdown():
            factors = self._factors
            x: Array = factors.solve_transpose(b.conj()).conj() if adjoint else factors.solve(b)
        return x


class Klu(_RslabSolver):
    """LU in block triangular form, column by column. On a small matrix it halves SuperLU's time."""

    def analyse(self, memory: float) -> Plan:
        return unanalysed_plan(self._K)

    def factor(self) -> None:
        with _calling_rslab() as rslab:
            self._factors = rslab.klu(self._K, pivot_threshold=_KLU_PIVOT_THRESHOLD)


class SupernodalLU(_RslabSolver):
    """LU. A column with no good pivot in its own block is put off to a later one."""

    @cached_property
    def _settings(self) -> dict[str, Any]:
        return _LU_SETTINGS

    @cached_property
    def _analysis(self) -> _Analysis:
        if self._is_solid and self._K.shape[0] > _SMALL_SOLID:
            return self._analysed("metis")
        by_degree = self._analysed("amd")
        dissection_seconds = DISSECTION_SECONDS * self._K.shape[0]
        if by_degree.seconds < _WORTH_DISSECTING * dissection_seconds:
            return by_degree
        return min(by_degree, self._analysed("metis"), key=lambda analysis: analysis.seconds)

    def _analysed(self, ordering: str) -> _Analysis:
        with _calling_rslab() as rslab:
            symbolic = rslab.analyze(
                self._K, ordering=ordering, preconditioner=_LEAST_PIVOT, **self._settings
            )
        flops = symbolic.estimate_memory(self._K.dtype.name)["factor_flops"]
        seconds = partial(supernodal_seconds, symbolic.factor_nnz, flops, self._is_complex)
        return _Analysis(symbolic, seconds(), seconds(solves=0))

    def analyse(self, memory: float) -> Plan:
        symbolic, seconds, seconds_without_solves = self._analysis
        peak = symbolic.memory_plan(self._K.dtype.name)["peak_bytes"]
        return Plan(likely=Cost(seconds, peak), worst=Cost(seconds_without_solves, peak))

    def factor(self) -> None:
        symbolic = self._analysis.symbolic
        with _calling_rslab():
            self._factors = symbolic.factor(self._K)


class SupernodalLDL(SupernodalLU):
    """LDLᵀ, which takes half the time and memory, if K equals its transpose. Else LU after all."""

    @cached_property
    def _settings(self) -> dict[str, Any]:
        if not self._is_real_symmetric and (self._K != self._K.T).nnz:
            return _LU_SETTINGS
        # Without a matching, the tiny diagonal of an augmented matrix would be taken for pivots.
        return {"path": "ldlt", "scaling": "mc64"} if self._lacks_pivots() else {"path": "ldlt"}

    def negative_pivots(self) -> int:
        """Return the number of negative eigenvalues of the real symmetric matrix just factored."""
        return int(self._factors.inertia[1])

    def _lacks_pivots(self) -> bool:
        return bool(np.abs(self._K.diagonal()).max() < _TINY_DIAGONAL)
