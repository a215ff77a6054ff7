"""A small gallery of matrices that people know."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.sparse as sp

from condest_core import checks
from condest_core.arrays import Array, Floats
from condest_core.matrices import Matrix, Sparse
from synthetic import shapes

# High-contrast diffusion has this many blocks a side, whose conductivities span this factor.
_BLOCKS, _CONTRAST = 5, 1e6
_POINTS_PER_WAVE = 10


@dataclass(frozen=True)
class Classic:
    """A family of matrices with one size parameter, and a size that suits a demonstration."""

    title: str
    description: str
    build: Callable[[int], Matrix]
    size: int
    # The largest size that the dashboard builds.
    largest: int
    size_means: str = "Order"
    # The places of the unknowns or of their nodes, if they have any.
    points: Callable[[int], Floats] | None = None


def _banded(n: int, *stencil: float) -> sp.csr_array:
    reach = len(stencil) // 2
    bands = np.repeat(np.array(stencil, dtype=float)[:, None], n, axis=1)
    return sp.dia_array((bands, np.arange(-reach, reach + 1)), shape=(n, n)).tocsr()


def _on_grid(line: Sparse) -> sp.csr_array:
    return sp.csr_array(sp.kronsum(line, line, format="csr"))


def _on_cube(line: Sparse) -> sp.csr_array:
    return sp.csr_array(sp.kronsum(_on_grid(line), line, format="csr"))


def _poisson_1d(n: int) -> sp.csr_array:
    return _banded(n, -1, 2, -1)


def _convection_diffusion(n: int) -> sp.csr_array:
    # Central differences at a cell Péclet number of 1/2, with the wind along the diagonal.
    return _on_grid(_banded(n, -1.5, 2, -0.5))


def _high_contrast(n: int) -> sp.csr_array:
    """Return finite volumes for −∇·(c∇u) on a cube, with u = 0 around it."""
    blocks = np.arange(n) * _BLOCKS // n
    i, j, k = np.meshgrid(blocks, blocks, blocks, indexing="ij")
    # Multiples of irrational numbers scatter the conductivities with no random stream to depend on.
    scattered = (i * math.sqrt(2) + j * math.sqrt(3) + k * math.sqrt(5)) % 1
    conductivity = _CONTRAST ** scattered.ravel()
    step, eye = sp.eye_array(n + 1, n) - sp.eye_array(n + 1, n, k=-1), sp.eye_array(n)
    along_axes = ((step, eye, eye), (eye, step, eye), (eye, eye, step))
    gradient = sp.vstack([sp.kron(sp.kron(x, y, "csr"), z, "csr") for x, y, z in along_axes])
    # A face conducts as the harmonic mean of the cells beside it.
    cells = abs(gradient)
    faces = cells.sum(axis=1) / (cells @ (1 / conductivity))
    return sp.csr_array(gradient.T @ sp.diags_array(faces) @ gradient)


def _helmholtz(n: int) -> sp.csr_array:
    wave_number = 2 * math.pi / _POINTS_PER_WAVE
    return sp.csr_array(_on_cube(_poisson_1d(n)) - wave_number**2 * sp.eye_array(n**3))


def _beam(n: int) -> sp.csr_array:
    return _poisson_1d(n) @ _poisson_1d(n)


def _kahan(n: int) -> Array:
    sine, cosine = math.sin(1.2), math.cos(1.2)
    return sine ** np.arange(n)[:, None] * (np.eye(n) - cosine * np.triu(np.ones((n, n)), 1))


def _hilbert(n: int) -> Array:
    return np.asarray(1 / (1 + np.add.outer(np.arange(n), np.arange(n))))


def _graph_laplacian(n: int) -> sp.csr_array:
    edges = _on_grid(_banded(n, 1, 0, 1))
    return sp.csr_array(sp.diags_array(edges.sum(axis=1)) - edges)


_SIDE = "Grid points a side"
_LINE, _SQUARE, _CUBE = (partial(shapes.grid_points, dimensions=d) for d in (1, 2, 3))
GALLERY = {
    "drum": Classic(
        "L-shaped drum",
        "A membrane that is fixed along its rim. Its weakest direction is its deepest note.",
        shapes.drum,
        40,
        500,
        _SIDE,
        shapes.drum_points,
    ),
    "rooms": Classic(
        "Two rooms",
        "Heat leaves only through the left wall, so the right room is held by the neck alone.",
        shapes.rooms,
        16,
        300,
        _SIDE,
        shapes.rooms_points,
    ),
    "bridge": Classic(
        "Bridge truss",
        "One diagonal is 10,000 times softer than the other bars. The error shows which.",
        shapes.bridge,
        8,
        2000,
        "Panels",
        shapes.bridge_points,
    ),
    "blur": Classic(
        "Blur of an image",
        "Each pixel is mixed with its neighbours, which all but destroys the finest ripple.",
        shapes.blur,
        24,
        300,
        "Pixels a side",
        _SQUARE,
    ),
    "poisson_1d": Classic(
        "1-D Poisson",
        "The tridiagonal (−1, 2, −1). κ grows as n².",
        _poisson_1d,
        100,
        100_000,
        points=_LINE,
    ),
    "poisson_2d": Classic(
        "2-D Poisson",
        "The five-point stencil on a square grid.",
        lambda n: _on_grid(_poisson_1d(n)),
        20,
        500,
        _SIDE,
        _SQUARE,
    ),
    "convection_diffusion": Classic(
        "Convection–diffusion",
        "Poisson with a wind. It is not symmetric, so eigenvalues would mislead.",
        _convection_diffusion,
        20,
        500,
        _SIDE,
        _SQUARE,
    ),
    "beam": Classic(
        "Beam",
        "Fourth differences for a simply supported beam. κ grows as n⁴.",
        _beam,
        40,
        100_000,
        points=_LINE,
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
        _SQUARE,
    ),
    "poisson_3d": Classic(
        "3-D Poisson",
        "The seven-point stencil on a cube.",
        lambda n: _on_cube(_poisson_1d(n)),
        8,
        60,
        _SIDE,
        _CUBE,
    ),
    "high_contrast": Classic(
        "High-contrast diffusion",
        "A cube of blocks whose conductivities span six decades. The contrast multiplies κ.",
        _high_contrast,
        8,
        60,
        _SIDE,
        _CUBE,
    ),
    "helmholtz": Classic(
        "Helmholtz",
        "Waves in a cube, at ten points a wavelength. It is indefinite, and may be near resonance.",
        _helmholtz,
        10,
        60,
        _SIDE,
        _CUBE,
    ),
}


def gallery(name: str, *, size: int | None = None) -> Array | sp.csr_array:
    """Return a classic matrix, as a CSR array or an ndarray.

    `name` is a key of `GALLERY`, such as "drum", "poisson_2d" or "hilbert". `size` is its order,
    or what its row's `size_means` says: a grid has size² or size³ unknowns.
    """
    classic, size = _chosen(name, size)
    return classic.build(size)


def gallery_points(name: str, *, size: int | None = None) -> Floats | None:
    """Return a row of coordinates for each unknown of `gallery(name, size=size)`, if it has any.

    The bridge has a row for each joint, and a joint has two unknowns.
    """
    classic, size = _chosen(name, size)
    return classic.points(size) if classic.points else None


def _chosen(name: str, size: int | None) -> tuple[Classic, int]:
    classic = GALLERY[checks.one_of("The gallery matrix", name, GALLERY)]
    return classic, classic.size if size is None else checks.whole_number("size", size, 1)
