"""What an experiment is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from condest_core import Progress, SieveResult, sieve
from condest_core.arrays import Array, Floats
from condest_core.matrices import Matrix
from condest_core.search.monitor import ProgressCallback
from condest_core.sieving.trace import CURVES
from synthetic.paper.claims import Claim

SEEDS = 3


class Stopped(Exception):
    """The caller stopped an experiment, so its claims cannot be judged."""


@dataclass(frozen=True, eq=False)
class Plotted:
    """A traced run that a figure shows, with its matrix's singular values if they are known."""

    title: str
    result: SieveResult
    singular_values: Floats | None = None

    def error(self, lanczos: bool = False) -> float:
        assert self.singular_values is not None
        estimate = self.result.sigma_min_lanczos if lanczos else self.result.sigma_min
        return abs(estimate / float(self.singular_values[-1]) - 1)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The claims, the figure's data as equally long columns, and the runs behind them.

    `reasons` has a sentence for some of the claims that differ, under each one's `claim`.
    """

    claims: list[Claim]
    table: dict[str, Array | list[Any]]
    runs: list[Plotted] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)

    def explaining(self, claim: Claim, experiment: Callable[[], str]) -> "Outcome":
        """Add the reason that a further experiment gives, if this claim differs."""
        if claim.agrees:
            return self
        return replace(self, reasons=self.reasons | {claim.claim: experiment()})

    @classmethod
    def of_runs(cls, claims: list[Claim], *runs: Plotted) -> "Outcome":
        table: dict[str, Any] = {name: [] for name in ("matrix", "iteration", *CURVES)}
        for run in runs:
            assert run.result.trace is not None
            table["matrix"] += [run.title] * len(run.result.trace.iteration)
            for name in ("iteration", *CURVES):
                table[name] += getattr(run.result.trace, name).tolist()
        return cls(claims, table, list(runs))


@dataclass
class Bench:
    """The seed, and the progress callback. Figures show `seed`; claims use `seeds`."""

    seed: int = 0
    progress: ProgressCallback | None = None
    _remembered: dict[object, Any] = field(default_factory=dict)

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + SEEDS)

    def sieve(self, A: Matrix, seed: int, **options: Any) -> SieveResult:
        result = sieve(A, seed=seed, trace=True, progress=self.progress, **options)
        if result.stop == "limit" and result.limit != "iterations":
            raise Stopped
        return result

    def pause(self, phase: str, step: int) -> None:
        """Let the caller stop work that is not a run of the sieve."""
        if self.progress and self.progress(Progress("", phase, step, 1.0, float("inf"), 0)) is True:
            raise Stopped

    def once(self, key: object, compute: Callable[[], Any]) -> Any:
        """Share runs among the figures that show them."""
        if key not in self._remembered:
            self._remembered[key] = compute()
        return self._remembered[key]
