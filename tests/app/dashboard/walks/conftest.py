import pytest

from tests.app.dashboard.walks.walker import WATCH, Walk


@pytest.fixture
def walk(open_page, site):
    """Open a tour's page and take so many random steps. Return the walk, for steps of one's own."""

    def take(tour, seed=0, steps=0, start=None, **settings):
        page = open_page("about:blank", site, **settings)
        page.add_init_script(WATCH)
        page.goto(site + (start or tour.start))
        walker = Walk(page, tour, seed)
        walker.take(steps)
        return walker

    return take
