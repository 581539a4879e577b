"""Sensitivities, exposed signals, reduced models and further training, in the real frameworks."""

import keras
import numpy as np
import onnx
import onnxruntime
import pytest
import tf_keras
from export_options import held_out, r_squared
from fuzzing import assert_close
from graphs import run_onnx, truncated_svd
from keras_models import BUILDERS
from keras_runs import predict, randomise, samples, save
from onnxruntime.quantization import quantize_dynamic
from product import ROOT, shared
from test_keras import dense_layers, load, loads_in

TRACES = shared("deernet/traces.npy")
RESPONSE = ["--criterion", "response"]
BOTH_KERAS = pytest.mark.parametrize("k", [keras, tf_keras], ids=lambda k: k.__name__)


def cosine(a, b):
    return np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b)


def initialisers(path):
    return {tensor.name: onnx.numpy_helper.to_array(tensor) for tensor in onnx.load(path).graph.initializer}


def response_by_differences(model, x):
    steps = 0.01 * np.eye(x.shape[1], dtype=np.float32)
    return np.stack([(run_onnx(model, x + h) - run_onnx(model, x - h)).mean(0) / 0.02 for h in steps], axis=1)


def test_the_weights_of_two_deernets_are_their_responses_and_alike(product, tmp_path):
    x, weights = np.load(TRACES), []
    for name in "ab":
        model = shared(f"deernet/deernet-{name}.onnx")
        result = product.run(model, tmp_path / name, "--data", TRACES, *RESPONSE)
        export, tap = tmp_path / name / result["model"], tmp_path / name / "1-fc1-pre"
        weights.append(np.load(tap / "weights.npy"))
        averaged = np.repeat(response_by_differences(model, x), 5, axis=0).reshape(80, 16, 256).mean(1)
        assert cosine(weights[-1], averaged) >= 0.99
        assert np.linalg.cond(np.load(tap / "P.npy")) <= 100
        stored = [w if w.shape == (80, 256) else w.T for w in initialisers(export).values() if w.ndim == 2]
        assert any(w.shape == (80, 256) and cosine(w, weights[-1]) > 0.999999 for w in stored)
        assert_close(run_onnx(export, x), run_onnx(model, x), name)
    assert np.corrcoef(weights[0].ravel(), weights[1].ravel())[0, 1] >= 0.95


def test_the_first_row_for_the_proxy_law_is_its_coefficients(product, tmp_path):
    data = ["--data", shared("laws/proxy.csv"), "--target", "last"]
    product.run(shared("laws/proxy.onnx"), tmp_path, *data, *RESPONSE)
    assert np.load(tmp_path / "1-fc1-pre/weights.npy")[0] == pytest.approx([1, 4, -1, -1, 0, 0], abs=0.04)


def test_an_exposed_graph_passes_the_checker_and_names_its_signals(product, tmp_path):
    model, x = shared("deernet/deernet-a.onnx"), np.load(TRACES)
    result = product.run(model, tmp_path, "--data", TRACES, "--tap", "both", "--expose")
    onnx.checker.check_model(tmp_path / result["model"], full_check=True)
    session = onnxruntime.InferenceSession(tmp_path / result["model"])
    names = [output.name for output in session.get_outputs()]
    assert names == ["distribution", "fc1_descrambled", "fc2_descrambled_input"]
    first = onnx.load(model).graph.node[0]
    weights, bias = (initialisers(model)[name] for name in first.input[1:])
    sums = x @ (weights.T if weights.shape == (80, 256) else weights) + bias
    assert_close(session.run(None, {"trace": x})[1], sums @ np.load(tmp_path / "1-fc1-pre/P.npy").T, "P s")


def test_a_reduced_deernet_is_a_fifth_and_holds_on_fresh_traces(product, tmp_path):
    model, fresh = shared("deernet/deernet-a.onnx"), np.load(shared("deernet/labelled-traces.npy"))
    stated = product.run(model, tmp_path, "--data", TRACES, "--keep", 0.99)["reduced"]
    reduced = tmp_path / stated["model"]
    onnx.checker.check_model(reduced, full_check=True)
    assert stated["parameters"] == sum(each.size for each in initialisers(reduced).values())
    assert stated["parameters"] <= 0.2 * sum(each.size for each in initialisers(model).values())
    assert stated["bytes"] == reduced.stat().st_size
    real = r_squared(run_onnx(reduced, fresh), run_onnx(model, fresh))
    assert stated["rSquared"] >= 0.99 and stated["rSquared"] == pytest.approx(real, abs=0.005)
    svd = truncated_svd(model, fresh, real, tmp_path / "svd.onnx")
    assert stated["parameters"] < sum(each.size for each in initialisers(svd).values())


