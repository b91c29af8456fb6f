import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

from tests.helpers import SWEEP, process


@pytest.fixture(scope="session")
def server():
    """Starts the real `sweep serve` on a free loopback port, and gives its address."""

    @contextmanager
    def start(folder, *flags):
        with process(*SWEEP, "serve", folder, "--port", 0, *flags, stderr=subprocess.PIPE) as running:
            yield re.search(r"http://[\d.:]+", running.stderr.readline())[0]

    return start


@pytest.fixture(scope="module")
def browser():
    sync_playwright = pytest.importorskip("playwright.sync_api").sync_playwright
    path = os.environ.get("SWEEP_BROWSER") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        reason = "no Chromium on PATH; install it, or set SWEEP_BROWSER"
        pytest.fail(reason) if os.environ.get("SWEEP_REQUIRE_BROWSER") else pytest.skip(reason)
    # With no graphics card, composing each frame through WebGL's stand-in would take a third of these tests' time.
    flags = ["--disable-quic", "--enable-unsafe-swiftshader", "--disable-gpu-compositing"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def page(browser):
    """Fails the test on a console error, a dialog, or a request that leaves loopback."""
    context, problems = browser.new_context(viewport={"width": 1300, "height": 900}), []
    context.set_default_timeout(30_000)

    def is_foreign(url):
        return urlsplit(url).scheme not in ("file", "data", "blob") and urlsplit(url).hostname != "127.0.0.1"

    context.route(is_foreign, lambda route: (problems.append(route.request.url), route.abort()))
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    yield page
    context.close()
    assert problems == []
