import pytest

from condest_app.web.assets import linked


@pytest.fixture(scope="module")
def javascript(chromium):
    """Call `function(exports, argument)` in the browser, on the exports of some modules."""
    page = chromium.new_page()

    def call(modules, function, argument=None):
        exports = ", ".join(f"...{linked(path)}" for path in modules.split())
        return page.evaluate(f"argument => ({function})({{ {exports} }}, argument)", argument)

    yield call
    page.close()
