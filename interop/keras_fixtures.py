"""Writes the Keras models that `mvn verify` reads. Each zip holds a model, its inputs and its outputs."""

import shutil
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import keras
import keras_extras as extras
import keras_models as models
import numpy as np
import tf_keras
from keras_runs import predict, randomise, samples, save
from numpy.typing import NDArray
from product import ROOT

FOLDER = ROOT / "adapter-keras-h5/src/test/resources/saved-by-keras"
# One sample of each size, so that the bends near zero and the caps far from it are all reached.
SIZES = np.array([0.3, 1, 1, 2, 4, 8])
Builder = Callable[[Any], Any]
# The container that Keras 3 writes, and that tf-keras does; None leaves one out.
CONTAINERS: dict[Builder, tuple[str | None, str | None]] = {
    models.sequential: ("h5", "weights.h5"),
    models.activations: ("keras", "h5"),
    models.merges: ("weights.h5", None),
    models.convolutions: ("keras", "h5"),
    models.channels_first: (None, "keras"),
    models.recurrent: ("weights.h5", "keras"),
    models.masked: ("keras", "h5"),
    models.attention: (None, "h5"),
    models.multi_head: ("h5", None),
    models.wiring: ("keras", "h5"),
    models.doubles: ("keras", None),
    extras.volumes: ("h5", None),
    extras.free_lengths: ("keras", None),
    extras.preprocessing: ("keras", "h5"),
    extras.lookups: ("keras", None),
    extras.inactive: ("keras", "keras"),
    extras.settings: ("keras", "h5"),
    extras.masks: ("keras", "h5"),
    extras.arithmetic: ("keras", "h5"),
    extras.axes: ("keras", "h5"),
}


def exposed(k: Any, model: Any) -> Any:
    """Makes an output of whatever a Dense reads, since a tanh behind it would hide an error."""
    if isinstance(model, k.Sequential):
        return model
    read = [layer.input for layer in model.layers if isinstance(layer, k.layers.Dense)]
    inputs = {id(given) for given in model.inputs}
    outputs = {id(tensor): tensor for tensor in read + model.outputs if id(tensor) not in inputs}
    return k.Model(model.inputs, list(outputs.values()))


def source(k: Any, tensor: Any) -> str:
    """The layer that a failing comparison should name."""
    layer = tensor._keras_history[0]
    return str((layer.input._keras_history[0] if isinstance(layer, k.layers.Flatten) else layer).name)


def spread(arrays: list[NDArray[Any]]) -> list[NDArray[Any]]:
    return [(x.T * SIZES).T.astype(x.dtype) if x.dtype.kind == "f" else x for x in arrays]


def numbered(names: list[str], arrays: list[NDArray[Any]]) -> dict[str, Any]:
    """The keys sort in the model's order."""
    return {f"{i:03} {name}": array for i, (name, array) in enumerate(zip(names, arrays, strict=True))}


def write(k: Any, builder: Builder, container: str) -> None:
    k.backend.clear_session()
    k.utils.set_random_seed(0)
    model = exposed(k, builder(k))
    randomise(model)
    inputs = spread(samples(model, len(SIZES)))
    outputs = predict(model, inputs)
    names = [source(k, tensor) for tensor in model.outputs]
    for name, output in zip(names, outputs, strict=True):
        assert np.isfinite(output).all() and output.any(), f"{name} in {builder.__name__} shows nothing"
    version = "keras3" if models.is_keras3(k) else "tf_keras"
    path = FOLDER / f"{builder.__name__}-{version}-{container}.zip"
    with tempfile.TemporaryDirectory() as temporary, zipfile.ZipFile(path, "w") as archive:
        folder = Path(temporary)
        save(model, folder, container)
        np.savez(folder / "inputs.npz", **numbered([given.name for given in model.inputs], inputs))
        np.savez(folder / "outputs.npz", **numbered(names, outputs))
        for file in sorted(folder.iterdir()):
            archive.writestr(zipfile.ZipInfo(file.name), file.read_bytes(), zipfile.ZIP_DEFLATED, 9)


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    for builder, containers in CONTAINERS.items():
        for k, container in zip((keras, tf_keras), containers, strict=True):
            if container:
                write(k, builder, container)


if __name__ == "__main__":
    main()
