"""Padded steps count nowhere: results equal those of the real steps alone, however long the padding."""

import json

import keras
import numpy as np
import onnx.parser
import pytest
import tensorflow as tf
from onnx import numpy_helper
from product import shared

SAMPLES = 40
LENGTHS = np.random.default_rng(0).integers(2, 9, SAMPLES)


def mask(steps, left=False):
    real = np.arange(steps) < LENGTHS[:, None]
    return real[:, ::-1] if left else real


def padded(values, steps, left=False):
    """Takes one entry for each real step."""
    batch = np.zeros((SAMPLES, steps, *values.shape[1:]), values.dtype)
    batch[mask(steps, left)] = values
    return batch


def explained(product, tmp_path, model, arrays, *flags):
    np.savez(tmp_path / "x.npz", **arrays)
    out = tmp_path / "out"
    outcome = product.call("explain", model, "--data", tmp_path / "x.npz", "--out", out, *flags)
    assert outcome.code == 0, outcome.err
    return json.loads((out / "result.json").read_text()), outcome.err


def assert_alike(first, second, path=""):
    if isinstance(first, dict | list):
        assert len(first) == len(second), path
        for key in first if isinstance(first, dict) else range(len(first)):
            assert_alike(first[key], second[key], f"{path}/{key}")
    elif isinstance(first, float) and not path.endswith("seconds"):
        assert first == pytest.approx(second, rel=1e-3, abs=1e-4), path
    elif isinstance(first, int):
        assert first == second, path


def test_padding_a_transformer_further_changes_nothing(product, tmp_path):
    model = shared("models/onnx/torch18-tinybert.onnx")
    tokens = np.random.default_rng(1).integers(1, 90, LENGTHS.sum())

    def run(steps, *flags):
        arrays = {"input_ids": padded(tokens, steps), "attention_mask": mask(steps).astype(np.int64)}
        arrays["token_type_ids"] = 0 * arrays["input_ids"]
        return explained(product, tmp_path, model, arrays, "--layer", 1, "--layer", 5, *flags)

    (short, notes), (long, _) = run(8), run(13)
    assert "the input attention_mask is 0 are padding" in notes
    assert [tap["signals"] for tap in short["taps"]] == [LENGTHS.sum()] * 2
    assert_alike(short["taps"], long["taps"])
    assert run(13, "--mask", "none")[0]["taps"][0]["signals"] == SAMPLES * 13


@pytest.mark.parametrize("layer", range(1, 7))
def test_each_layer_of_a_transformer_can_be_tapped_alone(product, tmp_path, layer):
    ids = padded(np.random.default_rng(1).integers(1, 90, LENGTHS.sum()), 8)
    np.savez(tmp_path / "x.npz", input_ids=ids, attention_mask=np.sign(ids), token_type_ids=0 * ids)
    model = shared("models/onnx/torch18-tinybert.onnx")
    result = product.run(model, tmp_path / "out", "--data", tmp_path / "x.npz", "--layer", layer)
    assert result["taps"][0]["signals"] == LENGTHS.sum()


