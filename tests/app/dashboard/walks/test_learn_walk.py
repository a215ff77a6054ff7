"""Learn, under random actions. `walk.notes` holds what the reader has done, and must still see."""

import pytest

from condest_app.web.assets import linked
from condest_app.web.house import constants
from tests.app.conftest import choose
from tests.app.dashboard.walks.walker import Tour

LEARN = Tour("Learn", "/learn", landmark=".lesson[data-ready]")
SANDBOX = "figure[data-figure=sandbox]"
PRESETS = "gap", "deep_gap", "rank_deficient", "stagnations"


def address(spectrum, seed=0, risk=0.001):
    return f"#spectrum={spectrum}&seed={seed}&risk={risk}&solver=lsqr&v=1"


FIRST = address("10_1e-8_1e-8_constant~300_0.001_0.01_logarithmic~90_1_1_constant")
ANSWERS = {
    "blur": address("100_1e-7_0.000001_logarithmic~5_1_1_constant"),
    "quick": address("150_1e-7_1e-7_constant~150_1_1_constant", seed=2, risk=0.1),
    "floor": address("10_1e-10_1e-10_constant~10_1e-5_1e-5_constant~80_0.5_1_logarithmic"),
}
MODULES = "lesson/address.js", "lesson/checks.js", "sieve/scene.js"
# What a sandbox with this address must show, worked out afresh.
EXPECTED = f"""([fragment, house, exercises]) => {{
  const {{ fromFragment, check, sceneOf }} = {{ {", ".join(f"...{linked(m)}" for m in MODULES)} }};
  const recipe = fromFragment(fragment, house);
  const answers = exercises.map((name) => check(name, recipe).words);
  return {{ ...recipe, verdict: sceneOf(recipe, house).verdict, answers }};
}}"""


def lesson(walk, selector):
    walk.page.wait_for_selector(LEARN.landmark)
    return walk.page.locator(selector)


def any_of(walk, controls):
    return controls.nth(walk.random.randrange(controls.count()))


def note_the_sandbox(walk):
    walk.notes["sandboxes"] = ["#" + walk.page.url.partition("#")[2]]


@LEARN.action
def predict(walk):
    choice = any_of(walk, lesson(walk, "[data-choice] > button"))
    if walk.press(choice):
        walk.notes["predictions"].add(choice.text_content())


@LEARN.action
def change_a_menu(walk):
    menus = {"Start from": PRESETS, "Risk c₂": ("0.001", "0.1", "0.5")}
    label = walk.random.choice(list(menus))
    menu = lesson(walk, SANDBOX).get_by_label(label, exact=True)
    menu.select_option(walk.random.choice(menus[label]))
    note_the_sandbox(walk)


@LEARN.action
def choose_a_solver(walk):
    sandbox = lesson(walk, SANDBOX)
    choose(sandbox, walk.random.choice(["LSQR", "LSMR", "CRAIG", "Definite matrix"]))
    if "spectrum=" in walk.page.url:
        note_the_sandbox(walk)


@LEARN.action
def press_a_button_of_the_sandbox(walk):
    buttons = lesson(walk, SANDBOX).locator(
        "[data-action=pin], [data-action=unpin], [data-action=undo]"
    )
    buttons = buttons.or_(walk.button("Draw a new x*"))
    walk.press(any_of(walk, buttons.filter(visible=True)))
    if "spectrum=" in walk.page.url:
        note_the_sandbox(walk)


@LEARN.action
def move_a_cluster(walk):
    handle = lesson(walk, SANDBOX).get_by_label("Cluster 1", exact=True)
    handle.focus()
    # The sandbox, once in view, has said what it holds.
    walk.rest()
    before = walk.page.url
    handle.press(walk.random.choice(["ArrowLeft", "Shift+ArrowLeft", "ArrowUp"]))
    walk.page.wait_for_function("before => location.href !== before", arg=before)
    note_the_sandbox(walk)


@LEARN.action
def check_an_exercise(walk, name=None):
    name = name or walk.random.choice([*ANSWERS, "fool"])
    exercise = lesson(walk, f"[data-exercise={name}]")
    if walk.random.random() < 0.5 and walk.press(exercise.get_by_role("button", name="Work on it")):
        walk.page.locator(".desk").get_by_role("button", name="Check my").press("Enter")
    else:
        exercise.get_by_role("button", name="Check my").press("Enter")
    if exercise.locator(".answer").inner_text().startswith("Solved"):
        walk.notes["solved"].add(name)


