"""Your matrix, under random actions. A dense SVD checks whatever it shows or offers."""

import io
import json
import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from playwright.sync_api import expect

import synthetic
from condest_app.dashboard.reading_words import AUTOMATIC, PANEL, label_of
from condest_core import MatrixError, read_matrix
from condest_core.formats.options import OPTIONS
from condest_core.terms import RANK_DEFICIENT_KAPPA
from synthetic import faults
from tests.app.dashboard.walks.walker import Tour

YOURS = Tour("Your matrix", "/your_matrix", landmark=".verdict, h2:has-text('solver misbehaves')")
PHONE = {"viewport": {"width": 390, "height": 800}}


def market(A):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, A)
    return stream.getvalue()


FILES = {
    "sums.csv": b"a,b,c,d\n1.5,2,3.5,1e-9\n4.5,1,5.5,0\n2.5,2,4.5,7e-9\n0.5,3,3.5,2e-9\n1,1,2,0",
    "triangle.csv": b"row,col,value\n1,1,1e12\n2,1,1\n2,2,2\n3,2,1\n3,3,2",
    "diary.csv": b"p,day,q\n3.5,2024-01-05,0\n1.5,2024-01-06,\n0,2024-01-07,1e-7\n1,2024-01-08,0",
    "bar.mtx": market(synthetic.gallery("poisson_1d", size=40)),
    "network.mtx": market(faults.with_dependent_rows(faults.network(30), [2, 3]).matrix),
    "letter.txt": b"Dear reader",
}
CURES, CURE_NOTES = (
    "[class*=st-key-cure-] button",
    ".st-key-treatment_note p:has-text('Before that')",
)
ANSWERS = "[class*=st-key-doubt-] button, [class*=st-key-settle-] button"


def give(walk, name, content=None):
    """`notes["given"]` has the name of what was last given, and the session that got it."""
    file = {"name": name, "mimeType": "text/plain", "buffer": content or FILES[name]}
    walk.log.append(f"  {name}")
    walk.rest()
    with walk.page.expect_response("**/upload_file/**"):
        walk.page.locator(".st-key-upload input[type=file]").set_input_files(file)
    walk.page.get_by_test_id("stMain").get_by_text(name).filter(visible=True).first.wait_for()
    walk.notes["given"] = name, walk.notes.get("reloads")


def given(walk):
    name, session = walk.notes.get("given", (None, None))
    return name if session == walk.notes.get("reloads") else None


def any_of(walk, selector):
    controls = walk.page.locator(selector).filter(visible=True)
    return controls.nth(int(walk.random.random() * controls.count()))


def changes_the_cures_by(step, walk, control, twice=None):
    """However it is clicked, it is one action."""
    notes = walk.page.locator(CURE_NOTES)
    before = notes.count()
    if not walk.press(control, twice):
        return False
    expect(notes).to_have_count(before + step)
    walk.rest()
    expect(notes).to_have_count(before + step)
    return True


@YOURS.action
def upload_a_file(walk):
    give(walk, walk.random.choice(list(FILES)))


@YOURS.action
def fetch_what_is_not_there(walk):
    walk.rest()
    if not given(walk) or not walk.press(walk.page.get_by_role("tab", name="Collection")):
        return False
    walk.enter("Name in the SuiteSparse collection", "HB/absent")
    walk.page.get_by_text("not in the collection").wait_for()
    walk.notes["given"] = "HB/absent", walk.notes.get("reloads")
    return True


@YOURS.action
def go_back_to_the_last_matrix(walk):
    walk.rest()
    button = walk.button("Go back to")
    name = button.is_visible() and re.search(r"\w+\.\w+", button.inner_text())[0]
    if not walk.press(button):
        return False
    walk.notes["given"] = name, walk.notes.get("reloads")
    return True


@YOURS.action
def apply_a_cure(walk):
    walk.verify()
    return changes_the_cures_by(+1, walk, any_of(walk, CURES))


@YOURS.action
def undo_a_cure(walk):
    if not walk.page.locator(CURE_NOTES).count():
        return False
    walk.verify()
    return changes_the_cures_by(-1, walk, walk.page.locator("[class*=st-key-undo-] button"))


@YOURS.action
def answer_a_question(walk):
    return walk.press(any_of(walk, ANSWERS))


@YOURS.action
def set_a_reading_option(walk):
    if not given(walk):
        return False
    walk.verify()
    label = label_of(walk.random.choice(["symmetry", "blanks", "labels"]))
    box = walk.page.get_by_role("combobox", name=label)
    if not box.is_visible():
        walk.page.locator("summary", has_text=PANEL).click()
        box.wait_for()
    return walk.choose(label)


@YOURS.action
def look_at_another_scaling(walk):
    return walk.press(any_of(walk, "[role=radiogroup] label"))


@YOURS.action
def try_the_preconditioners(walk):
    return walk.press(walk.button(re.compile("Try (Jacobi|them again)")))


