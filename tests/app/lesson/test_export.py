"""The exported file, opened with no network, and each of its figures worked by hand."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.optimize import minimize

from condest_app.lesson import article, export

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


def figure(page, name):
    found = page.locator(f"figure[data-figure={name}]")
    found.locator(".stage").evaluate("stage => stage.scrollIntoView({ block: 'center' })")
    return found


def numbers(found):
    """Return the plain numbers that a figure's reading sets in bold."""
    return [
        float(re.sub("[%,]", "", text)) for text in found.locator(".reading b").all_inner_texts()
    ]


def drag(handle, right=0, up=0):
    box, mouse = handle.bounding_box(), handle.page.mouse
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + right, y - up, steps=2)
    mouse.up()


def press(control, key, times):
    control.focus()
    for _ in range(times):
        control.page.keyboard.press(key)


def picture(found):
    return found.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def test_it_opens_in_motion_and_a_figure_waits_for_its_prediction(read):
    page = read(uncovered=False)
    hero = figure(page, "hero")
    before = picture(hero)
    page.wait_for_function(
        "before => document.querySelector('canvas').toDataURL() !== before", arg=before
    )
    assert page.locator(".cover").count() == page.locator(".predict").count()
    chart, question = figure(page, "doubt").locator(".chart"), page.locator(".predict").first
    expect(chart).to_be_hidden()
    expect(question.get_by_text("so it is tempting")).to_be_hidden()
    question.get_by_role("button", name="Along the ellipse").press("Enter")
    expect(question.get_by_text("so it is tempting")).to_contain_text("Not quite.")
    expect(chart).to_be_visible()
    assert page.locator("[data-number]", has_text="…").count() == 0
    for name in article.FIGURES:
        assert page.locator(f"figure[data-figure={name}] [role=img][aria-label]").count() > 0


def test_the_small_figures_answer_the_hand_with_the_right_values(lesson):
    circle = figure(lesson, "circle")
    lengths = []
    for _ in range(60):
        press(circle.get_by_role("slider"), "ArrowLeft", 1)
        lengths += numbers(circle)
    assert (min(lengths), max(lengths)) == (0.4, 2)

    doubt = figure(lesson, "doubt")
    # The ellipse leans by a quarter of a radian, so this is straight across it.
    drag(doubt.get_by_label("The measured b"), right=15, up=100)
    doubt.get_by_label("Ratio of the axes").fill("8")
    assert numbers(doubt) == pytest.approx([10, 80], abs=1)

    guesses = figure(lesson, "guesses")
    guesses.get_by_role("slider").fill("0")
    assert 0.01 <= numbers(guesses)[0] < 0.015

    steps = figure(lesson, "steps")
    stretches = [numbers(steps)[0]]
    for _ in range(5):
        steps.get_by_role("button", name="Take a step").click()
        stretches.append(numbers(steps)[0])
    assert stretches == sorted(set(stretches), reverse=True) and stretches[-1] == 0.001

    rounding = figure(lesson, "rounding")
    rounding.get_by_role("slider").fill("1")
    narrow = numbers(rounding)
    rounding.get_by_role("slider").fill("3.5")
    assert narrow[1] < 1.5 * narrow[0] and numbers(rounding)[1] > 5 * 60 >= 5 * numbers(rounding)[0]

    shortcuts = figure(lesson, "shortcuts")
    drag(shortcuts.get_by_role("slider"), right=-900)
    truth, by_sieve, by_random_b, by_squaring, _ = numbers(shortcuts)
    assert truth == by_squaring == 10 and by_random_b < by_sieve <= truth


def test_the_reader_can_tie_with_lsqr_whose_roots_are_the_best(lesson):
    roots = figure(lesson, "roots")
    sigma = np.array([0.05, 0.45, 0.55, 0.8, 0.9, 1])
    start = np.array([0.42, 0.36, 0.47, 0.33, 0.45, 0.4])

    def residual(placed):
        factors = np.prod(1 - (sigma[:, None] / placed) ** 2, axis=1)
        return np.linalg.norm(sigma * start * factors) / np.linalg.norm(start)

    best = minimize(residual, [0.5, 1])
    assert numbers(roots) == pytest.approx([residual([0.9, 1]), best.fun], rel=0.005)
    for label, now, wanted in zip(("Root 1", "Root 2"), (0.9, 1), best.x, strict=True):
        press(roots.get_by_label(label), "ArrowLeft", round(100 * (now - wanted)))
    expect(roots).to_contain_text("A tie!")


def test_a_careless_threshold_stops_too_early_and_a_careful_one_is_cheap(lesson):
    threshold = figure(lesson, "threshold")
    handle = threshold.get_by_role("slider")
    risk, steps = numbers(threshold)
    drag(handle, up=200)
    expect(threshold).to_contain_text("too early")
    drag(handle, up=-150)
    expect(threshold).to_contain_text("with the right answer")
    assert risk == 8 and steps < int(threshold.locator(".reading b").last.inner_text()) < 2 * steps


def test_the_bracket_holds_the_hidden_value_wherever_it_is_and_closes(lesson):
    hidden = figure(lesson, "hidden")
    handle = hidden.get_by_role("slider", name="The hidden singular value")
    for right in (-130, 70, 70, 70):
        drag(handle, right=right)
        value = float(handle.get_attribute("aria-valuenow"))
        for steps in ("5", "20", "40"):
            hidden.get_by_label("Steps").fill(steps)
            lower, upper = [0, *numbers(hidden)][-2:]
            assert lower - 5e-4 <= value <= upper + 5e-4
        assert upper < 1.1 * lower


