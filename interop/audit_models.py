"""Random ONNX models with awkward tables, and what was planted in each."""

import itertools
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper
from random_laws import Array, save_network, save_table, standardised
from sklearn.neural_network import MLPRegressor

# No sentence uses these words, so a check can tell a column from the prose around it.
NAMES = ["dose", "age", "income", "depth", "speed", "price", "salt", "wind", "load", "tilt", "flow", "heat"]
FAMILIES = ["additive", "planted", "additive", "network", "additive"]
FAMILIES += ["law", "additive", "planted", "additive", "network"]
KINDS = {"normal": 0.4, "uniform": 0.14, "skewed": 0.2, "rare": 0.1, "category": 0.1, "binary": 0.06}
CONTINUOUS = ("normal", "uniform", "skewed")


@dataclass
class Case:
    """A model and its table. Rows and columns count from 0."""

    family: str
    names: list[str]
    rows: Array
    # The model's own scaler.
    mean: Array
    deviation: Array
    outliers: list[int] = field(default_factory=list)
    planted: list[tuple[int, int]] = field(default_factory=list)
    # The columns that act through a jump, which no slope shows.
    stepped: set[int] = field(default_factory=set)


class Graph:
    """A closed form of the table "x", written node by node behind a scaler."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []
        self._scaled = self.op("Div", self.op("Sub", "x", case.mean), case.deviation)

    def _constant(self, values: object, dtype: type = np.float32) -> str:
        self._constants.append(numpy_helper.from_array(np.asarray(values, dtype), f"c{len(self._constants)}"))
        return str(self._constants[-1].name)

    def op(self, kind: str, *inputs: str | float | Array, **attributes: Any) -> str:
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        output = f"t{len(self._nodes)}"
        self._nodes.append(helper.make_node(kind, names, [output], **attributes))
        return output

    def column(self, index: int, raw: bool = False) -> str:
        return self.op("Gather", "x" if raw else self._scaled, self._constant([index], np.int64), axis=1)

    def step(self, index: int, threshold: float) -> str:
        self._case.stepped.add(index)
        return self.op("Cast", self.op("Greater", self.column(index), threshold), to=onnx.TensorProto.FLOAT)

    def logarithm(self, index: int) -> str:
        """Of the unscaled column, over its mean. It is finite for a stray negative cell too."""
        ratio = self.op("Div", self.column(index, raw=True), float(self._case.mean[index]))
        return self.op("Log", self.op("Max", ratio, 1e-6))

    def exp(self, value: str) -> str:
        """Capped, so that an outlier cannot overflow it."""
        return self.op("Exp", self.op("Min", value, 12.0))

    def weighted(self, terms: list[str], weights: Array) -> str:
        return self.op("MatMul", self.op("Concat", *terms, axis=1), weights[:, None])

    def save(self, output: str, path: Path) -> None:
        graph = helper.make_graph(
            [*self._nodes, helper.make_node("Identity", [output], ["y"])],
            "law",
            [helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, ["batch", len(self._case.names)])],
            [helper.make_tensor_value_info("y", onnx.TensorProto.FLOAT, ["batch", 1])],
            self._constants,
        )
        onnx.save(helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)]), path)


def random_column(random: np.random.Generator, kind: str, normal: Array) -> Array:
    count, unit = len(normal), 10.0 ** random.integers(-1, 3)
    draws: dict[str, Callable[[], object]] = {
        "normal": lambda: unit * (normal + random.choice([0, 8])),
        "uniform": lambda: unit * random.uniform(1, 5, count),
        "skewed": lambda: unit * np.exp(random.uniform(0.5, 1.8) * normal),
        "rare": lambda: random.permutation(count) < random.integers(2, 11),
        "category": lambda: random.integers(1, random.integers(4, 9), count),
        "binary": lambda: random.random(count) < random.uniform(0.2, 0.5),
        "constant": lambda: np.full(count, 3),
    }
    return np.asarray(draws[kind](), np.float64)


def random_table(random: np.random.Generator) -> tuple[list[str], Array]:
    """The kind of each column, and rows without outliers. At least three columns are continuous."""
    count = 12_000 if random.random() < 0.03 else int(150 * 10 ** random.random())
    width = int(random.integers(3, 13))
    kinds = [str(kind) for kind in random.choice(CONTINUOUS, 3, p=[0.55, 0.2, 0.25])]
    kinds += [str(kind) for kind in random.choice(list(KINDS), width - 3, p=list(KINDS.values()))]
    normals = random.normal(size=(count, width))
    if random.random() < 0.35:
        rho = random.choice([0.9, 0.95, 0.99, 0.999, 0.9999]) * random.choice([1, 1, -1])
        normals[:, 1] = rho * normals[:, 0] + np.sqrt(1 - rho**2) * normals[:, 1]
        kinds[0] = kinds[1] = "skewed" if random.random() < 0.2 else "normal"
    if width > 4 and random.random() < 0.08:
        kinds[-1] = "constant"
    order = random.permutation(width)
    columns = [random_column(random, kinds[index], normals[:, index]) for index in order]
    return [kinds[index] for index in order], np.column_stack(columns)


def spoil(random: np.random.Generator, case: Case, kinds: list[str]) -> None:
    """Gives a fifth of the tables a stray cell, and a tenth a totals row."""
    draw = random.random()
    if draw < 0.2:
        row = int(random.integers(len(case.rows)))
        column = random.choice([index for index, kind in enumerate(kinds) if kind in CONTINUOUS])
        case.rows[row, column] = random.choice([-9999, 99999, 1000 * case.rows[row, column]])
        case.outliers.append(row)
    elif draw < 0.3:
        case.rows[-1] = case.rows[:-1].sum(axis=0)
        case.outliers.append(len(case.rows) - 1)


def main_effect(random: np.random.Generator, graph: Graph, case: Case, index: int, kind: str) -> str:
    """A function of one column, with a standard deviation of about 1 unless its tail is heavy."""
    z = graph.column(index)
    scaled = (case.rows[:, index] - case.mean[index]) / case.deviation[index]
    if kind == "rare":
        return graph.op("Mul", graph.column(index, raw=True), float(random.choice([2, 5, 20, 200])))
    if kind == "category" and random.random() < 0.7:
        levels = np.unique(scaled)
        steps = [graph.step(index, float(edge)) for edge in (levels[1:] + levels[:-1]) / 2]
        return graph.weighted(steps, np.diff(random.normal(size=len(levels))))
    if kind not in CONTINUOUS:
        return z
    if kind == "skewed" and random.random() < 0.4:
        return graph.logarithm(index)
    knot = float(np.quantile(scaled, random.choice([0.3, 0.5, 0.8, 0.96]))) + 1e-3
    shapes: list[Callable[[], str]] = [
        lambda: z,
        lambda: z,
        lambda: graph.op("Tanh", graph.op("Mul", z, 1.5)),
        lambda: graph.op("Mul", graph.op("Mul", z, z), 0.7),
        lambda: graph.op("Sin", graph.op("Mul", z, 2.0)),
        lambda: graph.op("Mul", graph.op("Relu", graph.op("Sub", z, knot)), 3.0),
        lambda: graph.op("Mul", graph.step(index, knot), 2.5),
        lambda: graph.exp(graph.op("Mul", z, float(random.uniform(0.6, 2.2)))),
    ]
    return shapes[random.integers(len(shapes))]()


def pair_effect(random: np.random.Generator, graph: Graph, first: int, second: int) -> str:
    a, b = graph.column(first), graph.column(second)
    shapes: list[Callable[[], str]] = [
        lambda: graph.op("Mul", a, b),
        lambda: graph.op("Mul", graph.op("Mul", graph.step(first, 0.05), b), 2.0),
        lambda: graph.op("Mul", graph.op("Mul", graph.op("Tanh", a), graph.op("Tanh", b)), 2.5),
        lambda: graph.op("Abs", graph.op("Sub", a, b)),
    ]
    return shapes[random.integers(len(shapes))]()


def law(random: np.random.Generator, graph: Graph, case: Case, kinds: list[str]) -> str:
    """A product of powers, or a curve of one weighted sum. Each pair in it counts as planted."""
    smooth = [index for index, kind in enumerate(kinds) if kind in CONTINUOUS]
    positive = [index for index in smooth if case.rows[:, index].min() > 0]
    product = len(positive) > 1 and random.random() < 0.6
    chosen = sorted(map(int, random.permutation(positive if product else smooth)[: random.integers(2, 4)]))
    case.planted += itertools.combinations(chosen, 2)
    weights = random.choice([1, 1, -1, 0.5, 2], len(chosen))
    if product:
        return graph.exp(graph.weighted([graph.logarithm(index) for index in chosen], weights))
    total = graph.weighted([graph.column(index) for index in chosen], weights)
    return [graph.op("Tanh", total), graph.op("Mul", total, total), graph.exp(total)][random.integers(3)]


def sum_of_effects(random: np.random.Generator, graph: Graph, case: Case, kinds: list[str]) -> str:
    """About a third of the columns have no effect of their own, and a tenth of the rest a faint one."""
    varying = [int(index) for index in random.permutation(len(kinds)) if kinds[index] != "constant"]
    smooth = next(index for index in varying if kinds[index] in CONTINUOUS)
    used = [index for index in varying if index == smooth or random.random() < 0.65]
    terms = [main_effect(random, graph, case, index, kinds[index]) for index in used]
    weights = [random.uniform(0.3, 1.2) * (0.05 if random.random() < 0.1 else 1) for _ in used]
    if case.family == "planted":
        common = [index for index in varying if kinds[index] != "rare"]
        for first, second in list(zip(common[::2], common[1::2], strict=False))[: random.integers(1, 3)]:
            case.planted.append((first, second))
            terms.append(pair_effect(random, graph, first, second))
            weights.append(random.uniform(0.5, 2))
    return graph.weighted(terms, np.array(weights) * random.choice([-1, 1], len(weights)))


def train_network(random: np.random.Generator, case: Case, path: Path) -> None:
    sample = (case.rows[:1000] - case.mean) / case.deviation
    used = random.permutation(np.flatnonzero(sample.std(axis=0)))[: random.integers(2, 6)]
    links: list[Callable[[Array], Array]] = [np.positive, np.tanh, np.abs, lambda v: np.maximum(v, 0)]
    target = sum(random.normal() * links[random.integers(4)](sample[:, index]) for index in used)
    target += random.choice([0, 0.7]) * sample[:, used[0]] * sample[:, used[1]]
    network = MLPRegressor(
        hidden_layer_sizes=(16,),
        activation=str(random.choice(["relu", "tanh"])),
        solver="lbfgs",
        alpha=float(random.choice([1e-4, 0.1])),
        max_iter=150,
        random_state=int(random.integers(1 << 30)),
    )
    with warnings.catch_warnings(action="ignore"):
        network.fit(sample, standardised(target))
    save_network(path, network, case.rows)


def generate(seed: int, index: int, stem: Path) -> Case:
    """Writes STEM.onnx and STEM.csv. The model is made before the table gets its outliers."""
    random = np.random.default_rng([seed, index])
    kinds, rows = random_table(random)
    names = [str(name) for name in random.permutation(NAMES)[: len(kinds)]]
    deviation = np.where(rows.std(axis=0), rows.std(axis=0), 1)
    case = Case(FAMILIES[index % len(FAMILIES)], names, rows, rows.mean(axis=0), deviation)
    if case.family == "network":
        train_network(random, case, stem.with_suffix(".onnx"))
    else:
        graph = Graph(case)
        output = (law if case.family == "law" else sum_of_effects)(random, graph, case, kinds)
        graph.save(graph.op("Mul", output, 10.0 ** random.integers(-2, 4)), stem.with_suffix(".onnx"))
    spoil(random, case, kinds)
    # Read back, so that the checks see the digits that the product sees.
    case.rows = np.loadtxt(save_table(stem.with_suffix(".csv"), names, case.rows), delimiter=",", skiprows=1)
    return case
