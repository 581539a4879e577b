"""Opens a report in headless Chromium, and works its figures as a user does."""

import csv
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, Page, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
SAVE = {
    "svg": "Save the figure as SVG",
    "png": "Save the figure as a large PNG",
    "csv": "Save its numbers as CSV",
}


@contextmanager
def chromium() -> Iterator[Browser]:
    program = shutil.which("chromium")
    assert program, "Chromium must be on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


def visit(browser: Browser, path: Path, trouble: list[str], width: int = 1366, **settings: Any) -> Page:
    """Whatever the page logs, throws or requests is added to the trouble."""
    page = browser.new_page(viewport={"width": width, "height": 768}, **settings)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda sent: None if sent.url == path.as_uri() else trouble.append(sent.url))
    page.goto(path.as_uri())
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return page


def said(figure: Locator) -> str:
    return figure.locator(".readout").inner_text().replace("−", "-")


def reading(figure: Locator) -> tuple[float, str]:
    """The value under the cursor, and the words for its place."""
    value, _, place = said(figure).partition(" at ")
    return float(value.split()[-1]), place


def pointed(figure: Locator, x: float, y: float) -> tuple[float, str]:
    """Takes shares of the figure's width and height."""
    box = figure.locator(".glass").bounding_box()
    assert box
    figure.locator(".glass").hover(position={"x": x * box["width"], "y": y * box["height"]})
    return reading(figure)


def ticks(figure: Locator, axis: str = ".x-axis") -> list[str]:
    return [text.replace("−", "-") for text in figure.locator(f"{axis} .tick text").all_text_contents()]


def saved(figure: Locator, kind: str) -> Path:
    with figure.page.expect_download() as download:
        figure.get_by_role("button", name=SAVE[kind]).click()
    assert re.fullmatch(rf"[\w-]+\.{kind}", download.value.suggested_filename)
    return download.value.path()


def table(figure: Locator) -> list[list[str]]:
    with saved(figure, "csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))
