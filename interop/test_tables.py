"""Tables of words, categories and empty cells, against scikit-learn and Keras."""

import json
import warnings

import keras
import numpy as np
import pandas as pd
import pytest
import tensorflow as tf
import tf_keras
from skl2onnx import to_onnx
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.metrics import r2_score
from sklearn.multioutput import MultiOutputClassifier
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

ROWS = 200
REGIONS = ["north", "south east", "west"]


def people():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "age": rng.integers(18, 65, ROWS),
            "body mass": rng.normal(30, 5, ROWS).round(1).astype("f4"),
            "smoker": pd.Series(rng.choice(["no", "yes"], ROWS, p=[0.7, 0.3]), dtype=object),
            "region": pd.Series(rng.choice(REGIONS, ROWS), dtype=object),
            "name": pd.Series([f"person {i}" for i in range(ROWS)], dtype=object),
        }
    )
    charges = 0.1 * frame["age"] - 0.2 * frame["body mass"] + 6 * (frame["smoker"] == "yes")
    frame.loc[rng.random(ROWS) < 0.1, "body mass"] = np.nan
    return frame, charges


def fitted(estimator, x, y):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return estimator.fit(x, y)


def insurance(folder, handle_unknown="error"):
    frame, charges = people()
    steps = make_column_transformer(
        (OneHotEncoder(sparse_output=False, handle_unknown=handle_unknown), ["smoker", "region"]),
        (make_pipeline(SimpleImputer(), StandardScaler()), ["body mass"]),
        (StandardScaler(), ["age"]),
    )
    network = MLPRegressor(
        hidden_layer_sizes=[16], activation="tanh", solver="lbfgs", alpha=1, random_state=0
    )
    pipeline = fitted(make_pipeline(steps, network), frame, charges)
    (folder / "m.onnx").write_bytes(to_onnx(pipeline, frame[:1]).SerializeToString())
    frame.assign(charges=charges).to_csv(folder / "t.csv", index=False)
    return pipeline, frame


def explained(product, model, data, *flags):
    out = model.parent / "out"
    outcome = product.call("explain", model, "--data", data, "--out", out, *flags)
    assert outcome.code == 0, outcome.err
    return json.loads((out / "result.json").read_text()), outcome


def features(result):
    return result["taps"][0]["axes"]["columns"]["labels"]


def test_a_pipeline_is_explained_in_the_users_columns(product, tmp_path):
    pipeline, frame = insurance(tmp_path)
    result, outcome = explained(product, tmp_path / "m.onnx", tmp_path / "t.csv", "--target", "charges")
    uses = result["uses"]
    assert uses["inputs"] == list(frame) and uses["inputs"][np.argmax(uses["importance"])] == "smoker"
    assert features(result) == [
        *["smoker = no", "smoker = yes", *(f"region = {name}" for name in REGIONS), "body mass", "age"]
    ]
    curve = next(curve for curve in uses["curves"] if curve["input"] == "smoker")
    means = [pipeline.predict(frame.assign(smoker=word)).mean() for word in ("no", "yes")]
    assert curve["categories"] == ["no", "yes"]
    assert curve["outputs"]["charges"] == pytest.approx(means, abs=1e-4)
    gap = f"{means[1] - means[0]:.3g}"
    assert f'With smoker set to "yes" in place of "no", charges is higher by {gap}' in outcome.out
    assert "rises with age, and falls with body mass" in outcome.out
    assert "ignores region and name" in outcome.out and "filled as the model fills them" in outcome.out
    assert ">south east<" in (tmp_path / "out" / "report.html").read_text()


