"""What we assume of pandas, openpyxl, Keras and ONNX Runtime, each against the library itself."""

import csv
import datetime
import json
import warnings
import zipfile

import keras
import numpy as np
import onnx
import onnx.parser
import openpyxl
import pandas as pd
import pytest
import tf_keras
from graphs import random_mlp, run_onnx
from onnx import helper, numpy_helper
from product import shared
from sklearn.metrics import r2_score

CASES = shared("cases/libraries")
RANDOM = np.random.default_rng(0)


def case(product, name, out, *changes):
    """Runs a public case as its table says, with one word replaced."""
    with (CASES / "cases.tsv").open() as table:
        (arguments,) = (
            row["arguments"] for row in csv.DictReader(table, delimiter="\t") if row["case"] == name
        )
    words = (arguments.replace(*changes) if changes else arguments).split()
    paths = [CASES / name / word if (CASES / name / word.split(":")[0]).exists() else word for word in words]
    return product.call(*paths, *([] if words[0] == "verify" else ["--out", out, "--no-report"]))


def result(out):
    return json.loads((out / "result.json").read_text())


@pytest.mark.parametrize(
    ("name", "changes", "note"),
    [
        ("keras-windows-vocabulary", (), "Windows-1252"),
        ("keras-dropout-left-on", (), "dropout or noise off"),
        ("dl4j-double-label-normalizer", (), ""),
        ("dl4j-double-label-normalizer", ("standard", "minmax"), ""),
        ("onnx-none-category", (), "category None"),
        ("onnx-keys-tensor", (), ""),
        ("xlsx-iso-dates", (), ""),
    ],
)
def test_a_public_case_scores_as_in_its_own_library(product, tmp_path, name, changes, note):
    outcome = case(product, name, tmp_path, *changes)
    assert outcome.code == 0 and note in outcome.err + outcome.out, outcome.err
    assert result(tmp_path)["task"]["rSquared"] > (0.9 if "dropout" in name else 0.99)


@pytest.mark.parametrize(
    ("name", "changes", "code", "words"),
    [
        ("verify-small-output", (), 3, "Column 2"),
        ("parquet-range-index", (), 2, "does not hold its index id"),
        ("parquet-range-index", ("parts", "second_half.parquet"), 2, "does not hold its index id"),
        ("float64-silu", (), 0, ""),
        ("float64-elu-advice", (), 2, "float64"),
        ("xlsx-jdk25-entities", (), 0, "2601 samples"),
    ],
)
def test_a_public_case_ends_as_it_should(product, tmp_path, name, changes, code, words):
    outcome = case(product, name, tmp_path, *changes)
    assert outcome.code == code and words in outcome.out + outcome.err, outcome.err


def graph(path, signature, nodes, **weights):
    model = onnx.parser.parse_model(
        f'<ir_version: 9, opset_import: ["" : 17, "ai.onnx.ml" : 4]> m {signature} {{ {nodes} }}'
    )
    model.graph.initializer.extend(
        numpy_helper.from_array(w.astype("f"), name) for name, w in weights.items()
    )
    onnx.save(model, path)
    return path


W, V = RANDOM.normal(size=(3, 16)), RANDOM.normal(size=(16, 1))
HIDDEN = "s = MatMul(x, W)\n h = Tanh(s)\n a = MatMul(h, V)\n"
TWO = "(float[N, 3] x) => (float[N, 2] y)"


@pytest.mark.parametrize("size", [1e-3, 1e-8, 1e-20])
@pytest.mark.parametrize("change", [-1, 1.002])
def test_a_small_column_is_judged_on_its_own_scale(product, tmp_path, size, change):
    nodes = HIDDEN + "b = MatMul(h, U)\n y = Concat<axis = 1>(a, b)"
    one = graph(tmp_path / "a.onnx", TWO, nodes, W=W, V=V, U=size * V[::-1])
    other = graph(tmp_path / "b.onnx", TWO, nodes, W=W, V=V, U=change * size * V[::-1])
    assert product.call("verify", one, other).code == 3
    export = product.run(one, tmp_path / "o", "--no-control", "--tap", "both")["model"]
    assert product.call("verify", one, tmp_path / "o" / export).code == 0


NOISE = {
    "cancelled": "c = MatMul(h, Third)\n d = Add(c, c)\n e = Add(d, c)\n b = Sub(e, a)",
    "scaled": "c = MatMul(h, Third)\n d = Add(c, c)\n e = Add(d, c)\n f = Sub(e, a)\n b = Mul(f, a)",
    "vanishing": "c = MatMul(h, Third)\n d = Sub(c, Far)\n b = Exp(d)",
    "complement": "c = MatMul(h, Third)\n d = Add(c, Near)\n e = Sigmoid(d)\n b = Sub(One, e)",
    "nearly dead": "c = Sub(a, Top)\n b = Relu(c)",
}


