"""Our signals equal real Keras's at every tap, and real Keras loads every export."""

import functools
import shutil

import h5py
import keras
import numpy as np
import pytest
import tf_keras
from keras_models import BUILDERS
from keras_runs import predict, randomise, samples, save
from product import shared

PUBLIC = [
    path
    for path in sorted(shared("models/keras").iterdir())
    if path.suffix in (".h5", ".keras") and "qkeras" not in path.name
]


@pytest.fixture(autouse=True)
def seeded():
    for k in (keras, tf_keras):
        k.utils.set_random_seed(0)


def dense_layers(model, prefix=""):
    for layer in model.layers:
        if hasattr(layer, "layers"):
            yield from dense_layers(layer, f"{prefix}{layer.name}/")
        elif type(getattr(layer, "layer", layer)).__name__ == "Dense":
            yield prefix + layer.name, layer


@functools.cache
def built(k, builder):
    """The model with random weights, its samples and outputs, and what each Dense receives."""
    model = builder(k)
    arrays = samples(model)
    if getattr(model, "optimizer", None):
        model.train_on_batch(
            arrays if len(arrays) > 1 else arrays[0],
            predict(model, arrays) if len(model.outputs) > 1 else predict(model, arrays)[0],
        )
    randomise(model)
    received = {name: [] for name, _ in dense_layers(model)}
    for name, layer in dense_layers(model):

        def record(x, *args, _call=layer.call, _name=name, **kwargs):
            received[_name].append(np.reshape(x, (-1, x.shape[-1])))
            return _call(x, *args, **kwargs)

        object.__setattr__(layer, "call", record)
    expected = predict(model, arrays)
    for _, layer in dense_layers(model):
        object.__delattr__(layer, "call")
    return model, arrays, expected, {name: np.concatenate(parts) for name, parts in received.items()}


def load(k, path):
    if path.name.endswith(".weights.h5"):
        model = k.models.model_from_json(
            path.with_name(path.name.replace(".weights.h5", ".json")).read_text()
        )
        model.load_weights(str(path))
        return model
    return k.models.load_model(str(path), safe_mode=True)


def assert_close(actual, expected, name):
    assert actual.shape == expected.shape, name
    error = float(np.abs(actual - expected).max() / np.abs(expected).max())
    assert error <= 1e-4, name


def nearest_rows(ours, theirs):
    """A shared layer's calls may come in any order, and not all of them need feed the next layer."""
    return ours[np.abs(theirs[:, None] - ours[None]).sum(axis=2).argmin(axis=1)]


@pytest.mark.parametrize("container", ["h5", "keras", "weights.h5"])
@pytest.mark.parametrize("builder", BUILDERS, ids=lambda builder: builder.__name__)
@pytest.mark.parametrize("k", [keras, tf_keras], ids=lambda k: k.__name__)
def test_signals_and_exports(product, tmp_path, k, builder, container):
    model, arrays, expected, received = built(k, builder)
    path = save(model, tmp_path, container)
    data = tmp_path / "x.npz"
    np.savez(data, **{given.name: values for given, values in zip(model.inputs, arrays, strict=True)})
    layers = product.layers(path)
    assert {layer["name"] for layer in layers} == set(received)
    assert [layer["skipped"] for layer in layers if layer["hidden"] and layer["skipped"]] == []
    product.succeed("signals", path, data, tmp_path)
    own = dict(dense_layers(model))
    for layer in layers:
        name = layer["name"]
        kernel, *bias = own[name].get_weights()
        theirs = {"INPUT": received[name], "PRE": received[name] @ kernel + sum(bias)}
        if layer["next"]:
            theirs["POST"] = received[layer["next"][0]]
        for point, signal in theirs.items():
            ours = np.load(tmp_path / f"{name.replace('/', '.')}-{point}.npy")
            assert point == "POST" or ours.shape == signal.shape
            assert_close(
                nearest_rows(ours, signal) if builder.__name__ == "wiring" else ours,
                signal,
                f"{name} {point}",
            )

    try:
        original = load(k, path)
    except Exception:
        # Keras 3 cannot read back its own legacy .h5 for these, so it owes our export nothing either.
        assert (k, container) == (keras, "h5") and builder.__name__ in ("masked", "attention")
        product.run(path, tmp_path / "out", "--data", data, "--no-transpose", "--tap", "both")
        return
    ways = [["--tap", "both"], [word for layer in layers[::-2] for word in ("--layer", layer["name"])]]
    if any(layer["permutable"] for layer in layers):
        ways.append(["--group", "permutation"])
    for flags in ways:
        result = product.run(path, tmp_path / "out", "--data", data, "--no-transpose", *flags)
        export = load(k, tmp_path / "out" / result["model"])
        for actual, wanted in zip(predict(export, arrays), expected, strict=True):
            assert_close(actual, wanted, flags)
        names = dict(dense_layers(export))
        assert set(names) >= set(received)
        assert all(not layer.trainable for name, layer in names.items() if name.endswith("rotate"))
        assert all(tap["signal"] in names for tap in result["taps"] if tap["tap"] == "pre")
        if "permutation" in flags:
            assert export.count_params() == model.count_params()
        if getattr(model, "optimizer", None) and container != "weights.h5":
            assert export.loss == original.loss
            assert np.all(
                np.isfinite(
                    export.train_on_batch(
                        arrays if len(arrays) > 1 else arrays[0],
                        expected if len(expected) > 1 else expected[0],
                    )
                )
            )