def test_the_reduced_digits_network_is_a_quarter_and_scores_as_stated(product, tmp_path):
    model, digits = shared("models/keras/k230-mnist-mlp.weights.h5"), shared("mnist/digits.npz")
    flags = ["--data", digits, "--variable", "x", "--target", "y", "--keep", 0.99]
    stated = product.run(model, tmp_path, *flags)["reduced"]
    original, reduced = (loads_in(tf_keras, path, tmp_path) for path in (model, tmp_path / stated["model"]))
    assert stated["parameters"] == reduced.count_params() <= 0.25 * original.count_params()
    x, y = (np.load(digits)[name][held_out(np.load(digits)["x"])] for name in "xy")
    given, expected = np.asarray(reduced(x)), np.asarray(original(x))
    assert stated["rSquared"] == pytest.approx(r_squared(given, expected), abs=1e-5)
    assert stated["task"]["accuracy"] == pytest.approx((given.argmax(1) == y).mean())
    assert stated["original"]["task"]["accuracy"] == pytest.approx((expected.argmax(1) == y).mean())


def test_what_int8_costs_each_export_is_as_the_docs_say(product, tmp_path):
    model, x = ROOT / "samples/deernet/deernet.onnx", np.load(TRACES)
    flags = {"a rotation": [], "a permutation": ["--group", "permutation"], "`response`": RESPONSE}
    exports = {"the original": model}
    for i, (name, own) in enumerate(flags.items()):
        data = ["--data", model.with_name("traces.npy"), "--keep", 0.99]
        result = product.run(model, tmp_path / str(i), *data, *own)
        exports[name] = tmp_path / str(i) / result["model"]
        exports["the reduced model"] = tmp_path / str(i) / result["reduced"]["model"]
    rows = [line.split(" | ") for line in (ROOT / "docs/exports.md").read_text().splitlines()]
    stated = {row[0][2:]: row[1][:-2] for row in rows if len(row) == 2 and row[1][0].isdigit()}
    measured = {}
    for name, path in exports.items():
        quantize_dynamic(path, tmp_path / "int8.onnx", per_channel=True, reduce_range=True)
        measured[name] = r_squared(run_onnx(tmp_path / "int8.onnx", x), run_onnx(model, x))
    assert measured == {name: pytest.approx(float(stated[name]), abs=0.01, rel=0.05) for name in exports}


@pytest.mark.parametrize("container", ["h5", "keras"])
@pytest.mark.parametrize("builder", BUILDERS, ids=lambda builder: builder.__name__)
@BOTH_KERAS
def test_every_kind_of_model_is_exposed_with_its_names_kept(product, tmp_path, k, builder, container):
    if (k, container) == (keras, "h5") and builder.__name__ in ("masked", "attention"):
        container = "weights.h5"  # Keras 3 cannot read back its own legacy .h5 for these.
    model = builder(k)
    randomise(model)
    arrays, data = samples(model, 120), tmp_path / "x.npz"
    np.savez(data, **{given.name: values for given, values in zip(model.inputs, arrays, strict=True)})
    flags = ["--data", data, "--no-transpose", "--no-control", "--tap", "both", "--expose", "--keep", 0.5]
    result = product.run(save(model, tmp_path, container), tmp_path / "out", *flags)
    export, expected = load(k, tmp_path / "out" / result["model"]), predict(model, arrays)
    given = predict(export, arrays)
    assert export.output_names[len(expected) :] == [tap["signal"] for tap in result["taps"]]
    assert [each.shape[-1] for each in given[len(expected) :]] == [tap["width"] for tap in result["taps"]]
    assert set(dict(dense_layers(model))) <= set(dict(dense_layers(export)))
    for actual, wanted in zip(given, expected, strict=False):
        assert_close(actual, wanted, builder.__name__)
    rows = held_out(np.hstack([each.reshape(120, -1) for each in arrays]))
    if not result["reduced"]:
        assert any(note.startswith("No reduced model") for note in result["notes"])
        return
    reduced = predict(load(k, tmp_path / "out" / result["reduced"]["model"]), arrays)
    assert min(r_squared(a[rows], b[rows]) for a, b in zip(reduced, expected, strict=True)) >= 0.499


def blobs(count, seed):
    centres = np.random.default_rng(0).normal(size=(24, 40))
    x = 0.3 + np.random.default_rng(seed).normal(size=(count, 40)) + centres[np.arange(count) % 24]
    return x.astype(np.float32), np.arange(count) % 8


def trained(k, path):
    k.utils.set_random_seed(0)
    widths = {"fc1": 64, "fc2": 32}
    hidden = [k.layers.Dense(width, activation="relu", name=name) for name, width in widths.items()]
    model = k.Sequential([k.Input((40,)), *hidden, k.layers.Dense(8, activation="softmax")])
    model.compile(k.optimizers.Adam(0.01), "sparse_categorical_crossentropy")
    model.fit(*blobs(1600, 1), batch_size=50, epochs=20, verbose=0)
    model.save(str(path))
    np.save(path.with_name("x.npy"), blobs(1600, 1)[0])
    return model


