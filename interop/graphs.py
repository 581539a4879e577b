"""Small ONNX models for the checks and the benchmarks."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import helper, numpy_helper


def save_mlp(path: Path, weights: Sequence[NDArray[np.floating]], names: Sequence[str] = ()) -> Path:
    """Saves bias-free dense layers (outputs x inputs) with tanh between them, in their own type."""
    kind = helper.np_dtype_to_tensor_dtype(weights[0].dtype)
    nodes = []
    signal = "x"
    for i in range(len(weights)):
        name = names[i] if i < len(names) else f"fc{i + 1}"
        nodes.append(helper.make_node("Gemm", [signal, f"w{i}"], [f"z{i}"], name=name, transB=1))
        signal = f"h{i}"
        nodes.append(helper.make_node("Tanh" if i + 1 < len(weights) else "Identity", [f"z{i}"], [signal]))
    graph = helper.make_graph(
        nodes,
        "mlp",
        [helper.make_tensor_value_info("x", kind, ["batch", weights[0].shape[1]])],
        [helper.make_tensor_value_info(signal, kind, ["batch", weights[-1].shape[0]])],
        [numpy_helper.from_array(matrix, f"w{i}") for i, matrix in enumerate(weights)],
    )
    onnx.save(helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)]), path)
    return path


def random_mlp(path: Path, *widths: int, names: Sequence[str] = ()) -> Path:
    """Saves a seeded float32 network between the widths."""
    random = np.random.default_rng(0)
    shapes = zip(widths[1:], widths, strict=False)
    return save_mlp(
        path, [(random.normal(size=shape) / np.sqrt(shape[1])).astype(np.float32) for shape in shapes], names
    )
