"""A user's program, written against commit 9b40cd4. It prints what it finds, as JSON."""

import json

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, splu

import synthetic
from condest_app.figures import error_bands_figure, spectrum_figure
from condest_core import (
    Dependency,
    Doubt,
    Scaling,
    diagnose,
    error_bands,
    estimate,
    load_matrix,
    read_matrix,
    sieve,
    spectrum_bands,
)

found = {}
K = synthetic.gallery("high_contrast", size=6)
found["lanczos"] = estimate(K, method="lanczos", rtol=1e-4).kappa
found["preconditioned"] = estimate(K, method="preconditioned", rtol=1e-4).kappa
stiffness = LinearOperator(K.shape, matvec=K.dot, dtype=float)
result = estimate(stiffness, hermitian=True, preconditioner=splu(K.tocsc()), rtol=1e-4)
found["with a preconditioner"] = [result.kappa, result.status]

file = read_matrix("matrices/triangle.csv")
(doubt,) = file.doubts
found["doubt"] = [isinstance(doubt, Doubt), doubt.option, doubt.chosen, *doubt.others]
found["first line"] = file.first_lines[0]
found["completed"] = load_matrix("matrices/triangle.csv", symmetry="symmetric").toarray().tolist()

A = load_matrix("matrices/dependent.mtx")
cause = diagnose(A, estimate(A), time_limit=60)
(relation,) = cause.dependencies
found["relation"] = [isinstance(relation, Dependency), relation.axis, *relation.indices.tolist()]
found["nullity"] = [cause.nullity, cause.nullity_is_complete, cause.effective.kappa]
found["structure"] = [cause.structure.rank, cause.structure.blocks]

B = load_matrix("matrices/penalties.mtx")
cause = diagnose(B, estimate(B))
best = cause.scalings["symmetric"]
cured = sp.diags_array(best.row_scale) @ B @ sp.diags_array(best.column_scale)
found["scaling"] = [isinstance(best, Scaling), best.estimate.kappa, np.linalg.cond(cured.toarray())]
found["penalties"] = [*cause.penalized.tolist(), cause.largest_penalty, cause.unconstrained.kappa]

grid = synthetic.gallery("poisson_3d", size=4)
counted = spectrum_bands(grid, bands=6)
sieved = error_bands(grid, sieve(grid, trace=True), bands=6)
found["spectrum"] = [counted.exact, *counted.edges.tolist(), float(counted.counts.sum())]
found["shares"] = [sieved.shares.shape[1], float(sieved.shares[0].sum())]
found["clusters"] = sum(cluster.count for cluster in synthetic.clusters_like(counted.sample(40)))
found["figures"] = [bool(spectrum_figure(counted).data), bool(error_bands_figure(sieved).data)]
print(json.dumps(found, indent=1))
