"""Fixtures of all checks."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pages
import pytest
from playwright.sync_api import Browser, Page
from product import Product

os.environ["TF_CPP_MIN_LOG_LEVEL"] = "3"
# Channels-first convolutions need oneDNN, which TensorFlow turns on only for some processors.
os.environ["TF_ENABLE_ONEDNN_OPTS"] = "1"


@pytest.fixture(scope="session")
def product() -> Iterator[Product]:
    running = Product()
    yield running
    running.close()


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    with pages.chromium() as running:
        yield running


@pytest.fixture
def visit(browser: Browser) -> Iterator[Callable[..., Page]]:
    """Opens pages, and fails the test if one logs, throws or requests anything."""
    trouble: list[str] = []

    def opened(path: Path, width: int = 1366, **settings: Any) -> Page:
        return pages.visit(browser, path, trouble, width, **settings)

    yield opened
    for context in browser.contexts:
        context.close()
    assert trouble == []
