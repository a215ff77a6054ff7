"""A small gallery of matrices that people know."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core import checks


@dataclass(frozen=True)
class Classic:
    """A family of matrices with one size parameter, and a size that suits a demonstration."""

    title: str
    description: str
    build: Callable[[int], Any]
    size: int
    # The largest size that the dashboard builds.
    largest: int
    size_means: str = "Order"


def _banded(n: int, *stencil: float) -> Any:
    reach = len(stencil) // 2
    bands = np.repeat(np.array(stencil, dtype=float)[:, None], n, axis=1)
    return sp.dia_array((bands, np.arange(-reach, reach + 1)), shape=(n, n)).tocsr()


def _on_grid(line: Any) -> Any:
    return sp.csr_array(sp.kronsum(line, line, format="csr"))


def _poisson_1d(n: int) -> Any:
    return _banded(n, -1, 2, -1)


def _convection_diffusion(n: int) -> Any:
    # Central differences at a cell Péclet number of 1/2, with the wind along the diagonal.
    return _on_grid(_banded(n, -1.5, 2, -0.5))


def _beam(n: int) -> Any:
    return _poisson_1d(n) @ _poisson_1d(n)


def _kahan(n: int) -> Any:
    sine, cosine = math.sin(1.2), math.cos(1.2)
    return sine ** np.arange(n)[:, None] * (np.eye(n) - cosine * np.triu(np.ones((n, n)), 1))


def _hilbert(n: int) -> Any:
    return 1 / (1 + np.add.outer(np.arange(n), np.arange(n)))


def _graph_laplacian(n: int) -> Any:
    edges = _on_grid(_banded(n, 1, 0, 1))
    return sp.csr_array(sp.diags_array(edges.sum(axis=1)) - edges)


_SIDE = "Grid points a side"
GALLERY = {
    "poisson_1d": Classic(
        "1-D Poisson", "The tridiagonal (−1, 2, −1). κ grows as n².", _poisson_1d, 100, 100_000
    ),
    "poisson_2d": Classic(
        "2-D Poisson",
        "The five-point stencil on a square grid.",
        lambda n: _on_grid(_poisson_1d(n)),
        20,
        500,
        _SIDE,
    ),
    "convection_diffusion": Classic(
        "Convection–diffusion",
        "Poisson with a wind. It is not symmetric, so eigenvalues would mislead.",
        _convection_diffusion,
        20,
        500,
        _SIDE,
    ),
    "beam": Classic(
        "Beam", "Fourth differences for a simply supported beam. κ grows as n⁴.", _beam, 40, 100_000
    ),
    "kahan": Classic(
        "Kahan",
        "Triangular, and far closer to singular than its diagonal suggests.",
        _kahan,
        50,
        1000,
    ),
    "hilbert": Classic(
        "Hilbert", "Entries 1/(i + j − 1). Numerically singular from order 11.", _hilbert, 8, 1000
    ),
    "graph_laplacian": Classic(
        "Graph Laplacian",
        "The Laplacian of a grid graph. Constants are its null space.",
        _graph_laplacian,
        20,
        500,
        _SIDE,
    ),
}


def gallery(name: str, *, size: int | None = None) -> Any:
    """Return one of `GALLERY`, as a CSR array or an ndarray. A grid has size² unknowns."""
    classic = GALLERY[checks.one_of("The gallery matrix", name, GALLERY)]
    return classic.build(classic.size if size is None else checks.whole_number("size", size, 1))
