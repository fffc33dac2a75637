"""Chromium on the pages of the real command."""

import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from support.serving import running

OFFLINE = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
COMMAND_OR_FLAG = re.compile(r"indexledger [a-z]|(?<![\w-])--[a-z]")


@contextmanager
def launched():
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
        if not (program := next(filter(None, map(shutil.which, names)), None)):
            pytest.skip("Chromium is not installed.")
        expect.set_options(timeout=60_000)
        yield playwright.chromium.launch(executable_path=program, args=[*OFFLINE.split(), "--disable-sync"])


@contextmanager
def visiting(chromium, ledger, folder, *options):
    """Gives a way to open a page with a token. A script's error, a breach of policy or a foreign host fails."""
    faults, contexts = [], []
    with running(ledger, folder, *options) as address:

        def log_in(token, path="/"):
            contexts.append(context := chromium.new_context(base_url=address))
            context.set_default_timeout(60_000)
            context.on("weberror", lambda error: faults.append(error.error))
            context.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
            context.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
            page = context.new_page()
            page.goto(address + path)
            page.get_by_label("Token").fill(token)
            press(page, "Log in")
            return page

        try:
            yield log_in
        finally:
            for context in contexts:
                context.close()
    assert faults == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def as_upload(text, name="day.csv"):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def attach(page, text):
    page.locator("input[type=file]").set_input_files(as_upload(text))


def drawn(page, name):
    page.wait_for_selector("#chart .scatterlayer .trace", state="attached")
    return page.locator("#chart").evaluate("(chart, name) => chart.data.find((line) => line.name === name).y", name)


def clipped(page):
    """What is wider than its place."""
    return page.evaluate(
        """() => [...document.querySelectorAll("html, main, .card, .scroll, nav, .notice, td")]
            .filter((each) => each.scrollWidth > each.clientWidth + 1 && each.clientWidth)
            .map((each) => `${each.tagName}.${each.className}: ${each.innerText.slice(0, 40)}`)"""
    )
