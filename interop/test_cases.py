"""Models as users save them: the real framework agrees with each export, and can train it further."""

import csv
import io
import json
import zipfile

import h5py
import keras
import numpy as np
import onnx
import onnxruntime
import pytest
import tf_keras
from fuzzing import assert_close
from onnx import helper, numpy_helper
from product import shared


def rows(folder):
    with shared(f"cases/{folder}/cases.tsv").open() as table:
        return [
            row["arguments"].split()
            for row in csv.DictReader(table, delimiter="\t")
            if row["outcome"] == "runs"
        ]


def export(product, folder, words, out):
    given = [shared(f"cases/{folder}") / word if "." in word or word == words[0] else word for word in words]
    return given[0], out / product.run(given[0], out, *given[1:])["model"]


@pytest.mark.parametrize("words", rows("onnx"), ids=lambda words: words[0])
def test_onnx_exports(product, tmp_path, words):
    sessions = [onnxruntime.InferenceSession(path) for path in export(product, "onnx", words, tmp_path)]
    random = np.random.default_rng(0)
    fed = {}
    for given in sessions[0].get_inputs():
        shape = [length if isinstance(length, int) else 1 + 6 * (length == "seq") for length in given.shape]
        fed[given.name] = (
            np.full(shape, "y") if "string" in given.type else random.normal(size=shape).astype("f")
        )
    expected, actual = (session.run(None, fed)[-1] for session in sessions)
    if isinstance(expected, list):
        expected, actual = (np.array(list(scores[0].values())) for scores in (expected, actual))
    assert_close(actual, expected, words[0])


@pytest.mark.parametrize(
    "words", [row for row in rows("keras") if "213" not in row[0]], ids=lambda words: words[0]
)
def test_keras_exports(product, tmp_path, words):
    k = tf_keras if "tf_keras" in words[0] else keras
    models = [
        k.models.load_model(str(path), compile=False) for path in export(product, "keras", words, tmp_path)
    ]
    x = (
        np.random.default_rng(0)
        .normal(size=[length or 9 for length in models[0].inputs[0].shape])
        .astype("f")
    )
    assert_close(np.asarray(models[1](x, training=False)), np.asarray(models[0](x, training=False)), words[0])


def roughness(signal):
    width = signal.shape[1]
    return (
        np.mean(np.sum(np.abs(np.fft.fft(signal) * np.fft.fftfreq(width, 1 / width) ** 2) ** 2, axis=1))
        / width
    )


def test_the_roughness_behind_augmentation_in_inference():
    model = keras.models.load_model(shared("cases/keras/augmentation_layers.keras"))
    layer = model.get_layer("fc1")
    x = np.load(shared("cases/keras/augmentation_layers.npy"))
    kernel, bias = layer.get_weights()
    received = keras.Model(model.inputs, layer.input).predict([x], verbose=0).astype(float)
    assert roughness(received @ kernel + bias) == pytest.approx(3877.546, rel=1e-6)


def test_the_roughness_of_the_steps_that_are_no_padding():
    model = keras.models.load_model(shared("cases/keras/rnn_state_leftpad-keras.keras"))
    layer = model.get_layer("probe")
    arrays = np.load(shared("cases/keras/rnn_state_leftpad-keras.npz"))
    given = [arrays[each.name] for each in model.inputs]
    kernel, bias = layer.get_weights()
    received = np.asarray(keras.Model(model.inputs, layer.input)(given), float)
    assert roughness(received[given[0].any(-1)] @ kernel + bias) == pytest.approx(69.92851, rel=1e-6)


def test_convolutions_with_one_dense_layer_are_listed_and_explained(product, tmp_path):
    keras.utils.set_random_seed(0)
    layers = [
        keras.layers.Conv1D(6, 3, activation="tanh", name="conv"),
        keras.layers.BatchNormalization(name="norm"),
        keras.layers.GlobalAveragePooling1D(),
        keras.layers.Dense(3, name="head"),
    ]
    path = tmp_path / "m.keras"
    keras.Sequential([keras.Input((20, 1)), *layers]).save(path)
    others = json.loads(product.succeed("inspect", path, "--json"))["otherLayers"]
    assert others == [{"name": "conv", "kind": "Conv1D"}, {"name": "norm", "kind": "BatchNormalization"}]
    np.save(tmp_path / "x.npy", np.random.default_rng(0).normal(size=(60, 20, 1)))
    assert "head (pre)" in product.succeed(
        "explain", path, "--data", tmp_path / "x.npy", "--out", tmp_path / "out"
    )
    assert np.load(tmp_path / "out" / "response.npy").shape == (3, 20)


