"""Files that NumPy, SciPy, h5py, PyArrow and Pillow wrote give the numbers that went in."""

import decimal
import gzip
import pickle

import data_files
import h5py
import hdf5storage
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse
from graphs import save_mlp
from PIL import Image, ImageCms

X = np.random.default_rng(0).integers(0, 100, (37, 6)).astype(float)


@pytest.fixture
def read(product):
    return lambda data, *flags: data_files.read(product, data, 6, *flags)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("endian", "<>")
@pytest.mark.parametrize("kind", ["f2", "f4", "f8", "g", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "?"])
def test_npy_in_every_type_and_order(read, tmp_path, kind, endian, order):
    values = {"f": X / 7 - 5, "g": X / 7 - 5, "i": X - 50, "u": X * 2.5, "?": X > 50}[kind[0]].astype(
        endian + kind, order=order
    )
    np.save(tmp_path / "x.npy", values)
    np.savez_compressed(tmp_path / "x.npz", values.T)
    assert np.array_equal(read(tmp_path / "x.npy"), values.astype(float))
    assert np.array_equal(read(tmp_path / "x.npz"), values.astype(float))


@pytest.mark.parametrize("version", [(2, 0), (3, 0)])
def test_later_npy_versions_gzipped(read, tmp_path, version):
    with gzip.open(tmp_path / "x.npy.gz", "wb") as file:
        np.lib.format.write_array(file, X, version=version)
    assert np.array_equal(read(tmp_path / "x.npy.gz"), X)


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.uint8, np.int32])
@pytest.mark.parametrize(
    "write",
    [
        scipy.io.savemat,
        lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
        lambda path, variables: hdf5storage.savemat(str(path), variables, format="7.3"),
        lambda path, variables: hdf5storage.savemat(
            str(path), variables, format="7.3", compress=True, compress_size_threshold=1
        ),
    ],
    ids=["v6", "v7", "v7.3", "v7.3-compressed"],
)
def test_matlab(read, tmp_path, write, kind):
    path = tmp_path / "x.mat"
    images = X.reshape(37, 2, 3).transpose(1, 2, 0)
    write(
        path,
        {
            "rows": X.astype(kind),
            "columns": X.T.astype(kind),
            "images": images,
            "square": X[:6],
            "note": "text",
        },
    )
    assert "--variable" in read(path) and "note" not in read(path)
    for name in ("rows", "columns", "images"):
        assert np.array_equal(read(path, "--variable", name), X)
    assert "--transpose" in read(path, "--variable", "square")
    assert np.array_equal(read(path, "--variable", "square", "--transpose"), X[:6].T)


def test_sparse_matlab(read, tmp_path):
    scipy.io.savemat(tmp_path / "x.mat", {"a": scipy.sparse.csc_matrix(X * (X > 60))})
    assert np.array_equal(read(tmp_path / "x.mat"), X * (X > 60))


@pytest.mark.parametrize("latest", ["earliest", "latest"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"dtype": ">f4"},
        {"chunks": (5, 4), "compression": "gzip", "shuffle": True},
        {"compression": "lzf", "maxshape": (None, 6)},
    ],
)
def test_hdf5(read, tmp_path, options, latest):
    with h5py.File(tmp_path / "x.h5", "w", libver=latest) as file:
        file.create_dataset("run/traces", data=X, **options)
        file["labels"] = X[:, 0]
    assert np.array_equal(read(tmp_path / "x.h5", "--variable", "/run/traces"), X)


@pytest.mark.parametrize(
    "options", [{}, {"delimiter": ","}, {"delimiter": "\t", "header": "made by NumPy", "fmt": "%.3f"}]
)
def test_text(read, tmp_path, options):
    np.savetxt(tmp_path / "x.txt.gz", X, **options)
    assert np.array_equal(read(tmp_path / "x.txt.gz"), X)


def test_refusals(read, tmp_path):
    for values, message in (
        (np.array([{}], dtype=object), "pickled"),
        (X + 1j, "complex"),
        (np.zeros(3, "f4,f4"), "records"),
        (X[:0], "no samples"),
    ):
        np.save(tmp_path / "x.npy", values)
        assert message in read(tmp_path / "x.npy")
    (tmp_path / "x.pkl").write_bytes(pickle.dumps(X))
    assert "pickle" in read(tmp_path / "x.pkl")


@pytest.mark.parametrize("version", ["5", "7.3"])
def test_matlab_structs_and_cells(read, tmp_path, version):
    def saved(**variables):
        path = tmp_path / "x.mat"
        path.unlink(missing_ok=True)
        if version == "5":
            scipy.io.savemat(path, variables)
        else:
            hdf5storage.savemat(str(path), variables, format="7.3", store_python_metadata=False)
        return path

    t = np.linspace(0, 1, 6)
    cells = np.empty(37, dtype=object)
    cells[:] = [row[:, None] for row in X]
    records = np.empty(37, dtype=[("trace", "O"), ("kelvin", "O")])
    records[:] = [(row[None], np.array([[3.0]])) for row in X]
    assert np.array_equal(read(saved(run={"inner": {"X": X}, "name": "a"}, x=t)), X)
    assert np.array_equal(read(tmp_path / "x.mat", "--variable", "run.inner.X"), X)
    assert np.array_equal(read(saved(traces=cells, t=t)), X)
    assert np.array_equal(read(saved(runs=records, t=t)), X)
    assert "complex" in read(saved(X=X + 1j, t=t))
    assert "--variable" in read(saved(X=X[:, :5], t=t))
    cells[4] = np.ones((5, 1))
    assert "different sizes" in read(saved(traces=cells, t=t))


