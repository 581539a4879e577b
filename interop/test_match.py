"""Match against NumPy, on signals from Python's ONNX Runtime and from Keras."""

import json

import keras
import numpy as np
import onnx
import onnxruntime as ort
import pytest
from graphs import save_mlp
from onnx import helper, numpy_helper
from product import shared

RANDOM = np.random.default_rng(0)
FIRST, SECOND = RANDOM.normal(size=(4, 6)).astype("f"), RANDOM.normal(size=(6, 3)).astype("f")
STEPS = RANDOM.normal(size=(45, 5, 4)).astype("f")


def optimum(signals, reference):
    s, t = signals - signals.mean(0), reference - reference.mean(0)
    return np.linalg.svd(t.T @ s.astype(float), compute_uv=False).sum() / np.sqrt((s**2).sum() * (t**2).sum())


def explain(product, model, out, *flags):
    product.succeed("explain", model, "--out", out, *flags)
    return json.loads((out / "result.json").read_text())


def save(path, nodes, batch, outputs, constants=()):
    graph = helper.make_graph(
        nodes,
        "model",
        [helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, batch)],
        outputs,
        [numpy_helper.from_array(FIRST, "w1"), numpy_helper.from_array(SECOND, "w2"), *constants],
    )
    opsets = [helper.make_opsetid("", 17), helper.make_opsetid("ai.onnx.ml", 1)]
    onnx.save(helper.make_model(graph, ir_version=8, opset_imports=opsets), path)
    return path


def dense(source):
    return [
        helper.make_node("MatMul", [source, "w1"], ["z"], name="fc1"),
        helper.make_node("Tanh", ["z"], ["h"]),
        helper.make_node("MatMul", ["h", "w2"], ["scores"], name="fc2"),
    ]


def floats(name):
    return helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, None)


@pytest.mark.parametrize("batch", ["batch", 1, 5, 8])
@pytest.mark.parametrize("pooled", [False, True], ids=["per step", "pooled"])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2]], ids=["batch first", "time first"])
def test_each_step_meets_its_own_samples_output(product, tmp_path, order, pooled, batch):
    last = helper.make_node("ReduceMean", ["scores"], ["y"], axes=[order[1]], keepdims=0)
    nodes = [helper.make_node("Transpose", ["x"], ["turned"], perm=order), *dense("turned"), last]
    model = save(tmp_path / "m.onnx", nodes, [batch, 5, 4], [floats("y" if pooled else "scores")])
    np.save(tmp_path / "x.npy", STEPS)
    scores = np.tanh(STEPS @ FIRST) @ SECOND
    reference = np.repeat(scores.mean(1), 5, axis=0) if pooled else scores.reshape(-1, 3)
    result = explain(product, model, tmp_path / "out", "--data", tmp_path / "x.npy")
    assert result["taps"][0]["after"] == pytest.approx(
        optimum((STEPS @ FIRST).reshape(-1, 6), reference), abs=1e-6
    )
    assert result["output"]["perStep"] is not pooled


def test_a_shared_keras_layer_meets_the_output_at_both_calls(product, tmp_path):
    keras.utils.set_random_seed(0)
    left, right, tower = (
        keras.Input((4,), name="a"),
        keras.Input((4,), name="b"),
        keras.layers.Dense(6, "tanh"),
    )
    model = keras.Model(
        [left, right], keras.layers.Dense(3)(keras.layers.Concatenate()([tower(left), tower(right)]))
    )
    model.save(tmp_path / "m.keras")
    a, b = STEPS[:, 0], STEPS[:, 1]
    np.savez(tmp_path / "x.npz", a=a, b=b)
    result = explain(product, tmp_path / "m.keras", tmp_path / "out", "--data", tmp_path / "x.npz")
    expected = optimum(np.vstack([a, b]) @ tower.get_weights()[0], np.tile(np.array(model([a, b])), (2, 1)))
    assert result["taps"][0]["after"] == pytest.approx(expected, abs=1e-6)


def test_the_default_output_is_the_first_that_varies_and_is_stated(product, tmp_path):
    nodes = [*dense("x"), helper.make_node("Constant", [], ["version"], value_floats=[2.0])]
    nodes.append(helper.make_node("Exp", ["scores"], ["rates"]))
    outputs = [floats(name) for name in ("version", "scores", "rates")]
    model = save(tmp_path / "m.onnx", nodes, ["batch", 4], outputs)
    x = STEPS[:, 0]
    np.save(tmp_path / "x.npy", x)
    _, scores, rates = ort.InferenceSession(model).run(None, {"x": x})
    default = explain(product, model, tmp_path / "out", "--data", tmp_path / "x.npy")
    assert default["taps"][0]["after"] == pytest.approx(optimum(x @ FIRST, scores), abs=1e-6)
    assert any('"scores"' in note and "output=NAME" in note for note in default["notes"])
    chosen = explain(
        product, model, tmp_path / "out", "--data", tmp_path / "x.npy", "--option", "output=rates"
    )
    assert chosen["taps"][0]["after"] == pytest.approx(optimum(x @ FIRST, rates), abs=1e-6)