@pytest.mark.parametrize(
    ("name", "kinds"),
    [("onnx/torch11-cnn-mnist.onnx", ["Conv"] * 2), ("onnx/torch18-tinybert.onnx", ["Gather"] * 3)],
)
def test_inspect_lists_the_other_nodes_with_weights(product, name, kinds):
    others = json.loads(product.succeed("inspect", shared(f"models/{name}"), "--json"))["otherLayers"]
    assert [other["kind"] for other in others] == kinds


def test_an_export_of_constrained_weights_survives_a_step_of_training(product, tmp_path):
    model = keras.models.load_model(export(product, "keras", ["nonneg_constraint.keras"], tmp_path)[1])
    x = np.random.default_rng(0).normal(size=(32, model.inputs[0].shape[1]))
    before = np.asarray(model(x))
    model.compile(keras.optimizers.SGD(1e-6), "mse")
    model.train_on_batch(x, before)
    assert_close(np.asarray(model(x)), before, "after one step")


def test_the_remedy_for_half_precision_works(product, tmp_path):
    path = shared("cases/keras/mixed_float16.keras")
    assert 'dtype="float32" in each layer' in product.call("run", path, "--out", tmp_path).err
    half = keras.models.load_model(path)
    full = keras.models.clone_model(
        half, clone_function=lambda layer: type(layer).from_config({**layer.get_config(), "dtype": "float32"})
    )
    full.set_weights(half.get_weights())
    full.save(tmp_path / "full.keras")
    product.run(tmp_path / "full.keras", tmp_path / "out")


def test_lora_is_named_and_its_remedy_works(product, tmp_path):
    model = keras.Sequential(
        [keras.Input((5,)), keras.layers.Dense(6, "tanh", lora_rank=2), keras.layers.Dense(2)]
    )
    model.layers[0].lora_kernel_b.assign(np.ones((2, 6)))
    model.save(tmp_path / "m.h5")
    assert "LoRA" in product.call("run", tmp_path / "m.h5", "--out", tmp_path / "out").err
    model.save(tmp_path / "m.keras")
    result = product.run(tmp_path / "m.keras", tmp_path / "out")
    x = np.ones((3, 5))
    assert_close(
        np.asarray(keras.models.load_model(tmp_path / "out" / result["model"])(x)),
        np.asarray(model(x)),
        "LoRA",
    )


@pytest.mark.parametrize("k", [keras, tf_keras], ids=lambda k: k.__name__)
def test_a_layer_in_two_nested_models_is_named_and_the_remedy_works(product, tmp_path, k):
    both = k.layers.Dense(6, "tanh")
    towers = [k.Sequential([k.Input((6,)), both, k.layers.Dense(6)]) for _ in range(2)]
    x = k.Input((6,))
    model = k.Model(x, k.layers.Dense(2)(k.layers.Add()([tower(x % 0.7) for tower in towers])))
    model.save(str(tmp_path / "m.keras"))
    assert "two nested models" in product.call("run", tmp_path / "m.keras", "--out", tmp_path / "out").err
    model.save(str(tmp_path / "m.h5"))
    given = np.random.default_rng(0).normal(size=(20, 6)).astype("f")
    np.save(tmp_path / "x.npy", given)
    taps = product.run(tmp_path / "m.h5", tmp_path / "out", "--data", tmp_path / "x.npy")["taps"]
    expected = roughness(np.asarray(towers[1](given % 0.7), float))
    assert any(tap["before"] == pytest.approx(expected, rel=1e-4) for tap in taps)


def rewritten(source, target, entry, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == entry else old.read(name))
    return target


def test_backslashes_in_an_archive_are_slashes(product, tmp_path):
    def as_on_windows(content):
        buffer = io.BytesIO()
        with h5py.File(io.BytesIO(content)) as old, h5py.File(buffer, "w") as new:
            for name, group in old["layers"].items():
                old.copy(group, new, f"layers\\{name}")
        return buffer.getvalue()

    source = shared("cases/keras/ops_sin.keras")
    windows = rewritten(source, tmp_path / "w.keras", "model.weights.h5", as_on_windows)
    assert product.run(windows, tmp_path / "a")["taps"] == product.run(source, tmp_path / "b")["taps"]


