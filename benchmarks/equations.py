"""How many known laws come back exactly from networks that learned them, beside Operon and gplearn."""

import csv
import importlib.util
import json
import os
import shutil
import statistics
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import equation_peers
import numpy as np
from graphs import run_onnx
from harness import FILES, Jvm
from numpy.typing import NDArray
from product import shared
from skl2onnx import to_onnx
from sklearn.metrics import r2_score
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

Array = NDArray[np.float64]
FOLDER = FILES / "equations"
ROWS = 1000
STATED_WITHIN = 0.03
# A formula that fits worse than this cannot be the law, and the judge is slow on long ones.
WORTH_JUDGING = 0.8
MOST_JUDGED = 16
TABLES = {
    "planets": ["planets"],
    "planets-log": [f"planets-log-{seed}" for seed in range(4)],
    "concrete": [f"concrete-{seed}" for seed in range(5)],
    "yacht": ["yacht"],
}


@cache
def judge() -> Any:
    spec = importlib.util.spec_from_file_location("judge", shared("formulas/judge.py"))
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@dataclass(frozen=True)
class Law:
    name: str
    formula: str
    ranges: dict[str, tuple[float, float]]
    network: Path

    def draw(self, count: int, seed: int) -> Array:
        low, high = np.array(list(self.ranges.values())).T
        return np.random.default_rng(seed).uniform(low, high, (count, len(low)))

    def named(self, x: Array) -> dict[str, Array]:
        return dict(zip(self.ranges, x.T, strict=True))

    def is_recovered_by(self, formula: str) -> bool:
        return bool(judge().recovered(self.formula, formula, self.named(self.draw(500, 2))))


@dataclass(frozen=True)
class Found:
    """What a program gave. Its R² is against the network, on fresh rows."""

    formula: str
    recovered: bool
    fresh: float
    stated: float = float("nan")
    seconds: float = 0
    test_rows: Sequence[int] = ()


def predict(network: Path, x: Array) -> Array:
    return run_onnx(network, x.astype(np.float32)).astype(np.float64).ravel()


def read_laws(table: Path, networks: Path) -> list[Law]:
    laws = []
    for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
        spans = (
            word.replace("=", ":").split(":") for word in f"{row['ranges']} {row.get('unused', '')}".split()
        )
        ranges = {name: (float(low), float(high)) for name, low, high in spans}
        laws.append(Law(row["name"], row["law"], ranges, networks / f"{row['name']}.onnx"))
    return laws


def train(law: Law, number: int) -> None:
    """As the public networks were: 64 and 32 wide, on 8,000 samples with 1% noise."""
    x = law.draw(8000, 3)
    y = judge().evaluate(law.formula, law.named(x))
    noisy = (y - y.mean()) / y.std() + np.random.default_rng(4).normal(0, 0.01, len(y))
    network = MLPRegressor(
        hidden_layer_sizes=(64, 32), activation=["tanh", "relu"][number % 2], warm_start=True
    )
    network.set_params(batch_size=128, alpha=1e-5, n_iter_no_change=1000, random_state=0)
    model = make_pipeline(StandardScaler(), network)
    for rate, epochs in (3e-3, 80), (5e-4, 40), (1e-4, 20):
        network.set_params(learning_rate_init=rate, max_iter=epochs)
        model.fit(x, noisy)
    network.coefs_[-1] *= y.std()
    network.intercepts_[-1] = network.intercepts_[-1] * y.std() + y.mean()
    law.network.write_bytes(to_onnx(model, x[:1].astype(np.float32)).SerializeToString())


def law_sets() -> dict[str, list[Law]]:
    FOLDER.mkdir(parents=True, exist_ok=True)
    feynman = read_laws(shared("formulas/feynman.tsv"), shared("formulas/feynman"))
    others = read_laws(Path(__file__).with_name("other_laws.tsv"), FOLDER)
    untrained = {law.name: number for number, law in enumerate(others) if not law.network.exists()}
    with ProcessPoolExecutor(initializer=equation_peers.one_thread) as pool:
        list(pool.map(train, [law for law in others if law.name in untrained], untrained.values()))
    return {"Feynman, odd rows": feynman[0::2], "Feynman, even rows": feynman[1::2], "Other fields": others}


def search(jvm: Jvm, network: Path, columns: dict[str, Array], effort: int) -> tuple[list[Any], float]:
    """Our equations, and the processor's seconds."""
    data, out = FOLDER / "samples.csv", FOLDER / "out"
    np.savetxt(
        data, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments=""
    )
    shutil.rmtree(out, ignore_errors=True)
    seconds = jvm("equation", model=network, data=data, effort=effort, out=out)["processor"]
    return json.loads((out / "equation.json").read_text())["equations"], seconds


