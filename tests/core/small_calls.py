"""Ordinary calls on small matrices. As a program, it writes their results to a file."""

import pickle
import sys
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import synthetic
from condest_core import diagnose, estimate, sieve


def _numbers(result):
    return [result.kappa, result.sigma_min, result.sigma_max, result.iterations, result.v_min]


def results():
    rng = np.random.default_rng(0)
    # Its rows have every length from 1 to well past the longest that is unrolled.
    tall = sp.csr_array(
        sp.random_array((301, 203), density=0.025, rng=rng) + sp.eye_array(301, 203)
    )
    mesh = sp.csr_array(synthetic.gallery("poisson_2d", size=20))
    turns = sp.diags_array(np.exp(1j * rng.uniform(0, 6, mesh.shape[0])))
    units = sp.diags_array(10 ** rng.uniform(-4, 4, mesh.shape[0]))
    found = {}
    for name, A, method in (
        ("tall", tall, "bracket"),
        ("wide and complex", (1 + 2j) * tall.T, "bracket"),
        ("symmetric", mesh, "lanczos"),
        ("hermitian", turns @ mesh @ turns.conj(), "lanczos"),
        ("factored", units @ mesh, "factorization"),
    ):
        found[name] = _numbers(estimate(A, method=method))
    for name, A, solver in (
        ("lsqr", tall, "lsqr"),
        ("lsmr", tall, "lsmr"),
        ("dense", tall.toarray(), "lsqr"),
    ):
        run = sieve(A, solver=solver, trace=True)
        trace = run.trace
        polynomial = trace.polynomial([1, 20], np.linspace(0.1, 3, 7))
        curves = [trace.error_norm, trace.backward_error, trace.sigma_min_R]
        found[name] = [*_numbers(run), *curves, *polynomial]
    found["diagnosis"] = [str(diagnose(units @ mesh))]
    return found


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps(results()))