@pytest.mark.parametrize("where", ["config", "kwargs"])
def test_a_setting_or_argument_from_the_future_blocks_what_follows(product, tmp_path, where):
    def extended(content):
        description = json.loads(content)
        layer = next(layer for layer in description["config"]["layers"] if layer["class_name"] == "Conv2D")
        (layer if where == "config" else layer["inbound_nodes"][0])[where]["twist"] = 2
        return json.dumps(description)

    path = rewritten(shared("cases/keras/resizing.keras"), tmp_path / "m.keras", "config.json", extended)
    assert "twist is not understood" in product.layers(path)[0]["skipped"]


def test_h5py_counts_the_attributes_of_an_export(product, tmp_path):
    with h5py.File(export(product, "keras", ["tfop_residual_plus-tf_keras.h5"], tmp_path)[1]) as written:
        assert len(written.attrs) == len(list(written.attrs)) > 0


@pytest.mark.parametrize(
    ("k", "family", "name"),
    [
        (keras, "mobilenet_v3", "MobileNetV3Small"),
        (tf_keras, "resnet50", "ResNet50"),
        (keras, "resnet50", "ResNet50"),
        (keras, "convnext", "ConvNeXtTiny"),
    ],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_the_head_of_an_application(product, tmp_path, k, family, name):
    k.utils.set_random_seed(0)
    image = k.Input((32, 32, 3))
    base = getattr(k.applications, name)(
        include_top=False, weights=None, input_shape=(32, 32, 3), pooling="avg"
    )
    base.trainable = False
    for weight in base.weights:
        if "layer_scale" in getattr(weight, "path", "") or "beta" in weight.name:
            weight.assign(np.full(weight.shape, 0.1))
    features = base(getattr(k.applications, family).preprocess_input(image), training=False)
    hidden = k.layers.Dense(8, name="head")(features)
    model = k.Model(image, k.layers.Dense(2)(k.layers.Activation("relu")(hidden)))
    path = tmp_path / ("m.keras" if k is keras else "m.h5")
    model.save(str(path))
    x = np.random.default_rng(0).uniform(0, 255, (4, 32, 32, 3)).astype("f")
    np.save(tmp_path / "x.npy", x)
    result = product.run(
        path, tmp_path / "out", "--data", tmp_path / "x.npy", "--layer", "head", "--no-control"
    )
    written = k.models.load_model(str(tmp_path / "out" / result["model"]), compile=False)
    assert_close(np.asarray(written(x, training=False)), np.asarray(model(x, training=False)), name)
    signal = np.asarray(k.Model(image, hidden)(x, training=False), float)
    assert result["taps"][0]["before"] == pytest.approx(roughness(signal), rel=1e-3)


@pytest.mark.parametrize("batch", ["n", 1, 3])
def test_a_recurrent_state_has_its_batch_second(product, tmp_path, batch):
    random = np.random.default_rng(0)
    shapes = {"w": (1, 4, 3), "r": (1, 4, 4), "a": (4, 6), "b": (6, 2)}
    weights = {name: random.normal(size=shape).astype("f") for name, shape in shapes.items()}
    nodes = [
        helper.make_node("Transpose", ["x"], ["steps"], perm=[1, 0, 2]),
        helper.make_node("RNN", ["steps", "w", "r", "", "", "h0"], ["", "h"], hidden_size=4),
        helper.make_node("MatMul", ["h", "a"], ["z"], name="fc"),
        helper.make_node("Tanh", ["z"], ["t"]),
        helper.make_node("MatMul", ["t", "b"], ["y"]),
    ]
    declared = {"x": [batch, 5, 3], "h0": [1, batch, 4], "y": [1, batch, 2]}
    ends = [
        helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape) for name, shape in declared.items()
    ]
    stored = [numpy_helper.from_array(values, name) for name, values in weights.items()]
    graph = helper.make_graph(nodes, "state", ends[:2], ends[2:], stored)
    onnx.save(
        helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)]),
        tmp_path / "m.onnx",
    )
    x, h = random.normal(size=(10, 5, 3)), random.normal(size=(10, 4))
    np.savez(tmp_path / "x.npz", x=x, h0=h)
    product.succeed("signals", tmp_path / "m.onnx", tmp_path / "x.npz", tmp_path)
    for step in range(5):
        h = np.tanh(x[:, step] @ weights["w"][0].T + h @ weights["r"][0].T)
    assert_close(np.load(tmp_path / "fc-PRE.npy"), h @ weights["a"], batch)
