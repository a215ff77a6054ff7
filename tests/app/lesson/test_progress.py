"""The exported file keeps the reader's work, and its addresses lead where they say."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.conftest import choose

TWO_GAPS = (
    "#spectrum=10_1e-10_1e-10_constant~10_0.00001_0.00001_constant~80_0.5_1_logarithmic"
    "&seed=0&risk=0.001&solver=lsqr&v=1"
)


def press(within, name):
    within.get_by_role("button", name=name).first.click()


def reopen(page, fragment=""):
    file = page.url.partition("#")[0]
    page.goto("about:blank")
    page.goto(file + fragment)
    page.wait_for_selector(".lesson[data-ready]")


def test_the_work_is_kept_until_the_reader_starts_again(read):
    page = read(TWO_GAPS + ".", uncovered=False, reduced_motion="reduce")
    sandbox, floor = page.locator("[data-figure=sandbox]"), page.locator("[data-exercise=floor]")
    expect(sandbox.locator(".verdict")).to_be_in_viewport()
    covers = page.locator(".cover").count()
    press(page, "Along the ellipse")
    press(page, "or show it now")
    press(floor, "Work on it")
    press(sandbox, "Check my spectrum")
    expect(floor).to_contain_text("Solved.")
    choose(sandbox, "LSMR")
    for place in (floor, sandbox):
        expect(place.locator(".answer")).to_contain_text("has changed")
    expect(sandbox.get_by_role("button", name="Pin", exact=True)).to_be_enabled()
    facts, address = sandbox.locator(".facts").text_content(), page.url

    reopen(page, "#chapter-4.")
    expect(page.locator("#chapter-4")).to_be_in_viewport()
    expect(page.locator(".predict [aria-pressed=true]")).to_have_text(["Along the ellipse"])
    expect(page.locator(".cover")).to_have_count(covers - 2)
    expect(page.locator("[data-exercise].solved")).to_have_attribute("data-exercise", "floor")
    expect(sandbox.locator(".desk")).to_contain_text("Build a false floor")
    # The facts include the comparison with the pinned run.
    expect(sandbox.locator(".facts")).to_have_text(facts)
    assert page.url.endswith("#chapter-4.")
    sandbox.scroll_into_view_if_needed()
    expect(page).to_have_url(address)
    press(floor, "Show my answer")
    expect(page).to_have_url(re.compile(f"{re.escape(TWO_GAPS)}$"))

    page.on("dialog", lambda question: question.accept())
    press(page, "Start again")
    expect(page.locator(".cover")).to_have_count(covers)
    expect(page.locator(".predict [aria-pressed=true], .solved, .desk *")).to_have_count(0)
    expect(sandbox.get_by_label("Start from")).to_have_value("gap")
    assert "#" not in page.url
    assert not page.evaluate("Object.keys(localStorage).some(k => k.includes(location.pathname))")

    # An address that is entered in the open lesson does not load it again.
    address = page.url + TWO_GAPS
    for _ in range(2):
        page.get_by_role("heading", level=1).scroll_into_view_if_needed()
        page.goto(address)
        expect(sandbox.locator(".verdict")).to_contain_text("κ ≈ 10¹⁰")
        expect(sandbox.locator(".verdict")).to_be_in_viewport()


@pytest.mark.audit
def test_items_of_format_1_open_and_damaged_ones_are_passed_over(read):
    page = read(uncovered=False)
    items = {
        "sandbox": "#spectrum=damaged&v=1",
        "pinned": "damaged",
        "solved blur": "#spectrum=",
        "solved floor": TWO_GAPS,
        "desk": "floor",
        "prediction You make the risk a thousand times smaller. How much longer is the run? "
        "Less than twice as long": "pressed",
    }
    page.evaluate(
        """items => Object.entries(items).forEach(([name, value]) =>
            localStorage.setItem(`condest-lesson-1 ${location.pathname} ${name}`, value))""",
        items,
    )
    reopen(page)
    expect(page.get_by_text("Safety is cheap")).to_be_visible()
    expect(page.locator("[data-exercise].solved")).to_have_attribute("data-exercise", "floor")
    expect(page.locator(".desk")).to_contain_text("Build a false floor")
    expect(page.get_by_label("Start from")).to_have_value("gap")


@pytest.mark.audit
def test_the_second_half_of_a_double_click_does_not_edit_the_spectrum(read):
    page = read(reduced_motion="reduce")
    sandbox = page.locator("[data-figure=sandbox]")
    page.get_by_role("button", name="Work on it").first.click()
    box = sandbox.locator(".blocks").bounding_box()
    # Between the two lower clusters, where a click adds a value.
    page.mouse.move(box["x"] + 0.45 * box["width"], box["y"] + 0.5 * box["height"])
    for count, clusters in ((2, 3), (1, 4)):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        expect(sandbox.locator("[data-cluster]")).to_have_count(clusters)
