"""What the generators share: a run over seeds, and its tally."""

import tempfile
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from product import Product

# An outcome starts with this if everything was compared with the real library.
AGREED = "agreed"
# It starts with this if only a part could be compared, or if a refusal had the cause that the file has.
PARTLY = "partly checked"
# Takes a seed and a folder, and raises on a fault. An outcome that starts otherwise counts as unchecked.
Trial = Callable[[Product, int, Path], str]


@dataclass(frozen=True)
class Allowance:
    """The largest shares of a generator's cases that may go unchecked, and that may be partly checked."""

    unchecked: float = 0
    partly: float = 0

    def excesses(self, outcomes: Counter[str]) -> list[str]:
        """A line for each share that is too large."""
        total = outcomes.total()
        partly = sum(count for outcome, count in outcomes.items() if outcome.startswith(PARTLY))
        shares = [("unchecked", unchecked(outcomes), self.unchecked), (PARTLY, partly, self.partly)]
        return [
            f"{count} of {total} cases are {kind}, and at most {most:.0%} may be"
            for kind, count, most in shares
            if count and count / total > most
        ]


def unchecked(outcomes: Counter[str]) -> int:
    return sum(count for outcome, count in outcomes.items() if not outcome.startswith((AGREED, PARTLY)))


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


def main(trial: Trial, allowance: Allowance, first: int = 0, count: int = 2000) -> int:
    product = Product()
    outcomes, faults = tally(product, trial, range(first, first + count))
    product.close()
    for outcome, number in outcomes.most_common():
        print(f"{number:6} {outcome}")
    print(f"{unchecked(outcomes):6} unchecked in all")
    print(f"{len(faults):6} faults")
    excesses = allowance.excesses(outcomes)
    for excess in excesses:
        print(excess)
    return int(bool(faults or excesses))