def test_a_zipmap_gives_its_scores_and_labels(product, tmp_path):
    labels = ["oak", "ash", "elm"]
    zipped = helper.make_node("ZipMap", ["p"], ["y"], domain="ai.onnx.ml", classlabels_strings=labels)
    scores = helper.make_map_type_proto(onnx.TensorProto.STRING, helper.make_tensor_type_proto(1, []))
    nodes = [*dense("x"), helper.make_node("Softmax", ["scores"], ["p"]), zipped]
    outputs = [helper.make_value_info("y", helper.make_sequence_type_proto(scores))]
    model = save(tmp_path / "m.onnx", nodes, ["batch", 4], outputs)
    x = STEPS[:, 0]
    np.save(tmp_path / "x.npy", x)
    rows = ort.InferenceSession(model).run(None, {"x": x})[0]
    tap = explain(product, model, tmp_path / "out", "--data", tmp_path / "x.npy")["taps"][0]
    assert tap["axes"]["rows"]["labels"] == labels
    reference = np.array([[row[label] for label in labels] for row in rows])
    assert tap["after"] == pytest.approx(optimum(x @ FIRST, reference), abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_a_permuted_deernet_gives_the_same_picture(product, tmp_path, seed):
    original = shared("deernet/deernet-a.onnx")
    model = onnx.load(original)
    order = np.random.default_rng(seed).permutation(80)
    for tensor in model.graph.initializer:
        values = numpy_helper.to_array(tensor)
        if 80 in values.shape:
            moved = np.take(values, order, axis=values.shape.index(80))
            tensor.CopyFrom(numpy_helper.from_array(moved, tensor.name))
    onnx.save(model, tmp_path / "m.onnx")
    pictures = []
    for path in (original, tmp_path / "m.onnx"):
        product.run(path, tmp_path / "out", "--criterion", "match", "--data", shared("deernet/traces.npy"))
        pictures.append(np.load(tmp_path / "out" / "1-fc1-pre" / "weights.npy"))
    assert np.corrcoef(pictures[0].ravel(), pictures[1].ravel())[0, 1] > 0.999


def test_the_exports_tensor_holds_the_matched_neurons(product, tmp_path):
    x = STEPS.reshape(-1, 4)
    np.save(tmp_path / "x.npy", x)
    model = save_mlp(tmp_path / "m.onnx", [FIRST.T, SECOND.T])
    tap = explain(product, model, tmp_path / "out", "--data", tmp_path / "x.npy")["taps"][0]
    export = onnx.load(tmp_path / "out" / "m.descrambled.onnx")
    export.graph.output.append(floats(tap["signal"]))
    y, neurons = (v - v.mean(0) for v in ort.InferenceSession(export.SerializeToString()).run(None, {"x": x}))
    correlation = (neurons[:, :3] * y).sum() / np.sqrt((neurons**2).sum() * (y**2).sum())
    assert correlation == pytest.approx(tap["after"], abs=1e-5)


def test_a_second_input_is_drawn_as_it_is(product, tmp_path):
    keras.utils.set_random_seed(0)
    inputs = [keras.Input((4,), name="a"), keras.Input((3,), name="b")]
    towers = [keras.layers.Dense(6, "tanh", name=f"of_{x.name}")(x) for x in inputs]
    keras.Model(inputs, keras.layers.Dense(1)(keras.layers.Add()(towers))).save(tmp_path / "m.keras")
    np.savez(tmp_path / "x.npz", a=STEPS[:, 0], b=STEPS[:, 1, :3])
    taps = explain(product, tmp_path / "m.keras", tmp_path / "out", "--data", tmp_path / "x.npz")["taps"]
    assert {tap["layer"]: tap["axes"]["columns"]["size"] for tap in taps} == {"of_a": 4, "of_b": 3}


def test_a_class_number_for_each_step_is_scored_and_matched(product, tmp_path):
    model = save(tmp_path / "m.onnx", dense("x"), ["batch", 5, 4], [floats("scores")])
    labels = (np.tanh(STEPS @ FIRST) @ SECOND).argmax(2)
    np.savez(tmp_path / "x.npz", x=STEPS, y=labels)
    flags = ["--data", tmp_path / "x.npz", "--target", "y", "--option", "to=target"]
    result = explain(product, model, tmp_path / "out", *flags)
    expected = optimum((STEPS @ FIRST).reshape(-1, 6), np.eye(3)[labels.ravel()])
    assert result["taps"][0]["after"] == pytest.approx(expected, abs=1e-6) and result["task"]["accuracy"] == 1
