"""How long a page takes to answer the pointer."""

import time
from statistics import median, quantiles

from playwright.sync_api import Locator

from benchmarks.timing import Row, at_most

_MOVES, _WARM_UP = 30, 5
_QUIET_SECONDS = 0.15
# The clock runs from the event's own time stamp until the frame that shows the change is painted.
_WATCH = """watched => {
    window.answer = new Promise(done => {
        let asked;
        const start = event => (asked ??= event.timeStamp);
        addEventListener("pointermove", start, { once: true, capture: true });
        const changes = new MutationObserver(() => {
            changes.disconnect();
            requestAnimationFrame(() => setTimeout(() => done(performance.now() - asked)));
        });
        changes.observe(watched, { attributes: true, childList: true, subtree: true });
    });
}"""


def answer_times(handle: Locator, watched: Locator, step: tuple[int, int] = (2, 0)) -> list[float]:
    """Press on `handle`, and return the milliseconds from each move until `watched` is redrawn."""
    page = handle.page
    handle.scroll_into_view_if_needed()
    box = handle.bounding_box()
    assert box, "The handle is not on show."
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    # A drag begins only once the pointer has gone some way.
    x, y = x + 5 * step[0], y + 5 * step[1]
    page.mouse.move(x, y)
    page.wait_for_timeout(600)
    times = []
    for move in range(_MOVES):
        watched.evaluate(_WATCH)
        # To and fro, so that the handle stays near where it was.
        away = 1 + move % 3
        page.mouse.move(x + away * step[0], y + away * step[1])
        # Asking at once would take processor time from the page that is being timed.
        time.sleep(_QUIET_SECONDS)
        times.append(page.evaluate("window.answer"))
    return times[_WARM_UP:]


def summary(what: str, milliseconds: list[float], target: float) -> Row:
    slow = f"nine in ten within {quantiles(milliseconds, n=10)[-1]:.0f} ms"
    return at_most(what, median(milliseconds), target, slow, " ms")
