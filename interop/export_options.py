"""What the generators of models hold --criterion response, --expose and --keep to."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from fuzzing import assert_close
from numpy.typing import NDArray
from product import Product

SAMPLES = 120
KEEP = 0.3
# What no criterion that reads the output can take; the other options are then tried without it.
NO_RESPONSE = ("cannot be measured", "Nothing can be matched", "no real numbers", "NaN or infinite")
# Runs a model's file in its own framework on the samples. Gives its outputs by name, in their order.
Runner = Callable[[Path], dict[str, NDArray[Any]]]


def held_out(x: NDArray[Any]) -> list[int]:
    """The samples that a reduced model is scored on: a third of the different ones, after Java's shuffle."""
    order = sorted(np.unique(x.reshape(len(x), -1), axis=0, return_index=True)[1])
    count, state = len(order), 0x5DEECE66D
    for size in range(count, 1, -1):
        state = (state * 0x5DEECE66D + 11) % (1 << 48)
        bits = state >> 17
        other = (size * bits) >> 31 if size & (size - 1) == 0 else bits % size
        order[size - 1], order[other] = order[other], order[size - 1]
    return order[: count // 3]


def r_squared(actual: NDArray[Any], expected: NDArray[Any]) -> float:
    expected = expected.astype(np.float64)
    return float(1 - ((actual - expected) ** 2).sum() / ((expected - expected.mean(0)) ** 2).sum())


def export(product: Product, model: Path, flags: Sequence[object]) -> dict[str, Any]:
    out = model.with_name("options")
    common = ["run", model, "--out", out, "--no-report", "--no-control", "--expose", "--keep", KEEP, *flags]
    outcome = product.call(*common, "--criterion", "response")
    if outcome.code == 2 and any(reason in outcome.err for reason in NO_RESPONSE):
        outcome = product.call(*common)
    assert outcome.code == 0, outcome.err
    result: dict[str, Any] = json.loads((out / "result.json").read_text())
    return result


def check_exposed(given: NDArray[Any], tap: dict[str, Any], original: Path, folder: Path) -> None:
    """The added output is P times the signal that the product reads from the original, in some layout."""
    p = np.load(folder / tap["directory"] / "P.npy")
    signal = np.load(original / f"{tap['layer'].replace('/', '.')}-{tap['tap'].upper()}.npy")
    expected = signal @ p.T
    assert 0 < given.size <= expected.size, f"{tap['signal']}: {given.shape}"
    # Of a layer that is called several times, the first call is exposed.
    nearest = np.sort(expected.ravel())
    places = np.searchsorted((nearest[1:] + nearest[:-1]) / 2, given.ravel())
    assert_close(given.ravel(), nearest[places], tap["signal"])
    if given.size == expected.size:
        assert_close(np.sort(given.ravel()), nearest, tap["signal"])


def check(product: Product, model: Path, data: Path, flags: Sequence[object], run: Runner) -> str:
    """Returns what was exported, for the tally."""
    result = export(product, model, ["--data", data, "--no-transpose", *flags])
    folder = model.with_name("options")
    (expected,) = run(model).values()
    outputs = run(folder / result["model"])
    assert list(outputs)[1:] == [tap["signal"] for tap in result["taps"]]
    assert_close(next(iter(outputs.values())), expected, "the export's own output")
    product.succeed("signals", model, data, model.parent)
    for tap in result["taps"]:
        check_exposed(outputs[tap["signal"]], tap, model.parent, folder)
    product.succeed("verify", model, folder / result["model"], "--data", data, "--no-transpose")
    done = f"{result['taps'][0]['criterion']} exposed"
    if not result["reduced"]:
        return done
    (reduced,) = run(folder / result["reduced"]["model"]).values()
    if expected.std(0).max() < 1e-4 * np.abs(expected).max():
        return done + ", and reduced with an output too flat to score"
    rows = held_out(np.load(data))
    real, stated = r_squared(reduced[rows], expected[rows]), result["reduced"]["rSquared"]
    assert stated >= KEEP and abs(real - stated) < 1e-3, f"R² {stated} is stated, and {real} is real"
    return done + ", reduced"
