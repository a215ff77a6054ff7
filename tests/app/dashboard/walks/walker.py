"""Walks a page by seeded random actions, and checks it after each.

A page describes itself with a `Tour`, in a test file of its own:

    SWEEP = Tour("Sweep", "/sweep", landmark=".js-plotly-plot")

    @SWEEP.action
    def vary_another_knob(walk):
        return walk.choose("Vary")

    @SWEEP.check
    def the_axis_names_the_knob(walk):
        assert walk.value("Vary") in walk.page.inner_text(".xtitle")

    def test_a_short_walk(walk):
        walk(SWEEP, seed=0, steps=6)

Every tour also gets Stop, reloads, Back and visits to other pages, and is checked for exceptions
and blanks. A failure lists the steps that led to it.
"""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import Error as BrowserError
from playwright.sync_api import TimeoutError as BrowserTimeout

from condest_app.dashboard.site import PAGES

# The shares of presses that are double clicks, and of steps that do not wait for the page.
DOUBLE_CLICKS, HASTE = 0.35, 0.3
# The gaps between the two clicks of a double click, from a quick hand to an impatient one.
GAPS_MILLISECONDS = 0, 120, 400
# A control that cannot be used for this long has gone, as Stop does when its run ends.
GONE_MILLISECONDS = 3000
# A check may fail for this long while the browser catches up with the server.
PATIENCE_SECONDS = 30

# An exception counts even if the next run of the page clears it.
WATCH = """
window.exceptionsSeen = new Set();
new MutationObserver(() => {
  for (const box of document.querySelectorAll("[data-testid=stException]"))
    exceptionsSeen.add(box.textContent);
}).observe(document, { childList: true, subtree: true });

window.traffic = { at: performance.now(), isAnswered: true };
const send = WebSocket.prototype.send;
const answer = () => (traffic = { at: performance.now(), isAnswered: true });
WebSocket.prototype.send = function (message) {
  traffic = { at: performance.now(), isAnswered: false };
  this.addEventListener("message", answer);
  send.call(this, message);
};
"""
IS_AT_REST = """() =>
  document.querySelector("[data-test-script-state=notRunning]") &&
  performance.now() - traffic.at > (traffic.isAnswered ? 200 : 3000)
"""


class Download(NamedTuple):
    name: str
    content: bytes

    @property
    def text(self):
        return self.content.decode()


@dataclass
class Tour:
    """`title` is the page's link. `landmark` selects something that it shows in every state."""

    title: str
    start: str
    landmark: str
    actions: list[Callable] = field(default_factory=list)
    checks: list[Callable] = field(default_factory=list)

    def action(self, act):
        """Add `act(walk)`. It returns False if it cannot be done now, and another is drawn."""
        self.actions.append(act)
        return act

    def check(self, check):
        """Add `check(walk)`, which asserts. It is run on a page at rest, and may be run again."""
        self.checks.append(check)
        return check


