"""A model as a function of named columns: which output is meant, and models without a dense layer."""

import csv
import json
import re
import shlex

import keras
import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
from onnx import TensorProto, helper, numpy_helper
from product import shared
from skl2onnx import to_onnx
from sklearn.ensemble import GradientBoostingRegressor, RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC, LinearSVC, NuSVC

RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=(800, 4)).astype(np.float32)
NAMES = ["load", "span", "depth", "noise"]
SIGNAL = 3 * X[:, 0] - 2 * X[:, 1] + X[:, 2]


def explain(product, tmp_path, *arguments):
    outcome = product.call("explain", *arguments, "--out", tmp_path / "out")
    assert outcome.code == 0, outcome.err
    return outcome.out, json.loads((tmp_path / "out" / "result.json").read_text())


def shares(result):
    return dict(zip(result["uses"]["inputs"], result["uses"]["importance"], strict=True))


def table(tmp_path, **targets):
    pd.DataFrame(X, columns=NAMES).assign(**targets).to_csv(tmp_path / "d.csv", index=False)
    return tmp_path / "d.csv"


def save(tmp_path, nodes, inputs, outputs, **constants):
    graph = helper.make_graph(
        [helper.make_node(op, reads, [name], **settings) for op, reads, name, settings in nodes],
        "g",
        [helper.make_tensor_value_info(*each) for each in inputs],
        [helper.make_tensor_value_info(*each) for each in outputs],
        [numpy_helper.from_array(np.asarray(value), name) for name, value in constants.items()],
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])
    onnx.save(model, tmp_path / "m.onnx")
    return tmp_path / "m.onnx"


def swap_shares(predict, x):
    """Sobol's total effects, from twenty shuffles of each column."""
    random = np.random.default_rng(1)
    effects = np.zeros(x.shape[1])
    for column in list(range(x.shape[1])) * 20:
        swapped = x.copy()
        swapped[:, column] = random.permutation(x[:, column])
        effects[column] += np.sum((predict(swapped) - predict(x)) ** 2)
    return effects / effects.sum()


def claim(product, tmp_path, name):
    with shared("cases/claims/cases.tsv").open() as file:
        row = next(row for row in csv.DictReader(file, delimiter="\t") if row["case"] == name)
    folder = shared(f"cases/claims/{name}")
    words = [
        re.sub(r"\w+\.(onnx|keras|csv|np[yz])$", rf"{folder}/\g<0>", w) for w in shlex.split(row["arguments"])
    ]
    return explain(product, tmp_path, *words[1:])


@pytest.mark.parametrize(
    ("name", "accuracy", "importance", "says", "never"),
    [
        ("second-output", None, {"a": 0, "b": 0}, "rent depends most on c", "price"),
        (
            "keras-dict-output-keys",
            None,
            {"span": 0.52, "load": 0.31, "depth": 0.18},
            "sag depends",
            "dense_6",
        ),
        ("integer-output-not-scored", 1, {"temp": 0}, "Output action", "Warning"),
        ("labels-1-2-accuracy", 0.854, {}, "85.4%", "Warning"),
        ("keeps-class-0-1", 1, {}, "500 of the 500", "420"),
        ("sigmoid-regressor-class", None, {}, '"efficiency" depends', "class"),
        ("fractions-as-classes", None, {}, '"fractions" depends', "class"),
        ("one-vs-rest-zero-probabilities", 0.894, {"temp": 0}, "depends most on span", "Warning"),
        (
            "integer-input-left-out",
            None,
            {"grade": 0.64, "span": 0.19, "load": 0.11},
            "on grade",
            "only through",
        ),
        ("headers-lost-several-inputs", None, {"temp": 0.83, "span": 0.09, "load": 0.05}, "on temp", "wide["),
        ("shortcut-dropped", None, {}, "Class 3 rests on 1 of the 64", "Warning"),
        (
            "formula-skipped-few-rows",
            None,
            {},
            "Not sought: a formula, since that takes 60 samples",
            "Warning",
        ),
    ],
)
def test_the_shared_cases(product, tmp_path, name, accuracy, importance, says, never):
    out, result = claim(product, tmp_path, name)
    assert says in out
    assert never not in out
    assert {column: shares(result)[column] for column in importance} == pytest.approx(importance, abs=0.02)
    if accuracy is not None:
        assert result["task"]["accuracy"] == pytest.approx(accuracy)
    page = (tmp_path / "out" / "report.html").read_text()
    assert all(each["reason"] in out and each["reason"] in page for each in result["uses"]["skipped"])