def test_an_unknown_word_is_refused_or_noted_as_the_encoder_has_it(product, tmp_path):
    _, frame = insurance(tmp_path)
    frame.loc[4, "region"] = "North"
    frame.to_csv(tmp_path / "odd.csv", index=False)
    refused = product.call(
        "run", tmp_path / "m.onnx", "--data", tmp_path / "odd.csv", "--out", tmp_path / "no"
    )
    assert refused.code == 2 and not (tmp_path / "no").exists()
    assert '"North" in row 5' in refused.err and "only north, south east, west" in refused.err

    pipeline, _ = insurance(tmp_path, handle_unknown="ignore")
    frame.assign(y=pipeline.predict(frame)).to_csv(tmp_path / "odd.csv", index=False)
    result, outcome = explained(product, tmp_path / "m.onnx", tmp_path / "odd.csv", "--target", "y")
    assert result["task"]["rSquared"] > 1 - 1e-9
    assert '1 cell that the model does not know, such as "North"' in outcome.err


def test_ignored_columns_of_a_classifier_come_with_the_samples_that_keep_their_class(product, tmp_path):
    x = np.random.default_rng(0).normal(size=(ROWS * 4 + 1, 3)).astype("f4")
    network = MLPClassifier(
        hidden_layer_sizes=[4], activation="identity", solver="lbfgs", alpha=1, random_state=0
    )
    # Any larger, and c would be a term of the formula, which is never called ignored.
    model = fitted(network, x, x[:, 0] + x[:, 1] + 0.025 * x[:, 2] > 0)
    (tmp_path / "m.onnx").write_bytes(to_onnx(model, x[:1]).SerializeToString())
    pd.DataFrame(x, columns=list("abc")).to_csv(tmp_path / "t.csv", index=False)
    same = (model.predict(x * [1, 1, 0] + [0, 0, np.median(x[:, 2])]) == model.predict(x)).sum()
    _, outcome = explained(product, tmp_path / "m.onnx", tmp_path / "t.csv")
    assert same < len(x) and f"the class of {same} of the {len(x)} samples" in outcome.out


def test_listed_columns_still_go_by_their_names(product, tmp_path):
    insurance(tmp_path)
    flags = ["--target", "charges", "--columns", "name,region,smoker,body mass,age"]
    result, _ = explained(product, tmp_path / "m.onnx", tmp_path / "t.csv", *flags)
    assert result["task"]["rSquared"] > 0.99


