"""What users type into Explore's table of clusters, its box of values and its formula."""

import pytest
from playwright.sync_api import expect

from condest_app.dashboard.explore.cluster_table import edited_clusters
from condest_app.dashboard.explore.typed_numbers import parse_values
from condest_core import MatrixError
from synthetic import Cluster


def test_table_edits_become_clusters():
    rows = [{"count": 2, "low": "1", "high": "1", "spacing": "constant"}] * 2
    edits = {"edited_rows": {0: {"high": "1e-3"}}, "deleted_rows": [1], "added_rows": []}
    assert edited_clusters(rows, edits) == (Cluster.constant(2, 1e-3),)
    with pytest.raises(MatrixError, match="Cluster 2"):
        edited_clusters(rows, edits | {"added_rows": [{}]})


def test_pasted_values_are_read_or_refused_but_never_misread():
    assert parse_values("array([1, 0.5,\n 1D-3])") == parse_values("1,0.5,1e-3") == (1, 0.5, 1e-3)
    assert (
        parse_values("[1/2, 2^-2, sqrt(1/64)]")
        == parse_values("(.5 1/4 1/8)")
        == (0.5, 0.25, 0.125)
    )
    for text in ("1,5 2,5", "0,5", "1 two", "1/0", "2i"):
        with pytest.raises(MatrixError):
            parse_values(text)


@pytest.mark.browser
def test_a_formula_is_drawn_as_it_is_typed_slid_and_turned_into_clusters(visit):
    page = visit("/?source=formula&formula=0.5%5Ek&count=5&rows=9&v=1")
    box, facts = page.locator(".st-key-formula input"), page.locator(".facts")
    expect(facts).to_contain_text("true 16,")
    # No Enter is pressed.
    box.fill("1/(k+1)^")
    expect(page.get_by_text("it ends where a number is due")).to_be_visible()
    expect(facts).to_contain_text("true 16,")
    box.fill("1/(k+1)^2")
    expect(facts).to_contain_text("true 25,")
    page.get_by_role("slider", name="Power").press("ArrowRight")
    expect(box).to_have_value("1/(k+1)^2.25")
    expect(facts).to_contain_text(f"true {5**2.25:.3g},")
    page.get_by_role("button", name="Turn into clusters").click()
    expect(page.get_by_label("Cluster 1", exact=True)).to_be_visible()
    # Clusters have three digits.
    expect(facts).to_contain_text("true 37.")
