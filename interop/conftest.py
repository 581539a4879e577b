"""Fixtures of all checks."""

import os
from collections.abc import Iterator

import pytest
from product import Product

os.environ["TF_CPP_MIN_LOG_LEVEL"] = "3"


@pytest.fixture(scope="session")
def product() -> Iterator[Product]:
    running = Product()
    yield running
    running.close()
