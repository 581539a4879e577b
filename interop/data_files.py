"""Reads a data file through the product."""

from pathlib import Path

import numpy as np
from graphs import save_mlp
from numpy.typing import NDArray
from product import Product

# Saved moments keep this many samples whole.
MOST_SAMPLES = 1024


def read(product: Product, data: Path, width: int, *flags: object) -> NDArray[np.float64] | str:
    """The samples as a model of that width gets them, or the error."""
    folder = data.parent
    model = save_mlp(folder / "m.onnx", [np.ones((2, width)), np.ones((1, 2))])
    out = folder / "moments.npz"
    out.unlink(missing_ok=True)
    outcome = product.call("moments", model, "--data", data, "--out", out, *flags)
    if outcome.code:
        said = [line for line in outcome.err.splitlines() if not line.startswith("note: ")]
        assert outcome.code == 2 and len(said) == 1 and not out.exists(), outcome.err
        return said[0]
    with np.load(out) as saved:
        return np.concatenate([saved[name] for name in saved.files if name.endswith("input0")])
