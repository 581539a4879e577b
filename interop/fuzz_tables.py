"""Random tables, written as pandas can: each is read as pandas reads it back, or refused with its cause.

python fuzz_tables.py [FIRST [COUNT]]
"""

import csv
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from data_files import read
from fuzzing import AGREED, main, pick
from product import Product

NAMES = ["temp", "flow rate", "p (Pa)", "größe", "a,b", "x1", "x2", "speed", "load %", "u", "v", "w"]
CAUSES = {
    "may be a header": "a first row that may be a header",
    "--decimal": "a mark that may be decimal",
    "an empty cell|values?, but the other rows|Correct or remove": "a missing value",
    r"has \d+ columns": "a column more than the model takes",
    "Write a plain number": "a column of text",
    "cannot be read|Unpack it": "a compression that is not read",
}


def column(rng: np.random.Generator, rows: int) -> Any:
    normal = rng.normal(size=rows)
    return pick(
        rng,
        [normal, normal, normal * 1e-7, normal * 1e5, normal.astype("f4"), normal.round(3), normal > 0]
        + [
            rng.integers(-50, 5000, rows),
            rng.integers(0, 5, rows).astype("u1"),
            pd.array(rng.integers(0, 9, rows)),
        ],
    )


def table(rng: np.random.Generator) -> pd.DataFrame:
    rows, width = pick(rng, [15, 40, 300]), int(rng.integers(2, 12))
    frame = pd.DataFrame({j: column(rng, rows) for j in range(width)})
    if rng.random() < 0.25:
        frame = pd.DataFrame(rng.normal(size=(rows, width)))
    # Nothing tells two wavelengths from a sample.
    axis = np.linspace(400, 700, width).round(1) if width > 2 else range(width)
    names = [list(rng.permutation(NAMES)[:width])] * 3 + [range(width), axis]
    frame.columns = pd.Index(pick(rng, names))
    labels = [f"{pick(rng, ['s', 's', '#'])}{i}" for i in range(rows)]
    days = pd.date_range("2024-01-01", periods=rows)
    frame.index = pd.Index(pick(rng, [range(rows), range(rows), rng.permutation(rows), labels, days]))
    frame.index.name = pick(rng, [None, None, None, "id"])
    if rng.random() < 0.05:
        frame = frame.astype(float)
        frame.iloc[rng.integers(rows), rng.integers(width)] = np.nan
    return frame


def through_text(rng: np.random.Generator, frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    sep = pick(rng, [",", ",", ";", "\t", "|"])
    shared = {
        "sep": sep,
        "decimal": "." if sep == "," else pick(rng, ".,"),
        "encoding": pick(rng, ["utf-8", "utf-8", "utf-8-sig", "utf-16", "latin-1"]),
        "compression": pick(rng, [None] * 12 + ["gzip"] * 3 + ["bz2"]),
    }
    if shared["compression"] == "bz2":
        shared["encoding"] = "utf-8"
    index, header = rng.random() < 0.5, rng.random() < 0.8
    frame.to_csv(
        path,
        index=index,
        header=header,
        float_format=pick(rng, [None, None, "%.3f", "%.6e", "%g"]),
        quoting=pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
        lineterminator=pick(rng, ["\n", "\r\n"]),
        na_rep=pick(rng, ["", "NA"]),
        **shared,
    )
    return pd.read_csv(path, index_col=0 if index else None, header=0 if header else None, **shared)


def through_excel(rng: np.random.Generator, frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    index, header = rng.random() < 0.5, rng.random() < 0.8
    down, right = pick(rng, [0, 0, 3]), pick(rng, [0, 0, 2])
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        if rng.random() < 0.3:
            pd.DataFrame({"about": ["Measured in March"]}).to_excel(book, sheet_name="notes", index=False)
        frame.to_excel(book, sheet_name="data", index=index, header=header, startrow=down, startcol=right)
    back = pd.read_excel(
        path, sheet_name="data", header=0 if header else None, skiprows=down, engine="openpyxl"
    )
    return back.iloc[:, right + index :]


def through_parquet(rng: np.random.Generator, frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    frame.rename(columns=str).to_parquet(
        path,
        index=pick(rng, [None, True, False]),
        compression=pick(rng, [None, "snappy", "snappy", "gzip", "zstd", "lz4"] * 3 + ["brotli"]),
        row_group_size=pick(rng, [None, 7]),
        use_dictionary=bool(rng.random() < 0.7),
        data_page_version=pick(rng, ["1.0", "2.0"]),
        write_page_checksum=bool(rng.random() < 0.5),
    )
    return pd.read_parquet(path)


def trial(product: Product, seed: int, folder: Path) -> str:
    rng = np.random.default_rng(seed)
    through = [through_text, through_text, through_excel, through_parquet][seed % 4]
    expected = through(rng, table(rng), folder / "data").to_numpy(dtype=float, na_value=np.nan)
    ours = read(product, folder / "data", expected.shape[1])
    if isinstance(ours, str):
        causes = [cause for pattern, cause in CAUSES.items() if re.search(pattern, ours)]
        assert causes and (causes[0] != "a missing value" or np.isnan(expected).any()), ours
        return f"refused: {causes[0]}"
    assert np.array_equal(ours, expected), f"{ours.shape} for {expected.shape}, or other numbers"
    return AGREED


if __name__ == "__main__":
    sys.exit(main(trial, *map(int, sys.argv[1:])))
