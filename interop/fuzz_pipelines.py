"""Random scikit-learn pipelines with their tables: python fuzz_pipelines.py [FIRST [COUNT]].

Our score must be scikit-learn's, the columns must have the user's names, and the export must give
what the original does in ONNX Runtime, which is fed the words and the empty cells themselves.
"""

import json
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
import pandas as pd
from fuzzing import AGREED, Allowance, assert_close, main, pick
from numpy.typing import NDArray
from product import Product
from skl2onnx import to_onnx
from sklearn import preprocessing
from sklearn.compose import ColumnTransformer
from sklearn.impute import SimpleImputer
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import Pipeline, make_pipeline

# Every pipeline that is drawn can be exported and run.
ALLOWANCE = Allowance()
NAMES = [
    *["age", "Load", "1st floor", "größe (m)", "a+b", "T [°C]", "# rooms", "price, net", "% fat", "2020"],
    *["体重", "label", "variable", "x.y", "x y", 'say "hi"', "kg/m²", "id", "None", "input", "Время"],
]
VOCABULARIES = [
    ["no", "yes"],
    ["red", "green", "blue"],
    ["New York", "São Paulo", "Washington, D.C.", "東京"],
    [" Private", " Self-emp", " ?"],
    ["1", "2", "3+"],
    ["007", "010", "1e3"],
    ["None", "NA", "some"],
    ["a;b", "a|b", "5'", "#ff0000", "// x"],
]


@dataclass(frozen=True)
class Column:
    values: NDArray[Any]
    step: Any
    # What the column adds to the target.
    effect: NDArray[np.float64]


def encoder(rng: np.random.Generator) -> Any:
    if rng.random() < 0.3:
        return preprocessing.OrdinalEncoder()
    return preprocessing.OneHotEncoder(
        sparse_output=False,
        handle_unknown=pick(rng, ["error", "ignore"]),
        drop=pick(rng, [None, None, "first", "if_binary"]),
    )


def scaler(rng: np.random.Generator) -> Any:
    kinds = ["StandardScaler", "MinMaxScaler", "RobustScaler", "MaxAbsScaler"]
    return getattr(preprocessing, pick(rng, kinds))()


def column(rng: np.random.Generator, kind: str, rows: int) -> Column:
    if kind in ("text", "unused text"):
        words = np.array(pick(rng, VOCABULARIES), dtype=object)
        codes = rng.integers(len(words), size=rows)
        values, step = words[codes], encoder(rng) if kind == "text" else "drop"
        if kind == "text" and rng.random() < 0.2:
            values[rng.random(rows) < 0.2] = ""
            step = make_pipeline(SimpleImputer(missing_values="", strategy="most_frequent"), step)
        return Column(values, step, rng.normal(size=len(words))[codes] * (kind == "text"))
    if kind in ("code", "float code", "count"):
        codes = rng.integers(4, size=rows)
        values = np.array([-1, 3, 10, 2024])[codes] if kind != "count" else codes
        step = preprocessing.StandardScaler() if kind == "count" else encoder(rng)
        return Column(values.astype("f4" if kind == "float code" else "i8"), step, rng.normal(size=4)[codes])
    normal = rng.normal(size=rows)
    if kind == "passed":
        gaps = rng.random(rows) < pick(rng, [0, 0.1])
        return Column(np.where(gaps, np.nan, normal).round(3).astype("f4"), "passthrough", normal * ~gaps)
    values = (normal * pick(rng, [0.1, 1, 300]) + pick(rng, [0, 5])).round(3).astype("f4")
    if kind == "number":
        return Column(values, scaler(rng), normal)
    values[rng.random(rows) < pick(rng, [0.05, 0.3, 0.8])] = np.nan
    imputer = SimpleImputer(strategy=pick(rng, ["mean", "median", "most_frequent", "constant"]))
    steps = [imputer, scaler(rng)][:: pick(rng, [1, 1, -1])]
    return Column(values, make_pipeline(*steps), np.where(np.isnan(values), 0, normal))


def columns(rng: np.random.Generator, whole: bool) -> dict[str, Column]:
    """A model that takes whole rows takes floats alone."""
    kinds = ["number", "number", "passed", "gaps", "float code"]
    if not whole:
        kinds = ["text"] if rng.random() < 0.1 else [*kinds, "text", "text", "code", "count", "unused text"]
    rows, count = int(rng.integers(60, 300)), int(rng.integers(2, 7))
    chosen = [kinds[0], *(pick(rng, kinds) for _ in range(count - 1))]
    names = rng.permutation(NAMES)[:count].tolist()
    return {name: column(rng, chosen[i], rows) for name, i in zip(names, rng.permutation(count), strict=True)}