def r_squared(equation: Any, network: Path, columns: dict[str, Array]) -> float:
    symbols = {symbol: columns[meaning["column"]] for symbol, meaning in equation["symbols"].items()}
    values = judge().evaluate(equation["expression"], symbols or columns)
    expected = predict(network, np.column_stack(list(columns.values())))
    return float(r2_score(expected, values)) if np.isfinite(values).all() else -np.inf


def ours(jvm: Jvm, law: Law, effort: int) -> Found:
    equations, seconds = search(jvm, law.network, law.named(law.draw(ROWS, 0)), effort)
    if not equations:
        return Found("none", False, 0, seconds=seconds, test_rows=range(1, ROWS // 4 + 1))
    equation = equations[0]
    renamed = {meaning["column"]: symbol for symbol, meaning in equation["symbols"].items()}
    assert all(column == symbol for column, symbol in renamed.items()), renamed
    fresh = r_squared(equation, law.network, law.named(law.draw(ROWS, 1)))
    formula = equation["expression"]
    return Found(
        formula, law.is_recovered_by(formula), fresh, equation["rSquared"], seconds, equation["testRows"]
    )


def theirs(peer: str, law: Law, found: Found) -> Found:
    """A peer gets the rows that our search had, and as much time. Any formula on its front counts."""
    x = np.delete(law.draw(ROWS, 0), np.array(found.test_rows) - 1, axis=0)
    fitted = equation_peers.PEERS[peer](x, predict(law.network, x), list(law.ranges), found.seconds)
    fresh = law.draw(ROWS, 1)
    expected = predict(law.network, fresh)

    def score(values: Array) -> float:
        return float(r2_score(expected, values)) if np.isfinite(values).all() else -np.inf

    near = [own for own in fitted.front if score(judge().evaluate(own, law.named(fresh))) > WORTH_JUDGING]
    recovered = any(law.is_recovered_by(own) for own in sorted(near, key=len)[:MOST_JUDGED])
    return Found(fitted.front[-1], recovered, score(fitted.predict(fresh)), seconds=fitted.seconds)


def summary(program: str, results: Sequence[Found]) -> None:
    fresh = [found.fresh for found in results]
    print(
        f"  {program:<12} exact {sum(found.recovered for found in results):3} of {len(results)};"
        f" median R² {statistics.median(fresh):.4f}; R² over 0.99 for {sum(own > 0.99 for own in fresh):3};"
        f" {statistics.mean(found.seconds for found in results):.1f} processor seconds each",
        flush=True,
    )


def table_gaps(jvm: Jvm) -> list[float]:
    """How far the stated R² is from that on a third of each table, which the command never got."""
    gaps = []
    for table, networks in TABLES.items():
        path = shared(f"tables/{table}.csv")
        names = path.read_text().splitlines()[0].split(",")[:-1]
        rows = np.random.default_rng(0).permutation(np.loadtxt(path, delimiter=",", skiprows=1))[:, :-1]
        fresh, given = (dict(zip(names, part.T, strict=True)) for part in np.split(rows, [len(rows) // 3]))
        for network in (shared(f"tables/{name}.onnx") for name in networks):
            (equation,), _ = search(jvm, network, given, 1)
            found = r_squared(equation, network, fresh)
            print(f"  {network.stem:<14} stated {equation['rSquared']:.3f}, fresh {found:.3f}")
            gaps.append(abs(equation["rSquared"] - found))
    return gaps


def run(effort: int, peers: Sequence[str]) -> None:
    jvm, gaps = Jvm(), []
    for title, laws in law_sets().items():
        results = [ours(jvm, law, effort) for law in laws]
        print(f"{title}, effort {effort}")
        summary("Descrambler", results)
        for peer in peers:
            with ProcessPoolExecutor(os.cpu_count(), initializer=equation_peers.one_thread) as pool:
                summary(peer, list(pool.map(theirs, [peer] * len(laws), laws, results)))
        for law, found in zip(laws, results, strict=True):
            if not found.recovered:
                print(f"    missed {law.name}: R² {found.fresh:.4f} for {found.formula}")
        gaps += [abs(found.stated - found.fresh) for found in results if found.formula != "none"]
    if effort == 1:
        print("Public tables")
        gaps += table_gaps(jvm)
    held = sum(gap <= STATED_WITHIN for gap in gaps)
    print(f"The stated R² holds to {STATED_WITHIN} on fresh rows for {held} of {len(gaps)}", flush=True)