@pytest.mark.parametrize("kind", NOISE)
@pytest.mark.parametrize("criterion", ["smoothness", "response"])
def test_a_column_of_rounding_noise_refuses_no_export(product, tmp_path, kind, criterion):
    x = np.random.default_rng(1).normal(size=(500, 3)).astype("f")
    np.save(tmp_path / "x.npy", x)
    x[:50] = x[(np.tanh(x @ W) @ V).argmax()] * (1 + 1e-5 * x[:50])
    top = (np.tanh(x @ W) @ V).max() - 1e-4
    constants = {"Far": 80, "Near": 16, "One": 1, "Top": top}
    weights = {"W": W, "V": V, "Third": V / 3} | {
        name: np.array([value]) for name, value in constants.items()
    }
    nodes = f"{HIDDEN}{NOISE[kind]}\n y = Concat<axis = 1>(a, b)"
    model = graph(tmp_path / "m.onnx", TWO, nodes, **weights)
    flags = ("--data", tmp_path / "x.npy", "--no-control", "--criterion", criterion)
    export = tmp_path / "o" / product.run(model, tmp_path / "o", *flags)["model"]
    before, after = (run_onnx(each, x)[:, 1] for each in (model, export))
    assert np.abs(before).max() < 1e-3 and (kind == "complement" or (before != after).any())


def lookup(path, keys, kind):
    """A model whose output tells which of the keys it was given."""
    nodes = "n = ai.onnx.ml.LabelEncoder(key)\n c = Cast<to = 1>(n)\n s = MatMul(c, W)\n h = Relu(s)\n"
    signature = f"({kind}[N, 1] key) => (float[N, 1] y)"
    graph(path, signature, nodes + "y = MatMul(h, V)", W=np.ones((1, 2)), V=np.ones((2, 1)) / 2)
    model = onnx.load(path)
    attributes = {"keys_tensor": keys, "values_tensor": np.arange(1, len(keys) + 1), "default_tensor": [0]}
    model.graph.node[0].attribute.extend(
        helper.make_attribute(name, numpy_helper.from_array(np.array(values)))
        for name, values in attributes.items()
    )
    onnx.save(model, path)
    return path


@pytest.mark.parametrize(("kind", "dtype"), [("int64", "i8"), ("float", "f4"), ("double", "f8")])
def test_numbers_in_a_tensor_of_keys_are_categories(product, tmp_path, kind, dtype):
    model = lookup(tmp_path / "m.onnx", np.array([3, -7, 12], dtype), kind)
    (column,) = json.loads(product.succeed("inspect", model, "--json"))["inputs"][0]["columns"]
    assert [float(key) for key in column["categories"]] == [3, -7, 12]


MOMENTS = [
    datetime.datetime(1900, 1, 1),
    datetime.datetime(1900, 2, 28, 6),
    datetime.datetime(1900, 3, 1),
    datetime.date(1904, 1, 2),
    datetime.datetime(2020, 2, 29, 12, 30),
    datetime.datetime(2020, 2, 29, 23, 59, 59, 250000),
    datetime.date(9999, 12, 31),
    datetime.time(0),
    datetime.time(7, 5),
    datetime.timedelta(hours=3, minutes=4),
    datetime.timedelta(days=1, hours=2),
    datetime.timedelta(days=-3, seconds=1.5),
]


@pytest.mark.parametrize("iso", [False, True])
@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_dates_times_and_durations_are_those_of_openpyxl(product, tmp_path, iso, epoch):
    book = openpyxl.Workbook(iso_dates=iso)
    book.epoch = epoch
    for row in [("key", "y"), *((moment, i + 1) for i, moment in enumerate(MOMENTS))]:
        book.active.append(row)
    book.save(tmp_path / "d.xlsx")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "d.xlsx").active.values][1:]
    words = [str(cell).removesuffix(" 00:00:00" if iso else "") for cell in cells]
    model = lookup(tmp_path / "m.onnx", np.array(words, object), "string")
    found = product.run(model, tmp_path / "o", "--data", tmp_path / "d.xlsx", "--target", "y", "--no-control")
    assert not any("does not know" in note for note in found["notes"]) and found["worstRows"] == []


@pytest.fixture
def table(tmp_path):
    """A model of a, b and c, and a table with its outputs plus noise."""
    model = random_mlp(tmp_path / "m.onnx", 3, 6, 1)
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)), columns=list("abc"))
    noise = np.random.default_rng(1).normal(0, 0.1, 200)
    return model, frame.assign(y=run_onnx(model, frame.to_numpy("f")).ravel() + noise)


