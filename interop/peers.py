"""The objectives in NumPy, written from the paper, and Pymanopt to optimise them."""

import contextlib
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pymanopt
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
Cost = Callable[[Matrix], float]
Gradient = Callable[[Matrix], Matrix]


def roughness(width: int) -> Matrix:
    """DᵀD, with D the Fourier second derivative on [0, 2π)."""
    k = np.fft.fftfreq(width, 1 / width)
    second: Matrix = np.fft.ifft(-(k**2)[:, None] * np.fft.fft(np.eye(width), axis=0), axis=0).real
    return second.T @ second


def problem(criterion: str, weights: Matrix, moment: Matrix) -> tuple[Cost, Gradient]:
    """A cost to minimise over rotations, and its Euclidean gradient."""
    width = len(weights)
    if criterion == "smoothness":
        a = roughness(width)
        return lambda p: float(np.vdot(a @ p @ moment, p)), lambda p: 2 * a @ p @ moment
    columns = np.zeros((width, width))
    columns[: weights.shape[1]] = weights[:, :width].T
    if criterion == "diagonal-sum":
        return lambda p: -float(np.vdot(p, columns)), lambda p: -columns
    return (
        lambda p: -float(np.sum(np.sum(p * columns, axis=1) ** 2)),
        lambda p: -2 * np.sum(p * columns, axis=1)[:, None] * columns,
    )


def riemannian(
    cost: Cost, gradient: Gradient, width: int, optimiser: str, start: Matrix | None, **limits: float
) -> Any:
    """Pymanopt's result. Every gradient here is affine in P, which gives the exact Hessian."""
    group = pymanopt.manifolds.SpecialOrthogonalGroup(width)
    numpy = pymanopt.function.numpy(group)
    offset = gradient(np.zeros((width, width)))
    task = pymanopt.Problem(
        group,
        numpy(cost),
        euclidean_gradient=numpy(gradient),
        euclidean_hessian=numpy(lambda p, step: gradient(step) - offset),
    )
    return getattr(pymanopt.optimizers, optimiser)(verbosity=0, **limits).run(task, initial_point=start)


def time_to(cost: Cost, gradient: Gradient, width: int, target: float, limit: float) -> tuple[float, float]:
    """The seconds that Pymanopt's quicker optimiser needs to reach a cost, and how far short it ends."""
    outcomes = []
    for optimiser in ("ConjugateGradient", "TrustRegions"):
        trail: list[tuple[float, float]] = []

        def watched(p: Matrix, trail: list[tuple[float, float]] = trail) -> float:
            trail.append((time.perf_counter(), cost(p)))
            if trail[-1][1] <= target or trail[-1][0] - trail[0][0] > limit:
                raise TimeoutError
            return trail[-1][1]

        with contextlib.suppress(TimeoutError):
            riemannian(
                watched, gradient, width, optimiser, np.eye(width), max_iterations=10**6, min_gradient_norm=0
            )
        short = max(0.0, (min(value for _, value in trail) - target) / abs(target))
        outcomes.append((short, trail[-1][0] - trail[0][0]))
    short, seconds = min(outcomes)
    return seconds, short
