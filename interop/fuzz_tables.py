"""Random tables, written as pandas can: each is read as pandas reads it back, or refused with its cause.

A table that is refused as ambiguous is read again with the flag that the message advises.

python fuzz_tables.py [FIRST [COUNT]]
"""

import csv
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from data_files import read
from fuzzing import AGREED, PARTLY, Allowance, main, pick
from product import Product

# About one table in ten has a missing value, or a compression that we do not read, and must be refused.
ALLOWANCE = Allowance(partly=0.15)
NAMES = ["temp", "flow rate", "p (Pa)", "größe", "a,b", "x1", "x2", "speed", "load %", "u", "v", "w"]
MISSING = "an empty cell|values?, but the other rows|Correct or remove"


@dataclass(frozen=True)
class Written:
    """What pandas reads back from a file, and how it was written."""

    frame: pd.DataFrame
    compression: str | None = None
    header: bool = False
    # The number of the index's column, from 1; or 0 if none was written.
    index: int = 0
    decimal: str = "."

    def remedy(self, refusal: str) -> list[str]:
        """The flag that a refusal advises, with the value that is true of the file; or none."""
        if "may be a header" in refusal:
            return ["--header" if self.header else "--no-header"]
        if "--decimal" in refusal:
            return ["--decimal", self.decimal]
        return ["--drop-columns", str(self.index)] if self.index and "--drop-columns" in refusal else []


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


def through_text(rng: np.random.Generator, frame: pd.DataFrame, path: Path) -> Written:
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
    back = pd.read_csv(path, index_col=0 if index else None, header=0 if header else None, **shared)
    return Written(back, shared["compression"], header, int(index), shared["decimal"])


def through_excel(rng: np.random.Generator, frame: pd.DataFrame, path: Path) -> Written:
    index, header = rng.random() < 0.5, rng.random() < 0.8
    down, right = pick(rng, [0, 0, 3]), pick(rng, [0, 0, 2])
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        if rng.random() < 0.3:
            pd.DataFrame({"about": ["Measured in March"]}).to_excel(book, sheet_name="notes", index=False)
        frame.to_excel(book, sheet_name="data", index=index, header=header, startrow=down, startcol=right)
    back = pd.read_excel(
        path, sheet_name="data", header=0 if header else None, skiprows=down, engine="openpyxl"
    )
    return Written(back.iloc[:, right + index :], header=header, index=right + 1 if index else 0)


def through_parquet(rng: np.random.Generator, frame: pd.DataFrame, path: Path) -> Written:
    index = pick(rng, [None, True, False])
    compression = pick(rng, [None, "snappy", "snappy", "gzip", "zstd", "lz4"] * 3 + ["brotli"])
    frame.rename(columns=str).to_parquet(
        path,
        index=index,
        compression=compression,
        row_group_size=pick(rng, [None, 7]),
        use_dictionary=bool(rng.random() < 0.7),
        data_page_version=pick(rng, ["1.0", "2.0"]),
        write_page_checksum=bool(rng.random() < 0.5),
    )
    return Written(pd.read_parquet(path), compression)


def trial(product: Product, seed: int, folder: Path) -> str:
    rng = np.random.default_rng(seed)
    through = [through_text, through_text, through_excel, through_parquet][seed % 4]
    written = through(rng, table(rng), folder / "data")
    expected = written.frame.to_numpy(dtype=float, na_value=np.nan)
    # Nothing tells the header "0,1" from a sample of two whole numbers, so the docs advise the flag.
    bare = written.header and list(map(str, written.frame.columns)) == ["0", "1"]
    flags = ["--header"] if bare and (expected % 1 == 0).all() else []
    while isinstance(ours := read(product, folder / "data", expected.shape[1], *flags), str):
        if written.compression in ("bz2", "brotli") and re.search("cannot be read|Unpack it", ours):
            return f"{PARTLY}: refused for its compression"
        if np.isnan(expected).any() and re.search(MISSING, ours):
            return f"{PARTLY}: refused for a missing value"
        remedy = written.remedy(ours)
        assert remedy and remedy[0] not in flags, f"{ours} (with {flags})"
        flags += remedy
    assert np.array_equal(ours, expected), f"{ours.shape} for {expected.shape}, or other numbers"
    return f"{AGREED}, with {' '.join(flags)} as advised" if flags else AGREED


if __name__ == "__main__":
    sys.exit(main(trial, ALLOWANCE, *map(int, sys.argv[1:])))
