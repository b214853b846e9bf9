"""A real Chromium that can reach nothing but the server under test."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

_PATIENCE_MS = 30_000
# No host name resolves, which also stops what Chromium asks for on its own account.
_OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# Without a graphics card, an animated canvas such as Prefect's graph of a run takes every core.
_FEW_FRAMES = """
window.requestAnimationFrame = draw => setTimeout(() => draw(performance.now()), 500);
window.cancelAnimationFrame = id => clearTimeout(id);
"""


def find_chromium():
    """Where `CI` is set, a missing browser is a failure, so that the browser tests cannot go unrun."""
    named = os.environ.get("CVRP_CHROMIUM")
    for name in [named] if named else ["chromium", "chromium-browser", "google-chrome"]:
        if path := shutil.which(name):
            return path
    give_up = pytest.fail if named or os.environ.get("CI") else pytest.skip
    return give_up("Chromium was not found. Put it on PATH, or set CVRP_CHROMIUM to its path.")


@contextmanager
def chromium():
    path = find_chromium()
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=_OFFLINE) as browser:
        yield browser


@contextmanager
def page_confined_to(browser, address):
    """A page whose requests are refused unless they go to the host and port of `address`."""
    server = urlsplit(address).netloc
    with browser.new_context(viewport={"width": 1400, "height": 1000}, service_workers="block") as context:
        context.set_default_timeout(_PATIENCE_MS)
        context.route(lambda url: urlsplit(url).netloc != server, lambda route: route.abort())
        context.add_init_script(_FEW_FRAMES)
        yield context.new_page()