@LEARN.action
def follow_a_friends_answer(walk):
    name = walk.random.choice(list(ANSWERS))
    walk.page.goto(walk.page.url.partition("#")[0] + ANSWERS[name] + walk.random.choice(["", "."]))
    note_the_sandbox(walk)
    walk.verify()
    top = walk.page.locator(SANDBOX).bounding_box()["y"]
    assert 0 <= top < walk.page.viewport_size["height"] / 4, "The sandbox is not in view"
    check_an_exercise(walk, name)
    assert name in walk.notes["solved"]


@LEARN.action
def press_learn_again(walk):
    lesson(walk, SANDBOX).scroll_into_view_if_needed()
    return walk.press(walk.page.get_by_role("link", name="Learn").first)


@LEARN.action
def download_the_lesson(walk):
    walk.verify()
    assert 'data-exercise="floor"' in walk.download("The lesson as one file").text


@LEARN.check
def the_predictions_and_marks_are_the_readers(walk):
    pressed = walk.page.locator("[data-choice] > [aria-pressed=true]").all_text_contents()
    assert set(pressed) == walk.notes.setdefault("predictions", set())
    unanswered = walk.page.locator(".predict:not(:has(.chosen))")
    assert walk.page.locator(".cover").count() == unanswered.count()
    marked = walk.page.locator("[data-exercise].solved").all()
    solved = {exercise.get_attribute("data-exercise") for exercise in marked}
    assert solved == walk.notes.setdefault("solved", set())


@LEARN.check
def every_figure_is_drawn_once(walk):
    for figure in walk.page.locator(".lesson figure").all():
        assert figure.locator(".stage > *").count()
    assert walk.page.locator(f"{SANDBOX} .instrument").count() == 1


def assert_that_the_sandbox_holds(walk, fragment):
    exercises = walk.page.locator("[data-exercise]:has(.answer:text-matches('^(Solved|Not yet)'))")
    names = [exercise.get_attribute("data-exercise") for exercise in exercises.all()]
    wanted = walk.page.evaluate(EXPECTED, [fragment, constants()["house"], names])
    sandbox, options = walk.page.locator(SANDBOX), wanted["options"]
    assert sandbox.locator(".verdict").text_content() == wanted["verdict"]["sentence"]
    facts = sandbox.locator(".facts").text_content()
    assert all(
        fact["value"] in facts and fact["note"] in facts for fact in wanted["verdict"]["facts"]
    )
    assert sandbox.locator("[data-action=solver]").text_content() == options["solver"].upper()
    assert sandbox.get_by_label("Risk c₂").input_value() == str(options["small_error_probability"])
    assert sandbox.locator("[data-cluster]").count() == len(wanted["clusters"])
    assert exercises.locator(".answer").all_text_contents() == wanted["answers"]


@LEARN.check
def the_sandbox_and_its_verdicts_are_those_of_the_address_or_of_the_last_visit(walk):
    """Back may bring up an older address, and a hasty step may leave before that has opened."""
    candidates = walk.notes.setdefault("sandboxes", [FIRST])
    if "spectrum=" in walk.page.url:
        candidates = ["#" + walk.page.url.partition("#")[2]]
    for fragment in candidates:
        try:
            assert_that_the_sandbox_holds(walk, fragment)
        except AssertionError:
            if fragment is candidates[-1]:
                raise
        else:
            walk.notes["sandboxes"] = [fragment]
            return


@LEARN.check
def a_changed_sandbox_can_be_shared_while_it_is_in_view(walk):
    box = walk.page.locator(f"{SANDBOX} .instrument").bounding_box()
    is_in_view = 0 < box["y"] + box["height"] / 2 < walk.page.viewport_size["height"]
    if is_in_view and walk.notes["sandboxes"] != [FIRST]:
        assert "spectrum=" in walk.page.url


@pytest.fixture
def reader(walk, open_page, site):
    """Start a walk in a browser that has kept nothing from the other tests."""
    blank = open_page("about:blank", site)
    forget = {"origin": site, "storageTypes": "local_storage"}
    blank.context.new_cdp_session(blank).send("Storage.clearDataForOrigin", forget)

    def start(seed, path=None):
        walker = walk(LEARN, seed, start=path)

        def note_the_address(frame):
            if "/learn" in frame.url and "spectrum=" in frame.url:
                walker.notes["sandboxes"].append("#" + frame.url.partition("#")[2])

        walker.page.on("framenavigated", note_the_address)
        return walker

    return start


def test_a_short_walk_from_a_shared_address(reader):
    walk = reader(seed=0, path=f"/learn{ANSWERS['floor']}.")
    assert 0 <= walk.page.locator(SANDBOX).bounding_box()["y"] < 200
    predict(walk)
    check_an_exercise(walk, "floor")
    walk.go_to("Figures")
    walk.go_to("Learn")
    walk.take(3)
    assert "floor" in walk.notes["solved"]


@pytest.mark.audit
def test_a_long_walk(reader):
    reader(seed=1).take(20)
