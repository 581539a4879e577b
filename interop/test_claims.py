"""Sentences on the shared untidy tables, and on scalers that scikit-learn fitted."""

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
from product import shared
from skl2onnx import to_onnx
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import RobustScaler, StandardScaler
from test_functions import claim, explain, shares


def verdicts(result):
    return {column["name"]: column["verdict"] for column in result["uses"]["columns"]}


def ignored(result):
    return [name for name, verdict in verdicts(result).items() if verdict == "ignored"]


def test_a_stray_cell_is_named_and_hides_no_column(product, tmp_path):
    said, result = claim(product, tmp_path, "one-outlier-ignores")
    assert "(cholesterol = -9999)" in said and "depends most on age" in said
    assert set(verdicts(result).values()) == {"used"}


def test_a_heavy_tail_hides_no_column(product, tmp_path):
    assert ignored(claim(product, tmp_path, "heavy-output-ignores")[1]) == ["d"]


def test_a_row_of_totals_is_named_and_set_aside(product, tmp_path):
    said, result = claim(product, tmp_path, "totals-row-mixed")
    assert "It is row 201" in said
    assert [shares(result)[name] for name in "ab"] == pytest.approx([0.68, 0.30], abs=0.03)


def test_a_rare_flag_is_used(product, tmp_path):
    said, result = claim(product, tmp_path, "rare-column")
    flag = result["uses"]["columns"][2]
    assert (flag["verdict"], flag["largestEffect"]) == ("used", pytest.approx(10, rel=0.01))
    assert "only through" not in said


def test_a_correlated_pair_is_changed_together(product, tmp_path):
    said, _ = claim(product, tmp_path, "correlated-pair")
    assert "revenue and cost correlate 0.999" in said and "depends most on season" in said


def test_directions_weigh_rises_against_falls(product, tmp_path):
    said, _ = claim(product, tmp_path, "nearly-all-samples")
    assert any(f"rises with a on {share}% of the samples, and never falls" in said for share in (4, 5))
    assert "both rises and falls" not in claim(product, tmp_path, "keeps-class-0-1")[0]


def test_the_slope_by_a_skewed_column_is_the_models(product, tmp_path):
    claim(product, tmp_path, "slope-of-skewed-column")
    assert np.load(tmp_path / "out" / "response.npy")[0, 0] == pytest.approx(8.39, rel=0.01)


def test_separate_bands_are_named(product, tmp_path):
    bands = claim(product, tmp_path, "three-bands")[1]["uses"]["findings"][0]
    assert len(bands["inputs"]) == 2
    assert bands["values"] == pytest.approx({"rises": 1050, "falls": 1720}, abs=8)


def test_the_errors_on_the_planets_are_those_of_onnx_runtime(product, tmp_path):
    model, data = shared("tables/planets.onnx"), shared("tables/planets.csv")
    said, result = explain(product, tmp_path, model, "--data", data, "--target", "period")
    rows = pd.read_csv(data).to_numpy(np.float32)
    session = onnxruntime.InferenceSession(model)
    predicted = session.run(None, {session.get_inputs()[0].name: rows[:, :-1]})[0].ravel()
    errors = np.abs(predicted - rows[:, -1])
    assert result["task"]["rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-4)
    assert result["task"]["medianRelativeError"] == pytest.approx(np.median(errors / rows[:, -1]), rel=1e-3)
    assert [row["row"] - 1 for row in result["worstRows"]] == list(np.argsort(-errors)[:10])
    assert f"{np.mean(predicted < 0):.1%} of the predictions are negative" in said
    assert "bad on most rows" in said and ignored(result) == []


def test_old_concrete_lies_outside_the_young_models_scaler(product, tmp_path):
    model, data = shared("tables/concrete-young.onnx"), shared("tables/concrete-old.csv")
    said, _ = explain(product, tmp_path, model, "--data", data)
    assert "age lies far outside the range of the model's own scaler, by up to 22 " in said


def test_columns_in_another_order_are_told_from_those_in_the_scalers(product, tmp_path):
    x = np.random.default_rng(0).normal([300, 2, 40], [50, 0.5, 8], size=(300, 3)).astype(np.float32)
    model = make_pipeline(StandardScaler(), Ridge()).fit(x, x @ [0.01, 1, 0.1])
    onnx.save(to_onnx(model, x[:1]), tmp_path / "m.onnx")
    frame = pd.DataFrame(x, columns=["mass", "gap", "heat"])
    arguments = (product, tmp_path, tmp_path / "m.onnx", "--data", tmp_path / "d.csv")
    frame.to_csv(tmp_path / "d.csv", index=False)
    assert "own scaler" not in explain(*arguments)[0]
    frame[["gap", "heat", "mass"]].to_csv(tmp_path / "d.csv", index=False)
    said, result = explain(*arguments)
    assert "would fit it in another order: mass, gap, heat." in said and ignored(result) == []


def test_a_robust_scaler_gives_no_warning_on_its_own_skewed_rows(product, tmp_path):
    x = np.random.default_rng(0).lognormal([0, 3], 2, size=(500, 2)).astype(np.float32)
    model = make_pipeline(RobustScaler(), Ridge()).fit(x, x[:, 0])
    onnx.save(to_onnx(model, x[:1]), tmp_path / "m.onnx")
    pd.DataFrame(x, columns=["mass", "gap"]).to_csv(tmp_path / "d.csv", index=False)
    assert (
        "own scaler" not in explain(product, tmp_path, tmp_path / "m.onnx", "--data", tmp_path / "d.csv")[0]
    )


def test_a_weak_target_that_a_pooled_score_hides_is_named(product, tmp_path):
    random = np.random.default_rng(0)
    x = random.normal(size=(300, 2)).astype(np.float32)
    y = np.column_stack([1000 * x[:, 0], 0.4 * x[:, 1] + random.normal(size=300)])
    onnx.save(to_onnx(Ridge().fit(x, y), x[:1]), tmp_path / "m.onnx")
    frame = pd.DataFrame(np.hstack([x, y]), columns=["a", "b", "big", "small"])
    frame.to_csv(tmp_path / "d.csv", index=False)
    arguments = [tmp_path / "m.onnx", "--data", tmp_path / "d.csv", "--target", "big,small"]
    alone = Ridge().fit(x, y[:, 1]).score(x, y[:, 1])
    assert f"Warning: small alone scores R² {alone:.2f}." in explain(product, tmp_path, *arguments)[0]
