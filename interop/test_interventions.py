"""Interventions, repeated in real Keras and in Python's ONNX Runtime; and a part of the calibration."""

import json

import calibration
import keras
import numpy as np
import onnx
import onnxruntime as ort
import pytest
from onnx import helper, numpy_helper
from product import shared


def r_squared(expected, actual):
    return 1 - ((expected - actual) ** 2).sum() / ((expected - expected.mean(0)) ** 2).sum()


def projector(signal, count):
    leading = np.linalg.svd(signal - signal.mean(0), full_matrices=False)[2][:count]
    return leading.T @ leading


def test_the_deernets_band_and_components_in_onnxruntime(product, tmp_path):
    path, x = shared("deernet/deernet-a.onnx"), np.load(shared("deernet/traces.npy")).astype("f")
    product.succeed(
        "run", path, "--data", shared("deernet/traces.npy"), "--report", "page", "--out", tmp_path
    )
    tap = json.loads((tmp_path / "result.json").read_text())["taps"][0]
    original = ort.InferenceSession(path)
    y = original.run(None, {"trace": x})[0]

    band = next(finding["values"] for finding in tap["findings"] if finding["kind"] == "pass-band")

    def within(last):
        spectrum = np.fft.rfft(x - x.mean(0))
        spectrum[:, last + 1 :] = 0
        filtered = x.mean(0) + np.fft.irfft(spectrum)
        return r_squared(y, original.run(None, {"trace": filtered.astype("f")})[0])

    assert band["first"] == 0 and band["fidelity"] == pytest.approx(within(int(band["last"])), abs=1e-5)
    assert within(int(band["last"]) - 1) < 0.99

    node = next(node for node in onnx.load(path).graph.node if node.name == "fc1")
    onnx.utils.extract_model(str(path), str(tmp_path / "head.onnx"), ["trace"], [node.output[0]])
    onnx.utils.extract_model(str(path), str(tmp_path / "tail.onnx"), [node.output[0]], ["distribution"])
    signal = ort.InferenceSession(tmp_path / "head.onnx").run(None, {"trace": x})[0].astype(float)
    tail = ort.InferenceSession(tmp_path / "tail.onnx")
    for count, claimed in zip(tap["fidelity"]["components"], tap["fidelity"]["rSquared"], strict=True):
        kept = signal.mean(0) + (signal - signal.mean(0)) @ projector(signal, count)
        assert claimed == pytest.approx(
            r_squared(y, tail.run(None, {node.output[0]: kept.astype("f")})[0]), abs=1e-4
        )


@pytest.mark.parametrize("side", ["pre", "post"])
def test_a_residual_classifier_in_keras(product, tmp_path, side):
    keras.utils.set_random_seed(1)
    inputs = keras.Input((12,))
    wide, back = keras.layers.Dense(20, "relu", name="wide"), keras.layers.Dense(12, name="back")
    joined = keras.layers.Add()([inputs, back(wide(inputs))])
    model = keras.Model(inputs, keras.layers.Dense(4, "softmax")(keras.layers.LayerNormalization()(joined)))
    model.save(tmp_path / "m.keras")
    x = np.random.default_rng(0).normal(0.5, 1, (300, 12)).astype("f")
    np.save(tmp_path / "x.npy", x)
    flags = ["--data", tmp_path / "x.npy", "--layer", "wide", "--tap", side]
    curve = product.run(tmp_path / "m.keras", tmp_path / "out", *flags)["taps"][0]["fidelity"]

    y = np.array(model(x))
    changed = wide if side == "pre" else back
    kernel, bias = changed.get_weights()
    signal = x @ kernel + bias if side == "pre" else np.array(wide(x))
    for count, claimed, agreement in zip(
        curve["components"], curve["rSquared"], curve["agreement"], strict=True
    ):
        keep = projector(signal.astype(float), count)
        lost = signal.mean(0) - signal.mean(0) @ keep
        if side == "pre":
            changed.set_weights([kernel @ keep, bias @ keep + lost])
        else:
            changed.set_weights([keep @ kernel, bias + lost @ kernel])
        actual = np.array(model(x))
        assert claimed == pytest.approx(r_squared(y, actual), abs=1e-4)
        assert agreement == pytest.approx((actual.argmax(1) == y.argmax(1)).mean(), abs=0.004)


def test_noise_enters_after_a_scaler(product, tmp_path):
    weights = np.random.default_rng(0).normal(size=(3, 3)).astype("f")
    scaler = helper.make_node(
        "Scaler", ["x"], ["unit"], domain="ai.onnx.ml", offset=[5e4, -3, 0.01], scale=[0.01, 2, 500.0]
    )
    roughness = []
    for first in (scaler, helper.make_node("Identity", ["x"], ["unit"])):
        nodes = [
            first,
            helper.make_node("MatMul", ["unit", "w"], ["z"]),
            helper.make_node("Tanh", ["z"], ["h"]),
        ]
        nodes.append(helper.make_node("MatMul", ["h", "w"], ["y"]))
        x, y = (helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, ["batch", 3]) for name in "xy")
        graph = helper.make_graph(nodes, "scaled", [x], [y], [numpy_helper.from_array(weights, "w")])
        opsets = [helper.make_opsetid("", 17), helper.make_opsetid("ai.onnx.ml", 1)]
        onnx.save(helper.make_model(graph, ir_version=8, opset_imports=opsets), tmp_path / "m.onnx")
        roughness.append(product.run(tmp_path / "m.onnx", tmp_path / "out")["taps"][0]["before"])
    assert roughness[0] == pytest.approx(roughness[1], rel=1e-4)


def test_a_model_whose_output_cannot_be_computed_says_so(product, tmp_path):
    product.succeed(
        "run", shared("models/keras/tfk24-21cm-vae-oplambda.h5"), "--report", "page", "--out", tmp_path
    )
    tap = json.loads((tmp_path / "result.json").read_text())["taps"][0]
    assert tap["fidelity"] is None and tap["untested"] in (tmp_path / "report.html").read_text()


def test_one_round_of_the_calibration(product):
    layers = list(calibration.draw(product, seed=3, rounds=1))
    assert len(layers) == 40
    assert sum(layer.different for layer in layers) <= calibration.MOST_DIFFERENT * len(layers)
    assert sum(bool(layer.findings) for layer in layers) <= calibration.MOST_FOUND * len(layers)
