"""The exact solution in NumPy: a float32 forward pass, a float64 SᵀS, and eigh. It computes P alone."""

import sys

import numpy as np
from numpy.typing import NDArray


def solve(layer: str, data: str, chunk: int) -> tuple[NDArray[np.float64], float]:
    """P and its objective, for a layer saved as W and b in an .npz file."""
    saved = np.load(layer)
    weights, bias = np.ascontiguousarray(saved["W"].T), saved["b"]
    x = np.load(data, mmap_mode="r")
    width = len(bias)
    moment = np.zeros((width, width))
    narrow, wide = np.empty((chunk, width), np.float32), np.empty((chunk, width))
    for first in range(0, len(x), chunk):
        rows = np.asarray(x[first : first + chunk])
        signals = np.add(np.matmul(rows, weights, out=narrow[: len(rows)]), bias, out=wide[: len(rows)])
        moment += signals.T @ signals
    values, vectors = np.linalg.eigh(moment / len(x))
    k = (np.arange(width) + 1) // 2
    fourier = np.cos(
        2 * np.pi * np.outer(np.arange(width), k) / width
        - np.pi / 2 * ((np.arange(width) % 2 == 0) & (k > 0))
    )
    return (fourier / np.linalg.norm(fourier, axis=0)) @ vectors[:, ::-1].T, float(k**4.0 @ values[::-1])


if __name__ == "__main__":
    print(solve(sys.argv[1], sys.argv[2], int(sys.argv[3]))[1])
