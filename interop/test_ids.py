"""Targets in a file of their own, in another order than the samples."""

import numpy as np
import pandas as pd
import pytest
from graphs import random_mlp, run_onnx

ROWS = 50
IDS = {
    "counting": pd.RangeIndex(3, 3 + 2 * ROWS, 2),
    "beyond float64": 9007199254740993000 + np.arange(ROWS),
    "words": [f"P{i}" for i in range(ROWS)],
}


def scored(product, folder, index, endings):
    """Saves the samples and the model's own outputs with that index, the outputs shuffled."""
    random = np.random.default_rng(0)
    x = pd.DataFrame(random.normal(size=(ROWS, 3)).astype("f4"), index, list("abc"))
    model = random_mlp(folder / "m.onnx", 3, 4, 1)
    y = pd.DataFrame(run_onnx(model, x.to_numpy()), index, ["y"]).sample(frac=1, random_state=0)
    files = [folder / f"{name}.{ending}" for name, ending in zip("xy", endings, strict=True)]
    for frame, file in zip([x, y], files, strict=True):
        getattr(frame, f"to_{file.suffix[1:]}")(file)
    flags = ["--data", files[0], "--columns", "a,b,c", "--target", f"{files[1]}:y"]
    return product.run(model, folder / "out", *flags)


@pytest.mark.parametrize("endings", [("csv", "csv"), ("parquet", "parquet"), ("csv", "parquet")])
@pytest.mark.parametrize("ids", IDS)
def test_an_id_pairs_the_rows_also_as_an_index(product, tmp_path, ids, endings):
    result = scored(product, tmp_path, pd.Index(IDS[ids]).rename("id"), endings)
    assert result["task"]["rSquared"] == pytest.approx(1)


@pytest.mark.parametrize("ending", ["csv", "parquet"])
@pytest.mark.parametrize("name", [None, "subject"])
def test_another_key_in_another_order_is_noted(product, tmp_path, name, ending):
    result = scored(product, tmp_path, pd.RangeIndex(ROWS, name=name), [ending] * 2)
    assert result["task"]["rSquared"] < 0.5
    assert any("in different orders" in note and "name it id in both" in note for note in result["notes"])
