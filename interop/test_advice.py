"""Each message that names a flag as its remedy is provoked, and then followed."""

import os
import re
import shlex
import shutil
from pathlib import Path

import keras
import numpy as np
import onnx.parser
import pandas as pd
import pytest
import scipy.io
from onnx import numpy_helper
from PIL import Image
from product import Product, shared

ROWS = 60
RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=(ROWS, 3)).round(3)
DENSE = "s = MatMul(x, W)\nh = Tanh(s)\ny = MatMul(h, V)"
# Signature, nodes, and the width of the input.
MODELS = {
    "m": ("(float[N, 3] x) => (float[N, 2] y)", DENSE, 3),
    "broad": ("(float[N, 3] x) => (float[N, 2] y)", DENSE, 3),
    "m12": ("(float[N, 12] x) => (float[N, 2] y)", DENSE, 12),
    "image": ("(float[N, 6, 6] i) => (float[N, 2] y)", f"x = Flatten(i)\n{DENSE}", 36),
    "free": ("(float[N, T] t) => (float[N, 2] y)", f"x = ReduceMean<axes = [1]>(t)\n{DENSE}", 1),
    "single": ("(float[N, 3] x) => (float[N, 4] y)", "y = MatMul(x, W)", 3),
    "two": ("(float[N, 3] x) => (float[N, 2] y, float[N, 2] z)", f"{DENSE}\nz = Tanh(y)", 3),
    "pair": ("(float[N, 3] a, float[N, 3] b) => (float[N, 2] y)", f"x = Add(a, b)\n{DENSE}", 3),
    "columns": (
        "(float[N, 1] p, float[N, 1] q) => (float[N, 2] y)",
        f"x = Concat<axis = 1>(p, q)\n{DENSE}",
        2,
    ),
    "tokens": ("(int64[N, 3] t) => (float[N, 2] y)", f"x = Cast<to = 1>(t)\n{DENSE}", 3),
    "logs": ("(float[N, 3] p) => (float[N, 2] y)", f"x = Log(p)\n{DENSE}", 3),
    "label": ("(float[N, 3] x) => (int64[N, 1] c)", f"{DENSE}\nc = ArgMax<axis = 1>(y)", 3),
    "dead": ("(float[N, 3] x) => (float[N, 2] z)", f"{DENSE}\nz = Sub(y, y)", 3),
    "words": (
        "(string[N, 2] w) => (float[N, 2] y)",
        'c = ai.onnx.ml.LabelEncoder<keys_strings = ["a", "b"], values_floats = [1.0, 2.0]>(w)\n'
        + DENSE.replace("(x,", "(c,"),
        2,
    ),
}


def write_models(folder):
    for name, (signature, nodes, width) in MODELS.items():
        model = onnx.parser.parse_model(
            f'<ir_version: 8, opset_import: ["" : 17, "ai.onnx.ml" : 2]> g {signature} {{ {nodes} }}'
        )
        neurons = 1100 if name == "broad" else 4
        for weight, shape in {"W": (width, neurons), "V": (neurons, 2)}.items():
            model.graph.initializer.append(
                numpy_helper.from_array(RANDOM.normal(size=shape).astype("f4"), weight)
            )
        onnx.save(model, folder / f"{name}.onnx")
    layers = keras.layers
    inner = keras.Sequential([keras.Input((3,)), layers.Dense(4, activation="tanh"), layers.Dense(2)])
    inner.save(folder / "k.keras")
    inner.save_weights(folder / "lone.weights.h5")
    (folder / "layers.json").write_text(inner.to_json())
    given, outer = keras.Input((3,)), keras.Input((3,))
    keyed = keras.Model(given, {"y": layers.Dense(2)(layers.Dense(4, activation="tanh")(given))})
    keras.Model(outer, keyed(outer)).save(folder / "keyed.keras")
    for name in ["dl4j_with_normalizer.zip", "dl4j_normalizer_apart.bin"]:
        shutil.copy(shared(f"cases/dl4j/{name}"), folder)


