"""Runs Descrambler and its peers in turn on the same files, and prints ratios."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cayley_scipy
import exact_numpy
import numpy as np
import peers
from harness import DEERNET, FILES, Jvm, first_layer, in_turn, model, process, samples, timed
from product import LAUNCHER
from threadpoolctl import threadpool_info, threadpool_limits

PEER = Path(__file__).with_name("exact_numpy.py")
FIXED_HEAP = "-Xms256m -Xmx256m -XX:+AlwaysPreTouch"
BARE = ("--no-report", "--no-control")


def show(work: str, ratio: float, target: str, detail: str) -> None:
    verdict = (
        ""
        if not target
        else "met"
        if (ratio <= float(target[2:]) if target.startswith("<=") else ratio >= float(target[2:]))
        else "MISSED"
    )
    print(f"{work:<50} {ratio:9.2f}  {target:<7} {verdict:<6}  {detail}", flush=True)


def whole(network: Path, data: Path, *flags: object, options: str = "") -> tuple[float, float]:
    return process(LAUNCHER, "run", network, "--data", data, "--out", FILES / "out", *flags, options=options)


def best_chunk(layer: Path, data: Path, sizes: list[int]) -> int:
    return min(sizes, key=lambda size: timed(partial(exact_numpy.solve, str(layer), str(data), size)))


def profile(jvm: Jvm, network: Path, data: Path) -> None:
    print(
        "  share of busy threads:",
        ", ".join(
            f"{place} {share:.0%}" for place, share in jvm("profile", model=network, data=data).items()
        ),
    )


def moment_of(network: Path, data: Path) -> peers.Matrix:
    layer = np.load(first_layer(network))
    signals = (np.load(data) @ layer["W"].T + layer["b"]).astype(np.float64)
    moment: peers.Matrix = signals.T @ signals / len(signals)
    return moment


def paper() -> None:
    data, layer, jvm = samples(1_000_000, 256), first_layer(DEERNET), Jvm()
    chunk = best_chunk(layer, data, [1024, 1024, 4096, 16384, 65536])
    peer = partial(exact_numpy.solve, str(layer), str(data), chunk)
    for _ in range(3):
        assert abs(jvm("run", model=DEERNET, data=data)["objective"] / peer()[1] - 1) < 1e-5
    ours, checked, theirs = in_turn(
        7,
        lambda: jvm("run", model=DEERNET, data=data)["seconds"],
        lambda: jvm("run", model=DEERNET, data=data, control=True)["seconds"],
        lambda: timed(peer),
    )
    show(
        "1,000,000 x 256 into 80: file to P, warm",
        ours / theirs,
        "<=0.8",
        f"{ours:.2f} s against {theirs:.2f} s",
    )
    show("  with the control and the halves", checked / theirs, "", f"{checked:.2f} s")
    profile(jvm, DEERNET, data)
    whole(DEERNET, data)
    ours, theirs = in_turn(
        5, lambda: whole(DEERNET, data)[0], lambda: process(sys.executable, PEER, layer, data, chunk)[0]
    )
    show(
        "  whole process, with export, check and report",
        ours / theirs,
        "<=4",
        f"{ours:.2f} s against {theirs:.2f} s",
    )


def wide() -> None:
    data, network = samples(100_000, 1024), model([1024, 2048, 16])
    layer = first_layer(network)
    chunk = best_chunk(layer, data, [4096, 16384])
    ours, bare, theirs = in_turn(
        3,
        lambda: whole(network, data)[0],
        lambda: whole(network, data, *BARE)[0],
        lambda: process(sys.executable, PEER, layer, data, chunk)[0],
    )
    show(
        "100,000 x 1,024 into 2,048: whole process",
        ours / theirs,
        "<=0.6",
        f"{ours:.2f} s against {theirs:.2f} s",
    )
    show("  with --no-report --no-control", bare / theirs, "<=0.6", f"{bare:.2f} s")
    profile(Jvm(), network, data)


def best_threads(work: Callable[[], object]) -> float:
    """The peer's seconds on one thread or on all, whichever suits it."""
    with threadpool_limits(1):
        single = timed(work)
    return min(single, timed(work))


