"""axe-core finds nothing at WCAG 2.1 AA in our own markup, in light or dark."""

import pytest
from axe_playwright_python.sync_playwright import Axe

RULES = {"runOnly": {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]}}
pytestmark = pytest.mark.audit


def findings(page, ours):
    """Return what axe-core finds under this selector, in each colour scheme."""
    found, colours = [], set()
    colour = "getComputedStyle(document.querySelector('.explore, .lesson, .stHtml')).color"
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(f"(seen) => !seen.includes({colour})", arg=list(colours))
        page.wait_for_timeout(500)
        colours.add(page.evaluate(colour))
        response = Axe().run(page, context=ours, options=RULES).response
        assert response["passes"]
        found += [
            (scheme, rule["id"], node["html"][:150], node["failureSummary"][:250])
            for rule in response["violations"]
            for node in rule["nodes"]
        ]
    return found


@pytest.mark.parametrize(
    "link", ["source=preset&preset=gap&max_iterations=200", "source=gallery&gallery=beam&size=20"]
)
def test_explore(visit, link):
    page = visit(f"/?{link}&v=1")
    page.wait_for_selector("[data-shows=run]")
    page.get_by_role("button", name="Pin", exact=True).click()
    page.get_by_role("button", name="Logarithmic").click()
    page.locator(".legend [data-term=error_norm]").hover()
    page.get_by_role("tooltip").wait_for()
    assert not findings(page, ".explore")


def test_your_matrix(visit):
    page = visit("/your_matrix")
    page.get_by_role("button", name="A table with dependent columns").click()
    page.get_by_text("Check it yourself").wait_for()
    page.wait_for_selector("[data-test-script-state=notRunning]")
    assert not findings(page, ".stHtml")


@pytest.mark.parametrize("where", ["dashboard", "file"])
def test_the_lesson(visit, open_page, lesson_file, where):
    address = lesson_file.as_uri()
    page = open_page(address, address) if where == "file" else visit("/learn")
    page.locator("[data-choice] button").first.wait_for()
    page.evaluate("document.querySelectorAll('[data-choice] button').forEach((b) => b.click())")
    for figure in page.locator(".lesson figure").all():
        figure.scroll_into_view_if_needed()
        figure.locator(".stage > *").first.wait_for(state="attached")
    page.locator("[data-figure=sandbox] .facts b").first.wait_for()
    assert not findings(page, ".lesson" if where == "dashboard" else "html")
