import shutil
from functools import partial
from pathlib import Path

import pytest


def opened(open_page, file, fragment="", uncovered=True, **settings):
    """Open the exported file with no network. A request for anything else fails the test."""
    page = open_page(file.as_uri() + fragment, file.as_uri(), offline=True, **settings)
    page.wait_for_selector(".lesson[data-ready]")
    if uncovered:
        page.locator(".cover button").evaluate_all("all => all.forEach(skip => skip.click())")
    return page


@pytest.fixture
def read(open_page, lesson_file, tmp_path):
    """Open a copy of the lesson for this test alone. The browser keeps each copy's progress."""
    return partial(opened, open_page, Path(shutil.copy(lesson_file, tmp_path)))


@pytest.fixture(scope="module")
def lesson(open_shared_page, lesson_file):
    """One open copy, for the tests that each work figures of their own."""
    return opened(open_shared_page, lesson_file, reduced_motion="reduce")
