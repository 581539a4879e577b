"""Runs Descrambler and its peers in turn on the same files, and prints ratios."""

import shutil
import statistics
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cayley_scipy
import equations as laws
import exact_numpy
import numpy as np
import peers
from harness import (
    DEERNET,
    FILES,
    Jvm,
    alternating,
    first_layer,
    model,
    process,
    repeated,
    residual_blocks,
    samples,
    timed,
)
from product import LAUNCHER, shared
from reduced import times as reduced_times
from tasks import digits, law
from threadpoolctl import threadpool_info, threadpool_limits

PEER = Path(__file__).with_name("exact_numpy.py")
FIXED_HEAP = "-Xms256m -Xmx256m -XX:+AlwaysPreTouch"
ROUNDS = 5
BARE = ("--no-report", "--no-control")


def show(work: str, figure: float, detail: str = "") -> None:
    print(f"{work:<50} {figure:9.2f}  {detail}", flush=True)


def compare(work: str, ours: list[float], theirs: list[float]) -> None:
    """Shows the median and the range of the rounds' ratios."""
    ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
    times = f"{statistics.median(ours):.3g} s against {statistics.median(theirs):.3g} s"
    show(work, statistics.median(ratios), f"{min(ratios):.2f} to {max(ratios):.2f}; {times}")


def command_line(*arguments: object, options: str = "") -> tuple[float, float]:
    shutil.rmtree(FILES / "out", ignore_errors=True)
    return process(LAUNCHER, *arguments, "--out", FILES / "out", options=options)


def whole(
    network: Path, data: Path, *flags: object, command: str = "run", options: str = ""
) -> tuple[float, float]:
    return command_line(command, network, "--data", data, *flags, options=options)


def seconds_of(run: Callable[..., tuple[float, float]], *arguments: object) -> float:
    return run(*arguments)[0]


def against(
    work: str,
    ours: Callable[..., tuple[float, float]],
    *peer: object,
    command: str = "run",
) -> None:
    """Whole processes, for P alone and with everything, over a script that computes P alone."""
    bare, full, theirs = alternating(
        ROUNDS,
        lambda: ours(*BARE)[0],
        lambda: ours(command=command)[0],
        lambda: process(sys.executable, *peer)[0],
    )
    compare(f"{work}: P alone", bare, theirs)
    compare(f"  {command}, with everything", full, theirs)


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
    ours, theirs = alternating(
        ROUNDS, lambda: jvm("run", model=DEERNET, data=data)["seconds"], lambda: timed(peer)
    )
    compare("1,000,000 x 256 into 80: file to P, warm", ours, theirs)
    profile(jvm, DEERNET, data)
    against("1,000,000 x 256 into 80", partial(whole, DEERNET, data), PEER, layer, data, chunk)


def wide() -> None:
    data, network = samples(100_000, 1024), model([1024, 2048, 16])
    layer = first_layer(network)
    chunk = best_chunk(layer, data, [4096, 16384])
    against(
        "100,000 x 1,024 into 2,048",
        partial(whole, network, data),
        PEER,
        layer,
        data,
        chunk,
    )
    profile(Jvm(), network, data)


def blocks() -> None:
    data, (network, layers) = samples(8192, 384), residual_blocks(12, 384, 1536)
    ours = partial(whole, network, data, *(f"--layer={number}" for number in range(1, 25)))
    peer = PEER.with_name("blocks_numpy.py")
    against("12 residual blocks", ours, peer, layers, data, command="explain")
    seconds, megabytes = ours(command="explain", options="-Xmx1g")
    show("  in a 1 GB heap: peak memory in GB", megabytes / 1e3, f"{seconds:.0f} s")


def uses() -> None:
    explain = partial(whole, DEERNET, DEERNET.with_name("traces.npy"), command="explain")
    everything, layers = alternating(ROUNDS, lambda: explain()[0], lambda: explain("--no-uses")[0])
    compare("explain on the bundled network, over --no-uses", everything, layers)


def sequences() -> None:
    cases = shared("cases/dl4j")
    table = (cases / "dl4j_with_normalizer.zip", "--data", cases / "flowers.csv", "--drop-columns", "last")
    recurrent, dense = alternating(
        ROUNDS,
        lambda: command_line("explain", cases / "dl4j_lstm_rnnoutput.zip", "--layer", 1)[0],
        lambda: command_line("explain", *table, "--effort", 0)[0],
    )
    compare("explain on a DL4J LSTM, over a dense network", recurrent, dense)


def shap() -> None:
    for name, (network, data) in {
        "table": law("pipe"),
        "spectrum": law("spectrum"),
        "digits": digits(),
    }.items():
        theirs, ours = alternating(
            ROUNDS,
            partial(seconds_of, process, sys.executable, PEER.with_name("shap_peer.py"), network, data),
            partial(seconds_of, command_line, "explain", network, "--data", data, "--effort", 0),
        )
        compare(f"SHAP over explain: {name}", theirs, ours)


def predictions() -> None:
    network, data = law("pipe")
    explain = partial(whole, network, data, "--effort", 0, command="explain")
    explain("--row", 1)
    theirs, ours = alternating(
        ROUNDS,
        partial(seconds_of, process, sys.executable, PEER.with_name("shap_peer.py"), network, data),
        partial(seconds_of, explain, "--rows", data),
    )
    compare("SHAP over explain --rows: 1,000 pipes", theirs, ours)
    show("  one row in an open explainer, in ms", 1e3 * Jvm()("row", model=network, data=data)["seconds"])
    fewer, more = (explain("--rows", repeated(data, copies), options=FIXED_HEAP)[1] for copies in (15, 60))
    show("  peak memory for 60,000 rows, over 15,000", more / fewer, f"{more:.0f} MB against {fewer:.0f} MB")


