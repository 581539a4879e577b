"""Exports pass ONNX's own checker, and give equal outputs in Python's ONNX Runtime."""

import numpy as np
import onnx
import onnxruntime as ort
import pytest
from product import shared

MODELS = [path for path in sorted(shared("models/onnx").glob("*.onnx")) if not path.name.startswith("torch0")]
MODELS.append(shared("deernet/deernet-a.onnx"))
WAYS = [
    ["--tap", "pre"],
    ["--tap", "both"],
    ["--criterion", "diagonal-sum"],
    ["--criterion", "match"],
    ["--group", "permutation", "--no-control"],
]
TYPES = {"tensor(float)": np.float32, "tensor(double)": np.float64, "tensor(int64)": np.int64}


def session(path, level):
    ort.set_seed(1)
    options = ort.SessionOptions()
    options.graph_optimization_level = level
    options.log_severity_level = 3
    return ort.InferenceSession(path, options)


def samples(path):
    random = np.random.default_rng(1)
    arrays = {}
    for given in session(path, ort.GraphOptimizationLevel.ORT_DISABLE_ALL).get_inputs():
        shape = [40] + [n if isinstance(n, int) else 7 for n in given.shape[1:]]
        values = random.integers(0, 2, shape) if "int" in given.type else random.random(shape)
        arrays[given.name] = values.astype(TYPES[given.type])
    return {"trace": np.load(shared("deernet/traces.npy"))} if "trace" in arrays else arrays


def outputs(path, level, arrays):
    running = session(path, level)
    rows = [
        running.run(None, {name: values[i : i + 1] for name, values in arrays.items()}) for i in range(40)
    ]
    return [np.stack(output) for output in zip(*rows, strict=True)]


def passes_checker(path):
    try:
        onnx.checker.check_model(path, full_check=True)
    except (onnx.checker.ValidationError, onnx.shape_inference.InferenceError):
        return False
    return True


def test_every_public_model_is_covered():
    assert len(MODELS) == 9
    assert sum(map(passes_checker, MODELS)) >= 7


@pytest.mark.parametrize("flags", WAYS, ids=lambda flags: flags[1])
@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_export_is_valid_and_equal(product, tmp_path, model, flags):
    arrays = samples(model)
    np.savez(tmp_path / "x.npz", **arrays)
    result = product.run(model, tmp_path, "--data", tmp_path / "x.npz", "--no-transpose", *flags)
    export = tmp_path / result["model"]
    assert passes_checker(export) or not passes_checker(model)
    ours, theirs = (onnx.load(path, load_external_data=False) for path in (export, model))
    assert (ours.ir_version, ours.opset_import, ours.graph.output) == (
        theirs.ir_version,
        theirs.opset_import,
        theirs.graph.output,
    )
    made = {name for node in ours.graph.node for name in node.output}
    assert all(tap["signal"] in made for tap in result["taps"])
    if "motorcycle" in model.name:
        # Its random nodes are seeded by position, which the export shifts.
        for proto, name in ((ours, "ours.onnx"), (theirs, "theirs.onnx")):
            for node in proto.graph.node:
                if node.op_type == "RandomNormalLike":
                    node.attribute.append(onnx.helper.make_attribute("seed", 1.0))
            onnx.save(proto, tmp_path / name)
        export, model = tmp_path / "ours.onnx", tmp_path / "theirs.onnx"
    for level in (ort.GraphOptimizationLevel.ORT_DISABLE_ALL, ort.GraphOptimizationLevel.ORT_ENABLE_ALL):
        for actual, expected in zip(
            outputs(export, level, arrays), outputs(model, level, arrays), strict=True
        ):
            tolerance = 1e-10 if expected.dtype == np.float64 else 1e-4
            assert np.abs(actual - expected).max() <= tolerance * np.abs(expected).max()