class Walk:
    """`random` is for every choice, and `notes` for what a tour remembers between its steps."""

    def __init__(self, page, tour, seed):
        self.page, self.tour, self.seed = page, tour, seed
        self.random = random.Random(seed)
        self.notes = {}
        self.log = []

    def take(self, steps):
        try:
            self.verify()
            for step in range(1, steps + 1):
                self._act()
                if step == steps or self.random.random() > HASTE:
                    self.verify()
                else:
                    self.log.append("  (without waiting)")
        except (AssertionError, BrowserError) as error:
            story = "\n".join([f"{self.tour.title}, seed {self.seed}:", *self.log])
            raise AssertionError(f"{story}\nat {self.page.url}\n{error}") from error

    def _act(self):
        # A page's own actions come up twice as often as those that all pages share.
        actions = [*self.tour.actions, *self.tour.actions, *COMMON_ACTIONS]
        while True:
            act, before = self.random.choice(actions), len(self.log)
            self.log.append(act.__name__)
            if act(self) is not False:
                return
            del self.log[before:]

    def verify(self):
        """Wait for the page to rest, and run every check."""
        self.rest()
        deadline = time.monotonic() + PATIENCE_SECONDS
        for check in (nothing_is_blank, *self.tour.checks):
            while True:
                self._assert_no_exception()
                try:
                    check(self)
                    break
                except (AssertionError, BrowserTimeout):
                    if time.monotonic() > deadline:
                        raise
                    self.page.wait_for_timeout(200)
                    self.rest()

    def rest(self):
        self.page.wait_for_function(IS_AT_REST, polling=50, timeout=120_000)

    def _assert_no_exception(self):
        seen = self.page.evaluate("[...exceptionsSeen]")
        assert not seen, seen[0]

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def press(self, control, twice=None):
        """Click a locator or a button's name, at times twice. Return False if it is not there.

        The second click goes to the same spot, whatever has come to lie there.
        """
        control = self.button(control) if isinstance(control, str) else control
        twice = self.random.random() < DOUBLE_CLICKS if twice is None else twice
        gap = self.random.choice(GAPS_MILLISECONDS)
        if not control.is_visible():
            return False
        try:
            control.hover(timeout=GONE_MILLISECONDS)
        except BrowserTimeout:
            return False
        self._click(1)
        if twice:
            self.log.append(f"  (twice, {gap} ms apart)")
            self.page.wait_for_timeout(gap)
            self._click(2)
        return True

    def _click(self, count):
        self.page.mouse.down(click_count=count)
        self.page.mouse.up(click_count=count)

    def choose(self, label, option=None):
        """Choose this option of a select box, or any. Return False if the box is not there."""
        box = self.page.get_by_role("combobox", name=label).first
        if not self.press(box, twice=False):
            return False
        options = self.page.get_by_role("option", name=option)
        try:
            options.first.wait_for(timeout=GONE_MILLISECONDS)
            chosen = options.nth(0 if option else int(self.random.random() * options.count()))
            self.log.append(f"  {label}: {chosen.inner_text(timeout=GONE_MILLISECONDS)}")
            chosen.click(timeout=GONE_MILLISECONDS)
        except BrowserTimeout:
            self.page.keyboard.press("Escape")
            return False
        return True

    def enter(self, label, text):
        """Type into a field, and press Enter. Return False if it is not there."""
        box = self._field(label)
        if not box.is_visible():
            return False
        self.log.append(f"  {label}: {text}")
        try:
            box.fill(str(text), timeout=GONE_MILLISECONDS)
            box.press("Enter", timeout=GONE_MILLISECONDS)
        except BrowserTimeout:
            if box.is_visible():
                raise
            return False
        return True

    def value(self, label):
        """Return what a field or a select box shows."""
        return self._field(label).input_value(timeout=GONE_MILLISECONDS)

    def _field(self, label):
        fields = self.page.locator("input, textarea")
        return self.page.get_by_label(label, exact=True).and_(fields).first

    def download(self, label):
        """Return the file behind a button, on a page at rest."""
        with self.page.expect_download() as started:
            self.button(label).click(timeout=3 * GONE_MILLISECONDS)
        return Download(started.value.suggested_filename, Path(started.value.path()).read_bytes())

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def is_on(self, title):
        return self.page.title().startswith(f"{title} ·")

    def go_to(self, title):
        self.log.append(f"  to {title}")
        self.page.get_by_role("link", name=title).first.click()
        self.page.wait_for_function("title => document.title.startsWith(title)", arg=f"{title} ·")

    def come_back(self):
        """Return to the tour's page, by its link, if an action has led away from it."""
        self.rest()
        if not self.is_on(self.tour.title):
            self.go_to(self.tour.title)


def nothing_is_blank(walk):
    assert walk.is_on(walk.tour.title), f"The walk has strayed to {walk.page.title()}"
    landmarks = walk.page.locator(walk.tour.landmark).filter(visible=True)
    assert landmarks.count(), f"Nothing matches {walk.tour.landmark}"


def stop(walk):
    """Ours, and not the one in Streamlit's header."""
    buttons = walk.page.get_by_test_id("stMain").get_by_role("button", name="Stop")
    return walk.press(buttons.first)


def reload(walk):
    """`notes["reloads"]` counts these, since each starts a new session."""
    walk._assert_no_exception()
    walk.page.reload()
    walk.page.get_by_role("link", name=walk.tour.title).first.wait_for()
    walk.notes["reloads"] = walk.notes.get("reloads", 0) + 1


def back(walk):
    if not walk.page.evaluate("navigation.canGoBack"):
        return False
    walk.page.go_back()
    walk.come_back()
    return True


def visit_another_page(walk):
    others = [title for title, _ in PAGES.values() if title != walk.tour.title]
    walk.go_to(walk.random.choice(others))
    if walk.random.random() < 0.5:
        walk.log.append("  and Back")
        walk.page.go_back()
        walk.come_back()
    else:
        walk.go_to(walk.tour.title)


COMMON_ACTIONS = stop, reload, back, visit_another_page
