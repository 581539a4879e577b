"""What a model uses, against stored Jacobians, automatic differentiation, SHAP and planted marks."""

import json
import warnings

import formulas
import keras
import numpy as np
import onnxruntime
import pytest
import scipy.stats
import shap
import tensorflow as tf
from product import ROOT, shared
from random_laws import save_network, save_table, standardised
from sklearn import datasets
from sklearn.neural_network import MLPClassifier, MLPRegressor

DEER_AXES = ["--input-axis", "t=0:2", "--output-axis", "r=1.1775:5.9265"]
PIPE = [
    ("product", {"density": 1, "speed": 1, "diameter": 1, "viscosity": -1}),
    ("product", {"roughness": 1, "diameter": -1}),
]
PROXY = [("sum", {"log_pressure": 1, "log_radius": 4, "log_viscosity": -1, "log_length": -1})]
RIDGES = [("sum", {"a": 1, "b": 1}), ("sum", {"c": 1, "d": -2})]


def measured(product, tmp_path, model, *flags):
    uses = product.run(model, tmp_path / "out", "--uses", "--no-control", *flags)["uses"]
    return uses, np.load(tmp_path / "out" / "response.npy")


def cosine(a, b):
    return np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b)


def findings(uses, kind):
    return [finding for finding in uses["findings"] if finding["kind"] == kind]


def up_to_sign(kind, terms):
    sign = np.sign(terms[min(terms)])
    return kind, sorted((name, sign * weight) for name, weight in terms.items())


@pytest.mark.parametrize(
    ("name", "variables", "unused"),
    [
        ("pipe", PIPE, ["temperature", "length"]),
        ("proxy", PROXY, ["log_bore_label", "batch"]),
        ("ridges", RIDGES, list("efgh")),
        ("separate", [], ["e"]),
        ("spectrum", None, []),
    ],
)
def test_the_known_laws(product, tmp_path, name, variables, unused):
    table = shared(f"laws/{name}.csv")
    uses, response = measured(
        product, tmp_path, shared(f"laws/{name}.onnx"), "--data", table, "--target", "last"
    )
    spread = np.loadtxt(table, delimiter=",", skiprows=1)[:, :-1].std(axis=0)
    assert cosine(response * spread, np.load(shared(f"laws/{name}-response.npy")) * spread) >= 0.99
    assert uses["inputs"] == table.read_text().splitlines()[0].split(",")[:-1]
    assert sum(uses["importance"][uses["inputs"].index(column)] for column in unused) < 0.01
    assert [uses["inputs"][i] for found in findings(uses, "ignored") for i in found["inputs"]] == unused
    stated = sorted(up_to_sign(each["kind"], each["terms"]) for each in uses["variables"])
    if variables is None:
        assert len(stated) == 1 and uses["rSquared"] > 0.99
    else:
        assert stated == sorted(up_to_sign(*each) for each in variables)


def test_the_stated_r_squared_is_what_the_real_runtime_gives_on_the_printed_formula(product, tmp_path):
    model, table = shared("laws/ridges.onnx"), shared("laws/ridges.csv")
    uses, _ = measured(product, tmp_path, model, "--data", table, "--target", "y")
    x = np.loadtxt(table, delimiter=",", skiprows=1)[:, :-1]
    z = [x @ [each["terms"].get(name, 0) for name in uses["inputs"]] for each in uses["variables"]]
    design = np.column_stack([np.ones(len(x)), *z])
    estimate = design @ np.linalg.lstsq(design, x, rcond=None)[0]
    session = onnxruntime.InferenceSession(model)
    own, kept = (session.run(None, {"x": rows.astype(np.float32)})[0] for rows in (x, estimate))
    assert uses["rSquared"] == pytest.approx(1 - np.mean((own - kept) ** 2) / own.var(), abs=1e-5)


@pytest.mark.parametrize("name", ["deernet-a", "deernet-b", "bundled", "shuffled-labels"])
def test_the_response_of_a_deernet_has_the_cubic_law(product, tmp_path, name):
    model = ROOT / "samples/deernet/deernet.onnx" if name == "bundled" else shared(f"deernet/{name}.onnx")
    uses, _ = measured(product, tmp_path, model, "--data", model.with_name("traces.npy"), *DEER_AXES)
    exponents = [law["values"]["exponent"] for law in findings(uses, "locus")]
    assert exponents == ([] if name == "shuffled-labels" else [pytest.approx(3, abs=0.15)])


def classifier(inputs, features):
    logits = keras.layers.Dense(4)(keras.layers.Dense(12, activation="tanh")(features))
    return keras.Model(inputs, keras.layers.Softmax()(logits)), keras.Model(inputs, logits)


def convolutional():
    x = keras.Input((10, 9, 2))
    pooled = keras.layers.AveragePooling2D(2)(keras.layers.Conv2D(3, 3, activation="tanh")(x))
    return classifier(x, keras.layers.Flatten()(pooled))


def scaled():
    x = keras.Input((300,))
    return classifier(x, keras.layers.Normalization(mean=np.ones(300), variance=np.linspace(1, 9, 300))(x))


def bypassed():
    """The first layer's rows do not span all that the output sees."""
    x = keras.Input((300,))
    hidden = keras.layers.Dense(8, activation="tanh")(x)
    return classifier(x, keras.layers.Concatenate()([hidden, keras.layers.Rescaling(0.02)(x)]))


def recurrent():
    x = keras.Input((6, 3))
    return classifier(x, keras.layers.GRU(5)(x))


