"""The paper's study of real matrices: figures 6.11 and 6.12, and table 1."""

import math
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import scipy.linalg

from condest_core import MatrixError, Status, estimate, read_matrix, sieve
from condest_core.direct.lapack import triangular_factor
from condest_core.matrices import is_sparse
from condest_core.operators.operator import Operator
from condest_core.operators.wrap import as_operator
from condest_core.result import ratio
from condest_core.terms import RANK_DEFICIENT_KAPPA
from synthetic.matrices import three_per_column
from synthetic.paper.claims import Claim, between, like_one_run, near_iteration

# The paper ran a dense SVD where mn² was below this.
DENSE_WORK = 256e9
_ESTIMATE_SECONDS = 300
# The iterations and κ̂ of the paper's table 1.
_TABLE_1 = {
    "rajat10": (3017, 1.1e3),
    "flower_7_4": (129, 15),
    "flower_8_4": (648, 2.8e13),
    "wheel_601": (5260, 1.3e14),
    "lp_ken_18": (2234, 2.5e14),
    "lp_pds_20": (848, 1.4e14),
    "cage15": (73, 11),
    "atmosmodl": (6699, 850),
    "Rucci1": (20576, 6.5e3),
    "LargeRegFile": (1304, 1e4),
    "sls": (848, 970),
}


@dataclass(frozen=True)
class Record:
    """One file. `svd_kappa` is None if it is too large, and `error` says why it is unread."""

    name: str
    error: str = ""
    warnings: str = ""
    rows: int = 0
    columns: int = 0
    nonzeros: int = 0
    svd_kappa: float | None = None
    svd_seconds: float | None = None
    sieve_status: str = ""
    sieve_kappa: float = 0.0
    sieve_iterations: int = 0
    sieve_matvecs: int = 0
    sieve_seconds: float = 0.0
    estimate_status: str = ""
    estimate_kappa: float = 0.0
    estimate_seconds: float = 0.0

    @property
    def finished(self) -> bool:
        return self.sieve_status not in ("", Status.UNFINISHED)


@cache
def _warm_up() -> None:
    """Load the kernels, so that the first matrix is not charged for that."""
    for rows in (300, 30_000):
        A = three_per_column(rows, rows // 2)
        for matrix in (A, A * 0.1):
            sieve(matrix, max_iterations=2)
            estimate(matrix, method="bracket", max_iterations=2)


def measure(path: Path, name: str, seed: int, max_iterations: int) -> Record:
    """Run the sieve, `estimate` and a dense SVD on one file."""
    try:
        file = read_matrix(path)
        A = file.matrix
        _warm_up()
        started = time.perf_counter()
        sieved = sieve(A, seed=seed, max_iterations=max_iterations)
        sieve_ended = time.perf_counter()
        estimated = estimate(A, seed=seed, time_limit=_ESTIMATE_SECONDS)
        estimate_ended = time.perf_counter()
        truth = _dense_kappa(as_operator(A))
    except MatrixError as error:
        return Record(name, error=str(error))
    return Record(
        name,
        warnings=" ".join(file.warnings),
        rows=A.shape[0],
        columns=A.shape[1],
        nonzeros=int(A.count_nonzero() if is_sparse(A) else np.count_nonzero(A)),
        svd_kappa=truth,
        svd_seconds=None if truth is None else time.perf_counter() - estimate_ended,
        sieve_status=str(sieved.status),
        sieve_kappa=sieved.kappa,
        sieve_iterations=sieved.iterations,
        sieve_matvecs=sieved.matvecs,
        sieve_seconds=sieve_ended - started,
        estimate_status=str(estimated.status),
        estimate_kappa=estimated.kappa,
        estimate_seconds=estimate_ended - sieve_ended,
    )


def _dense_kappa(operator: Operator) -> float | None:
    if operator.rows * operator.columns**2 >= DENSE_WORK:
        return None
    A = operator.entries()
    A = triangular_factor(A) if operator.rows > 2 * operator.columns else A
    values = scipy.linalg.svdvals(A if isinstance(A, np.ndarray) else A.toarray())
    return ratio(float(values[0]), float(values[-1]))


def study_claims(records: list[Record]) -> dict[str, list[Claim]]:
    """Judge the claims that these matrices can speak to, by figure."""
    known = [(r, r.svd_kappa) for r in records if r.svd_kappa is not None]
    regular = [(r, k) for r, k in known if r.finished and k < RANK_DEFICIENT_KAPPA]
    singular = [r.sieve_kappa for r, k in known if r.finished and k >= RANK_DEFICIENT_KAPPA]
    claims: dict[str, list[Claim]] = {"6.11": [], "6.12": [], "table 1": []}
    if regular:
        worst = max(abs(1 - r.sieve_kappa / k) for r, k in regular)
        claim = f"Largest error of κ̂, over {len(regular)} finished with κ < 7e13"
        claims["6.11"].append(between(claim, "at most 24%", [worst], 0, 0.24, "%"))
    if singular:
        claim = f"Least κ̂, over {len(singular)} finished with κ ≥ 7e13"
        claims["6.11"].append(between(claim, "at least 5e11", [min(singular)], 5e11, math.inf))
    if known:
        share = sum(r.finished for r, _ in known) / len(known)
        claim = f"Share of {len(known)} on which the sieve finishes"
        # Other matrices than the paper's, so ten points either way.
        claims["6.12"].append(between(claim, "70%", [share], 0.6, 0.8, "%"))
    for record in records:
        stem = Path(record.name).name.split(".")[0]
        if stem in _TABLE_1 and not record.error:
            iterations, kappa = _TABLE_1[stem]
            claims["table 1"] += [
                near_iteration(f"Iterations on {stem}", iterations, [record.sieve_iterations]),
                like_one_run(f"κ̂ of {stem}", kappa, [record.sieve_kappa]),
            ]
    return claims


def estimate_summary(records: list[Record]) -> str:
    """Say how `estimate` did on the same matrices."""
    read = [r for r in records if not r.error]
    answered = [r for r in read if r.estimate_status != Status.UNFINISHED]
    summary = f"The sieve finished {sum(r.finished for r in read)} of {len(read)} matrices"
    summary += f", and estimate finished {len(answered)}."
    # Past 1e12 the SVD's own rounding would be part of the error.
    errors = [
        abs(1 - r.estimate_kappa / r.svd_kappa)
        for r in answered
        if r.svd_kappa and r.svd_kappa < 1e12
    ]
    if errors:
        summary += f" Its largest error was {max(errors):.2%}, over {len(errors)} with κ < 1e12."
    return summary
