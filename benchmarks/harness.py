"""Files, timers and the warm JVM of the benchmarks."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from graphs import random_mlp
from onnx import helper
from product import ROOT, TARGET

FILES = ROOT / "benchmarks" / "target" / "files"
DEERNET = ROOT / "samples" / "deernet" / "deernet.onnx"
TRACES = DEERNET.with_name("traces.npy")


class Jvm:
    """A JVM that stays warm between measurements."""

    def __init__(self, *options: str) -> None:
        classes = os.pathsep.join([str(ROOT / "benchmarks/target/classes"), str(TARGET / "app/lib/*")])
        self._process = subprocess.Popen(
            ["java", *options, "-cp", classes, "org.descrambler.benchmarks.Worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __call__(self, job: str, **settings: object) -> dict[str, float]:
        assert self._process.stdin and self._process.stdout
        print(json.dumps({"job": job, **settings}, default=str), file=self._process.stdin, flush=True)
        answer: dict[str, float] = json.loads(self._process.stdout.readline())
        return answer


def timed(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def process(*command: object, options: str = "") -> tuple[float, float]:
    """The seconds and the peak resident megabytes of a whole process."""
    start = time.perf_counter()
    # GNU time is the parent, since a child of this large process would start with its peak.
    done = subprocess.run(
        ["time", "-f", "%M", *map(str, command)],
        capture_output=True,
        text=True,
        env={**os.environ, "DESCRAMBLE_JAVA_OPTS": options},
    )
    assert done.returncode == 0, done.stderr
    return time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024 / 1e6


def alternating(rounds: int, *contestants: Callable[[], float]) -> list[list[float]]:
    """The seconds of each, in each round. A pause lets the last one's BLAS threads stop spinning."""
    times: list[list[float]] = [[] for _ in contestants]
    for _ in range(rounds):
        for own, contestant in zip(times, contestants, strict=True):
            time.sleep(0.3)
            own.append(contestant())
    return times


def samples(rows: int, columns: int) -> Path:
    """Seeded float32 samples; those of 256 columns are the bundled traces with fresh noise."""
    path = FILES / f"{rows}x{columns}.npy"
    if not path.exists():
        FILES.mkdir(parents=True, exist_ok=True)
        values = np.random.default_rng(0).standard_normal((rows, columns), np.float32)
        np.save(
            path, values * 0.01 + np.tile(np.load(TRACES), (rows // 1000, 1)) if columns == 256 else values
        )
    return path


def repeated(data: Path, copies: int) -> Path:
    path = FILES / f"{data.stem}-{copies}.npy"
    np.save(path, np.tile(np.load(data), (copies, 1)))
    return path


def model(widths: Sequence[int]) -> Path:
    FILES.mkdir(parents=True, exist_ok=True)
    return random_mlp(FILES / ("-".join(map(str, widths)) + ".onnx"), *widths)


def first_layer(path: Path) -> Path:
    """The first layer as W and b in an .npz file, so that the peer need not import onnx."""
    graph = onnx.load(path).graph
    arrays = {tensor.name: onnx.numpy_helper.to_array(tensor) for tensor in graph.initializer}
    gemm = graph.node[0]
    weights = arrays[gemm.input[1]] if gemm.attribute else arrays[gemm.input[1]].T
    saved = FILES / (path.stem + ".npz")
    np.savez(
        saved,
        W=weights,
        b=arrays[gemm.input[2]] if len(gemm.input) > 2 else np.zeros(len(weights), np.float32),
    )
    return saved


def residual_blocks(count: int, narrow: int, wide: int) -> tuple[Path, Path]:
    """A model of blocks x + W₂ relu(W₁ x + b₁) + b₂, and its weights in an .npz file for the peer."""
    rng = np.random.default_rng(0)
    arrays: dict[str, Any] = {}
    nodes = []
    for i in range(2 * count):
        shape = (wide, narrow) if i % 2 == 0 else (narrow, wide)
        arrays[f"w{i}"] = rng.normal(0, shape[1] ** -0.5, shape).astype(np.float32)
        arrays[f"b{i}"] = rng.normal(0, 0.02, shape[0]).astype(np.float32)
        nodes.append(helper.make_node("Gemm", [f"h{i}", f"w{i}", f"b{i}"], [f"z{i}"], f"fc{i + 1}", transB=1))
        step = ("Relu", [f"z{i}"]) if i % 2 == 0 else ("Add", [f"z{i}", f"h{i - 1}"])
        nodes.append(helper.make_node(*step, [f"h{i + 1}"]))
    first, last = (
        helper.make_tensor_value_info(f"h{i}", onnx.TensorProto.FLOAT, ["n", narrow]) for i in (0, 2 * count)
    )
    weights = [onnx.numpy_helper.from_array(array, name) for name, array in arrays.items()]
    graph = helper.make_graph(nodes, "blocks", [first], [last], weights)
    FILES.mkdir(parents=True, exist_ok=True)
    path = FILES / f"blocks{count}.onnx"
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), path)
    np.savez(path.with_suffix(".npz"), **arrays)
    return path, path.with_suffix(".npz")
