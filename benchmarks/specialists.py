"""What a specialist would write for κ₂ of a large matrix, and what most users do write.

Each takes a real CSR array and its kind, and returns κ₂. The two-sided ones stop at a 1% interval
with a risk of 0.001, as `estimate` does. They form no certificates and check no solves, which is
to their advantage.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import eigvalsh_tridiagonal
from scipy.sparse.linalg import LinearOperator, bicgstab, eigsh, lobpcg, splu, svds

from condest_core.arrays import Floats

Apply = Callable[[Floats], Floats]

_RISK_AT_EACH_END = 5e-4
_WIDTH = 0.01
# An inexact solve may take this share of the bound, and leave at most this residual.
_SHARE_OF_TAU, _ROUGHEST = 0.03, 0.1
SYMMETRIC = ("definite", "indefinite")


def _lanczos(apply: Apply, n: int, is_done: Callable[..., float | None], every: int) -> float:
    """Run Lanczos until is_done(least, largest, rules_out) returns the answer."""
    v = np.random.default_rng(1).standard_normal(n)
    length = float(np.linalg.norm(v))
    threshold = (length / (_RISK_AT_EACH_END * math.sqrt(math.pi / 2))) ** 2
    v /= length
    previous = np.zeros(n)
    alphas: list[float] = []
    betas = [0.0]

    def rules_out(z: float) -> bool:
        """Return whether the Christoffel sum shows that no eigenvalue lies beyond z."""
        before, p, total = 0.0, 1.0, 1.0
        for k, alpha in enumerate(alphas):
            before, p = p, ((z - alpha) * p - betas[k] * before) / betas[k + 1]
            total += p * p
            if total > threshold:
                return True
        return False

    while True:
        w = apply(v)
        previous *= betas[-1]
        w -= previous
        alphas.append(float(v @ w))
        w -= alphas[-1] * v
        betas.append(float(np.linalg.norm(w)))
        w /= betas[-1]
        previous, v = v, w
        if len(alphas) % every == 0:
            least, largest = (
                eigvalsh_tridiagonal(alphas, betas[1:-1], "i", (k, k))[0]
                for k in (0, len(alphas) - 1)
            )
            if (answer := is_done(least, largest, rules_out)) is not None:
                return answer


def _norm(apply: Apply, n: int, power: int, every: int) -> float:
    """Return ‖M‖^(1/power) for a symmetric M, within half of the width."""

    def is_done(least: float, largest: float, rules_out: Callable[[float], bool]) -> float | None:
        size = max(-least, largest)
        bound = size * (1 + _WIDTH / 2) ** power
        return float(size ** (1 / power)) if rules_out(bound) and rules_out(-bound) else None

    return _lanczos(apply, n, is_done, every)


def lanczos(A: Any, kind: str) -> float:
    """Lanczos on a definite A, for both ends at once."""

    def is_done(least: float, largest: float, rules_out: Callable[[float], bool]) -> float | None:
        # The large end closes far sooner, so the small end gets most of the width.
        closed = rules_out(least / (1 + 0.8 * _WIDTH)) and rules_out(largest * (1 + 0.19 * _WIDTH))
        return largest / least if closed else None

    return _lanczos(A.dot, A.shape[0], is_done, every=10)


def _through_inverse(A: Any, kind: str, factor: Callable[[Any, str], tuple[Apply, Apply]]) -> float:
    """Lanczos on A for σmax, and on an inverse for σmin."""
    n = A.shape[1]
    if kind in SYMMETRIC:
        return _norm(A.dot, n, 1, every=10) * _norm(factor(A, kind)[0], n, 1, every=1)
    At = sp.csr_array(A.T)
    sigma_max = _norm(lambda v: At @ (A @ v), n, 2, every=5)
    if kind == "tall":
        return sigma_max * _norm(factor(At @ A, "definite")[0], n, 2, every=1)
    solve, solve_transposed = factor(A, kind)
    return sigma_max * _norm(lambda v: solve(solve_transposed(v)), n, 2, every=1)


def with_rslab(ordering: str, A: Any, kind: str) -> float:
    import rslab

    def factor(K: Any, kind: str) -> tuple[Apply, Apply]:
        factors = (rslab.ldlt if kind in SYMMETRIC else rslab.lu)(K, ordering=ordering)
        return factors.solve, factors.solve_transpose

    return _through_inverse(A, kind, factor)


def with_pardiso(A: Any, kind: str) -> float:
    import pypardiso

    def factor(K: Any, kind: str) -> tuple[Apply, Apply]:
        if kind in SYMMETRIC:
            # PARDISO takes the upper triangle, with every diagonal entry stored.
            diagonal = K.diagonal()
            K = sp.csr_array(sp.triu(K, 1) + sp.eye_array(len(diagonal)))
            K.sort_indices()
            K.data[K.indptr[:-1]] = diagonal
        K = sp.csr_matrix(K)
        types = {"definite": 2, "indefinite": -2, "unsymmetric": 11}
        solver = pypardiso.PyPardisoSolver(mtype=types[kind])
        solver.factorize(K)
        solver.set_phase(33)

        def solve(b: Floats, transposed: int = 0) -> Floats:
            # The public `solve` would compare the whole matrix with its copy at each call.
            solver.set_iparm(12, transposed)
            x: Floats = solver._call_pardiso(K, b)
            return x

        return solve, lambda b: solve(b, 2)

    return _through_inverse(A, kind, factor)


def with_multigrid_solves(A: Any, kind: str) -> float:
    """Golub–Kahan on A⁻¹, by BiCGStab on classical levels for A and for Aᵀ.

    Each solve's residual enters the bound, and each is asked for only what the bound needs.
    """
    import pyamg

    n, At = A.shape[0], sp.csr_array(A.T)
    sigma_max = _norm(lambda v: At @ (A @ v), n, 2, every=5)
    systems = [
        (K, pyamg.ruge_stuben_solver(K, interpolation="direct").aspreconditioner()) for K in (A, At)
    ]
    w = np.random.default_rng(2).standard_normal(n)
    length = float(np.linalg.norm(w))
    tau, w, previous = _RISK_AT_EACH_END * math.sqrt(math.pi / 2) / length, w / length, np.zeros(n)
    gammas, weight = [0.0], 1.0
    residuals: list[float] = []
    while True:
        K, M = systems[len(residuals) % 2]
        y = bicgstab(K, w, M=M, rtol=min(_SHARE_OF_TAU * tau / weight, _ROUGHEST))[0]
        residuals.append(float(np.linalg.norm(w - K @ y)))
        y -= gammas[-1] * previous
        gammas.append(float(np.linalg.norm(y)))
        previous, w = w, y / gammas[-1]
        T = np.diag(gammas[1:], 1) + np.diag(gammas[1:], -1)
        largest = np.linalg.eigvalsh(T)[-1]
        mu = largest * (1 + _WIDTH / 2)
        x, longer = (np.linalg.inv(mu * np.eye(len(S)) - S)[0] for S in (T[:-1, :-1], T))
        if gammas[-1] * x[-1] + mu * x @ residuals < tau:
            return float(sigma_max * largest)
        weight = mu * longer[-1]


def with_scipy(A: Any, kind: str) -> float:
    """ARPACK for the large end, and ARPACK on SuperLU's inverse for the small one."""
    options = {"k": 1, "tol": 1e-3}
    G = A.T @ A if kind == "tall" else A
    if kind != "unsymmetric":
        largest = eigsh(G, return_eigenvectors=False, **options)[0]
        least = eigsh(sp.csc_array(G), sigma=0, return_eigenvectors=False, **options)[0]
        return float(abs(largest / least) ** (0.5 if kind == "tall" else 1))
    lu = splu(sp.csc_array(A))
    inverse = LinearOperator(A.shape, lu.solve, lambda b: lu.solve(b, "T"), dtype=float)
    norms = [svds(M, return_singular_vectors=False, **options)[0] for M in (A, inverse)]
    return float(math.prod(norms))


