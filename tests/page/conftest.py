from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from support.programs import program
from support.server import CLINIC, PATIENCE, QUERIES, server

expect.set_options(timeout=1000 * PATIENCE / 4)


@pytest.fixture(scope="package")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield (running := playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"]))
        running.close()


@pytest.fixture(scope="package")
def clinic():
    with server(CLINIC, "--examples", QUERIES, "--cors", "*", "--workers", 1) as running:
        yield running


@pytest.fixture
def visit(browser):
    """Opens an address. The test fails on a request to another host, or on an error in the console but the
    ``expected`` one, as the browser logs each refusal.
    """
    faults, contexts = [], []

    def guard(route):
        if urlsplit(route.request.url).hostname == "127.0.0.1":
            route.continue_()
        else:
            faults.append(f"a request to {route.request.url}")
            route.abort()

    def opened(address, expected=None, **options):
        contexts.append(context := browser.new_context(**options))
        context.set_default_timeout(1000 * PATIENCE / 4)
        context.route("**/*", guard)
        page = context.new_page()

        def note(message):
            if message.type == "error" and not (expected and expected in message.text):
                faults.append(message.text)

        page.on("console", note)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(f"a script ran: {dialog.message}"), dialog.dismiss()))
        page.goto(address)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not faults