@pytest.mark.parametrize(
    "model", [RandomForestRegressor(30, random_state=0), GradientBoostingRegressor(random_state=0)]
)
def test_trees_have_importance_and_no_slopes(product, tmp_path, model):
    model.fit(X, SIGNAL)
    onnx.save(to_onnx(model, X[:1]), tmp_path / "m.onnx")
    out, result = explain(
        product, tmp_path, tmp_path / "m.onnx", "--data", table(tmp_path, y=SIGNAL), "--target", "y"
    )
    assert result["task"]["rSquared"] == pytest.approx(model.score(X, SIGNAL), abs=1e-4)
    assert result["uses"]["importance"] == pytest.approx(swap_shares(model.predict, X), abs=0.04)
    assert result["uses"]["discrete"] == [0, 1, 2, 3]
    assert {"kind": "variables", "cause": "step-function"}.items() <= result["uses"]["skipped"][0].items()
    assert "the model has no dense layer" in out
    assert (result["model"], result["taps"]) == (None, [])
    assert not list((tmp_path / "out").glob("*.onnx"))


@pytest.mark.parametrize("zipmap", [True, False])
def test_a_forests_votes_are_measured_as_they_are(product, tmp_path, zipmap):
    label = np.array(["low", "mid", "high"])[np.digitize(SIGNAL, [-2, 2])]
    model = RandomForestClassifier(30, random_state=0).fit(X, label)
    onnx.save(to_onnx(model, X[:1], options={"zipmap": zipmap}), tmp_path / "m.onnx")
    data = table(tmp_path, label=label)
    for flags in (["--target", "label"], ["--drop-columns", "label"]):
        _, result = explain(product, tmp_path, tmp_path / "m.onnx", "--data", data, *flags)
        assert result["uses"]["outputs"]["labels"] == list(model.classes_)
        assert result["uses"]["quantity"] == "probability"
        assert result["uses"]["importance"] == pytest.approx(swap_shares(model.predict_proba, X), abs=0.04)


def test_a_logistic_regression_gives_its_coefficients_and_a_margin_is_no_log_probability(product, tmp_path):
    label = np.where(SIGNAL + 3 * RANDOM.normal(size=800) > 0, "yes", "no")
    arguments = [tmp_path / "m.onnx", "--data", table(tmp_path, y=label), "--target", "y"]
    for model, quantity in (
        (LogisticRegression(), "centred log-probability"),
        (LinearSVC(), "score of class yes"),
    ):
        onnx.save(to_onnx(model.fit(X, label), X[:1]), tmp_path / "m.onnx")
        _, result = explain(product, tmp_path, *arguments)
        response = np.load(tmp_path / "out" / "response.npy")
        assert result["uses"]["quantity"] == quantity
        assert result["task"]["accuracy"] == pytest.approx(model.score(X, label))
        slopes = response[1] - response[0] if hasattr(model, "predict_proba") else response[0]
        assert slopes == pytest.approx(model.coef_[0], abs=0.01)


@pytest.mark.parametrize("model", [SVC(), SVC(kernel="linear"), NuSVC()])
@pytest.mark.parametrize("labels", [["no", "yes"], [0, 1]])
def test_a_support_vector_machines_scores_rise_towards_the_class_that_it_names(
    product, tmp_path, model, labels
):
    label = np.array(labels)[(SIGNAL > 0).astype(int)]
    onnx.save(to_onnx(model.fit(X, label), X[:1]), tmp_path / "m.onnx")
    _, result = explain(
        product, tmp_path, tmp_path / "m.onnx", "--data", table(tmp_path, y=label), "--target", "y"
    )
    assert result["task"]["accuracy"] == pytest.approx(model.score(X, label))
    assert list(np.sign(np.load(tmp_path / "out" / "response.npy")[1, :3])) == [1, -1, 1]


def test_a_purely_convolutional_network_is_explained(product, tmp_path):
    keras.utils.set_random_seed(0)
    layers = [
        keras.layers.Conv1D(3, 5, activation="tanh"),
        keras.layers.Conv1D(1, 36),
        keras.layers.Flatten(),
    ]
    model = keras.Sequential([keras.Input((40, 1)), *layers])
    model.save(tmp_path / "m.keras")
    x = RANDOM.normal(size=(200, 40, 1)).astype(np.float32)
    np.save(tmp_path / "x.npy", x)
    out, _ = explain(
        product, tmp_path, tmp_path / "m.keras", "--data", tmp_path / "x.npy", "--input-axis", "t=0:39"
    )
    steps = 0.01 * np.eye(40, dtype=np.float32)[:, :, None]
    slopes = [np.mean(model(x + step) - model(x - step)) / 0.02 for step in steps]
    assert np.load(tmp_path / "out" / "response.npy")[0] == pytest.approx(slopes, abs=1e-3)
    assert "Nothing was descrambled, since the model has no dense layer." in out
    assert product.call("run", tmp_path / "m.keras", "--out", tmp_path / "run").code == 2


WEIGHTS = np.array([[3, -3, 0], [-2, 2, 0], [0, 0, 0], [0, 0, 0]], np.float32)
SCORES = [("MatMul", ["x", "w"], "scores", {}), ("ArgMax", ["scores"], "best", {"axis": 1, "keepdims": 0})]