@YOURS.action
def watch_the_sieve(walk):
    walk.rest()
    if not walk.press("Watch the sieve on"):
        return False
    expect(walk.page.locator(".explore .subject")).to_contain_text(given(walk))
    walk.come_back()
    return True


def as_the_controls_read_it(walk):
    """Return the options under "How to read it", and the file that they give, if any."""
    options = {}
    for name, option in OPTIONS.items():
        shown = walk.page.locator(f".st-key-reading-{name} input").input_value(timeout=3000)
        if shown not in ("", AUTOMATIC):
            options[name] = next(value for value in option.choices if str(value) == shown)
    try:
        return options, read_matrix(io.BytesIO(FILES.get(given(walk), b"")), **options)
    except MatrixError:
        return options, None


def downloaded_cured_matrix(walk):
    return read_matrix(io.BytesIO(walk.download("Cured matrix").content)).matrix


@YOURS.check
def all_belongs_to_the_file_and_its_cures(walk):
    page, name = walk.page, given(walk)
    options, file = as_the_controls_read_it(walk) if name else ({}, None)
    in_use, text = page.get_by_text("In use:"), page.get_by_test_id("stMain").inner_text()
    assert "(--" not in text
    if file is None:
        assert not in_use.count() and not page.locator(".verdict").count()
        assert page.get_by_test_id("stMain").locator("input[type=file]").count()
        assert name is None or name in text
        return
    assert name in " ".join(in_use.all_inner_texts()) and name in page.inner_text(".subject")
    assert ("in doubt" in page.inner_text(".verdict")) == bool(file.doubts)

    cures, result = page.locator(CURE_NOTES).count(), walk.download("Result (JSON)")
    record = json.loads(result.text)
    assert record["matrix"].startswith(name) and record["reading_options"] == options
    assert len(record["cures"]) == cures
    assert result.name.startswith(name.partition(".")[0])
    assert f"{record['method']}_seed{record['seed']}" in result.name

    A = downloaded_cured_matrix(walk) if cures else file.matrix
    assert list(A.shape) == record["shape"] and "{} × {}".format(*A.shape) in text
    kappa = np.linalg.cond(A.toarray() if sp.issparse(A) else A)
    assert min(float(record["kappa"]), RANK_DEFICIENT_KAPPA) == pytest.approx(
        min(kappa, RANK_DEFICIENT_KAPPA), rel=0.02
    )


def opened_on(walk, name, content=None, seed=0, **settings):
    walker = walk(YOURS, seed=seed, **settings)
    give(walker, name, content)
    walker.rest()
    return walker


def test_a_short_walk_after_a_double_click_on_a_cure(walk):
    walker = opened_on(walk, "sums.csv")
    cure = walker.page.locator(CURES).first
    cure.hover()
    assert changes_the_cures_by(+1, walker, cure, twice=True)
    expect(walker.page.locator(CURE_NOTES)).to_contain_text("removed column 3 (c)")
    walker.take(2)


@pytest.mark.audit
def test_a_long_walk(walk):
    opened_on(walk, "triangle.csv").take(20)


@pytest.mark.audit
def test_a_reading_option_stays_in_its_control_from_page_to_page(walk):
    walker = opened_on(walk, "triangle.csv")
    walker.button("Mirror it").click()
    control = walker.page.locator(".st-key-reading-symmetry input")
    expect(control).to_have_value("symmetric")
    for title in ("Explore", "Your matrix"):
        walker.go_to(title)
        walker.rest()
        expect(control).to_have_value("symmetric")


@pytest.mark.audit
def test_on_a_phone_a_failed_upload_leaves_the_uploader_and_a_reload_says_what_it_dropped(walk):
    walker = opened_on(walk, "letter.txt", **PHONE)
    page = walker.page
    expect(page.get_by_text("holds no numbers")).to_be_in_viewport()
    expect(page.get_by_test_id("stFileUploader")).to_be_in_viewport()
    give(walker, "network.mtx")
    page.get_by_text("Check it yourself").wait_for()
    page.locator("summary", has_text="Would scaling cure it?").click()
    page.locator(CURES).last.click()
    expect(page.locator(CURE_NOTES)).to_be_in_viewport()
    page.reload()
    expect(page.get_by_text("The reload dropped")).to_contain_text("network")


@pytest.mark.audit
def test_the_trial_comes_into_view_and_can_be_stopped_and_run_again(walk):
    # CG needs tens of thousands of steps on it.
    page = opened_on(walk, "long.mtx", market(synthetic.gallery("poisson_1d", size=50_000))).page
    stop = page.get_by_test_id("stMain").get_by_role("button", name="Stop")
    for label in ("Try Jacobi", "Try them again"):
        page.get_by_role("button", name=label).click()
        expect(page.get_by_text("Trying them")).to_be_in_viewport()
        expect(page.get_by_role("cell", name="Multigrid").first).to_be_in_viewport()
        stop.dblclick()
        expect(page.get_by_text("The trial was stopped")).to_be_in_viewport()
