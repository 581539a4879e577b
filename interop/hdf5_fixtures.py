"""Writes the HDF5 and NetCDF files that `mvn verify` reads, each beside a .npz of what its library reads.

The library chooses a dataset's index of chunks from its shapes, filters and time of allocation.
With an h5py that has HDF5 2, this writes only the files of that version.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np
from numpy.typing import NDArray
from product import ROOT

FOLDER = ROOT / "descrambler-data/src/test/resources/saved-by-hdf5"
# No length is a multiple of the chunk's, so every axis ends in a partial chunk.
SHAPE, CHUNK = (7, 5, 3), (3, 2, 2)


def numbers(shape: tuple[int, ...], kind: str) -> NDArray[Any]:
    """Few enough different values to compress, and with a sign if the type has one."""
    values = np.random.default_rng(0).integers(0, 100, shape) - (0 if "u" in kind else 50)
    return (values / 8 if "f" in kind else values).astype(kind)


def add(file: Any, name: str, kind: str = "<f4", shape: tuple[int, ...] = SHAPE, **options: Any) -> Any:
    return file.create_dataset(name, data=numbers(shape, kind), **({"chunks": CHUNK} | options))


def add_sparse(file: Any, name: str, shape: tuple[int, int], rows: list[int], **options: Any) -> None:
    """A chunk for each value, of which only the ends of some rows are written."""
    dataset = file.create_dataset(name, shape, ">i2", chunks=(1, 1), fillvalue=-300, **options)
    for row, values in zip(rows, numbers((len(rows), 3), "i2"), strict=True):
        dataset[row, -3:] = values


def creation() -> Any:
    return h5py.h5p.create(h5py.h5p.DATASET_CREATE)


def btree_v1(file: Any) -> None:
    add(file, "edges")
    add(file, "big_endian", ">f8")
    add(file, "half", "<f2")
    add(file, "one_axis", "<i8", (11,), chunks=(4,))
    add(file, "two_levels", "u1", (15, 6), chunks=(1, 1))
    add(file, "shrunk", maxshape=(None, 5, 3)).resize(4, axis=0)
    add(file, "contiguous", ">u4", chunks=None)
    add_sparse(file, "unwritten", (6, 4), [1, 4])


def filters(file: Any) -> None:
    add(file, "gzip", compression="gzip")
    add(file, "shuffle", "<f8", shuffle=True)
    add(file, "fletcher", fletcher32=True)
    add(file, "fletcher_of_odd_length", "i1", chunks=(3, 3, 3), fletcher32=True)
    add(file, "all_three", ">i4", compression="gzip", shuffle=True, fletcher32=True)
    # LZF gives up on a chunk of random bits, which the chunk's mask then records.
    mixed = add(file, "lzf", "<i4", (8, 30), chunks=(2, 30), compression="lzf")
    mixed[2:4] = np.random.default_rng(0).integers(-(2**31), 2**31, (2, 30))


def single_and_implicit(file: Any) -> None:
    add(file, "single", chunks=SHAPE)
    add(file, "single_filtered", chunks=SHAPE, compression="gzip")
    early = creation()
    early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    add(file, "implicit", maxshape=(9, 8, 3), dcpl=early)


def fixed_array(file: Any) -> None:
    add(file, "plain")
    add(file, "room_to_grow", maxshape=(9, 8, 5))
    add(file, "filtered", compression="gzip")
    add(file, "filter_skipped", "i1", compression="lzf")
    # A page holds 1024 chunks. The second is never written, and the third is short.
    add_sparse(file, "paged", (50, 45), [0, 21, 49])


def extensible_array(file: Any) -> None:
    add(file, "first_axis", maxshape=(None, 8, 3))
    add(file, "middle_axis", maxshape=(7, None, 3), compression="gzip")
    # Secondary blocks start at chunk 244, and their data blocks have pages from chunk 131060 on.
    add_sparse(file, "secondary", (60, 20), [0, 2, 5, 9, 13, 30, 59], maxshape=(None, 20))
    add_sparse(file, "paged", (680, 200), [656, 672], maxshape=(None, 200))


def btree_v2(file: Any) -> None:
    add(file, "plain", maxshape=(None, None, 3))
    add(file, "filtered", maxshape=(None, None, None), compression="gzip", shuffle=True)
    add(file, "two_levels", "u1", (15, 7), chunks=(1, 1), maxshape=(None, None))
    add_sparse(file, "unwritten", (6, 4), [1, 4], maxshape=(None, None))


def indexes(file: Any) -> None:
    """HDF5 2 gives filtered chunks a layout of version 5, with wider sizes in every index."""
    add(file, "single", chunks=SHAPE, compression="gzip")
    add(file, "fixed_array", compression="gzip")
    add(file, "extensible_array", maxshape=(None, 5, 3), compression="gzip", fletcher32=True)
    add(file, "btree_v2", maxshape=(None, None, 3), compression="gzip")


def headers(file: Any) -> None:
    """Every optional field of an object's header, and attributes of the types whose versions rose."""
    limits = creation()
    limits.set_attr_phase_change(20, 10)
    datasets = [
        add(file, "timed", compression="gzip", track_times=True),
        add(file, "ordered", compression="gzip", track_order=True),
        add(file, "limited", compression="gzip", dcpl=limits),
    ]
    file.create_dataset("truths", data=numbers(SHAPE, "i1") > 0, chunks=CHUNK)
    for dataset in datasets:
        # This one fills the header, so that the others go to a continuation block.
        dataset.attrs["long"] = np.arange(40)
        dataset.attrs["checked"] = True
        dataset.attrs["record"] = np.zeros(2, "f4,i2")
        h5py.h5a.create(dataset.id, b"complex", h5py.h5t.COMPLEX_IEEE_F32LE, h5py.h5s.create_simple((2,)))


