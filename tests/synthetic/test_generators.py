import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

import synthetic
from condest_core import MatrixError
from synthetic import Cluster


@pytest.mark.parametrize("name", synthetic.PRESETS)
def test_a_preset_carries_its_truth(name):
    case = synthetic.preset(name, seed=1)
    assert case.matrix.shape == (1000, 400)
    np.testing.assert_allclose(scipy.linalg.svdvals(case.matrix), case.singular_values, atol=2e-14)
    lengths = np.linalg.norm(case.matrix @ case.right_vectors, axis=0)
    np.testing.assert_allclose(lengths, case.singular_values, atol=1e-14)


def test_singular_vectors_have_no_preferred_sign():
    corners = [
        synthetic.with_spectrum([2, 1], rows=3, seed=s).right_vectors[0, 0] for s in range(400)
    ]
    assert abs(np.mean(np.sign(corners))) < 0.15


def test_changing_a_case_does_not_change_the_next():
    synthetic.with_spectrum([2, 1], rows=3).right_vectors[:] = 0
    assert synthetic.with_spectrum([2, 1], rows=3).matrix.any()


def test_clusters_are_spaced_as_asked():
    clusters = [Cluster(3, 1, 100), Cluster(3, 0, 4, "linear"), Cluster.constant(2, 7)]
    np.testing.assert_allclose(synthetic.spectrum(clusters), [100, 10, 7, 7, 4, 2, 1, 0])


@pytest.mark.parametrize(
    "build",
    [
        lambda: Cluster(0, 1, 1),
        lambda: Cluster(2, 0, 1),
        lambda: Cluster(2, 2, 1),
        lambda: Cluster(2, 1, 2, "constant"),
        lambda: Cluster(2, np.nan, 2),
        lambda: synthetic.spectrum([]),
        lambda: synthetic.with_spectrum([1, -1]),
        lambda: synthetic.with_spectrum([1, 2, 3], rows=2),
        lambda: synthetic.preset("nope"),
        lambda: synthetic.three_per_column(2, 5),
    ],
)
def test_an_impossible_request_is_refused(build):
    with pytest.raises(MatrixError):
        build()


def test_each_column_has_three_signs_in_distinct_uniform_rows():
    A = synthetic.three_per_column(5, 20_000).toarray()
    assert set(np.unique(A)) == {-1, 0, 1}
    assert (np.count_nonzero(A, axis=0) == 3).all()
    _, counts = np.unique(A != 0, axis=1, return_counts=True)
    np.testing.assert_allclose(counts, np.full(10, 2000), rtol=0.1)


def dense(name, size):
    A = synthetic.gallery(name, size=size)
    return A.toarray() if sp.issparse(A) else A


def test_the_gallery_matches_closed_forms():
    poisson = np.tan(np.pi / 18) ** -2
    for name, kappa in (("poisson_1d", poisson), ("poisson_2d", poisson), ("beam", poisson**2)):
        assert np.linalg.cond(dense(name, 8)) == pytest.approx(kappa)
    np.testing.assert_allclose(dense("hilbert", 5), scipy.linalg.hilbert(5))
    np.testing.assert_allclose(np.linalg.norm(dense("kahan", 9), axis=0), 1)
    assert np.linalg.matrix_rank(dense("graph_laplacian", 4)) == 15
    wind = dense("convection_diffusion", 4)
    np.testing.assert_allclose((wind + wind.T) / 2, dense("poisson_2d", 4))
    assert not np.allclose(wind, wind.T)


@pytest.mark.parametrize("name", synthetic.GALLERY)
def test_the_gallery_builds_at_its_smallest(name):
    order = {"rooms": 3, "bridge": 6}.get(name, 1)
    assert dense(name, 1).shape == (order, order)


@pytest.mark.parametrize("name", [name for name, row in synthetic.GALLERY.items() if row.points])
def test_the_gallerys_points_put_coupled_unknowns_side_by_side(name):
    A, points = dense(name, 7), synthetic.gallery_points(name, size=7)
    rows, columns = np.nonzero(np.abs(A) > 0.2 * np.abs(A).max())
    of_unknown = np.repeat(points, len(A) // len(points), axis=0)
    assert len(of_unknown) == len(A) and len(np.unique(points, axis=0)) == len(points)
    assert np.linalg.norm(of_unknown[rows] - of_unknown[columns], axis=1).max() < 1.5


def weakest(name):
    return np.linalg.eigh(dense(name, None))[1][:, 0], synthetic.gallery_points(name)


def test_the_drums_deepest_note_is_the_known_one():
    # Fox, Henrici and Moler (1967) give 9.6397 for an L of three unit squares.
    size = 38
    spacing = 2 / (size + 1)
    assert np.linalg.eigvalsh(dense("drum", size))[0] / spacing**2 == pytest.approx(9.64, rel=0.06)


def test_each_subject_has_the_weakest_direction_that_its_description_promises():
    heat, points = weakest("rooms")
    right_room = np.abs(heat[points[:, 0] > 0.6 * points[:, 0].max()])
    assert right_room.min() > 0.8 * np.abs(heat).max() > 8 * np.abs(heat[points[:, 0] == 0]).max()
    ripple, points = weakest("blur")
    assert len(set(np.sign(ripple) * (-1) ** points.sum(axis=1))) == 1
    moves, joints = weakest("bridge")
    stretches = np.abs(
        (np.diff(moves.reshape(-1, 2), axis=0) * np.diff(joints, axis=0)).sum(axis=1)
    )
    assert np.count_nonzero(stretches > 0.01 * stretches.max()) == 1


def test_the_cubes_match_closed_forms():
    line = 2 - 2 * np.cos(np.arange(1, 7) * np.pi / 7)
    values = np.sort(np.add.outer(np.add.outer(line, line), line).ravel())
    np.testing.assert_allclose(np.linalg.eigvalsh(dense("poisson_3d", 6)), values)
    shifted = np.linalg.eigvalsh(dense("helmholtz", 6))
    np.testing.assert_allclose(shifted, values - (2 * np.pi / 10) ** 2)
    assert np.linalg.eigvalsh(dense("helmholtz", None))[0] < 0


def test_high_contrast_diffusion_conserves_flux_and_spans_its_decades():
    A = dense("high_contrast", 10)
    np.testing.assert_allclose(A, A.T)
    assert np.array_equal(A != 0, dense("poisson_3d", 10) != 0)
    inner_sums = (A.sum(axis=1) / A.diagonal()).reshape(10, 10, 10)[1:-1, 1:-1, 1:-1]
    np.testing.assert_allclose(inner_sums, 0, atol=1e-14)
    assert 1e5 < A.diagonal().max() / A.diagonal().min() <= 1e6
