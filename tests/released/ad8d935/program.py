"""A user's program, written against commit ad8d935. It prints what it finds, as JSON."""

import json

import numpy as np
from scipy.sparse.linalg import aslinearoperator

import synthetic
from condest_app.figures import band_figure, convergence_figure, overlay_figure, projection_figure
from condest_core import MatrixError, Status, diagnose, estimate, load_matrix, read_matrix, sieve

found = {}
A = load_matrix("matrices/grid.mtx")
for method in ("auto", "sieve", "bracket", "factorization", "dense"):
    result = estimate(A, method=method, rtol=0.001, seed=2, time_limit=60, progress=lambda _: False)
    assert result.status == Status.CONVERGED == "converged"
    found[method] = [result.kappa, np.linalg.norm(A @ result.v_min) / result.sigma_min]
found["operator"] = estimate(aslinearoperator(A)).kappa
found["limit"] = estimate(A, method="bracket", max_iterations=2).limit
found["format"] = read_matrix("matrices/flow.csv").format

values = synthetic.spectrum([synthetic.Cluster(1, 1e-6, 1e-6), synthetic.Cluster(30, 0.2, 1)])
case = synthetic.with_spectrum(values, rows=50, seed=1)
run = sieve(case.matrix, seed=1, right_vectors=case.right_vectors)
found["sieve's run"] = [run.kappa, run.stop, run.error_tolerance, *run.trace.error_norm[:3]]
found["first projections"] = run.trace.projections[0, :3].tolist()
figures = [
    convergence_figure(run, case.singular_values[-1]),
    projection_figure(run, case.singular_values),
    overlay_figure({"one": run.trace}),
    band_figure([run.trace, run.trace]),
]
found["figures"] = [bool(figure.data) for figure in figures]

B = [[1, 2, 3.0001], [4, 5, 9], [7, 1, 8], [2, 2, 4]]
cause = diagnose(B, estimate(B))
found["diagnosis"] = [cause.axis, sorted(cause.suspects.tolist()), cause.spread]
found["equilibrated"] = [cause.equilibrated.kappa, *cause.row_scale, *cause.column_scale]
try:
    estimate([[1, float("nan")]])
except MatrixError as error:
    found["bad input"] = isinstance(error, ValueError)
print(json.dumps(found, indent=1))
