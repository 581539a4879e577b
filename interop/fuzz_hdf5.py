"""Random HDF5 and NetCDF files: each is read as its library reads it back, or refused with its cause.

python fuzz_hdf5.py [FIRST [COUNT]]
"""

import sys
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np
from data_files import read
from fuzzing import AGREED, PARTLY, Allowance, main, pick
from numpy.typing import NDArray
from product import Product

# h5py cannot read back a few of its own files. About one in twenty has values that are missing, or a filter
# that we do not read, and must be refused.
ALLOWANCE = Allowance(unchecked=0.01, partly=0.1)
TYPES = ["f2", "f4", "f8", "g", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "?"]
VERSIONS = ["earliest", "v108", "v110", "latest", "latest"]


def values(rng: np.random.Generator, shape: tuple[int, ...], kind: np.dtype[Any]) -> NDArray[Any]:
    """Few different values compress well; random bits make a filter give up on a chunk."""
    if kind.kind == "b":
        return rng.random(shape) < 0.5
    if rng.random() < 0.3:
        return (rng.integers(0, 3, shape) * (rng.random(shape) < 0.9)).astype(kind)
    if kind.kind == "f":
        return rng.normal(size=shape).astype(kind)
    limits = np.iinfo(kind)
    return rng.integers(limits.min, limits.max, shape, dtype=kind.newbyteorder("=")).astype(kind)


def storage(rng: np.random.Generator, shape: tuple[int, ...], kind: np.dtype[Any]) -> dict[str, Any]:
    options: dict[str, Any] = {"fillvalue": pick(rng, [None, None, 1])}
    if rng.random() < 0.15:
        return options
    small = rng.random() < 0.4
    options["chunks"] = tuple(
        min(n, pick(rng, [1, 1, 2])) if small else int(rng.integers(1, n + 1)) for n in shape
    )
    if rng.random() < 0.7:
        options["maxshape"] = tuple(pick(rng, [n, n, n + int(rng.integers(1, 9)), None]) for n in shape)
    options["compression"] = pick(rng, [None, None, "gzip", "lzf"])
    options["shuffle"] = bool(rng.random() < 0.3)
    options["fletcher32"] = bool(rng.random() < 0.3)
    if kind.kind == "i" and not options["fletcher32"] and rng.random() < 0.05:
        options["scaleoffset"] = 0
    if not options["compression"] and rng.random() < 0.2:
        options["dcpl"] = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        options["dcpl"].set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    return options


def write_hdf5(rng: np.random.Generator, path: Path) -> tuple[NDArray[np.float64], str]:
    """Returns what h5py reads back, and a word of the one refusal that is allowed."""
    # The largest have enough chunks for the indexes' paged blocks.
    shape = pick(rng, [(37, 6), (37, 6), (300, 11), (50, 3, 4), (90, 2, 5, 3), (700, 9)] * 8 + [(1000, 170)])
    kind = np.dtype(pick(rng, "<<>") + pick(rng, TYPES))
    data, options = values(rng, shape, kind), storage(rng, shape, kind)
    block = pick(rng, [None, None, None, 512, 4096])
    with h5py.File(path, "w", libver=pick(rng, VERSIONS), userblock_size=block) as file:
        name = pick(rng, ["x", "run/traces"])
        dataset = file.create_dataset(name, shape, kind, track_order=bool(rng.random() < 0.2), **options)
        if rng.random() < 0.7:
            dataset[...] = data
        else:
            for start in rng.integers(0, shape[0], 3):
                part = np.s_[start : start + rng.integers(1, 40), rng.integers(0, shape[1]) :]
                dataset[part] = data[part]
        if "maxshape" in options and rng.random() < 0.2:
            dataset.resize(shape[0] - 5, axis=0)
        notes = pick(rng, [0, 0, 3, 20])
        if notes == 3:
            dataset.attrs["checked"] = True
            file["log"] = np.zeros(3, "f4,i2")
        for number in range(notes):
            file.attrs[f"flag{number}"] = True
            dataset.attrs[f"note{number}"] = pick(rng, ["text", 1.5, np.arange(30)])
            file[f"setting{number}"] = number
    with h5py.File(path) as file:
        return file[name][...].astype(float), "scaleoffset" if "scaleoffset" in options else ""


def write_netcdf(rng: np.random.Generator, path: Path) -> tuple[NDArray[np.float64], str]:
    """The same for netCDF4, whose masked values must be refused."""
    kind = pick(rng, ["f4", "f8", "i2", "u2", "i4"])
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("sample", pick(rng, [40, None]))
        file.createDimension("channel", pick(rng, [6, None]))
        fill = pick(rng, [None, 9999])
        variable = file.createVariable(
            "X", kind, ("sample", "channel"), zlib=rng.random() < 0.5, fill_value=fill
        )
        if rng.random() < 0.5:
            variable.scale_factor, variable.add_offset = 1 / 64, -3.0
        if rng.random() < 0.2:
            variable.missing_value = np.array(7, kind)
        if rng.random() < 0.2:
            variable.valid_max = np.array(pick(rng, [90, 9000]), kind)
        variable.set_auto_maskandscale(False)
        data = rng.integers(0, 100, (40, 6))
        skipped = pick(rng, [0, 0, 0, 1])
        variable[skipped:40, 0:6] = data[skipped:]
    with netCDF4.Dataset(path) as file:
        back = file["X"][...]
    return np.ma.filled(back.astype(float), np.nan), "missing" if np.ma.is_masked(back) else ""


def trial(product: Product, seed: int, folder: Path) -> str:
    rng = np.random.default_rng(seed)
    try:
        expected, cause = (write_netcdf if seed % 8 == 7 else write_hdf5)(rng, folder / "data")
    except OSError as error:
        if "filter returned failure during read" not in str(error):
            raise
        return "h5py cannot read it back"
    ours = read(product, folder / "data", expected[0].size, "--no-transpose", "--no-header")
    if isinstance(ours, str):
        assert cause and cause in ours, ours
        return f"{PARTLY}: refused for {cause}"
    assert np.array_equal(ours, expected.reshape(len(expected), -1)), "other numbers"
    return AGREED


if __name__ == "__main__":
    sys.exit(main(trial, ALLOWANCE, *map(int, sys.argv[1:])))
