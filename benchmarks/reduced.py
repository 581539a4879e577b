"""Times a reduced model in ONNX Runtime, beside its original and a truncated SVD of the same fidelity."""

import json
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from graphs import run_onnx, truncated_svd
from harness import DEERNET, FILES, TRACES, alternating, process, timed
from product import LAUNCHER

REPEATS = 400


def parameters(path: Path) -> int:
    return sum(int(np.prod(tensor.dims)) for tensor in onnx.load(path).graph.initializer)


def timer(path: Path) -> Callable[[], float]:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(path, options)
    feed = {session.get_inputs()[0].name: np.load(TRACES)[:256]}
    return lambda: timed(lambda: all(session.run(None, feed) for _ in range(REPEATS)))


def times(rounds: int) -> dict[str, list[float]]:
    """The seconds of each model in each round, by its name with its parameters; the original is first."""
    out = FILES / "out"
    shutil.rmtree(out, ignore_errors=True)
    process(LAUNCHER, "run", DEERNET, "--data", TRACES, "--out", out, "--no-report", "--keep", 0.99)
    ours = out / json.loads((out / "result.json").read_text())["reduced"]["model"]
    x = np.load(TRACES)
    expected = run_onnx(DEERNET, x)
    kept = 1 - ((run_onnx(ours, x) - expected) ** 2).sum() / ((expected - expected.mean(0)) ** 2).sum()
    svd = truncated_svd(DEERNET, x, kept, out / "svd.onnx")
    models = {"original": DEERNET, f"--keep 0.99 (R² {kept:.4f})": ours, "truncated SVD": svd}
    seconds = alternating(rounds, *map(timer, models.values()))
    return {
        f"{name}, {parameters(path):,}": own
        for (name, path), own in zip(models.items(), seconds, strict=True)
    }
