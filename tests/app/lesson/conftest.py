import pytest

from condest_app.lesson import article, export


@pytest.fixture(scope="session")
def lesson_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("lesson") / "lesson.html"
    path.write_text(export.standalone(article.render(article.default_text())), encoding="utf-8")
    return path


@pytest.fixture
def read(open_page, lesson_file):
    """Open the exported file with no network. A request for anything else fails the test."""

    def open_lesson(fragment="", uncovered=True, **settings):
        address = lesson_file.as_uri()
        page = open_page(address + fragment, address, offline=True, **settings)
        page.wait_for_selector(".lesson[data-ready]")
        if uncovered:
            page.locator(".cover button").evaluate_all("all => all.forEach(skip => skip.click())")
        return page

    return open_lesson