def write_hdf5(name: str, fill: Callable[[Any], None], **options: Any) -> None:
    path = FOLDER / f"{name}.h5"
    with h5py.File(path, "w", **options) as file:
        fill(file)
    with h5py.File(path) as file:
        record(path, {key: dataset[...] for key, dataset in file.items()})


def write_netcdf(name: str, variables: dict[str, tuple[str, dict[str, Any]]], gap: str = "") -> None:
    """Takes each variable's type and attributes, and the name of one whose middle rows stay unwritten."""
    path = FOLDER / f"{name}.nc"
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("sample", None)
        file.createDimension("channel", 5)
        for key, (kind, attributes) in variables.items():
            variable = file.createVariable(
                key,
                kind,
                ("sample", "channel"),
                zlib=True,
                fletcher32=True,
                chunksizes=(3, 2),
                fill_value=attributes.pop("_FillValue", None),
            )
            variable.setncatts(attributes)
            variable.set_auto_maskandscale(False)
            rows = [0, 1, 2, 6] if key == gap else list(range(7))
            variable[rows] = numbers((7, 5), kind)[rows]
    with netCDF4.Dataset(path) as file:
        record(path, {key: np.ma.filled(file[key][...].astype(float), np.nan) for key in variables})


def record(path: Path, arrays: dict[str, NDArray[Any]]) -> None:
    widened: dict[str, Any] = {name: array.astype(float) for name, array in arrays.items()}
    np.savez_compressed(f"{path}.npz", **widened)


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    if h5py.version.hdf5_version_tuple[0] >= 2:
        write_hdf5("hdf5_2_indexes", indexes, libver="latest")
        write_hdf5("hdf5_2_headers", headers, libver="latest", userblock_size=512)
        return
    write_hdf5("btree_v1", btree_v1, libver="earliest")
    write_hdf5("filters", filters, libver="v108", userblock_size=1024)
    for fill in (single_and_implicit, fixed_array, extensible_array, btree_v2):
        write_hdf5(fill.__name__, fill, libver="latest")
    packed: dict[str, tuple[str, dict[str, Any]]] = {
        "plain": ("f4", {}),
        "scaled": ("i2", {"scale_factor": 0.01, "add_offset": -3.3, "_FillValue": 9999}),
        "unsigned": ("i1", {"_Unsigned": "true", "scale_factor": 0.5}),
        "within_range": ("i2", {"valid_range": np.array([-50, 50], "i2"), "add_offset": 100.0}),
    }
    write_netcdf("packed", packed)
    first = numbers((7, 5), "i2")[0, 0]
    missing: dict[str, tuple[str, dict[str, Any]]] = {
        "filled": ("i2", {"_FillValue": first, "scale_factor": 0.5}),
        "marked": ("i2", {"missing_value": first}),
        "too_low": ("i2", {"valid_min": np.int16(0)}),
        "too_high": ("i2", {"valid_max": np.int16(0)}),
        "out_of_range": ("i2", {"valid_range": np.array([-10, 10], "i2")}),
        "unwritten": ("f4", {}),
    }
    write_netcdf("missing", missing, gap="unwritten")


if __name__ == "__main__":
    main()
