"""Random ONNX graphs: every layer is listed, and signals and exports agree with Python's ONNX Runtime.

Usage: fuzz_onnx.py [FIRST_SEED [COUNT]]
"""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import export_options
import fuzzing
import numpy as np
import onnx
import onnxruntime
from fuzzing import AGREED, PARTLY, Allowance, assert_close
from numpy.typing import NDArray
from product import Product
from random_onnx import SIDE, Grower

# About one graph in thirty draws only layers that cannot be tapped. About one in six has a random node, and
# our noise is not that of Python's runtime, so that only its export can be compared.
ALLOWANCE = Allowance(unchecked=0.05, partly=0.25)
SAMPLES = 15
WAYS = (["--tap", "both"], ["--tap", "pre"], ["--group", "permutation"], ["--criterion", "match"])


def fix_noise(graph: onnx.GraphProto) -> None:
    """Gives every random node one seed, so that an export draws the noise that its original draws."""
    for node in graph.node:
        if node.op_type == "RandomNormalLike":
            node.attribute.append(onnx.helper.make_attribute("seed", 1.0))
        elif node.op_type == "Dropout":
            node.attribute.append(onnx.helper.make_attribute("seed", 1))
        for attribute in node.attribute:
            if attribute.HasField("g"):
                fix_noise(attribute.g)


def run(model: onnx.ModelProto, x: NDArray[np.float32], inner: list[str]) -> dict[str, NDArray[np.float32]]:
    """The output, under the name "", and some inner tensors. Three samples fit every batch but one of 1."""
    opened = onnx.ModelProto()
    opened.CopyFrom(model)
    fix_noise(opened.graph)
    names = list(dict.fromkeys([model.graph.output[0].name, *inner]))
    declared = [output.name for output in model.graph.output]
    opened.graph.output.extend(onnx.ValueInfoProto(name=name) for name in names if name not in declared)
    options = onnxruntime.SessionOptions()
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.intra_op_num_threads, options.log_severity_level = 1, 4
    session = onnxruntime.InferenceSession(opened.SerializeToString(), options)
    batch = model.graph.input[0].type.tensor_type.shape.dim[0].dim_value or len(x)
    parts = [session.run(names, {"x": x[first : first + batch]}) for first in range(0, len(x), batch)]
    values = {name: np.concatenate([part[i] for part in parts]) for i, name in enumerate(names)}
    return {**values, "": values[names[0]]}


def outputs(x: NDArray[np.float32], path: Path) -> dict[str, NDArray[np.float32]]:
    model = onnx.load(path)
    assert all(output.type.tensor_type.HasField("shape") for output in model.graph.output[1:])
    names = [output.name for output in model.graph.output]
    values = run(model, x, names)
    return {name: values[name] for name in names}


def check_signals(
    grower: Grower, layers: list[dict[str, Any]], real: dict[str, NDArray[Any]], folder: Path
) -> None:
    for built in grower.products:
        listed = [layer for layer in layers if layer["name"].split("/")[0] == built.name]
        assert len(listed) == 1, f"{built.name} is listed {len(listed)} times"
        if grower.noisy or not built.sums or not listed[0]["taps"]:
            continue
        ours = np.load(folder / f"{built.name}-PRE.npy")
        theirs = [np.moveaxis(real[name], built.axis, -1).reshape(-1, SIDE) for name in built.sums]
        assert_close(ours, min(theirs, key=lambda signal: np.abs(signal - ours).max()), built.name)


def trial(product: Product, seed: int, folder: Path) -> str:
    grower = Grower(seed)
    model = grower.model()
    x = grower.normal(SAMPLES, *[SIDE] * (grower.rank - 1))
    try:
        real = run(model, x, [name for built in grower.products for name in built.sums])
    except Exception:
        return "ONNX Runtime itself cannot run it"
    path, data = folder / "m.onnx", folder / "x.npy"
    onnx.save(model, path)
    np.save(data, x)
    layers = product.layers(path)
    if any(layer["taps"] for layer in layers):
        product.succeed("signals", path, data, folder)
    check_signals(grower, layers, real, folder)
    flags = WAYS[seed % len(WAYS)]
    usable = [layer for layer in layers if layer["permutable" if "permutation" in flags else "taps"]]
    usable = [layer for layer in usable if "both" not in flags or "post" in layer["taps"]]
    if not usable:
        flags, usable = WAYS[1], [layer for layer in layers if layer["taps"]]
    if not usable:
        return "every layer is skipped, with its reason"
    if "match" in flags and np.ptp(real[""], axis=0).max() < 1e-4:
        flags = WAYS[1]
    named = [word for layer in usable for word in ("--layer", layer["name"])]
    result = product.run(path, folder / "out", "--data", data, "--no-transpose", *flags, *named)
    actual = run(onnx.load(folder / "out" / result["model"]), x, [])[""]
    assert_close(actual, real[""], flags)
    if grower.noisy:
        return f"{PARTLY}: it is random, and its export agreed under one seed"
    many = grower.normal(export_options.SAMPLES, *x.shape[1:])
    np.save(data, many)
    sides = flags if "both" in flags else []
    return f"{AGREED}; " + export_options.check(product, path, data, [*sides, *named], partial(outputs, many))


if __name__ == "__main__":
    sys.exit(fuzzing.main(trial, ALLOWANCE, *map(int, sys.argv[1:])))
