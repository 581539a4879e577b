"""Writes the ONNX models that `mvn verify` reads, each beside its data and a .npz of what is expected.

The expected values are those of scikit-learn, or of NumPy on the real steps of a padded batch.
"""

import shutil
from typing import Any

import numpy as np
import onnx
import pandas as pd
from numpy.typing import NDArray
from onnx import numpy_helper, parser
from product import ROOT
from skl2onnx import to_onnx
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.metrics import r2_score
from sklearn.multioutput import MultiOutputClassifier
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder

FOLDER = ROOT / "adapter-onnx/src/test/resources/made-in-python"
ROWS = 90
# Neither list is sorted as the encoders sort it, and no number is its own index.
CATEGORIES: dict[str, list[Any]] = {"town": ["Oslo", "São Paulo", "Bern"], "code": [2024, -1, 10, 3]}
NETWORK = {"hidden_layer_sizes": [6], "activation": "tanh", "solver": "lbfgs", "random_state": 0}
# How a graph lays out the steps for its dense layers, and how it puts them back.
LAYOUTS = {
    "samples-first": ("Identity", "Identity"),
    "steps-first": ("Transpose<perm = [1, 0, 2]>", "Transpose<perm = [1, 0, 2]>"),
}


def write(name: str, model: Any, x: Any, table: pd.DataFrame, **expected: Any) -> None:
    options = None if hasattr(model, "steps") else {"zipmap": False}
    onnx.save(to_onnx(model, x[:1], name=name, options=options), FOLDER / f"{name}.onnx")
    table.to_csv(FOLDER / f"{name}.csv", index=False)
    arrays = {key: np.atleast_1d(value) for key, value in expected.items()}
    np.savez(FOLDER / f"{name}.npz", allow_pickle=False, **arrays)


def categories(name: str, encoder: Any) -> None:
    """Stores the score, the predictions, and for each column their mean at each of its categories."""
    random = np.random.default_rng(0)
    x = pd.DataFrame({column: random.choice(values, ROWS) for column, values in CATEGORIES.items()})
    x["size"] = random.normal(size=ROWS).round(2).astype("f4")
    y = x["size"] + 2.0 * (x["town"] == "Oslo") - 1.5 * (x["code"] == 10) + random.normal(0, 0.3, ROWS)
    y = y.round(3)
    steps = make_column_transformer((encoder, ["town"]), (encoder, ["code"]), remainder="passthrough")
    model = make_pipeline(steps, MLPRegressor(alpha=0.3, max_iter=2000, **NETWORK)).fit(x, y)
    means = {
        f"{column} = {value}": model.predict(x.assign(**{column: value})).mean()
        for column, values in CATEGORIES.items()
        for value in values
    }
    table = x.assign(y=y, predicted=model.predict(x).round(6))[["size", "y", "code", "predicted", "town"]]
    write(name, model, x, table, score=model.score(x, y), **means)


def multilabel(name: str, model: Any, labels: str) -> None:
    """The labels are noisy, so that the score is well short of 1."""
    random = np.random.default_rng(1)
    x = random.normal(size=(ROWS, 3)).round(2).astype("f4")
    y = (x + random.normal(0, 0.4, x.shape) > [0, 0.3, -0.3]).astype(int)[:, : len(labels)]
    given = model.fit(x, y).predict_proba(x)
    ones = np.column_stack([both[:, 1] for both in given]) if isinstance(given, list) else given
    table = pd.DataFrame(x, columns=["a", "b", "c"]).assign(**dict(zip(labels, y.T, strict=True)))
    write(name, model, x, table, score=r2_score(y, ones, multioutput="variance_weighted"))


def roughness(signals: NDArray[np.floating]) -> float:
    """The mean squared length of the rows' second derivatives, in Fourier form on [0, 2π)."""
    frequencies = np.fft.fftfreq(signals.shape[1], 1 / signals.shape[1])
    bends = np.fft.ifft(frequencies**2 * np.fft.fft(signals.astype(float))).real
    return float((bends**2).sum(axis=1).mean())


def padding() -> None:
    """The padded steps hold large values, in the samples and in the targets, so that any one would show."""
    random = np.random.default_rng(2)
    w, u = (random.normal(size=shape).astype("f4") for shape in [(3, 5), (5, 2)])
    for name, (forth, back) in LAYOUTS.items():
        model = parser.parse_model(f"""<ir_version: 10, opset_import: ["" : 18]>
            g (float[N, T, 3] x, int64[N, T] attention_mask) => (float[N, T, 2] y) {{
              a = {forth}(x)
              z = MatMul(a, w)
              h = Tanh(z)
              b = MatMul(h, u)
              y = {back}(b)
            }}""")
        model.graph.initializer.extend([numpy_helper.from_array(w, "w"), numpy_helper.from_array(u, "u")])
        onnx.save(model, FOLDER / f"{name}.onnx")
    real = random.random((30, 7)) < 0.6
    x = np.where(real[..., None], random.normal(size=(30, 7, 3)), 50).astype("f4")
    given = np.tanh(x @ w) @ u
    y = np.where(real[..., None], given + random.normal(0, 0.5, given.shape), 9).astype("f4")
    score = r2_score(y[real], given[real], multioutput="variance_weighted")
    np.savez(
        FOLDER / "padded.npz",
        x=x,
        mask=real.astype(np.int64),
        y=y,
        real_roughness=[roughness(x[real] @ w)],
        all_roughness=[roughness(x.reshape(-1, 3) @ w)],
        score=[score],
    )


def main() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    categories("one-hot", OneHotEncoder(sparse_output=False))
    categories("ordinal", OrdinalEncoder())
    classifier = MLPClassifier(alpha=1, max_iter=2000, **NETWORK)
    # With exactly two labels, skl2onnx joins all 1 - p to all p, as if they were two classes.
    multilabel("two-labels", clone(classifier), "pq")
    multilabel("three-labels", clone(classifier), "pqr")
    multilabel("multi-output", MultiOutputClassifier(classifier), "pqr")
    padding()


if __name__ == "__main__":
    main()
