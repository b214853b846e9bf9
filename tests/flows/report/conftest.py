import pytest


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report as a file. Its requests are noted in `page.asked` and never sent, and an error fails the test."""
    errors = []

    def opened(report, width=1400):
        file = tmp_path / "report.html"
        file.write_bytes(report)
        page = browser.new_page(viewport={"width": width, "height": 1000})
        page.set_default_timeout(10_000)
        page.asked = []
        page.route(
            lambda url: not url.startswith("file:"), lambda route: (page.asked.append(route.request.url), route.abort())
        )
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto(file.as_uri())
        return page

    yield opened
    assert not errors
