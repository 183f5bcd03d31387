"""Headless Chromium that can reach one address and nothing else."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field

import pytest

LAPTOP, PHONE = {"width": 1366, "height": 800}, {"width": 390, "height": 844}


@dataclass
class Visit:
    page: object
    errors: list = field(default_factory=list)
    blocked: list = field(default_factory=list)


@contextmanager
def chromium():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (executable := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    with playwright.sync_playwright() as driver:
        # Routes cover what a page asks for; the resolver rule covers what the browser asks for by itself.
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield driver.chromium.launch(executable_path=executable, args=[offline])


def visit(browser, address, allowed, viewport=LAPTOP):
    """Open `address`. Requests that do not start with `allowed` are blocked and noted."""
    seen = Visit(browser.new_page(viewport=viewport))

    def guard(route):
        if route.request.url.startswith(allowed):
            route.continue_()
        else:
            seen.blocked.append(route.request.url)
            route.abort()

    seen.page.route("**/*", guard)
    seen.page.on(
        "console", lambda message: message.type == "error" and seen.errors.append(f"{message.text} {message.location}")
    )
    seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
    seen.page.on("dialog", lambda dialog: (seen.errors.append(f"dialog: {dialog.message}"), dialog.dismiss()))
    seen.page.goto(address)
    return seen