LAYOUTS = {
    "samples first": "a = Identity(x)",
    "steps first": "a = Transpose<perm = [1, 0, 2]>(x)",
    "steps first, flat": "t = Transpose<perm = [1, 0, 2]>(x)\n a = Flatten<axis = 2>(t)",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("batch", ["N", "3"])
@pytest.mark.parametrize("steps", [9, SAMPLES])
def test_a_named_mask_gives_what_the_real_steps_give_alone(product, tmp_path, layout, batch, steps):
    random = np.random.default_rng(2)
    w, u, x = (random.normal(size=shape).astype("f4") for shape in [(4, 6), (6, 2), (LENGTHS.sum(), 4)])
    model = onnx.parser.parse_model(f"""<ir_version: 10, opset_import: ["" : 18]>
        g (float[{batch}, T, 4] x, float[{batch}, T] keep) => (float[] y) {{
          {LAYOUTS[layout]}
          z = MatMul(a, w)\n h = Tanh(z)\n y = MatMul(h, u)
        }}""")
    model.graph.initializer.extend([numpy_helper.from_array(w, "w"), numpy_helper.from_array(u, "u")])
    onnx.save(model, tmp_path / "m.onnx")

    def roughness(name, arrays, *flags):
        np.savez(tmp_path / name, **arrays)
        flags = ("--data", tmp_path / name, "--no-control", *flags)
        return product.run(tmp_path / "m.onnx", tmp_path / "out", *flags)["taps"][0]

    arrays = {"x": np.where(mask(steps)[..., None], padded(x, steps), 50), "keep": mask(steps).astype("f4")}
    ours = roughness("padded.npz", arrays, "--mask", "keep")
    unpadded = roughness("real.npz", {"x": x[:, None], "keep": np.ones((len(x), 1), "f4")})
    assert ours["signals"] == len(x)
    assert ours["before"] == pytest.approx(unpadded["before"], rel=1e-5)

    np.savez(tmp_path / "additive.npz", x=arrays["x"], keep=-1e4 * (1 - arrays["keep"]))
    for name, cause in [("keep", "other values"), ("x", "one value for each step")]:
        flags = ["--data", tmp_path / "additive.npz", "--out", tmp_path / "none", "--mask", name]
        refusal = product.call("run", tmp_path / "m.onnx", *flags)
        assert refusal.code == 2 and cause in refusal.err and not (tmp_path / "none").exists()


@pytest.mark.parametrize("steps", [8, 11])
def test_labels_for_each_step_are_scored_on_the_real_ones_and_a_smaller_model_too(product, tmp_path, steps):
    random = np.random.default_rng(5)
    table, w, u = (random.normal(size=shape).astype("f4") for shape in [(50, 2), (2, 24), (24, 24)])
    weights = {"table": table @ w, "w": u / 5, "u": u[:, :3]}
    model = onnx.parser.parse_model("""<ir_version: 10, opset_import: ["" : 18]>
        g (int64[N, T] ids, int64[N, T] attention_mask) => (float[N, T, 3] y) {
          x = Gather(table, ids)\n z = MatMul(x, w)\n h = Tanh(z)\n y = MatMul(h, u)
        }""")
    model.graph.initializer.extend(numpy_helper.from_array(value, name) for name, value in weights.items())
    onnx.save(model, tmp_path / "m.onnx")
    real = np.arange(steps) < random.integers(0, 9, (300, 1))
    ids = random.integers(0, 50, real.shape) * real
    named = (np.tanh(weights["table"][ids] @ weights["w"]) @ weights["u"]).argmax(-1)
    labels = np.where(real, np.where(random.random(real.shape) < 0.8, named, 0), -100)
    np.save(tmp_path / "y.npy", labels)
    arrays = {"ids": ids, "attention_mask": real.astype(np.int64)}
    flags = ["--target", tmp_path / "y.npy", "--keep", 0.99]
    result, _ = explained(product, tmp_path, tmp_path / "m.onnx", arrays, *flags)
    assert not real.any(1).all()
    assert result["task"]["accuracy"] == pytest.approx((named == labels)[real].mean())
    assert result["reduced"]["rSquared"] >= 0.99


def saved(tmp_path, *layers):
    keras.utils.set_random_seed(0)
    keras.Sequential(layers).save(tmp_path / "m.keras")
    return tmp_path / "m.keras"


@pytest.mark.parametrize("left", [False, True])
@pytest.mark.parametrize("pooled", [False, True])
def test_padding_for_a_keras_embedding_changes_nothing(product, tmp_path, left, pooled):
    model = saved(
        tmp_path,
        keras.Input((None,), dtype="int32", name="x"),
        keras.layers.Embedding(30, 8, mask_zero=True),
        keras.layers.Dense(6, "tanh"),
        keras.layers.GlobalAveragePooling1D() if pooled else keras.layers.LSTM(5, return_sequences=True),
        keras.layers.Dense(3),
    )
    tokens = np.random.default_rng(3).integers(1, 30, LENGTHS.sum())
    short, long = (explained(product, tmp_path, model, {"x": padded(tokens, n, left)})[0] for n in (8, 14))
    assert short["taps"][0]["signals"] == len(tokens) and short["taps"][0]["fidelity"]
    assert_alike(short["taps"], long["taps"])


def test_the_response_does_not_wake_the_steps_that_keras_masks(product, tmp_path):
    layers = [keras.layers.Masking(), keras.layers.Dense(6, "tanh"), keras.layers.GlobalAveragePooling1D()]
    model = saved(tmp_path, keras.Input((12, 3), name="x"), *layers, keras.layers.Dense(2))
    x = padded(np.random.default_rng(4).normal(size=(LENGTHS.sum(), 3)).astype("f4"), 12)
    explained(product, tmp_path, model, {"x": x})
    response = np.load(tmp_path / "out" / "response.npy")

    with tf.GradientTape() as tape:
        tape.watch(given := tf.constant(x))
        y = keras.saving.load_model(model)(given)
    expected = tape.batch_jacobian(y, given).numpy().mean(0).reshape(2, -1)
    assert np.abs(response - expected).max() < 0.01 * np.abs(expected).max()


def test_a_sequence_that_comes_out_backwards_is_not_masked_in_silence(product, tmp_path):
    model = saved(
        tmp_path,
        keras.Input((8,), dtype="int32", name="x"),
        keras.layers.Embedding(30, 8, mask_zero=True),
        keras.layers.GRU(5, return_sequences=True, go_backwards=True),
        keras.layers.Dense(6, "tanh"),
        keras.layers.Dense(3),
    )
    tokens = np.random.default_rng(3).integers(1, 30, LENGTHS.sum())
    result, notes = explained(product, tmp_path, model, {"x": padded(tokens, 8)})
    assert "different masks" in notes and result["taps"][0]["signals"] == SAMPLES * 8


@pytest.mark.parametrize("last_axis", [(1,), ()])
def test_one_value_for_each_step_is_scored_on_the_real_steps(product, tmp_path, last_axis):
    layers = [keras.layers.Masking(), keras.layers.Dense(6, "tanh"), keras.layers.Dense(1)]
    model = saved(tmp_path, keras.Input((None, 3), name="x"), *layers)
    random = np.random.default_rng(5)
    real = random.normal(size=(LENGTHS.sum(), 3)).astype("f4")
    given = keras.saving.load_model(model)(real[None]).numpy().ravel()
    wanted = given + 0.2 * random.normal(size=given.shape)
    shares = []
    for steps in (8, 14):
        y = np.where(mask(steps), padded(wanted, steps), 9).reshape(SAMPLES, steps, *last_axis)
        result, _ = explained(product, tmp_path, model, {"x": padded(real, steps), "y": y}, "--target", "y")
        expected = 1 - np.mean((given - wanted) ** 2) / wanted.var()
        assert result["task"]["rSquared"] == pytest.approx(expected, abs=1e-4)
        shares.append(result["uses"]["importance"])
    assert shares[1] == pytest.approx(shares[0] + [0] * 18, abs=1e-3)


def test_an_output_that_may_hide_its_steps_is_not_scored_in_silence(product, tmp_path):
    layers = [keras.layers.Masking(), keras.layers.Dense(6, "tanh"), keras.layers.Dense(1)]
    model = saved(tmp_path, keras.Input((8, 3), name="x"), *layers, keras.layers.Flatten())
    x = padded(np.random.default_rng(5).normal(size=(LENGTHS.sum(), 3)).astype("f4"), 8)
    _, notes = explained(product, tmp_path, model, {"x": x, "y": x[..., 0]}, "--target", "y")
    assert "as many values as there are steps, and all were scored" in notes


@pytest.mark.parametrize("steps", [9, SAMPLES - 16])
def test_as_many_samples_as_steps_give_what_any_other_padding_does(product, tmp_path, steps):
    """The pass runs 16 samples first, and then the rest."""
    model = shared("models/onnx/torch18-tinybert.onnx")
    lengths = LENGTHS[: 16 + steps]
    tokens = np.random.default_rng(1).integers(1, 90, (len(lengths), 30))

    def taps(width):
        real = (np.arange(width) < lengths[:, None]).astype(np.int64)
        arrays = {"input_ids": tokens[:, :width] * real, "attention_mask": real, "token_type_ids": 0 * real}
        return explained(product, tmp_path, model, arrays, "--layer", 5)[0]["taps"]

    assert_alike(taps(steps), taps(30))


def test_the_value_of_the_padding_changes_nothing_that_a_model_is_said_to_use(product, tmp_path):
    real = np.random.default_rng(4).normal(size=(LENGTHS.sum(), 3)).astype("f4")

    def uses(value):
        layers = [keras.layers.Masking(value), keras.layers.Dense(6, "tanh")]
        layers += [keras.layers.GlobalAveragePooling1D(), keras.layers.Dense(2)]
        model = saved(tmp_path, keras.Input((12, 3), name="x"), *layers)
        x = np.where(mask(12)[..., None], padded(real, 12), np.float32(value))
        return explained(product, tmp_path, model, {"x": x})[0]["uses"]

    zeros, fives = uses(0.0), uses(5.0)
    assert_alike(zeros, fives)
    sixth = padded(real, 12)[mask(12)[:, 5], 5]
    assert fives["deviations"][15:18] == pytest.approx(sixth.std(0), rel=1e-4)