def solvers() -> None:
    jvm = Jvm()
    data = samples(50_000, 256)
    solve = partial(jvm, "solve", data=data, criterion="smoothness", solver="EXACT", iterations=10_000)
    exact = [solve(model=DEERNET) for _ in range(60)][-20:]
    ours = float(np.median([run["seconds"] for run in exact]))
    moment = moment_of(DEERNET, data)
    reached: list[tuple[float, int]] = []
    theirs = best_threads(lambda: reached.append(cayley_scipy.solve(moment, 10_000)))
    objective, iterations = min(reached)
    assert exact[0]["objective"] < objective
    show(
        "Width 80: exact against L-BFGS, times faster",
        theirs / ours,
        ">=1000",
        f"{ours * 1e3:.1f} ms against {theirs:.1f} s; "
        f"{iterations} iterations end {objective / exact[0]['objective']:.2f} times higher",
    )

    network = model([256, 256, 4])
    moment = moment_of(network, data)
    cayley = [solve(model=network, solver="CAYLEY", iterations=300) for _ in range(3)][-1]
    ours, theirs = (
        cayley["seconds"] / cayley["iterations"],
        best_threads(lambda: cayley_scipy.solve(moment, 300)) / 300,
    )
    show(
        "Width 256: Cayley, time per iteration",
        ours / theirs,
        "<=1",
        f"{ours * 1e3:.1f} ms against {theirs * 1e3:.1f} ms",
    )

    polar = [solve(model=network, criterion="diagonal-norm") for _ in range(5)][-1]
    cost, gradient = peers.problem(
        "diagonal-norm", np.load(first_layer(network))["W"].astype(np.float64), moment
    )
    theirs, short = peers.time_to(cost, gradient, 256, -polar["objective"] * (1 - 1e-9), limit=60)
    note = f"still {short:.0e} short" if short > 0 else "the same objective to 1e-9"
    show(
        "Width 256: diagonal norm, times faster",
        theirs / polar["seconds"],
        ">=10",
        f"{polar['seconds']:.2f} s against {theirs:.1f} s for Pymanopt, {note}",
    )


def scale() -> None:
    data, jvm = samples(1_000_000, 256), Jvm("-Xmx256m")
    run = partial(jvm, model=DEERNET, data=data, control=True)
    run("run")
    once, tenfold = in_turn(3, lambda: run("run")["seconds"], lambda: run("run", copies=10)["seconds"])
    show("Ten times the samples: time", tenfold / once, "<=11", f"{tenfold:.1f} s against {once:.2f} s")
    once, tenfold = (run("heap", copies=copies)["megabytes"] for copies in (1, 10))
    show("  live heap", tenfold / once, "", f"{tenfold:.0f} MB against {once:.0f} MB")
    once, tenfold = (whole(DEERNET, data, *["--data", data] * more, options=FIXED_HEAP)[1] for more in (0, 9))
    show(
        "  peak resident memory, heap fixed at 256 MB",
        tenfold / once,
        "",
        f"{tenfold:.0f} MB against {once:.0f} MB",
    )


def listener() -> None:
    epochs = Jvm(*FIXED_HEAP.split())("listener")
    detail = ", ".join(f"{megabytes:.0f} MB after {epoch}" for epoch, megabytes in epochs.items())
    show(
        "DL4J listener: resident memory over 100 epochs",
        epochs["epoch 300"] / epochs["epoch 200"],
        "",
        detail,
    )


def widest() -> None:
    seconds, megabytes = whole(model([1024, 8192, 16]), samples(20_000, 1024), options="-Xmx5g")
    show("1,024 into 8,192, whole run: peak memory in GB", megabytes / 1e3, "<=8", f"{seconds:.0f} s")


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (paper, wide, solvers, scale, listener, widest)}
    print(
        "NumPy's BLAS:",
        *(
            f"{pool['version']} {pool.get('architecture')}, {pool['num_threads']} threads"
            for pool in threadpool_info()[:1]
        ),
    )
    for name in sys.argv[1:] or jobs:
        jobs[name]()
