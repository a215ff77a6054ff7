"""Where the unknowns are put: by the caller's points, or by the pattern."""

import io

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import synthetic
from condest_app.picture.from_pattern import places_from_pattern
from condest_app.picture.from_points import given_places, read_points
from condest_app.picture.spots import spots_of
from condest_core import MatrixError, read_matrix
from condest_core.formats.names import with_names
from condest_core.sieving.frames import Frame
from synthetic import faults

GRID, XY = synthetic.gallery("poisson_2d", size=5), synthetic.gallery_points("poisson_2d", size=5)
TRUSS = faults.floating_truss(12, 9)
JOINTS = np.argwhere(np.ones((12, 9))).astype(float)
BY_COMPONENT = np.arange(TRUSS.shape[0]).reshape(-1, 2).T.ravel()


def of_each_unknown(places):
    return places.points[places.nodes]


@pytest.mark.parametrize("name", ["drum", "rooms", "poisson_2d", "poisson_3d", "poisson_1d"])
def test_a_shuffled_mesh_gets_its_own_shape_back_from_its_pattern(name):
    A, true = synthetic.gallery(name), synthetic.gallery_points(name)
    order = np.random.default_rng(0).permutation(len(true))
    found = of_each_unknown(places_from_pattern(A[order][:, order]))
    assert found.shape == true.shape
    assert np.corrcoef(pdist(found), pdist(true[order]))[0, 1] > 0.9


@pytest.mark.parametrize(
    "A",
    [
        faults.network(2000),
        synthetic.three_per_column(900, 700),
        sp.eye_array(500, format="csr"),
        np.ones((60, 60)),
        GRID,
    ],
)
def test_no_shape_is_made_up_for_a_random_full_diagonal_or_small_matrix(A):
    assert not places_from_pattern(A).has_shape


@pytest.mark.parametrize("order", [np.arange(TRUSS.shape[0]), BY_COMPONENT])
def test_the_components_of_a_node_are_told_apart_in_either_numbering(order):
    full = sp.csr_array(
        sp.kron(synthetic.gallery("poisson_2d", size=12)[:108, :108], np.ones((2, 2)))
    )
    found = places_from_pattern(full[order][:, order])
    np.testing.assert_array_equal(found.components, order % 2)
    given = given_places(JOINTS, TRUSS[order][:, order])
    np.testing.assert_array_equal(of_each_unknown(given), JOINTS[order // 2])
    np.testing.assert_array_equal(given.components, order % 2)


def test_multipliers_get_a_picture_of_their_own():
    A = faults.with_multipliers(synthetic.gallery("poisson_2d"), np.arange(20))
    found = places_from_pattern(A)
    np.testing.assert_array_equal(found.components, np.arange(420) >= 400)


def test_parts_that_nothing_joins_do_not_overlap():
    sizes = 400, 100, 3, 1
    blocks = [synthetic.gallery("poisson_2d", size=k) for k in (20, 10)]
    A = sp.block_diag([*blocks, synthetic.gallery("poisson_1d", size=3), [[1.0]]], format="csr")
    parts = np.split(of_each_unknown(places_from_pattern(A)), np.cumsum(sizes)[:-1])
    for k, part in enumerate(parts):
        assert KDTree(np.vstack(parts[:k] + parts[k + 1 :])).query(part)[0].min() > 2


def test_a_constraint_on_all_unknowns_does_not_fold_the_mesh_up():
    A, true = synthetic.gallery("poisson_2d"), synthetic.gallery_points("poisson_2d")
    bordered = sp.block_array([[A, np.ones((400, 1))], [np.ones((1, 400)), None]], format="csr")
    found = of_each_unknown(places_from_pattern(bordered))[:400]
    assert np.corrcoef(pdist(found), pdist(true))[0, 1] > 0.9


def table(columns, heading="", separator=","):
    rows = (separator.join(f"{x:g}" for x in row) for row in np.column_stack(columns))
    return read_points(
        io.BytesIO("\n".join([*filter(None, [heading]), *rows]).encode()), "nodes.csv"
    )


NUMBERS = np.arange(1, 26)


@pytest.mark.parametrize(
    "make",
    [
        lambda: XY.tolist(),
        lambda: XY.T,
        lambda: pd.DataFrame({"mass": NUMBERS / 7, "Y": XY[:, 1], "X": XY[:, 0]}),
        lambda: table([XY]),
        lambda: table([XY], "x,y"),
        lambda: table([NUMBERS, XY], separator=" "),
        lambda: table([10 * NUMBERS, XY], "node,east,north"),
        lambda: table([NUMBERS - 1, XY], ",0,1"),
    ],
)
def test_points_are_read_as_people_hold_them(make):
    np.testing.assert_array_equal(of_each_unknown(given_places(make(), GRID)), XY)


def test_a_line_that_was_skipped_among_the_points_is_told_of():
    content = b"x,y\nNaN,NaN\n" + "\n".join(f"{x},{y}" for x, y in XY).encode()
    with pytest.raises(MatrixError, match="line 2"):
        read_points(io.BytesIO(content))
    assert (
        "line 2"
        in given_places(read_points(io.BytesIO(content.replace(b"NaN", b"n/a"))), GRID).note
    )


def test_whole_coordinates_in_three_columns_are_no_list_of_entries():
    A, xyz = synthetic.gallery("poisson_3d", size=3), synthetic.gallery_points("poisson_3d", size=3)
    np.testing.assert_array_equal(of_each_unknown(given_places(table([xyz + 1]), A)), xyz + 1)


@pytest.mark.parametrize(
    ("points", "complaint"),
    [
        (XY[:-1], "24 rows, but the matrix has 25 unknowns"),
        (np.vstack([XY, XY]), "50 rows"),
        (np.column_stack([XY, XY]), "4 columns"),
        (np.where(NUMBERS[:, None] == 7, np.nan, XY), "row 7"),
        (np.ones((25, 2)), "the same"),
        (XY * 1j, "real numbers"),
        ([["a", "b"]] * 25, "real numbers"),
        ([], "real numbers"),
    ],
)
def test_points_that_do_not_fit_are_refused(points, complaint):
    with pytest.raises(MatrixError, match=complaint):
        given_places(points, GRID)


@pytest.mark.parametrize(
    "content",
    [
        b"a b\nc,d\n3\n",
        b'"a b","c,d",3',
        b'\xef\xbb\xbfa b\r\n"c,d"\r\n3\r\n\r\n',
        "a b\nc,d\n3".encode("utf-16"),
    ],
)
def test_names_label_the_rows_and_columns(content):
    file = with_names(read_matrix(io.BytesIO(b"2 1 0.5\n1 3 1\n0 1 2.5")), content, "names.txt")
    assert file.column_labels == file.row_labels == ("a b", "c,d", "3")


@pytest.mark.parametrize(
    ("name", "size"), [("poisson_2d", 200), ("poisson_3d", 30), ("beam", 9000)]
)
def test_gathering_keeps_a_lone_spike_with_its_sign_and_place(name, size):
    A, points = synthetic.gallery(name, size=size), synthetic.gallery_points(name, size=size)
    spots, vector = spots_of(A, given_places(points, A)), np.full(len(points), 0.25)
    vector[4321] = -1
    levels = spots.gathered(Frame.of(vector))
    assert len(levels) < len(vector) and sorted(set(levels)) == [-127, 32]
    (spot,) = np.flatnonzero(levels < 0)
    assert np.abs(points[spots.of_unknown == spot] - points[4321]).max() < 0.1 * size