def write_tables(folder):
    frame = pd.DataFrame(X, columns=list("abc"))
    waves = RANDOM.normal(size=(12, 5)).round(3)
    steps = np.linspace(-1, 1, 12).round(3)
    tables = {
        "x": frame,
        "labelled": frame.assign(kind=["u", "v"] * (ROWS // 2)),
        "wide": frame.assign(d=X[:, 0] * X[:, 1]),
        "indexed": frame.rename(columns={"a": "id"}),
        "day": pd.concat([pd.Series(range(ROWS), name="day"), frame], axis=1),
        "misplaced": frame.rename(columns={"a": "q"}),
        "renamed": frame.rename(columns={"c": "e"}),
        "words": pd.DataFrame({"u": ["a", "b"] * 30, "v": list("aab") * 20, "y": X[:, 0]}),
        "errors": pd.DataFrame(waves, columns=["u", "err", "v", "w", "z"]),
        "trace": pd.DataFrame({"time": steps, "u": waves[:, 0], "v": waves[:, 1], "w": waves[:, 2]}),
        "even": pd.DataFrame({"e": steps, "u": waves[:, 0], "v": waves[:, 1], "w": waves[:, 2]}),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    frame.assign(when=pd.Timestamp(0)).to_parquet(folder / "dated.parquet")
    texts = {
        "counts": "0,1,2\n" + frame.to_csv(index=False, header=False),
        "named": "a,2,5\n" + frame.to_csv(index=False, header=False),
        "groups": "1,234;2,500;7,125\n3,111;9,200;1,000\n5,000;1,100;4,750\n2,000;8,300;6,500\n",
        "marks": "1.500;2.250;3.125\n" + "1,5;2,25;3,5\n0,5;7,25;1,5\n" * 3,
        "axis": "\n".join("abc"),
        "classes": "\n".join("vu"),
    }
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text)


def write_arrays(folder):
    arrays = {"x": X, "t": X.T, "square": X[:3], "positive": np.exp(X), "ints": (3 * X).astype(int)}
    arrays["even"] = np.vstack([np.linspace(-1, 1, 12), RANDOM.normal(size=(20, 12))])
    for name, array in arrays.items():
        np.save(folder / f"{name}.npy", array)
    np.savez(folder / "both.npz", first=X, second=X[::-1])
    np.savez(folder / "targets.npz", y=X[:, :2], z=X[:, 1:])
    scipy.io.savemat(folder / "square.mat", {"x": X[:3]})
    for place in ["nested", "nested/more", "images"]:
        (folder / place).mkdir()
    np.save(folder / "nested" / "x.npy", X)
    np.save(folder / "nested" / "more" / "x.npy", X)
    for i in range(8):
        Image.fromarray(RANDOM.integers(0, 256, (6, 6), dtype="u1")).save(folder / "images" / f"{i}.png")


@pytest.fixture(scope="module")
def inside(tmp_path_factory):
    """The product, in a folder of the files that the commands name."""
    folder, before = tmp_path_factory.mktemp("advice"), os.getcwd()
    for write in (write_models, write_tables, write_arrays):
        write(folder)
    os.chdir(folder)
    product = Product()
    os.chdir(before)
    product.succeed("moments", "m.onnx", "--data", "x.npy", "--out", "m.moments")
    product.succeed("run", "m.onnx", "--data", "x.npy", "--out", "earlier", "--report", "page")
    shutil.copy(next(folder.glob("earlier/*/P.npy")), folder)
    yield product
    product.close()


ADVICE = [line.split("\t") for line in (Path(__file__).parent / "advice.tsv").read_text().splitlines()[1:]]


@pytest.mark.parametrize(("command", "words", "dropped", "added"), ADVICE)
def test_following_a_remedy_succeeds(inside, tmp_path, command, words, dropped, added):
    first = inside.call(*shlex.split(command), "--out", tmp_path / "first")
    message = first.err + first.out
    assert words in message and first.code in (0, 2)
    assert first.code == 0 or not (tmp_path / "first").exists()
    assert dropped in command
    assert all(flag in message for flag in re.findall(r"--[a-z-]+", added or dropped))

    changed = f"{command.replace(dropped, '', 1)} {added}"
    followed = inside.call(*shlex.split(changed), "--out", tmp_path / "second")
    assert followed.code == 0, followed.err
    assert words not in followed.err + followed.out