def test_the_run_follows_its_reader_and_the_gap_melts_its_digits(lesson):
    run = figure(lesson, "run")
    for phase in lesson.locator(".walk li").all():
        phase.focus()
        name = phase.locator("strong").first.inner_text().rstrip(".")
        expect(run.get_by_label("Iteration", exact=True)).to_have_attribute(
            "aria-valuetext", re.compile(f"{name}$")
        )
    gap = figure(lesson, "gap")
    lone, others = (gap.get_by_label(f"Cluster {k}", exact=True) for k in (1, 2))
    expect(gap.locator(".verdict")).to_contain_text("digits")
    drag(lone, right=others.bounding_box()["x"] - lone.bounding_box()["x"] - 12)
    expect(gap.locator(".verdict")).to_contain_text(re.compile(r"off by [\d.]+%"))
    drag(lone, right=-700)
    expect(gap.locator(".verdict")).to_contain_text("Rank deficient")


def test_a_sandbox_is_shared_by_its_address_and_checked_by_an_exercise(lesson, read):
    lesson.locator("[data-exercise=floor]").get_by_role("button", name="Work on it").click()
    sandbox = lesson.locator("figure[data-figure=sandbox]")
    sandbox.get_by_role("button", name="Check my spectrum").click()
    expect(sandbox).to_contain_text("Not yet: the estimate never rests")
    sandbox.get_by_label("Start from").select_option("stagnations")
    press(sandbox.get_by_label("Cluster 1", exact=True), "ArrowRight", 2)
    sandbox.get_by_role("button", name="Draw a new x*").click()
    sandbox.get_by_role("button", name="Check my spectrum").click()
    expect(lesson.locator("[data-exercise=floor]")).to_contain_text("Solved.")
    sandbox.get_by_role("button", name="vs exact").click()
    expect(sandbox.locator(".change").first).not_to_be_empty()
    expect(lesson).to_have_url(re.compile("exact=1"))
    sandbox.get_by_role("button", name="Remove the pinned run").click()

    shared = read("#" + lesson.url.partition("#")[2]).locator("figure[data-figure=sandbox]")
    expect(shared.locator(".verdict")).to_be_in_viewport()
    expect(shared.get_by_label("Start from")).to_have_value("")
    expect(shared.get_by_role("button", name="vs rounding")).to_be_visible()
    expect(shared.locator(".facts")).to_have_text(sandbox.locator(".facts").text_content())
    shared.page.evaluate("location.hash = 'spectrum=<b>&v=1'")
    expect(shared.get_by_role("alert")).to_contain_text("“<b>” is not a cluster")


def test_the_end_of_an_edit_does_not_run_the_same_spectrum_again(read):
    lesson = read()
    sandbox = lesson.locator("figure[data-figure=sandbox]")
    sandbox.scroll_into_view_if_needed()
    expect(sandbox.get_by_role("button", name="vs exact")).to_be_enabled()
    lesson.evaluate(
        """() => {
            const post = Worker.prototype.postMessage;
            window.runs = 0;
            Worker.prototype.postMessage = function (job) { runs++; post.call(this, job); };
        }"""
    )
    press(sandbox.get_by_label("Cluster 1", exact=True), "ArrowRight", 1)
    expect(lesson).to_have_url(re.compile("spectrum="))
    expect(sandbox.get_by_role("button", name="vs exact")).to_be_enabled()
    assert lesson.evaluate("runs") == 1


@pytest.mark.audit
def test_a_phone_in_the_dark_with_reduced_motion_gets_all_of_it(read):
    page = read("#chapter-4", color_scheme="dark", reduced_motion="reduce", **PHONE)
    expect(page.locator("#chapter-4")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(18, 21, 27)"
    expect(figure(page, "hero").get_by_role("button")).to_have_text("Play")
    circle = figure(page, "circle")
    before, box = numbers(circle), circle.get_by_role("slider").bounding_box()
    screen = page.context.new_cdp_session(page)
    for kind, down in (("touchStart", 22), ("touchMove", 50), ("touchMove", 70)):
        point = {"x": box["x"] + down, "y": box["y"] + down}
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    expect(circle.locator(".reading b")).not_to_have_text(f"{before[0]:.2f}")


@pytest.mark.audit
def test_print_shows_what_the_screen_holds_back(read):
    page = read(uncovered=False)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    for part in page.locator("figure .stage, .why, .proof p").all():
        assert part.is_visible()


@pytest.mark.audit
def test_a_course_site_that_forbids_workers_and_blobs_still_gets_every_figure(chromium, tmp_path):
    policy = (
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
    )
    guard = f'<head><meta http-equiv="Content-Security-Policy" content="{policy}">'
    html = export.standalone(article.render(article.default_text())).replace("<head>", guard, 1)
    (tmp_path / "lesson.html").write_text(html, encoding="utf-8")
    page = chromium.new_page()
    page.goto((tmp_path / "lesson.html").as_uri())
    expect(page.locator("figure[data-figure=sandbox] .verdict")).to_contain_text("κ ≈ 10⁸")
    expect(page.locator("figure[data-figure=hidden] .scatterlayer .trace").first).to_be_attached()
    page.close()
