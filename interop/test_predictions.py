"""The contributions to single predictions, against SHAP's, and their figures."""

import json

import keras
import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
import shap
from pages import table
from product import ROOT, shared
from skl2onnx import to_onnx
from sklearn.compose import ColumnTransformer
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
PIPE = ("explain", shared("laws/pipe.onnx"), "--data", shared("laws/pipe.csv"), "--target", "friction")


def runner(model, output=None):
    session = onnxruntime.InferenceSession(model)
    name = session.get_inputs()[0].name
    return lambda x: session.run(output and [output], {name: x.astype(np.float32)})[0]


def explained(product, model, data, out, *flags):
    """The predictions, and the indices of the background."""
    result = product.run(model, out, "--data", data, *flags)
    return result["predictions"], np.array(result["explained"]["background"]) - 1


def assert_as_shap(predictions, function, frame, background):
    x = frame.to_numpy(float)
    explainer = shap.ExactExplainer(function, shap.maskers.Independent(x[background]))
    theirs = explainer(x[[own["row"] - 1 for own in predictions]], silent=True)
    ours = [[own["contributions"][name] for name in frame.columns] for own in predictions]
    tolerance = {"atol": 1e-4 * function(x).std(), "rtol": 0}
    np.testing.assert_allclose(ours, theirs.values, **tolerance)
    np.testing.assert_allclose([own["base"] for own in predictions], theirs.base_values, **tolerance)


def test_a_regressor_has_the_values_of_shap(product, tmp_path):
    model, data = shared("tables/concrete-0.onnx"), shared("tables/concrete.csv")
    frame = pd.read_csv(data)
    flags = ("--target", frame.columns[-1], "--row", "1,500,1030")
    predictions, background = explained(product, model, data, tmp_path, *flags)
    assert [own["row"] for own in predictions] == [1, 500, 1030] and len(set(background)) == 100
    run = runner(model)
    assert_as_shap(predictions, lambda x: run(x).ravel(), frame.iloc[:, :-1], background)


@pytest.mark.parametrize("classes", [2, 3])
def test_a_classifier_has_the_values_of_shap_on_its_log_scale(product, tmp_path, classes):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 5)), columns=list("abcde"))
    labels = np.digitize(frame.a * frame.b + frame.c, [-0.5, 0.5][: classes - 1])
    fitted = MLPClassifier([12], max_iter=300, random_state=0).fit(frame.values, labels)
    model = tmp_path / "m.onnx"
    model.write_bytes(to_onnx(fitted, frame.values[:1].astype("f")).SerializeToString())
    frame.to_csv(tmp_path / "d.csv", index=False)
    predictions, background = explained(product, model, tmp_path / "d.csv", tmp_path / "o", "--row", 9)

    def scores(x):
        logs = np.log(fitted.predict_proba(x))
        return logs[:, 1:] - logs[:, :1] if classes == 2 else logs - logs.mean(axis=1, keepdims=True)

    likely = fitted.predict_proba(frame.values[8:9])[0]
    said = json.loads((tmp_path / "o/result.json").read_text())["explained"]["sentences"][0]
    assert f"names the class {likely.argmax()}," in said
    assert float(said.split()[-1].rstrip(".")) == pytest.approx(likely.max(), abs=1e-3)
    order = np.argsort(-scores(frame.values[8:9])[0])
    for own, k in zip(predictions, order, strict=True):
        assert own["output"].endswith(str(k if classes == 3 else 1))
        assert_as_shap([own], lambda x, k=k: scores(x)[:, k], frame, background)


def test_a_pipeline_with_text_has_the_values_of_shap(product, tmp_path):
    rng = np.random.default_rng(0)
    towns = np.array(["Åre", "Bath", "Cork"])
    codes = pd.DataFrame({"size": rng.normal(80, 20, 300), "town": rng.integers(0, 3, 300)})
    codes["age"] = rng.uniform(0, 50, 300)
    frame = codes.assign(town=towns[codes.town]).astype({"size": "f", "age": "f", "town": object})
    steps = ColumnTransformer([("n", StandardScaler(), ["size", "age"]), ("t", OneHotEncoder(), ["town"])])
    fitted = make_pipeline(steps, MLPRegressor(hidden_layer_sizes=[12], max_iter=300, random_state=0))
    fitted.fit(frame, codes["size"] * codes.town / 100 - codes.age / 50)
    (tmp_path / "m.onnx").write_bytes(to_onnx(fitted, frame[:1]).SerializeToString())
    frame.to_csv(tmp_path / "d.csv", index=False)
    frame[["town", "age", "size"]][:4].to_csv(tmp_path / "rows.csv", index=False)
    files = (tmp_path / "m.onnx", tmp_path / "d.csv", tmp_path / "o")
    predictions, background = explained(product, *files, "--rows", tmp_path / "rows.csv")

    def function(x):
        return fitted.predict(pd.DataFrame(x, columns=codes.columns).assign(town=towns[x[:, 1].astype(int)]))

    assert len(predictions) == 4
    assert_as_shap(predictions, function, codes, background)


def test_a_keras_model_has_the_values_of_shap(product, tmp_path):
    keras.utils.set_random_seed(0)
    model = keras.Sequential([keras.Input([4]), keras.layers.Dense(8, "tanh"), keras.layers.Dense(1)])
    model.save(tmp_path / "m.keras")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(150, 4)), columns=list("abcd"))
    frame.to_csv(tmp_path / "d.csv", index=False)
    files = (tmp_path / "m.keras", tmp_path / "d.csv", tmp_path / "o")
    predictions, background = explained(product, *files, "--row", 150)
    assert_as_shap(predictions, lambda x: model(x).numpy().ravel(), frame, background)


