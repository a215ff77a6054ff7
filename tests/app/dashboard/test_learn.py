"""Learn, in the real browser. The figures themselves are worked in `tests/app/lesson`."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from condest_app.lesson import article, export


def test_a_chapters_link_leads_to_it_and_the_page_hands_out_the_same_lesson(visit):
    page = visit("/learn?chapter=5")
    page.wait_for_selector(".lesson[data-ready]")
    expect(page.get_by_role("heading", name="When to stop")).to_be_in_viewport()
    page.get_by_role("button", name="Less than twice as long").click()
    with page.expect_download() as started:
        page.get_by_role("button", name="The lesson as one file").click()
    handed_out = Path(started.value.path()).read_text(encoding="utf-8")
    assert handed_out == export.standalone(article.render(article.default_text()))
    expect(page.get_by_text("Safety is cheap")).to_be_visible()


@pytest.mark.audit
def test_the_lesson_and_the_dashboards_own_charts_work_after_each_other(visit):
    page = visit("/learn")
    for name, drawn in [
        ("Sweep", ".stPlotlyChart .point"),
        ("Learn", "[data-figure=hidden] .trace"),
    ] * 2:
        page.get_by_role("link", name=name).first.click()
        expect(page.locator(drawn).first).to_be_attached()
