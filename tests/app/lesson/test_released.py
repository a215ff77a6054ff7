"""A lesson that was edited with commit 9b40cd4, and an address from its sandbox, open whole."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

RELEASE = Path(__file__).parents[2] / "released" / "9b40cd4"


def test_an_edited_lesson_opens_at_a_saved_address(condest, open_page):
    then = json.loads((RELEASE / "lesson.json").read_text(encoding="utf-8"))
    Path("edited.md").write_bytes((RELEASE / "edited.md").read_bytes())
    assert condest("lesson mine.html --text edited.md").exit_code == 0
    file = Path("mine.html").resolve().as_uri()
    page = open_page(file + then["address"], file, offline=True)
    page.wait_for_selector(".lesson[data-ready]")

    assert page.locator("h2[id]").evaluate_all("all => all.map(h => h.id)") == then["chapters"]
    figures = page.locator("figure[data-figure]")
    assert figures.evaluate_all("all => all.map(f => f.dataset.figure)") == then["figures"]
    expect(page.get_by_text("Is the identity well conditioned?")).to_be_visible()
    sandbox = page.locator("figure[data-figure=sandbox]")
    for label, value in (("Start from", "deep_gap"), ("Risk c₂", "0.1")):
        expect(sandbox.get_by_label(label, exact=True)).to_have_value(value)
    expect(sandbox.locator("[data-action=solver]")).to_have_text("LSMR")
    # The same run gives the same figures, however they are spaced.
    facts = r"\s*".join(map(re.escape, "".join(then["facts"].split())))
    expect(sandbox.locator(".facts")).to_have_text(re.compile(facts))
