"""Trained models with their samples, as ONNX and .npy files that both we and SHAP read."""

from pathlib import Path

import numpy as np
from harness import FILES
from numpy.typing import NDArray
from product import shared
from skl2onnx import to_onnx
from sklearn.neural_network import MLPClassifier

DIGITS = 100


def saved(name: str, samples: NDArray[np.floating]) -> Path:
    FILES.mkdir(parents=True, exist_ok=True)
    np.save(FILES / f"{name}.npy", samples.astype(np.float32))
    return FILES / f"{name}.npy"


def law(name: str) -> tuple[Path, Path]:
    """A public model with its table, whose last column is the target."""
    table = np.loadtxt(shared(f"laws/{name}.csv"), delimiter=",", skiprows=1)
    return shared(f"laws/{name}.onnx"), saved(name, table[:, :-1])


def digits() -> tuple[Path, Path]:
    """A classifier with 64 hidden neurons, and few enough of its digits for SHAP to end within a minute."""
    data = np.load(shared("mnist/digits.npz"))
    x = data["x"].reshape(len(data["x"]), -1).astype(np.float32)
    classifier = MLPClassifier([64], random_state=0).fit(x, data["y"])
    model = to_onnx(classifier, x[:1], options={"zipmap": False})
    # Both sides explain the probabilities, which follow the label.
    del model.graph.output[0]
    samples = saved("digits", np.random.default_rng(0).permutation(x)[:DIGITS])
    path = samples.with_suffix(".onnx")
    path.write_bytes(model.SerializeToString())
    return path, samples