def target(rng: np.random.Generator, table: dict[str, Column]) -> NDArray[Any]:
    score: NDArray[np.float64] = np.sum([each.effect for each in table.values()], axis=0)
    if rng.random() < 0.4:
        return score.round(4)
    classes = np.array(
        pick(
            rng, [[0, 1], ["no", "yes"], [3, 5, 8], ["low", "mid", "top"], [" <=50K", " >50K"], [True, False]]
        )
    )
    return classes[np.argsort(np.argsort(score)) * len(classes) // len(score)]


def fitted(rng: np.random.Generator, table: dict[str, Column], x: Any, y: NDArray[Any]) -> Pipeline:
    places = {name: name if isinstance(x, pd.DataFrame) else i for i, name in enumerate(table)}
    order = rng.permutation(list(table)).tolist()
    steps = [(f"step{i}", table[name].step, [places[name]]) for i, name in enumerate(order)]
    network = (MLPRegressor if y.dtype.kind == "f" else MLPClassifier)(
        hidden_layer_sizes=pick(rng, [(8,), (12, 6)]),
        activation=pick(rng, ["relu", "tanh"]),
        learning_rate_init=0.03,
        max_iter=40,
        random_state=0,
    )
    last = [SimpleImputer()] if any(table[name].step == "passthrough" for name in order) else []
    return make_pipeline(ColumnTransformer(steps), *last, network).fit(x, y)


def save(rng: np.random.Generator, frame: pd.DataFrame, path: Path) -> list[str]:
    """Returns the file's header."""
    kind = pick(rng, ["csv", "csv", "csv", "parquet", "parquet", "xlsx"])
    if kind == "parquet":
        frame.to_parquet(path)
    elif kind == "xlsx":
        with path.open("wb") as file:
            frame.to_excel(file, index=False, engine="openpyxl")
    else:
        index = rng.random() < 0.3
        frame.to_csv(path, index=index, sep=pick(rng, [",", ",", ";", "\t"]))
        return [""] * index + list(frame)
    return list(frame)


def outputs(model: Path, x: Any) -> NDArray[np.float64]:
    session = onnxruntime.InferenceSession(str(model))
    names = [each.name for each in session.get_inputs()]
    fed = [x[[name]].to_numpy() for name in x] if isinstance(x, pd.DataFrame) else [x]
    last = session.run(None, dict(zip(names, fed, strict=True)))[-1]
    return np.array([list(row.values()) for row in last] if isinstance(last, list) else last)


def trial(product: Product, seed: int, folder: Path) -> str:
    rng = np.random.default_rng(seed)
    whole = seed % 5 == 0
    table = columns(rng, whole)
    frame = pd.DataFrame(
        {name: pd.Series(each.values, dtype=each.values.dtype) for name, each in table.items()}
    )
    x, y = frame.to_numpy() if whole else frame, target(rng, table)
    model, data, out = folder / "m.onnx", folder / "data", folder / "out"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pipeline = fitted(rng, table, x, y)
        try:
            model.write_bytes(to_onnx(pipeline, x[:1]).SerializeToString())
            expected = outputs(model, x)
        except Exception as error:
            return f"not exported or not run by ONNX Runtime: {str(error)[:60]}"
        score = pipeline.score(x, y)
    saved = frame.assign(y=y)
    header = save(rng, saved if whole else saved[rng.permutation(saved.columns)], data)

    command = ["explain", model, "--data", data, "--target", "y", "--out", out, "--report", "page"]
    first = product.call(*command)
    if first.code:
        # Two names that the exporter spells alike, or a feature that is named as an index.
        assert header[0] == "id" if whole else {"x y", "x.y"} <= set(table), first.err
        assert "--columns" in first.err and not out.exists()
        product.succeed(*command, "--columns", ",".join(f"number={header.index(name) + 1}" for name in table))
    result = json.loads((out / "result.json").read_text())
    ours = result["task"].get("accuracy", result["task"].get("rSquared"))
    assert abs(ours - score) < 1e-4, f"the score is {ours}, and scikit-learn's {score}"
    names = list(table)
    if whole and result["uses"]["inputs"][0] != names[0]:
        # Only the model's own names tell such a header from a comment that holds it.
        names[0] = names[0].removeprefix("# ").removeprefix("% ")
    assert result["uses"]["inputs"] == names, result["uses"]["inputs"]
    assert_close(outputs(out / "m.descrambled.onnx", x), expected, "the export")
    return f"{AGREED}, with --columns as advised" if first.code else AGREED


if __name__ == "__main__":
    sys.exit(main(trial, ALLOWANCE, *map(int, sys.argv[1:])))
