"""Residual blocks in NumPy: one float32 forward pass, and for each layer a float64 SᵀS and eigh."""

import sys

import numpy as np


def solve(layers: str, data: str) -> float:
    """The sum of the layers' objectives, for weights saved as w0, b0, w1 and so on in an .npz file."""
    saved = np.load(layers)
    signal = skip = np.load(data)
    total = 0.0
    for i in range(len(saved.files) // 2):
        pre = signal @ saved[f"w{i}"].T + saved[f"b{i}"]
        wide = pre.astype(np.float64)
        values, _ = np.linalg.eigh(wide.T @ wide / len(wide))
        total += float(((np.arange(len(values)) + 1) // 2) ** 4.0 @ values[::-1])
        if i % 2 == 0:
            signal = np.maximum(pre, 0)
        else:
            signal = skip = skip + pre
    return total


if __name__ == "__main__":
    print(solve(sys.argv[1], sys.argv[2]))