def score(model, frame):
    return r2_score(frame.y, run_onnx(model, frame[list("abc")].to_numpy("f")))


@pytest.mark.parametrize("index", [["y"], ["b"], ["b", "y"], "range"])
def test_a_named_pandas_index_is_a_column_or_the_target(product, tmp_path, table, index):
    model, frame = table
    if index == "range":
        frame["b"] = range(5, 605, 3)
        frame.drop(columns="b").set_index(pd.RangeIndex(5, 605, 3, name="b")).to_parquet(
            tmp_path / "d.parquet"
        )
    else:
        frame.set_index(index).to_parquet(tmp_path / "d.parquet")
    columns = [] if index == ["y"] else ["--columns", "a,b,c"]
    found = product.run(model, tmp_path / "o", "--data", tmp_path / "d.parquet", "--target", "y", *columns)
    assert found["task"]["rSquared"] == pytest.approx(score(model, frame), rel=1e-4)


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "npy", "two files", "own targets", "ids"])
def test_incomplete_rows_are_left_out_as_by_dropna_and_keep_their_numbers(product, tmp_path, table, form):
    model, frame = table
    frame.loc[[3, 4, 150], "a"], frame.loc[[4, 199], "c"], frame.loc[[77, 100], "y"] = np.nan, np.nan, np.nan
    frame.loc[160, "y"] += 50
    written = frame if form in ("parquet", "npy") else frame.astype(object)
    if written is not frame:
        written.loc[150, "a"] = "<LOD"
    data, target = [tmp_path / f"d.{form if form in ('xlsx', 'parquet', 'npy') else 'csv'}"], "y"
    if form == "npy":
        np.save(data[0], frame)
        target = "last"
    elif form == "two files":
        written[:120].to_csv(data[0], index=False)
        written[120:].to_csv(tmp_path / "e.csv", index=False)
        data += ["--data", tmp_path / "e.csv"]
    elif form in ("own targets", "ids"):
        written[list("abc")].to_csv(data[0], index=form == "ids", index_label="id")
        written[["y"]][:: -1 if form == "ids" else 1].to_csv(tmp_path / "y.csv", index_label="id")
        target = f"{tmp_path / 'y.csv'}:y"
    else:
        getattr(written, f"to_{form.replace('xlsx', 'excel')}")(data[0], index=False)
    flags = ("--data", *data, "--target", target)
    refused = product.call("run", model, *flags, "--out", tmp_path / "o")
    assert refused.code == 2 and "--drop-incomplete" in refused.err

    found = product.run(model, tmp_path / "o", *flags, "--drop-incomplete", "--row", 161)
    assert "Read 194 samples" in found["reading"]
    assert "6 incomplete rows (4, 5, 78, 101, 151, 200)" in found["reading"]
    assert found["task"]["rSquared"] == pytest.approx(score(model, frame.dropna()), abs=1e-6)
    assert found["worstRows"][0]["row"] == 161
    expected = run_onnx(model, frame[list("abc")][160:161].to_numpy("f")).item()
    assert found["predictions"][0]["value"] == pytest.approx(expected, rel=1e-5)
    assert not {4, 5, 78, 101, 151, 200} & set(found["explained"]["background"])
    dropped = product.call("run", model, *flags, "--drop-incomplete", "--row", 78, "--out", tmp_path / "p")
    assert dropped.code == 2 and "Row 78 is incomplete" in dropped.err


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_empty_rows_never_shift_the_targets(product, tmp_path, table, form):
    model, frame = table
    frame.loc[20, list("abc")], frame.loc[160, "y"] = np.nan, np.nan
    files = [tmp_path / f"{name}.{form}" for name in "xy"]
    for part, file in zip((frame[list("abc")], frame[["y"]]), files, strict=True):
        getattr(part, "to_csv" if form == "csv" else "to_excel")(file, index=False)
    flags = ("--data", files[0], "--target", files[1])
    refused = product.call("run", model, *flags, "--out", tmp_path / "o")
    assert refused.code == 2 and "--drop-incomplete" in refused.err
    found = product.run(model, tmp_path / "o", *flags, "--drop-incomplete")
    assert "2 incomplete rows (21, 161)" in found["reading"]
    assert found["task"]["rSquared"] == pytest.approx(score(model, frame.dropna()), abs=1e-6)


def test_a_column_far_from_zero_is_judged_by_its_range_too(product, tmp_path):
    nodes = HIDDEN + "c = MatMul(h, U)\n b = Add(c, Far)\n y = Concat<axis = 1>(a, b)"
    one, other = (
        graph(tmp_path / f"{sign}.onnx", TWO, nodes, W=W, V=V, U=sign * 0.003 * V, Far=np.array([1000]))
        for sign in (1, -1)
    )
    assert product.call("verify", one, other).code == 3
    assert product.run(one, tmp_path / "o", "--no-control")["model"]


