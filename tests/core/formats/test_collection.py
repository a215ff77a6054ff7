import pytest

from condest_core import MatrixError, fetch_matrix, load_matrix


def test_a_matrix_is_downloaded_once_with_progress(collection):
    seen = []
    fetch_matrix("HB/tiny", progress=lambda done, total: seen.append((done, total)))
    assert seen[-1][0] == seen[-1][1] > 0
    assert load_matrix("HB/tiny").toarray().tolist() == [[1, 0], [0, 8]]
    assert collection.requests == ["/MM/HB/tiny.tar.gz"]


def test_a_redirect_is_followed(collection):
    assert load_matrix("HB/moved").shape == (2, 2)


@pytest.mark.parametrize(
    ("name", "message"),
    [("HB/absent", "not in the collection"), ("HB/broken", "failed"), ("HB/page", "damaged")],
)
def test_a_failed_download_is_explained_and_not_cached(collection, name, message):
    with pytest.raises(MatrixError, match=message):
        load_matrix(name)
    assert not [path for path in collection.cache.rglob("*") if path.is_file()]


@pytest.mark.parametrize("name", ["../x", "/etc/hosts", "a/b/c", "HB/a.mtx", "HB/tiny\n", ""])
def test_only_a_name_is_ever_asked_for(collection, name):
    with pytest.raises(MatrixError, match="not a name"):
        fetch_matrix(name)
    assert not collection.requests