def loads_in(k, path, folder):
    """The public model in this Keras, or None if it does not load there."""
    try:
        if path.name.endswith(".weights.h5"):
            description = path.with_name(path.name.replace(".weights.h5", ".json")).read_text()
            model = k.models.model_from_json(description)
            model.load_weights(str(shutil.copyfile(path, folder / "legacy.h5")))
            return model
        return k.models.load_model(
            str(shutil.copyfile(path, folder / ("m.h5" if h5py.is_hdf5(path) else "m.keras"))), compile=False
        )
    except Exception:
        return None


def test_wherever_keras_loads_a_public_model_it_loads_the_export(product, tmp_path):
    checked = set()
    for path in PUBLIC:
        export = tmp_path / "out" / product.run(path, tmp_path / "out", "--tap", "both")["model"]
        for k in (keras, tf_keras):
            # The VAE's Lambda is bytecode from another Python, and is never run.
            original = None if "oplambda" in path.name else loads_in(k, path, tmp_path)
            if original is None:
                continue
            ours = loads_in(k, export, tmp_path)
            assert ours is not None, (path.name, k.__name__)
            arrays = samples(original)
            assert_close(predict(ours, arrays)[0], predict(original, arrays)[0], path.name)
            checked.add(path.name)
    too_old = {"k122-sequential.h5", "k213-gru-jet.h5", "tfk24-21cm-vae-oplambda.h5"}
    assert checked >= {path.name for path in PUBLIC} - too_old


def test_external_links_are_refused(product, tmp_path):
    path = save(built(tf_keras, BUILDERS[0])[0], tmp_path, "h5")
    with h5py.File(path, "a") as file:
        file["model_weights/extra"] = h5py.ExternalLink("other.h5", "/secret")
    outcome = product.call("inspect", path)
    assert outcome.code == 2 and "links to another file" in outcome.err


@pytest.mark.parametrize("container", ["h5", "keras"])
@pytest.mark.parametrize("k", [keras, tf_keras], ids=lambda k: k.__name__)
def test_a_custom_layer_passes_through_with_its_weights(product, tmp_path, k, container):
    class MyGain(k.layers.Layer):
        def build(self, shape):
            self.gain = self.add_weight(name="gain", shape=(shape[-1],), initializer="random_normal")

        def call(self, x):
            return x * self.gain

    n = k.layers
    model = k.Sequential(
        [
            n.Dense(6, activation=n.LeakyReLU(0.1)),
            MyGain(name="gain"),
            n.Dense(6, activation="tanh"),
            n.Dense(5),
            n.Dense(2),
        ]
    )
    x = np.random.default_rng(0).normal(size=(9, 4)).astype(np.float32)
    expected = predict(model, [x])[0]
    path = save(model, tmp_path, container)
    skipped = product.run(path, tmp_path / "out")["skipped"]
    assert len(skipped) == 2 and all('"gain" (MyGain)' in skip["reason"] for skip in skipped)
    result = product.run(path, tmp_path / "out", "--criterion", "diagonal-norm", "--tap", "both")
    assert len(result["taps"]) == 5
    export = k.models.load_model(str(tmp_path / "out" / result["model"]), custom_objects={"MyGain": MyGain})
    assert_close(predict(export, [x])[0], expected, container)


@pytest.mark.parametrize("k", [keras, tf_keras], ids=lambda k: k.__name__)
def test_dictionaries_of_inputs_and_outputs_and_bare_operators(product, tmp_path, k):
    n = k.layers
    inputs = {"z": k.Input((4,), name="z"), "a": k.Input((4,), name="a")}
    left, right = (n.Dense(4, activation="tanh")(given) for given in inputs.values())
    model = k.Model(
        inputs, {"y": n.Dense(4)(left + right), "b": n.Dense(4)(n.Dense(4, activation="relu")(right))}
    )
    x = {
        name: np.random.default_rng(len(name) + ord(name)).normal(size=(9, 4)).astype(np.float32)
        for name in inputs
    }
    result = product.run(save(model, tmp_path, "keras"), tmp_path / "out", "--tap", "both")
    export = load(k, tmp_path / "out" / result["model"])
    for name in "yb":
        assert_close(np.asarray(export(x)[name]), np.asarray(model(x)[name]), name)


def test_quantised_and_half_precision_layers_are_skipped(product, tmp_path):
    n = keras.layers
    model = keras.Sequential(
        [keras.Input((4,)), n.Dense(6), n.Dense(6, dtype="mixed_float16"), n.Dense(6), n.Dense(2)]
    )
    model.layers[2].quantize("int8")
    reasons = [layer["skipped"] for layer in product.layers(save(model, tmp_path, "keras"))]
    assert reasons[0] is None and "half precision" in reasons[1] and "quantises" in reasons[2]