def with_primme(kappa: float, A: Any, kind: str) -> float:
    """PRIMME's tolerance is relative to ‖A‖, so it is told the true κ."""
    import primme

    if kind in SYMMETRIC:
        options = {"k": 1, "return_eigenvectors": False}
        largest = primme.eigsh(A, which="LM", sigma=0, tol=1e-3, **options)[0]
        small_end = {"which": "SA"} if kind == "definite" else {"which": "SM", "sigma": 0}
        return float(abs(largest / primme.eigsh(A, tol=0.1 / kappa, **small_end, **options)[0]))
    options = {"k": 1, "return_singular_vectors": False}
    largest = primme.svds(A, which="LM", tol=1e-3, **options)[0]
    return float(largest / primme.svds(A, which="SM", tol=0.1 / kappa, **options)[0])


def with_pyamg(sigma_max: float, kappa: float, A: Any, kind: str) -> float:
    """Smoothed aggregation and LOBPCG, for σmin alone. It is told σmax, and the true κ."""
    import pyamg

    G, power = (sp.csr_array(A.T @ A), 2) if kind == "tall" else (A, 1)
    M = pyamg.smoothed_aggregation_solver(G).aspreconditioner()
    start = np.random.default_rng(1).standard_normal((G.shape[0], 1))
    tol = 0.1 * (sigma_max / kappa) ** power
    least = lobpcg(G, start, M=M, largest=False, tol=tol, maxiter=200)[0][0]
    return float(sigma_max / least ** (1 / power))
