"""How often untrained layers are called different, or get a finding that is not marked as in the control.

Usage: calibration.py [SEED [ROUNDS]]. A round has one layer for each initialiser, kind of data and criterion.
"""

import itertools
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from graphs import save_mlp
from numpy.typing import NDArray
from product import Product, shared
from scipy.stats import truncnorm

Matrix = NDArray[np.float64]
INITIALISERS = ("Glorot", "He", "truncated normal", "orthogonal", "scaling folded in")
DATA = ("DEER traces", "digits", "table", "noise")
CRITERIA = ("smoothness", "match")
WIDTHS = (4, 6, 8, 12, 16, 24, 32, 64, 80, 128, 256, 512)
MOST_DIFFERENT, MOST_FOUND = 0.05, 0.01


@dataclass(frozen=True)
class Layer:
    initialiser: str
    data: str
    criterion: str
    width: int
    different: bool
    findings: tuple[str, ...]


def samples(kind: str, random: np.random.Generator) -> Matrix:
    if kind == "DEER traces":
        return np.asarray(np.load(shared("deernet/traces.npy")), float)
    if kind == "digits":
        return np.asarray(np.load(shared("mnist/digits.npz"))["x"], float)
    if kind == "noise":
        return random.normal(size=(1000, int(random.choice([16, 64, 200]))))
    # Correlated columns in units of their own, some of them skewed.
    columns = int(random.integers(6, 40))
    table = random.normal(size=(600, 4)) @ random.normal(size=(4, columns)) + random.normal(
        size=(600, columns)
    )
    table[:, ::3] = np.exp(table[:, ::3] / 3)
    return table * 10 ** random.uniform(-1, 1, columns)


def initial(kind: str, shape: tuple[int, int], random: np.random.Generator) -> Matrix:
    outputs, inputs = shape
    if kind == "He":
        return random.normal(0, np.sqrt(2 / inputs), shape)
    if kind == "truncated normal":
        return np.asarray(truncnorm.rvs(-2, 2, scale=0.05, size=shape, random_state=random))
    if kind == "orthogonal":
        left, _, right = np.linalg.svd(random.normal(size=shape), full_matrices=False)
        return np.asarray(left @ right)
    limit = np.sqrt(6 / (inputs + outputs))
    return random.uniform(-limit, limit, shape)


def draw(product: Product, seed: int, rounds: int) -> Iterator[Layer]:
    random = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as name:
        model, data = Path(name) / "m.onnx", Path(name) / "x.npy"
        for _, initialiser, kind, criterion in itertools.product(range(rounds), INITIALISERS, DATA, CRITERIA):
            x = samples(kind, random)
            width = int(random.choice(WIDTHS))
            first = initial(initialiser, (width, x.shape[1]), random)
            if initialiser == "scaling folded in":
                first /= np.where(x.std(0) > 0, x.std(0), 1)
            second = initial(initialiser, (int(random.choice([1, 10, 64])), width), random)
            save_mlp(model, [first.astype(np.float32), second.astype(np.float32)])
            np.save(data, x)
            verdict, *findings = product.succeed("judge", model, data, criterion).split()
            yield Layer(initialiser, kind, criterion, width, verdict == "DIFFERENT", tuple(findings))


def main(seed: int = 2, rounds: int = 12) -> int:
    product = Product()
    layers = list(draw(product, seed, rounds))
    product.close()
    print(f"{'Seed ' + str(seed):20} layers  different  with a finding")
    for group in (*INITIALISERS, *DATA, *CRITERIA, "all"):
        some = [one for one in layers if group in (one.initialiser, one.data, one.criterion, "all")]
        different, found = sum(one.different for one in some), sum(bool(one.findings) for one in some)
        print(f"{group:20} {len(some):6} {different:10} {found:15}")
    for case, count in Counter(one for one in layers if one.findings).items():
        print(count, case)
    return int(different > MOST_DIFFERENT * len(layers) or found > MOST_FOUND * len(layers))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
