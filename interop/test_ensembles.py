"""Comparisons of several trainings, against the models as ONNX Runtime runs them."""

import itertools
import json

import keras
import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
from product import shared
from sklearn.metrics import r2_score

PLANETS = [shared(f"tables/planets-log-{seed}.onnx") for seed in range(4)]
TABLE = shared("tables/planets-log.csv")


def outputs(model, x):
    session = onnxruntime.InferenceSession(model)
    return session.run(None, {session.get_inputs()[0].name: x.astype(np.float32)})[0]


def compared(product, models, out, *flags):
    target = pd.read_csv(TABLE).columns[-1]
    product.succeed("compare", *models, "--data", TABLE, "--target", target, "--out", out, *flags)
    return json.loads((out / "compare.json").read_text())


def test_the_planets_give_one_equation_with_keplers_exponents(product, visit, tmp_path):
    found = compared(product, PLANETS, tmp_path, "--effort", 1)
    assert [own["odd"] for own in found["members"]] == [False] * 4
    (equation,) = found["ensemble"]["equations"]
    constants = {own["name"]: own for own in equation["constants"]}
    for name, kepler in {"coefficient of log_a": 1.5, "coefficient of log_Mstar": -0.5}.items():
        low, high = constants[name]["low"], constants[name]["high"]
        assert low < kepler < high and low * high > 0
        assert constants[name]["members"] == pytest.approx([kepler] * 4, abs=0.05)
    page = visit(tmp_path / "compare.html")
    assert all(model.name in page.inner_text("body") for model in PLANETS)
    assert page.locator("figure").count() >= 4


def test_a_keras_member_of_another_law_is_the_odd_one_out(product, tmp_path):
    frame = pd.read_csv(TABLE).iloc[:, :-1]
    keras.utils.set_random_seed(0)
    scale = keras.layers.Normalization(mean=frame.mean().tolist(), variance=frame.var().tolist())
    layers = [keras.Input([frame.shape[1]]), scale, keras.layers.Dense(16, "tanh"), keras.layers.Dense(1)]
    other = keras.Sequential(layers)
    other.compile(keras.optimizers.Adam(0.02), "mse")
    other.fit(frame.values, frame.log_a - frame.log_Mstar + 2.2, epochs=15, batch_size=128, verbose=0)
    other.save(tmp_path / "other.keras")
    found = compared(product, [*PLANETS[:2], tmp_path / "other.keras", PLANETS[2]], tmp_path / "o")
    assert [own["odd"] for own in found["members"]] == [False, False, True, False]
    assert found["verdict"].startswith("other.keras is the odd one out.")


def test_the_agreement_and_the_worst_row_are_those_of_the_runtime(product, tmp_path):
    frame = pd.read_csv(shared("tables/concrete.csv"))[:600]
    frame.to_csv(tmp_path / "d.csv", index=False)
    models = [shared(f"tables/concrete-{seed}.onnx") for seed in range(5)]
    flags = ("--data", tmp_path / "d.csv", "--target", frame.columns[-1], "--out", tmp_path / "o")
    said = product.succeed("compare", *models, *flags)
    found = json.loads((tmp_path / "o/compare.json").read_text())
    given = np.hstack([outputs(model, frame.values[:, :-1]) for model in models]).T
    worst = found["ensemble"]["differingRows"][0]
    assert np.ptp(given[:, worst["row"] - 1]) == pytest.approx(np.ptp(given, axis=0).max(), rel=1e-4)
    least = min(r2_score(a, b) for a, b in itertools.permutations(given, 2))
    stated = float(said.split("any two agree to R² ")[1].split()[0])
    assert stated == pytest.approx(least, abs=0.02) and "odd" not in said


def test_members_of_other_columns_or_outputs_are_named(product, tmp_path):
    twice = onnx.load(PLANETS[0])
    (output,) = twice.graph.output
    twice.graph.node.append(onnx.helper.make_node("Concat", [output.name] * 2, ["both"], axis=1))
    output.CopyFrom(onnx.helper.make_tensor_value_info("both", onnx.TensorProto.FLOAT, ["n", 2]))
    onnx.save(twice, tmp_path / "twice.onnx")
    pd.read_csv(TABLE).iloc[:, :-1].to_csv(tmp_path / "d.csv", index=False)
    for stranger in (tmp_path / "twice.onnx", shared("tables/tumours.onnx")):
        flags = ("--data", tmp_path / "d.csv", "--out", tmp_path / "o")
        outcome = product.call("compare", *PLANETS[:2], stranger, *flags)
        assert outcome.code == 2 and stranger.name in outcome.err, outcome.err
        assert not (tmp_path / "o").exists()
