"""Files that NumPy, SciPy and h5py wrote give the numbers that went in."""

import gzip
import pickle

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from graphs import save_mlp

X = np.random.default_rng(0).integers(0, 100, (37, 6)).astype(float)


@pytest.fixture
def read(product, tmp_path):
    """Returns the samples as we read them, or the error."""
    model = save_mlp(tmp_path / "m.onnx", [np.eye(6), np.ones((1, 6))])

    def samples(data, *flags):
        outcome = product.call("moments", model, "--data", data, "--out", tmp_path / "moments.npz", *flags)
        if outcome.code:
            assert outcome.code == 2 and len(outcome.err.splitlines()) == 1
            return outcome.err
        saved = np.load(tmp_path / "moments.npz")
        return np.concatenate([saved[name] for name in saved.files if name.endswith("input0")])

    return samples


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