def equations() -> None:
    laws.run(effort=1, peers=["Operon", "gplearn"])


def effort() -> None:
    laws.run(effort=10, peers=[])


def search() -> None:
    explain = partial(
        whole, shared("laws/pipe.onnx"), shared("laws/pipe.csv"), "--target", "friction", command="explain"
    )
    explain()
    default, without = alternating(ROUNDS, lambda: explain()[0], lambda: explain("--effort", 0)[0])
    compare("explain on the pipes, over --effort 0", default, without)


def reduced() -> None:
    (name, original), *smaller = reduced_times(ROUNDS).items()
    print(f"Time in ONNX Runtime, over the {name} parameters")
    for name, seconds in smaller:
        compare(f"  {name}", seconds, original)


def best_threads(work: Callable[[], object]) -> float:
    """The peer's seconds on one thread or on all, whichever suits it."""
    with threadpool_limits(1):
        single = timed(work)
    return min(single, timed(work))


def solvers() -> None:
    jvm = Jvm()
    data = samples(50_000, 256)
    solve = partial(jvm, "solve", data=data, criterion="smoothness", solver="EXACT", iterations=10_000)
    optimum = [solve(model=DEERNET) for _ in range(40)][-1]["objective"]
    moment = moment_of(DEERNET, data)
    reached: list[tuple[float, int]] = []
    slow, quick = alternating(
        ROUNDS,
        lambda: best_threads(lambda: reached.append(cayley_scipy.solve(moment, 10_000))),
        lambda: statistics.median(solve(model=DEERNET)["seconds"] for _ in range(20)),
    )
    objective, iterations = min(reached)
    assert optimum < objective
    compare("Width 80: exact against L-BFGS, times faster", slow, quick)
    show(f"  its objective after {iterations} iterations, over ours", objective / optimum)

    network = model([256, 256, 4])
    moment = moment_of(network, data)

    def cayley() -> float:
        run = solve(model=network, solver="CAYLEY", iterations=300)
        return run["seconds"] / run["iterations"]

    cayley()
    ours, theirs = alternating(
        ROUNDS, cayley, lambda: best_threads(lambda: cayley_scipy.solve(moment, 300)) / 300
    )
    compare("Width 256: Cayley, time per iteration", ours, theirs)

    polar = [solve(model=network, criterion="diagonal-norm") for _ in range(5)][-1]
    cost, gradient = peers.problem(
        "diagonal-norm", np.load(first_layer(network))["W"].astype(np.float64), moment
    )

    def pymanopt() -> float:
        seconds, short = peers.time_to(cost, gradient, 256, -polar["objective"] * (1 - 1e-9), limit=60)
        assert short <= 0, f"Pymanopt is still {short:.0e} short"
        return seconds

    slow, quick = alternating(
        ROUNDS, pymanopt, lambda: solve(model=network, criterion="diagonal-norm")["seconds"]
    )
    compare("Width 256: diagonal norm, times faster", slow, quick)


def scale() -> None:
    data, jvm = samples(1_000_000, 256), Jvm("-Xmx256m")
    run = partial(jvm, model=DEERNET, data=data, control=True)
    run("run")
    longer, shorter = alternating(
        ROUNDS, lambda: run("run", copies=10)["seconds"], lambda: run("run")["seconds"]
    )
    compare("Ten times the samples: time", longer, shorter)
    once, tenfold = (run("heap", copies=copies)["megabytes"] for copies in (1, 10))
    show("  live heap", tenfold / once, f"{tenfold:.0f} MB against {once:.0f} MB")
    once, tenfold = (whole(DEERNET, data, *["--data", data] * more, options=FIXED_HEAP)[1] for more in (0, 9))
    show(
        "  peak resident memory, heap fixed at 256 MB",
        tenfold / once,
        f"{tenfold:.0f} MB against {once:.0f} MB",
    )


def listener() -> None:
    epochs = Jvm(*FIXED_HEAP.split())("listener")
    detail = ", ".join(f"{megabytes:.0f} MB after {epoch}" for epoch, megabytes in epochs.items())
    show(
        "DL4J listener: resident memory over 100 epochs",
        epochs["epoch 300"] / epochs["epoch 200"],
        detail,
    )


def widest() -> None:
    seconds, megabytes = whole(model([1024, 8192, 16]), samples(20_000, 1024), options="-Xmx5g")
    show("1,024 into 8,192, whole run: peak memory in GB", megabytes / 1e3, f"{seconds:.0f} s")


def square() -> None:
    seconds, megabytes = whole(model([8192, 8192, 16]), samples(10_000, 8192), *BARE)
    show("8,192 into 8,192, P alone: peak memory in GB", megabytes / 1e3, f"{seconds:.0f} s")


if __name__ == "__main__":
    jobs = {
        job.__name__: job
        for job in (
            paper,
            wide,
            blocks,
            sequences,
            shap,
            predictions,
            uses,
            equations,
            effort,
            search,
            reduced,
            solvers,
            scale,
            listener,
            widest,
            square,
        )
    }
    print(
        "NumPy's BLAS:",
        *(
            f"{pool['version']} {pool.get('architecture')}, {pool['num_threads']} threads"
            for pool in threadpool_info()[:1]
        ),
    )
    for name in sys.argv[1:] or jobs:
        jobs[name]()