def test_sampled_values_of_the_tumours_lie_within_their_error(product, tmp_path):
    model, data = shared("tables/tumours.onnx"), shared("tables/tumours.csv")
    flags = ("--target", "diagnosis", "--columns", "3-32", "--row", "14,41,100,256,500")
    predictions, background = explained(product, model, data, tmp_path, *flags)
    graph = onnx.load(model)
    logit = next(node.input[0] for node in graph.graph.node if node.op_type == "Sigmoid")
    graph.graph.output.append(onnx.helper.make_tensor_value_info(logit, onnx.TensorProto.FLOAT, None))
    x = np.loadtxt(data, delimiter=",", skiprows=1, usecols=range(2, 32))
    run = runner(graph.SerializeToString(), logit)

    def function(rows):
        return run(rows).ravel()

    # 2³⁰ coalitions are too many, so the reference has 600 pairs of permutations where we have 32 or fewer.
    explainer = shap.PermutationExplainer(function, shap.maskers.Independent(x[background]), seed=0)
    theirs = explainer(x[[own["row"] - 1 for own in predictions]], max_evals=61 * 600, silent=True)
    for own, reference in zip(predictions, theirs.values, strict=True):
        assert 0 < own["error"] < 0.02 * function(x).std()
        assert np.abs(list(own["contributions"].values()) - reference).max() < own["error"]


def test_bad_rows_get_a_clear_error_and_leave_nothing(product, tmp_path):
    frame = pd.read_csv(shared("laws/pipe.csv"))
    frame.drop(columns="speed")[:3].to_csv(tmp_path / "short.csv", index=False)
    frame[[*frame.columns, "speed"]][:3].to_csv(tmp_path / "twice.csv", index=False)
    frame[:1].to_csv(tmp_path / "one.csv", index=False)
    for arguments, words in [
        ((*PIPE, "--row", 1001), ["1001", "1000"]),
        ((*PIPE, "--rows", tmp_path / "short.csv"), ["short.csv", "speed"]),
        ((*PIPE, "--rows", tmp_path / "twice.csv"), ["several columns", "speed"]),
        ((*PIPE[:3], tmp_path / "one.csv", *PIPE[4:]), ["--rows"]),
    ]:
        outcome = product.call(*arguments, "--out", tmp_path / "o")
        assert outcome.code == 2 and all(word in outcome.err.replace(",", "") for word in words), outcome.err
        assert not (tmp_path / "o").exists()


def test_each_file_of_rows_has_its_own_header_name_and_numbers(product, tmp_path):
    rows = pd.read_csv(shared("laws/pipe.csv")).iloc[:2, :-1]
    files = [tmp_path / "pipe.csv", tmp_path / "bare.csv"]
    rows[rows.columns[::-1]].to_csv(files[0], index=False)
    rows.to_csv(files[1], index=False, header=False)
    flags = ("--target", "friction", "--row", "1,2", "--rows", files[0], "--rows", files[1])
    found, _ = explained(product, PIPE[1], PIPE[3], tmp_path / "o", *flags)
    assert [own["row"] for own in found] == [1, 2] * 3
    assert [own["source"] for own in found[::2]] == ["pipe.csv", str(files[0]), "bare.csv"]
    assert [own["contributions"] for own in found] == [own["contributions"] for own in found[:2]] * 3


def test_a_waterfall_and_the_table_hold_the_contributions(product, visit, tmp_path):
    product.succeed(*PIPE, "--row", 3, "--out", tmp_path)
    (own,) = json.loads((tmp_path / "result.json").read_text())["predictions"]
    line = pd.read_csv(tmp_path / "predictions.csv").iloc[0]
    assert line[list(own["contributions"])].to_dict() == pytest.approx(own["contributions"])
    drawn = table(visit(tmp_path / "report.html").locator("#predictions figure").first)
    for name, amount in own["contributions"].items():
        (row,) = (row for row in drawn if row[0].startswith(name))
        assert float(row[1]) == pytest.approx(amount, rel=1e-3)


def test_many_rows_get_one_figure_and_a_trace_gets_blocks(product, visit, tmp_path):
    pd.read_csv(shared("laws/pipe.csv"))[:40].to_csv(tmp_path / "rows.csv", index=False)
    product.succeed(*PIPE, "--rows", tmp_path / "rows.csv", "--out", tmp_path / "many")
    assert visit(tmp_path / "many/report.html").locator("#predictions figure").count() == 1
    deernet = ROOT / "samples/deernet"
    flags = ("--data", deernet / "traces.npy", "--row", 2, "--out", tmp_path / "trace")
    product.succeed("run", deernet / "deernet.onnx", *flags)
    (own,) = json.loads((tmp_path / "trace/result.json").read_text())["predictions"]
    assert len(own["contributions"]) == 32
    assert own["value"] == pytest.approx(runner(deernet / "deernet.onnx")(np.load(flags[1])[1:2]).max())
    assert own["base"] + sum(own["contributions"].values()) == pytest.approx(own["value"])
    assert visit(tmp_path / "trace/report.html").locator("#predictions figure").count() > 0