def test_no_gap_is_stated_for_categories_that_act_only_together(product, tmp_path):
    frame = people()[0][["smoker", "region"]].assign(smoker=np.array(["no", "yes"] * (ROWS // 2), object))
    frame["region"] = np.array(["north", "north", "west", "west"] * (ROWS // 4), object)
    y = (frame["smoker"] == "yes") ^ (frame["region"] == "west")
    network = MLPRegressor(hidden_layer_sizes=[8], activation="tanh", solver="lbfgs", random_state=0)
    steps = make_column_transformer((OneHotEncoder(sparse_output=False), list(frame)))
    pipeline = fitted(make_pipeline(steps, network), frame, y.astype(float))
    (tmp_path / "m.onnx").write_bytes(to_onnx(pipeline, frame[:1]).SerializeToString())
    frame.to_csv(tmp_path / "t.csv", index=False)
    result, outcome = explained(product, tmp_path / "m.onnx", tmp_path / "t.csv")
    assert min(result["uses"]["importance"]) > 0.4 and '" in place of "' not in outcome.out


def test_a_pipeline_runs_without_data_and_from_arrays(product, tmp_path):
    pipeline, frame = insurance(tmp_path)
    product.succeed("explain", tmp_path / "m.onnx", "--out", tmp_path / "noise")
    product.succeed("verify", tmp_path / "m.onnx", tmp_path / "noise" / "m.descrambled.onnx")
    arrays = {name.replace(" ", "_"): np.array(frame[name].tolist()) for name in frame}
    np.savez(tmp_path / "x.npz", **arrays, y=pipeline.predict(frame))
    result, _ = explained(product, tmp_path / "m.onnx", tmp_path / "x.npz", "--target", "y")
    assert result["task"]["rSquared"] > 1 - 1e-9


@pytest.mark.parametrize("classes", [[0, 1], [1, 2], [0, 1, 2]])
def test_a_classifier_of_several_targets_is_never_misjudged(product, tmp_path, classes):
    x = np.random.default_rng(0).normal(size=(ROWS, 3)).astype("f4")
    y = np.array(classes)[np.argsort(np.argsort(x[:, :2], 0), 0) * len(classes) // ROWS]
    model = fitted(MultiOutputClassifier(MLPClassifier(hidden_layer_sizes=[8], solver="lbfgs")), x, y)
    (tmp_path / "m.onnx").write_bytes(to_onnx(model, x[:1], options={"zipmap": False}).SerializeToString())
    pd.DataFrame(x, columns=list("abc")).assign(p=y[:, 0], q=y[:, 1]).to_csv(tmp_path / "t.csv", index=False)

    both, outcome = explained(product, tmp_path / "m.onnx", tmp_path / "t.csv", "--target", "p,q")
    if classes == [0, 1]:
        assert both["task"]["rSquared"] > 0.95
    else:
        assert both["task"] is None and "give the targets of one" in outcome.err
    one, _ = explained(
        product, tmp_path / "m.onnx", tmp_path / "t.csv", "--target", "q", "--drop-columns", "p"
    )
    assert one["task"]["accuracy"] == pytest.approx(model.estimators_[1].score(x, y[:, 1]))


def columns():
    rng = np.random.default_rng(1)
    return {
        "size": rng.normal(5, 2, ROWS).round(2).astype("f4"),
        "colour": rng.choice(["red", "green", "bleu foncé", "", "rare"], ROWS).astype(object),
        "shape": rng.choice(["round", "flat", "long"], ROWS).astype(object),
        "code": rng.choice([0, -7, 20240101, 20240102, 5], ROWS),
    }


def assert_as_in_keras(product, library, model, data, folder):
    """Keras's outputs are the targets, so a score of 1 says that each sample's is ours."""
    fed = {name: tf.constant(data[name][:, None]) for name in model.input}
    expected = np.asarray(model(fed))
    model.save(folder / "m.keras")
    pd.DataFrame(data).assign(y=expected[:, 0]).to_csv(folder / "t.csv", index=False)
    result, _ = explained(product, folder / "m.keras", folder / "t.csv", "--target", "y")
    assert result["task"]["rSquared"] > 1 - 1e-9
    export = library.models.load_model(folder / "out" / "m.descrambled.keras")
    np.testing.assert_allclose(export(fed), expected, atol=1e-5)
    return result


def head(library, features):
    return library.layers.Dense(1)(library.layers.Dense(6, activation="tanh")(features))


@pytest.mark.parametrize("library", [keras, tf_keras], ids=["keras", "tf_keras"])
@pytest.mark.parametrize(
    "settings",
    [
        {"output_mode": "one_hot"},
        {"output_mode": "multi_hot", "masked": True},
        {"output_mode": "count", "max_tokens": 9, "pad_to_max_tokens": True},
        {"output_mode": "int", "masked": True},
        {"output_mode": "int", "adapted": True, "masked": True},
        {"output_mode": "one_hot", "adapted": True, "num_oov_indices": 0},
        {"output_mode": "one_hot", "adapted": True, "num_oov_indices": 3},
    ],
    ids=str,
)
def test_lookups_give_what_keras_does(product, tmp_path, library, settings):
    data, layers, settings = columns(), library.layers, dict(settings)
    masked, adapted = settings.pop("masked", False), settings.pop("adapted", False)
    if adapted and not masked:
        data["colour"][data["colour"] == ""] = "red"
    inputs = {"colour": library.Input((1,), dtype="string"), "code": library.Input((1,), dtype="int64")}
    words = layers.StringLookup(
        mask_token="" if masked else None,
        **settings,
        vocabulary=None if adapted else ["green", "bleu foncé", "red"],
    )
    numbers = layers.IntegerLookup(
        mask_token=0 if masked else None, **settings, vocabulary=None if adapted else [20240102, -7]
    )
    if adapted:
        words.adapt(data["colour"].astype(str))
        numbers.adapt(data["code"][data["code"] > 0] if settings.get("num_oov_indices") else data["code"])
    parts = [words(inputs["colour"]), numbers(inputs["code"])]
    if settings["output_mode"] == "int":
        parts = [layers.Flatten()(layers.Embedding(9, 2)(part)) for part in parts]
    model = library.Model(inputs, head(library, layers.Concatenate()(parts)))
    result = assert_as_in_keras(product, library, model, data, tmp_path)
    assert sorted(result["uses"]["inputs"]) == ["code", "colour"]


def test_a_feature_space_gives_what_keras_does_and_names_its_features(product, tmp_path):
    data = columns() | {"depth": np.random.default_rng(2).normal(size=ROWS).astype("f4")}
    data["colour"][data["colour"] == ""] = "red"
    kinds = keras.utils.FeatureSpace
    space = kinds(
        {
            "size": kinds.float_normalized(),
            "depth": kinds.float_discretized(4),
            "colour": kinds.string_categorical(),
            "shape": kinds.string_categorical(num_oov_indices=0),
            "code": kinds.integer_categorical(),
        },
        crosses=[("shape", "depth")],
        crossing_dim=5,
    )
    space.adapt(tf.data.Dataset.from_tensor_slices(data).batch(ROWS))
    model = keras.Model(space.get_inputs(), head(keras, space.get_encoded_features()))
    names = features(assert_as_in_keras(product, keras, model, data, tmp_path))
    assert {"size", "shape = flat", "code = 20240101", "colour = (other)", "depth #4"} <= set(names)
    encoded = np.asarray(space({name: tf.constant(values[:, None]) for name, values in data.items()}))
    for name, feature in zip(names, encoded.T, strict=True):
        column, _, category = name.partition(" = ")
        if category:
            assert np.array_equal(feature, data[column].astype(str) == category), name


def test_vocabularies_follow_their_lookups_when_an_export_renumbers_them(product, tmp_path):
    """The layer that an export adds makes the shorter branch the longer, which Keras puts first."""
    data, layers = columns(), keras.layers
    data["colour"][data["colour"] == ""] = "red"
    inputs = {name: keras.Input((1,), dtype="string", name=name) for name in ("colour", "shape")}
    lookups = {name: layers.StringLookup(output_mode="one_hot") for name in inputs}
    for name, lookup in lookups.items():
        lookup.adapt(data[name].astype(str))
    plain = layers.Rescaling(2)(lookups["colour"](inputs["colour"]))
    tapped = layers.Dense(4, activation="tanh")(lookups["shape"](inputs["shape"]))
    model = keras.Model(inputs, layers.Dense(1)(layers.Concatenate()([plain, tapped])))
    assert_as_in_keras(product, keras, model, data, tmp_path)


def test_inputs_go_by_their_keys_or_by_their_layers(product, tmp_path):
    data = {"size": columns()["size"], "depth": np.linspace(-1, 1, ROWS, dtype="f4")[::-1] ** 3}
    inputs = {"size": keras.Input((1,), name="first"), "depth": keras.Input((1,), name="second")}
    model = keras.Model(inputs, head(keras, keras.layers.Concatenate()(list(inputs.values()))))
    keyed = assert_as_in_keras(product, keras, model, data, tmp_path)
    assert features(keyed) == ["size", "depth"]
    pd.DataFrame({"second": data["depth"], "first": data["size"]}).to_csv(tmp_path / "old.csv", index=False)
    named, _ = explained(product, tmp_path / "m.keras", tmp_path / "old.csv")
    assert named["taps"][0]["before"] == pytest.approx(keyed["taps"][0]["before"])


def test_a_multilabel_network_is_scored_on_all_its_labels_or_not_at_all(product, tmp_path):
    x = np.random.default_rng(0).normal(size=(ROWS, 3)).astype("f4")
    y = (x[:, :2] > 0).astype(int)
    model = fitted(MLPClassifier(hidden_layer_sizes=[8], solver="lbfgs", random_state=0), x, y)
    (tmp_path / "m.onnx").write_bytes(to_onnx(model, x[:1], options={"zipmap": False}).SerializeToString())
    pd.DataFrame(x, columns=list("abc")).assign(p=y[:, 0], q=y[:, 1]).to_csv(tmp_path / "t.csv", index=False)

    flags = ["--target", "q", "--drop-columns", "p"]
    one, outcome = explained(product, tmp_path / "m.onnx", tmp_path / "t.csv", *flags)
    assert one["task"] is None and "Name a column for each with --target" in outcome.err
    both, _ = explained(product, tmp_path / "m.onnx", tmp_path / "t.csv", "--target", "p,q")
    assert both["task"]["rSquared"] == pytest.approx(r2_score(y, model.predict_proba(x)), abs=1e-4)


def test_the_output_that_fits_the_target_is_explained_unless_another_is_chosen(product, tmp_path):
    given = keras.Input((2,))
    hidden = keras.layers.Dense(2, kernel_initializer="identity")(given)
    heads = [keras.layers.Dense(1, name=name) for name in ("first", "second")]
    model = keras.Model(given, [head(hidden) for head in heads])
    for head, weights in zip(heads, np.eye(2), strict=True):
        head.set_weights([weights[:, None], np.zeros(1)])
    model.save(tmp_path / "m.keras")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(ROWS, 2)), columns=["a", "b"])
    frame.assign(rent=frame["b"]).to_csv(tmp_path / "t.csv", index=False)

    run = (product, tmp_path / "m.keras", tmp_path / "t.csv", "--target", "rent")
    result, outcome = explained(*run)
    assert result["task"]["rSquared"] == pytest.approx(1)
    assert "rent depends most on b (100%" in outcome.out
    _, outcome = explained(*run, "--option", "output=first")
    assert "depends most on a (100%" in outcome.out and "no better than a constant answer" in outcome.out


def by_category(folder, categories):
    """A pipeline that has learned the place of each row's category among these."""
    random = np.random.default_rng(0)
    places = random.integers(0, 3, ROWS)
    frame = pd.DataFrame({"batch": categories[places], "noise": random.normal(size=ROWS).astype("f4")})
    frame["batch"] = frame["batch"].astype(categories.dtype)
    encoder = OneHotEncoder(sparse_output=False, handle_unknown="ignore")
    steps = make_column_transformer((encoder, ["batch"]), remainder="passthrough")
    network = MLPRegressor(hidden_layer_sizes=[8], solver="lbfgs", random_state=0)
    pipeline = fitted(make_pipeline(steps, network), frame, places)
    (folder / "m.onnx").write_bytes(to_onnx(pipeline, frame[:1]).SerializeToString())
    return frame.assign(y=places)


def test_large_codes_that_differ_in_their_last_digit_vary(product, tmp_path):
    by_category(tmp_path, np.arange(20240101, 20240104)).to_csv(tmp_path / "t.csv", index=False)
    result, _ = explained(product, tmp_path / "m.onnx", tmp_path / "t.csv", "--target", "y")
    assert result["uses"]["importance"] == pytest.approx([1, 0], abs=0.01)


def test_dates_are_read_as_the_words_that_a_model_knows_or_refused(product, tmp_path):
    frame = by_category(tmp_path, np.array(["2020-01-01", "2021-05-06", "2022-01-01"], dtype=object))
    frame["batch"] = pd.to_datetime(frame["batch"])
    frame.to_excel(tmp_path / "t.xlsx", index=False)
    result, _ = explained(product, tmp_path / "m.onnx", tmp_path / "t.xlsx", "--target", "y")
    assert result["task"]["rSquared"] > 0.99
    frame.to_parquet(tmp_path / "t.parquet")
    flags = ["--data", tmp_path / "t.parquet", "--target", "y", "--out", tmp_path / "refused"]
    outcome = product.call("explain", tmp_path / "m.onnx", *flags)
    assert outcome.code == 2 and "Store the column as numbers or text" in outcome.err
