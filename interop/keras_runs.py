"""Gives a Keras model random weights and samples, runs it, and saves it."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

FREE_LENGTH = 7


def samples(model: Any, count: int = 24) -> list[NDArray[Any]]:
    random = np.random.default_rng(0)
    arrays = []
    for given in model.inputs:
        shape = [length or FREE_LENGTH for length in given.shape[1:]]
        values: NDArray[Any] = random.normal(size=(count, *shape))
        if "int" in str(given.dtype):
            values = random.integers(0, 4, values.shape)
            values[:, 0] = 1
        if given.name.startswith("gaps"):
            values[random.random(values.shape[:2]) < 0.3] = 0
        arrays.append(values.astype(getattr(given.dtype, "name", given.dtype)))
    return arrays


def randomise(model: Any) -> None:
    """Initial weights would hide a lost bias or gain, as they are zeros and ones."""
    random = np.random.default_rng(1)
    for weight in model.weights:
        if "count" not in weight.name:
            values = random.normal(scale=0.4, size=weight.shape)
            weight.assign(np.abs(values) + 0.3 if "variance" in weight.name else values)
    for layer in model.layers:
        if type(layer).__name__ == "Normalization" and layer.weights:
            layer.finalize_state()


def predict(model: Any, arrays: list[NDArray[Any]]) -> list[NDArray[Any]]:
    outputs = model(arrays if len(arrays) > 1 else arrays[0], training=False)
    return [np.asarray(output) for output in (outputs if isinstance(outputs, list | tuple) else [outputs])]


def save(model: Any, folder: Path, container: str) -> Path:
    path = folder / f"m.{container}"
    if container == "weights.h5":
        model.save_weights(str(path))
        (folder / "m.json").write_text(model.to_json())
    else:
        model.save(str(path))
    return path
