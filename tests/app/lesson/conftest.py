from functools import partial

import pytest


def opened(open_page, file, fragment="", uncovered=True, **settings):
    """Open the exported file with no network. A request for anything else fails the test."""
    page = open_page(file.as_uri() + fragment, file.as_uri(), offline=True, **settings)
    page.wait_for_selector(".lesson[data-ready]")
    if uncovered:
        page.locator(".cover button").evaluate_all("all => all.forEach(skip => skip.click())")
    return page


@pytest.fixture
def read(open_page, lesson_file):
    """Open a copy of the lesson for this test alone."""
    return partial(opened, open_page, lesson_file)


@pytest.fixture(scope="module")
def lesson(open_shared_page, lesson_file):
    """One open copy, for the tests that each work figures of their own."""
    return opened(open_shared_page, lesson_file, reduced_motion="reduce")