def accuracies(model):
    """After each step of one more epoch."""
    (x, y), (test, labels) = blobs(1600, 1), blobs(1000, 2)
    for first in range(0, len(x), 50):
        model.train_on_batch(x[first : first + 50], y[first : first + 50])
        yield (np.asarray(model(test)).argmax(1) == labels).mean()


@BOTH_KERAS
def test_a_keras_export_trains_on(product, tmp_path, k):
    original = np.array(list(accuracies(trained(k, tmp_path / "m.keras"))))
    assert original.min() > 0.9
    lags = {}
    for flags in ([], ["--criterion", "match", "--tap", "both"], ["--group", "permutation"], RESPONSE):
        result = product.run(tmp_path / "m.keras", tmp_path / "out", "--data", tmp_path / "x.npy", *flags)
        assert any("optimiser's state" in note for note in result["notes"])
        lags[str(flags)] = (original - list(accuracies(load(k, tmp_path / "out" / result["model"])))).max()
    assert max(lags.values()) < 0.03


OPTIMISERS = {
    "adam": lambda o: o.Adam(0.01),
    "amsgrad": lambda o: o.AdamW(0.01, amsgrad=True),
    "nadam": lambda o: o.Nadam(o.schedules.ExponentialDecay(0.02, 2, 0.5)),
    "rmsprop": lambda o: o.RMSprop(0.01, momentum=0.5, centered=True),
    "momentum": lambda o: o.SGD(0.05, momentum=0.9),
}


def branched(k):
    """A rotation in one branch moves the layers of the other, whose weights have the same shapes."""
    x, n = k.Input((6,)), k.layers
    inner = k.Sequential([k.Input((6,)), n.Dense(6, activation="tanh"), n.Dense(6, name="inner")])
    left = n.Dense(6, name="second")(n.BatchNormalization()(n.Dense(6, activation="tanh", name="first")(x)))
    right = inner(n.Dense(6, activation="tanh", trainable=False)(n.Dense(6, activation="tanh")(x)))
    return k.Model(x, n.Dense(2)(n.Concatenate()([right, n.Activation("tanh")(left)])))


@pytest.mark.parametrize("optimiser", OPTIMISERS)
@pytest.mark.parametrize(("k", "container"), [(keras, "keras"), (tf_keras, "keras"), (tf_keras, "h5")])
def test_an_export_whose_state_maps_exactly_trains_as_its_original(
    product, tmp_path, k, container, optimiser
):
    k.utils.set_random_seed(0)
    model = branched(k)
    model.compile(OPTIMISERS[optimiser](k.optimizers), "mse", run_eagerly=True)
    x, y = (np.random.default_rng(width).normal(size=(64, width)).astype(np.float32) for width in (6, 2))
    model.fit(x, y, epochs=2, verbose=0)
    flags = (
        ["--layer", "second", "--criterion", "match"]
        if optimiser == "momentum"
        else ["--group", "permutation"]
    )
    result = product.run(save(model, tmp_path, container), tmp_path / "out", "--no-control", *flags)
    export, model = load(k, tmp_path / "out" / result["model"]), load(k, tmp_path / f"m.{container}")
    before = np.asarray(model(x))
    assert any("has the optimiser's state" in note for note in result["notes"])
    for each in (model, export):
        each.run_eagerly = True
        each.fit(x, y, epochs=2, verbose=0, shuffle=False)
    assert np.abs(model(x) - before).max() > 0.01
    assert_close(np.asarray(export(x)), np.asarray(model(x)), optimiser)


@BOTH_KERAS
def test_preserved_names_give_what_they_gave_and_a_dictionary_gets_keys(product, tmp_path, k):
    x = k.Input((5,))
    hidden = k.layers.Dense(7, activation="tanh", name="fc1")(x)
    model = k.Model(x, {"z": k.layers.Dense(2, name="z")(hidden), "a": k.layers.Dense(1, name="a")(hidden)})
    model.save(str(tmp_path / "m.keras"))
    values = np.random.default_rng(0).normal(size=(50, 5)).astype(np.float32)
    export = load(
        k, tmp_path / "out" / product.run(tmp_path / "m.keras", tmp_path / "out", "--expose")["model"]
    )
    assert_close(
        np.asarray(k.Model(export.input, export.get_layer("fc1").output)(values)),
        np.asarray(k.Model(x, hidden)(values)),
        "fc1",
    )
    given = export(values)
    assert set(given) == {"z", "a", "fc1_descrambled"}
    assert_close(np.asarray(given["z"]), np.asarray(model(values)["z"]), "z")