@pytest.mark.parametrize(
    ("last", "kind", "classes"),
    [
        ([("Identity", ["best"], "y", {})], TensorProto.INT64, True),
        ([("Gather", ["codes", "best"], "y", {})], TensorProto.INT64, True),
        ([("Cast", ["best"], "y", {"to": TensorProto.INT32})], TensorProto.INT32, True),
        ([("Greater", ["first", "zero"], "y", {})], TensorProto.BOOL, True),
        (
            [("Round", ["first"], "r", {}), ("Cast", ["r"], "y", {"to": TensorProto.INT64})],
            TensorProto.INT64,
            False,
        ),
    ],
)
def test_an_integer_output_is_scored_as_a_class_or_as_a_count(product, tmp_path, last, kind, classes):
    nodes = [
        *SCORES,
        ("Gather", ["scores", "index"], "first", {"axis": 1}),
        ("Sin", ["x"], "other", {}),
        *last,
    ]
    constants = {"w": WEIGHTS, "codes": np.array([10, 20, 30]), "zero": np.float32(0), "index": np.int64(0)}
    outputs = [("other", TensorProto.FLOAT, ["n", 4]), ("y", kind, ["n"])]
    model = save(tmp_path, nodes, [("x", TensorProto.FLOAT, ["n", 4])], outputs, **constants)
    given = onnxruntime.InferenceSession(model).run(["y"], {"x": X})[0].astype(int)
    wanted = np.where(np.arange(800) < 600, given, given[::-1])
    out, result = explain(product, tmp_path, model, "--data", table(tmp_path, y=wanted), "--target", "y")
    if classes:
        assert result["task"]["accuracy"] == pytest.approx(np.mean(given == wanted))
    else:
        assert result["task"]["rSquared"] == pytest.approx(1 - np.mean((given - wanted) ** 2) / wanted.var())
        assert "class" not in out
    assert result["output"]["name"] == "y"
    assert shares(result)["load"] > shares(result)["span"] > 0.2
    assert shares(result)["depth"] == shares(result)["noise"] == 0


def test_a_keras_key_chooses_the_output_by_option_and_through_moments(product, tmp_path):
    keras.utils.set_random_seed(0)
    x = keras.Input((4,))
    hidden = keras.layers.Dense(6, activation="tanh")(x)
    model = keras.Model(x, {"creep": keras.layers.Dense(1)(hidden), "sag": keras.layers.Dense(1)(hidden)})
    model.save(tmp_path / "m.keras")
    sag = np.asarray(model(X)["sag"])[:, 0]
    expected = swap_shares(lambda rows: np.asarray(model(rows)["sag"]), X)
    data = ["--data", table(tmp_path, sag=sag)]
    product.succeed("moments", tmp_path / "m.keras", *data, "--target", "sag", "--out", tmp_path / "m.npz")
    for flags in (
        [*data, "--target", "sag"],
        [*data, "--drop-columns", "sag", "--option", "output=sag"],
        ["--moments", tmp_path / "m.npz"],
    ):
        out, result = explain(product, tmp_path, tmp_path / "m.keras", *flags)
        assert re.search(r'sag"? depends most', out)
        assert result["uses"]["importance"] == pytest.approx(expected, abs=0.04)
    out, result = explain(
        product, tmp_path, tmp_path / "m.keras", *data, "--target", "sag", "--option", "output=creep"
    )
    assert result["task"]["rSquared"] == pytest.approx(1)
    assert 'The output "creep" depends' in out


def test_unnamed_integers_are_columns_of_a_table_and_else_are_said_to_be_left_out(product, tmp_path):
    for width, left_out in ((2, False), (300, True)):
        nodes = [
            ("Cast", ["codes"], "real", {"to": TensorProto.FLOAT}),
            ("Concat", ["x", "real"], "all", {"axis": 1}),
            ("MatMul", ["all", "w"], "y", {}),
        ]
        weights = np.zeros((4 + width, 1), np.float32)
        weights[[0, 1, 4]] = 1
        inputs = [("x", TensorProto.FLOAT, ["n", 4]), ("codes", TensorProto.INT64, ["n", width])]
        model = save(tmp_path, nodes, inputs, [("y", TensorProto.FLOAT, ["n", 1])], w=weights)
        np.savez(tmp_path / "d.npz", x=X, codes=RANDOM.integers(0, 9, (800, width)))
        out, result = explain(product, tmp_path, model, "--data", tmp_path / "d.npz")
        assert result["uses"]["variables"] == []
        assert ("the integers of codes" in out) == left_out
        assert shares(result).get("codes[0]", 0) == pytest.approx(0 if left_out else 0.77, abs=0.04)


def test_the_sentences_are_printed_even_if_nothing_can_be_written(product, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.html").write_text("mine")
    arguments = [shared("laws/pipe.onnx"), "--data", shared("laws/pipe.csv"), "--target", "friction"]
    outcome = product.call("explain", *arguments, "--out", tmp_path / "out")
    assert outcome.code == 2
    assert "friction depends on the 7 columns only through" in outcome.out
