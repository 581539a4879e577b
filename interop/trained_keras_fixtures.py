"""Writes the briefly trained Keras models whose exports `mvn verify` tests.

Each zip holds a model, the variables of its optimiser, some samples, and what Keras computes from those.
"""

import shutil
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import keras
import numpy as np
import tf_keras
from keras_models import is_keras3
from numpy.typing import NDArray
from product import ROOT

FOLDER = ROOT / "adapter-keras-h5/src/test/resources/trained-by-keras"
# All layers have one width, so that no shape gives away an array in the wrong place.
WIDTH = 5
Builder = Callable[[Any, list[Any]], Any]


def sequential(k: Any, layers: list[Any]) -> Any:
    return k.Sequential([k.Input((WIDTH,)), *layers])


def nested(k: Any, layers: list[Any]) -> Any:
    x = k.Input((WIDTH,))
    encoder = k.Sequential([k.Input((WIDTH,)), *layers[:2]], name="encoder")
    return k.Model(x, layers[2](encoder(x)))


MODELS: list[tuple[Builder, Any, str]] = [
    (sequential, keras, "keras"),
    (sequential, keras, "h5"),
    (sequential, tf_keras, "keras"),
    (sequential, tf_keras, "h5"),
    (nested, keras, "keras"),
    (nested, tf_keras, "h5"),
]


def state(model: Any, layers: list[Any]) -> dict[str, NDArray[Any]]:
    """Adam's variables, keyed "PLACE scalar" or "PLACE LAYER WEIGHT MOMENT" to sort in their stored order."""
    adam = model.optimizer
    weights = [f"{layer.name} {weight}" for layer in layers for weight in ("kernel", "bias")]
    roles = {
        id(variable): f"{weight} {moment}"
        for moment, variables in (("first", adam._momentums), ("second", adam._velocities))
        for weight, variable in zip(weights, variables, strict=True)
    }
    return {
        f"{place:02} {roles.get(id(variable), 'scalar')}": np.atleast_1d(variable.numpy())
        for place, variable in enumerate(adam.variables)
    }


def signals(k: Any, model: Any, layers: list[Any], x: NDArray[np.float32]) -> dict[str, Any]:
    """The samples, the output, and the values before and after the activation of each hidden layer."""
    found, given = {"x": x, "output": np.asarray(model(x))}, x
    for layer in layers[:2]:
        linear = k.layers.Dense(WIDTH)
        linear.build(given.shape)
        linear.set_weights(layer.get_weights())
        found[f"{layer.name} PRE"] = np.asarray(linear(given))
        found[f"{layer.name} POST"] = given = np.asarray(layer(given))
    return found


def write(builder: Builder, k: Any, container: str) -> None:
    k.backend.clear_session()
    k.utils.set_random_seed(0)
    activations = {"fc1": "tanh", "fc2": "tanh", "fc3": None}
    layers = [k.layers.Dense(WIDTH, activation, name=name) for name, activation in activations.items()]
    model = builder(k, layers)
    model.compile(k.optimizers.Adam(0.01), "mse")
    x, y = np.random.default_rng(0).normal(size=(2, 40, WIDTH)).astype(np.float32)
    model.fit(x, y, batch_size=8, epochs=2, verbose=0)
    path = FOLDER / f"{builder.__name__}-{'keras3' if is_keras3(k) else 'tf_keras'}-{container}.zip"
    with tempfile.TemporaryDirectory() as temporary, zipfile.ZipFile(path, "w") as archive:
        folder = Path(temporary)
        model.save(str(folder / f"m.{container}"))
        np.savez(folder / "state.npz", allow_pickle=False, **state(model, layers))
        np.savez(folder / "signals.npz", **signals(k, model, layers, x))
        for file in sorted(folder.iterdir()):
            archive.writestr(zipfile.ZipInfo(file.name), file.read_bytes(), zipfile.ZIP_DEFLATED, 9)


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    for each in MODELS:
        write(*each)


if __name__ == "__main__":
    main()
