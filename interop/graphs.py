"""Small ONNX models, and ways to run and shrink them, for the checks and the benchmarks."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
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


def run_onnx(model: Path | bytes, x: NDArray[np.float32]) -> NDArray[np.float32]:
    session = onnxruntime.InferenceSession(model)
    output: NDArray[np.float32] = session.run(None, {session.get_inputs()[0].name: x})[0]
    return output


def factored(model: onnx.ModelProto, ranks: Sequence[int]) -> onnx.ModelProto:
    """With each Gemm's weights as two factors from their SVD, where that saves parameters."""
    result = onnx.ModelProto()
    result.CopyFrom(model)
    weights = {tensor.name: tensor for tensor in result.graph.initializer}
    gemms = [i for i, node in enumerate(result.graph.node) if node.op_type == "Gemm"]
    for place, rank in reversed(list(zip(gemms, ranks, strict=True))):
        node = result.graph.node[place]
        name, stored = node.input[1], numpy_helper.to_array(weights[node.input[1]])
        if rank * sum(stored.shape) >= stored.size:
            continue
        in_rows = any(each.name == "transB" and each.i for each in node.attribute)
        u, s, vt = np.linalg.svd(stored.T if in_rows else stored, full_matrices=False)
        weights[name].CopyFrom(numpy_helper.from_array(vt[:rank].T if in_rows else vt[:rank], name))
        result.graph.initializer.append(numpy_helper.from_array(u[:, :rank] * s[:rank], f"{name}_first"))
        first = helper.make_node("MatMul", [node.input[0], f"{name}_first"], [f"{name}_thin"])
        node.input[0] = f"{name}_thin"
        result.graph.node.insert(place, first)
    return result


def truncated_svd(path: Path, x: NDArray[np.float32], r_squared: float, saved: Path) -> Path:
    """Saves the smallest truncation of a two-layer model that keeps this R² on x itself."""
    model, expected = onnx.load(path), run_onnx(path, x)
    allowed = (1 - r_squared) * ((expected - expected.mean(0)) ** 2).sum()
    widest = max(min(tensor.dims) for tensor in model.graph.initializer if len(tensor.dims) == 2)

    def enough(*ranks: int) -> bool:
        return bool(
            ((run_onnx(factored(model, ranks).SerializeToString(), x) - expected) ** 2).sum() <= allowed
        )

    candidates, second = [], widest
    for first in range(1, widest + 1):
        if not enough(first, second):
            continue
        while second > 1 and enough(first, second - 1):
            second -= 1
        candidates.append(factored(model, (first, second)))
    onnx.save(min(candidates, key=lambda each: each.ByteSize()), saved)
    return saved