def test_a_layer_before_an_unknown_one_is_not_called_the_output(product, tmp_path):
    layers = [
        keras.layers.Dense(4, "tanh", name="h"),
        keras.layers.Lambda(lambda x: x),
        keras.layers.Dense(1),
    ]
    keras.Sequential([keras.Input((3,)), *layers]).save(tmp_path / "m.keras")
    said = product.succeed("explain", tmp_path / "m.keras", "--out", tmp_path / "o")
    assert 'The layer "h" depends' in said and 'output "h"' not in said


def test_a_column_of_words_is_no_reason_to_drop_every_row(product, tmp_path, table):
    model, frame = table
    frame.assign(b="high").to_csv(tmp_path / "d.csv", index=False)
    flags = ("--data", tmp_path / "d.csv", "--target", "y", "--drop-incomplete", "--out", tmp_path / "o")
    assert 'Every row is incomplete. d.csv has "high"' in product.call("run", model, *flags).err


@pytest.mark.parametrize("command", ["run", "explain", "equation"])
@pytest.mark.parametrize("before", [True, False], ids=["before the layer", "after it"])
@pytest.mark.parametrize("target", [True, False])
def test_the_rows_on_which_a_model_is_nan_are_named(product, tmp_path, command, before, target):
    nodes = "r = Sqrt(x)\n s = MatMul(r, W)\n h = Tanh(s)\n y = MatMul(h, V)"
    if not before:
        nodes = HIDDEN + "r = Sqrt(x)\n m = ReduceSum(r, axis)\n y = Add(a, m)"
        nodes = "axis = Constant<value = int64[1] {1}>()\n" + nodes
    model = graph(tmp_path / "m.onnx", "(float[N, 3] x) => (float[N, 1] y)", nodes, W=W, V=V)
    x = np.random.default_rng(0).uniform(1, 2, (300, 4))
    x[[40, 210], 1] = -1
    np.save(tmp_path / "d.npy", x if target else x[:, :3])
    flags = ("--data", tmp_path / "d.npy", *(["--target", "last"] if target else []))
    assert "for rows 41, 211" in product.call(command, model, *flags, "--out", tmp_path / "o").err


@pytest.mark.parametrize("k", [keras, tf_keras], ids=lambda k: k.__name__)
def test_dropout_that_is_left_on_is_scored_without_it_and_stays_on_in_the_export(product, tmp_path, k):
    k.utils.set_random_seed(0)
    first, last = k.layers.Dense(8, name="first"), k.layers.Dense(1)
    x = k.Input((3,))
    k.Model(x, last(k.layers.Dropout(0.5)(first(x), training=True))).save(str(tmp_path / "m.keras"))
    values = np.random.default_rng(0).normal(size=(100, 3)).astype("f")
    np.savez(tmp_path / "d.npz", x=values, y=np.asarray(last(first(values))))
    found = product.run(tmp_path / "m.keras", tmp_path / "o", "--data", tmp_path / "d.npz", "--target", "y")
    assert found["task"]["rSquared"] > 0.99999
    same = np.repeat(values[:1], 20000, axis=0)
    original, export = (
        np.asarray(k.models.load_model(str(path))(same)).std()
        for path in (tmp_path / "m.keras", tmp_path / "o" / found["model"])
    )
    assert export == pytest.approx(original, rel=0.03) and original > 0


def test_an_exposed_sequential_model_is_called_without_a_warning(product, tmp_path):
    inner = keras.Sequential([keras.Input((4,)), keras.layers.Dense(4, "tanh")])
    layers = [keras.Input((3,)), keras.layers.Dense(4, "tanh"), inner, keras.layers.Dense(1)]
    keras.Sequential(layers).save(tmp_path / "m.keras")
    export = tmp_path / "o" / product.run(tmp_path / "m.keras", tmp_path / "o", "--expose")["model"]
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*structure.*")
        assert len(keras.models.load_model(export)(np.ones((2, 3), "f"))) == 3


def test_an_entity_bomb_in_a_workbook_is_refused(product, tmp_path):
    folder = CASES / "xlsx-jdk25-entities"
    entities = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
    bomb = f'<!DOCTYPE w [<!ENTITY e0 "1">{entities}]><w><row><c><v>&e12;</v></c></row></w>'
    with zipfile.ZipFile(folder / "entities.xlsx") as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, bomb if "worksheets/sheet" in name else old.read(name))
    outcome = product.call("run", folder / "ab.onnx", "--data", tmp_path / "b.xlsx", "--out", tmp_path / "o")
    assert outcome.code == 2 and "XML is damaged" in outcome.err