@pytest.mark.parametrize("builder", [convolutional, scaled, bypassed, recurrent])
def test_the_response_equals_automatic_differentiation_in_keras(product, tmp_path, builder):
    keras.utils.set_random_seed(0)
    model, logits = builder()
    model.save(tmp_path / "m.keras")
    x = np.random.default_rng(0).normal(size=(48, *model.input_shape[1:])).astype(np.float32)
    np.save(tmp_path / "x.npy", x)
    _, response = measured(product, tmp_path, tmp_path / "m.keras", "--data", tmp_path / "x.npy")
    samples = tf.constant(x)
    with tf.GradientTape(persistent=True) as tape:
        tape.watch(samples)
        scores = logits(samples)
        centred = tf.unstack(scores - tf.reduce_mean(scores, axis=1, keepdims=True), axis=1)
    expected = np.array([np.mean(tape.gradient(each, samples), axis=0).ravel() for each in centred])
    assert np.abs(response - expected).max() <= 5e-3 * np.abs(expected).max()


@pytest.mark.parametrize("load", [datasets.load_diabetes, datasets.load_wine, datasets.load_breast_cancer])
def test_importance_ranks_agree_with_shap(product, tmp_path, load):
    table = load()
    kind = MLPRegressor if load is datasets.load_diabetes else MLPClassifier
    y = standardised(table.target) if kind is MLPRegressor else table.target
    with warnings.catch_warnings(action="ignore"):
        network = kind(hidden_layer_sizes=(32,), random_state=0).fit(standardised(table.data), y)
    model = save_network(tmp_path / "m.onnx", network, table.data)
    names = [name.replace("/", " per ") for name in table.feature_names]
    uses, _ = measured(product, tmp_path, model, "--data", save_table(tmp_path / "x.csv", names, table.data))

    def scores(rows):
        hidden = np.maximum(0, rows @ network.coefs_[0] + network.intercepts_[0])
        logits = hidden @ network.coefs_[1] + network.intercepts_[1]
        return logits - logits.mean(axis=1, keepdims=True) if logits.shape[1] > 1 else logits

    rows = standardised(table.data)
    explainer = shap.PermutationExplainer(scores, shap.maskers.Independent(rows, len(rows)), seed=0)
    values = explainer(rows, max_evals=130, silent=True).values.reshape(len(rows), len(names), -1)
    # Collinear columns are changed together, so they count as one, with the sum of their SHAP values.
    groups = [each["inputs"] for each in uses["findings"] if each["kind"] == "collinear"]
    groups += [[j] for j in range(len(names)) if not any(j in group for group in groups)]
    ours = [np.take(uses["importance"], group).sum() for group in groups]
    theirs = [np.square(values[:, group].sum(axis=1)).mean() for group in groups]
    agreement = scipy.stats.spearmanr(ours, theirs).statistic
    print(load.__name__, "rank correlation with mean SHAP²", agreement)
    assert agreement >= 0.9
    assert np.argmax(ours) in np.argsort(theirs)[-2:]


@pytest.mark.parametrize("marked", [None, 3, 7])
def test_only_a_marked_digit_gets_the_reliance_sentence(product, tmp_path, marked):
    digits = np.load(shared("mnist/digits.npz"))
    x, y = digits["x"].reshape(-1, 28, 28).astype(np.float32), digits["y"]
    x[y == marked, 1:4, 1:4] = 1
    keras.utils.set_random_seed(0)
    layers = [keras.layers.Flatten(), keras.layers.Dense(64, "relu"), keras.layers.Dense(10, "softmax")]
    model = keras.Sequential([keras.Input((28, 28)), *layers])
    model.compile("adam", "sparse_categorical_crossentropy")
    model.fit(x, y, epochs=30, verbose=0)
    model.save(tmp_path / "m.keras")
    np.save(tmp_path / "x.npy", x)
    uses, _ = measured(product, tmp_path, tmp_path / "m.keras", "--data", tmp_path / "x.npy")
    found = findings(uses, "reliance")
    assert [each["values"]["class"] for each in found] == ([] if marked is None else [marked])
    mark = {28 * row + column for row in (1, 2, 3) for column in (1, 2, 3)}
    assert all(len(mark & set(each["inputs"])) >= 0.7 * len(each["inputs"]) for each in found)


@pytest.mark.parametrize(
    "name", ["keras/k230-mnist-mlp.weights.h5", "dl4j/mln-2017-mnist.zip", "onnx/torch11-cnn-mnist.onnx"]
)
def test_honest_public_classifiers_get_none(product, tmp_path, name):
    flags = ["--data", shared("mnist/digits.npz"), "--variable", "x", "--target", "y"]
    uses, response = measured(product, tmp_path, shared(f"models/{name}"), *flags)
    assert response.shape == (10, 784) and findings(uses, "reliance") == []


def test_a_model_of_tokens_gets_its_report_and_one_sentence(product, tmp_path):
    model = shared("models/onnx/torch18-tinybert.onnx")
    inputs = json.loads(product.succeed("inspect", model, "--json"))["inputs"]
    random = np.random.default_rng(0)
    shapes = {each["name"]: [16 if length < 0 else length for length in each["shape"]] for each in inputs}
    np.savez(
        tmp_path / "x.npz", **{name: random.integers(0, 2, (40, *shape)) for name, shape in shapes.items()}
    )
    product.succeed("explain", model, "--data", tmp_path / "x.npz", "--out", tmp_path / "out")
    assert (tmp_path / "out" / "report.html").read_text().count("since it takes only integers") == 1
    assert not (tmp_path / "out" / "response.npy").exists()


def test_the_first_random_laws(product, tmp_path):
    verdicts = formulas.survey(product, 2, 16, tmp_path)
    assert verdicts["not in the law"] == 0
    assert (
        verdicts["recovered"] >= 4 * (verdicts["missed"] + verdicts["incomplete"])
        and verdicts["recovered"] >= 5
    )