@pytest.mark.parametrize("kind", ["f8", "f4", "i4", "i2", "u2", "u1"])
def test_matlab_level_4(read, tmp_path, kind):
    scipy.io.savemat(
        tmp_path / "x.mat", {"note": "text", "t": np.arange(6.0), "a": X.astype(kind)}, format="4"
    )
    assert np.array_equal(read(tmp_path / "x.mat"), X)
    (tmp_path / "x.mat").write_bytes((tmp_path / "x.mat").read_bytes()[:-3])
    assert "ends too early" in read(tmp_path / "x.mat")


@pytest.mark.parametrize("options", [{"fletcher32": True}, {"compression": "gzip"}])
def test_a_damaged_hdf5_chunk_is_refused(read, tmp_path, options):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        at = file.create_dataset("x", data=X, chunks=(37, 6), **options).id.get_chunk_info(0).byte_offset
    damaged = bytearray((tmp_path / "x.h5").read_bytes())
    damaged[at + 70] ^= 4
    (tmp_path / "x.h5").write_bytes(damaged)
    assert "Cannot read" in read(tmp_path / "x.h5")


def test_parquet_lists_and_rare_types(read, tmp_path):
    path = tmp_path / "x.parquet"
    pq.write_table(pa.table({"features": list(X), "name": ["a"] * 37}), path, row_group_size=10)
    assert np.array_equal(read(path, "--columns", "features"), X)
    pq.write_table(pa.table({"features": [*X, X[0, :5]]}), path)
    assert "row 38" in read(path)
    rare = [
        X[:, 0].astype("f2"),
        X[:, 1].astype("u4") + np.uint32(4e9),
        X[:, 2].astype("u8") + np.uint64(1e19),
        [decimal.Decimal(int(value)) / 4 for value in X[:, 3]],
        X[:, 4] > 50,
        X[:, 5].astype("i1"),
    ]
    pq.write_table(pa.table(rare, names=list("abcdef")), path)
    assert np.array_equal(read(path), np.array([[float(value) for value in column] for column in rare]).T)
    pq.write_table(pa.table([*rare[1:], X[:, 0].astype("i8").astype("M8[ms]")], names=list("abcdef")), path)
    assert "TIMESTAMP" in read(path)


@pytest.mark.parametrize(
    ("mode", "ending", "options"),
    [(mode, "png", {}) for mode in ("1", "L", "LA", "P", "RGB", "RGBA")]
    + [("L", "jpg", {}), ("RGB", "jpg", {}), ("RGB", "jpg", {"progressive": True, "subsampling": 0})]
    + [("RGB", ending, {"icc_profile": True}) for ending in ("png", "jpg")],
)
def test_images_have_the_levels_that_pillow_gives(product, tmp_path, mode, ending, options):
    if "icc_profile" in options:
        profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
        # With red and green swapped, applying the profile would show.
        red, green = profile.index(b"rXYZ"), profile.index(b"gXYZ")
        profile[red], profile[green] = profile[green], profile[red]
        options = {"icc_profile": bytes(profile)}
    (tmp_path / "images").mkdir()
    paths = [tmp_path / "images" / f"{i}.{ending}" for i in range(3)]
    for i, path in enumerate(paths):
        noise = np.random.default_rng(i).integers(0, 256, (16, 32, 4), dtype="u1")
        Image.fromarray(noise).convert("RGB" if mode == "P" else mode).convert(mode).save(path, **options)
    for wanted in ("L", "RGB") if mode in ("P", "RGB", "RGBA") else ("L",):
        expected = np.array([np.asarray(Image.open(path).convert(wanted)).ravel() for path in paths])
        assert np.array_equal(data_files.read(product, tmp_path / "images", expected.shape[1]), expected)
    paths[1].write_bytes(paths[1].read_bytes()[:-40])
    assert paths[1].name in data_files.read(product, tmp_path / "images", 512)


def test_a_small_array_that_fits_is_not_taken_for_a_large_one(read, tmp_path):
    np.savez(tmp_path / "x.npz", white=X[:2], cube=X[:35].reshape(5, 7, 6))
    assert "--variable" in read(tmp_path / "x.npz")
    scipy.io.savemat(tmp_path / "x.mat", {"dark": X[:2], "run": {"spectra": X}})
    assert "--variable" in read(tmp_path / "x.mat")


def test_one_trace_in_each_group(read, tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        for i, trace in enumerate(X):
            file[f"run{i:02}/trace"] = trace
    assert "*" in read(tmp_path / "x.h5")
    assert np.array_equal(read(tmp_path / "x.h5", "--variable", "run*/trace"), X)


@pytest.mark.parametrize("ending", ["npz", "h5", "mat", "7.3.mat"])
def test_labels_as_text_in_arrays(product, tmp_path, ending):
    labels = np.where(X[:, 0] > X[:, 1], "größer", "klein")
    path, cells = tmp_path / f"x.{ending}", labels.astype(object)
    if ending == "npz":
        np.savez(path, X=X, y=labels)
    elif ending == "h5":
        with h5py.File(path, "w") as file:
            file["X"], file["y"] = X, list(cells)
    elif ending == "mat":
        scipy.io.savemat(path, {"X": X, "y": cells})
    else:
        hdf5storage.savemat(str(path), {"X": X, "y": cells}, format="7.3", store_python_metadata=False)
    model = save_mlp(tmp_path / "m.onnx", [np.eye(6) / 1000, np.eye(2, 6)])
    assert product.run(model, tmp_path / "out", "--data", path, "--target", "y")["task"]["accuracy"] == 1
