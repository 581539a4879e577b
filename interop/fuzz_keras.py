"""Random Keras models: our signal and our export must agree with real Keras, or the layer must be skipped.

Usage: fuzz_keras.py [FIRST_SEED [COUNT]]
"""

import logging
import re
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import export_options
import fuzzing
import keras
import numpy as np
import tf_keras
from fuzzing import AGREED, PARTLY, Allowance, assert_close
from numpy.typing import NDArray
from product import Product
from random_keras import STEPS, WIDTH, Grower

# Keras cannot load about one in twenty of its own files, and a few models are random even in inference. About
# one in five has a layer that we document as unknown, so that only its export can be compared.
ALLOWANCE = Allowance(unchecked=0.1, partly=0.25)
SAMPLES = 12
WAYS = (["--tap", "both"], ["--tap", "pre"], ["--group", "permutation"], ["--criterion", "diagonal-sum"])


def samples(model: Any, random: np.random.Generator, count: int = SAMPLES) -> NDArray[Any]:
    """With padding anywhere but in the third step."""
    padding = random.random((count, STEPS)) < 0.3
    padding[:, 2] = False
    if len(model.inputs[0].shape) == 2:
        return np.where(padding, 0, random.integers(1, 4, padding.shape)).astype(np.int32)
    return np.where(padding[..., None], 0, random.normal(size=(count, STEPS, WIDTH))).astype(np.float32)


def saved(k: Any, seed: int, path: Path) -> None:
    k.backend.clear_session()
    model = Grower(k, seed).model()
    random = np.random.default_rng(seed)
    for weight in model.weights:
        if "float" in str(weight.dtype):
            values = random.normal(scale=0.5, size=weight.shape)
            weight.assign(np.abs(values) + 0.3 if "variance" in weight.name else values)
    model.save(str(path))


def run(
    k: Any, path: Path, x: NDArray[Any] | None, seed: int
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The samples, and what the file's model gives and its probe receives, once Keras has loaded it."""
    model = k.models.load_model(str(path), compile=False)
    x = samples(model, np.random.default_rng(seed)) if x is None else x
    probe, received = model.get_layer("probe"), []

    def record(given: Any, _call: Any = probe.call, **_: Any) -> Any:
        received.append(np.asarray(given))
        return _call(given)

    object.__setattr__(probe, "call", record)
    return x, np.asarray(model(x, training=False)), received[0]


def outputs(k: Any, x: NDArray[Any], path: Path) -> dict[str, NDArray[Any]]:
    model = k.models.load_model(str(path))
    given = model(x, training=False)
    if not isinstance(given, list | tuple):
        return {"": np.asarray(given)}
    return {name: np.asarray(value) for name, value in zip(model.output_names, given, strict=True)}


def reloaded(k: Any, seed: int, path: Path) -> tuple[Path, tuple[NDArray[Any], NDArray[Any], NDArray[Any]]]:
    """Keras 3 cannot load its operations from a .h5 file, so such a model is saved as .keras instead."""
    saved(k, seed, path)
    try:
        return path, run(k, path, None, seed)
    except (TypeError, ValueError):
        if k is not keras or path.suffix != ".h5":
            raise
    return reloaded(k, seed, path.with_suffix(".keras"))


def trial(product: Product, seed: int, folder: Path) -> str:
    k = (keras, tf_keras)[seed % 2]
    path = folder / ("m.keras", "m.h5")[seed // 2 % 2]
    try:
        path, (x, expected, received) = reloaded(k, seed, path)
    except Exception as error:
        return f"{k.__name__} itself cannot build, save, load or run it: {str(error).strip()[:40]!r}"
    if not np.isfinite(received).all():
        return "Keras itself gives NaN"
    np.save(folder / "x.npy", x)
    layers = product.layers(path)
    skipped = next(layer["skipped"] for layer in layers if layer["name"] == "probe")
    if "training=True" in product.call("inspect", path).err:
        skipped = "Keras calls a random layer with training=True"
    if not skipped:
        product.succeed("signals", path, folder / "x.npy", folder)
        assert_close(np.load(folder / "probe-INPUT.npy"), received, "the probe's input")
    flags = WAYS[-1] if skipped else WAYS[seed // 4 % len(WAYS)]
    if flags[-1] != "both":
        usable = [layer for layer in layers if layer["permutable" if "permutation" in flags else "taps"]]
        usable = [layer for layer in usable if skipped or "diagonal" not in (layer["skipped"] or "")]
        flags = [*flags, *(word for layer in usable for word in ("--layer", layer["name"]))]
    elif seed % 3 == 0:
        flags = [*flags, "--layer", "probe"]
    data = ["--data", folder / "x.npy", "--no-transpose", "--no-control"]
    result = product.run(path, folder / "out", *data, *flags)
    actual = run(k, folder / "out" / result["model"], x, seed)[1]
    if skipped and "training=True" in skipped:
        return "skipped, as random; its export loads"
    assert_close(actual, expected, flags)
    if skipped:
        return f"{PARTLY}: its export agreed, but it is skipped as " + re.sub(
            r".*run here: |;.*", "", skipped
        )
    model = k.models.load_model(str(path), compile=False)
    many = samples(model, np.random.default_rng(seed), export_options.SAMPLES)
    np.save(folder / "x.npy", many)
    taps = flags if "both" in flags else flags[2:]
    return f"{AGREED}; " + export_options.check(
        product, path, folder / "x.npy", taps, partial(outputs, k, many)
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    sys.exit(fuzzing.main(trial, ALLOWANCE, *map(int, sys.argv[1:])))
