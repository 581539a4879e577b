"""What the generators share: a run over seeds, and its tally."""

import tempfile
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from product import Product

AGREED = "agreed"
# Takes a seed and a folder. Returns AGREED or why the file went unchecked, and raises on a fault.
Trial = Callable[[Product, int, Path], str]


def pick(rng: np.random.Generator, options: Sequence[Any]) -> Any:
    return options[int(rng.integers(len(options)))]


def assert_close(actual: NDArray[np.floating], expected: NDArray[np.floating], what: object) -> None:
    assert actual.shape == expected.shape, f"{what}: {actual.shape} for {expected.shape}"
    error, size = np.abs(actual - expected).max(), np.abs(expected).max()
    assert error <= 1e-4 * size + 1e-6, f"{what}: off by {error} in {size}"


def tally(product: Product, trial: Trial, seeds: Iterable[int]) -> tuple[Counter[str], dict[int, str]]:
    """How many seeds had each outcome, and the faults by seed."""
    outcomes: Counter[str] = Counter()
    faults: dict[int, str] = {}
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            try:
                outcomes[trial(product, seed, Path(folder))] += 1
            except Exception as error:
                faults[seed] = traceback.format_exception_only(error)[-1].strip()[:600]
                print("FAULT", seed, faults[seed], flush=True)
    return outcomes, faults


def main(trial: Trial, first: int = 0, count: int = 2000) -> int:
    product = Product()
    outcomes, faults = tally(product, trial, range(first, first + count))
    product.close()
    for outcome, number in outcomes.most_common():
        print(f"{number:6} {outcome}")
    print(f"{len(faults):6} faults")
    return int(bool(faults))
