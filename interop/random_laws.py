"""Random laws of a few inputs, and scikit-learn networks that are trained on them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import helper, numpy_helper
from sklearn.neural_network import MLPRegressor

Array = NDArray[np.float64]
TRAINING_SAMPLES = 3000
HELD_OUT_SAMPLES = 1000
NOISE = 0.02
COEFFICIENTS = [1, 1, 1, 2, 0.5, 3]
LINKS: list[Callable[[Array], Array]] = [
    lambda z: z,
    lambda z: np.sin(1.2 * z),
    lambda z: z**2,
    lambda z: np.tanh(1.5 * z),
    lambda z: np.exp(z / 2),
    lambda z: np.logaddexp(0, 3 * z),
    lambda z: np.exp(-(z**2)),
    lambda z: np.abs(z),
]


@dataclass(frozen=True)
class Variable:
    """A sum of columns or a product of their powers; a column by itself is a sum of one term."""

    kind: str
    terms: dict[str, float]

    def values(self, table: dict[str, Array]) -> Array:
        """Of a product, the logarithm."""
        take = np.log if self.kind == "product" else np.asarray
        return np.asarray(sum(weight * take(table[name]) for name, weight in self.terms.items()), np.float64)


@dataclass(frozen=True)
class Law:
    """The output depends on the columns only through the variables."""

    table: dict[str, Array]
    variables: list[Variable]
    output: Array

    @property
    def combines(self) -> bool:
        return any(len(variable.terms) > 1 for variable in self.variables)


def standardised(values: Array) -> Array:
    scaled: Array = (values - values.mean(axis=0)) / values.std(axis=0)
    return scaled


def correlated_normals(random: np.random.Generator, width: int) -> Array:
    """Up to two pairs of columns correlate by 0.5 to 0.9, whether the law uses them or not."""
    normals = random.normal(size=(TRAINING_SAMPLES + HELD_OUT_SAMPLES, width))
    for first, second in random.permutation(width)[:4].reshape(2, 2)[: random.integers(3)]:
        rho = random.uniform(0.5, 0.9) * random.choice([-1, 1])
        normals[:, second] = rho * normals[:, first] + np.sqrt(1 - rho**2) * normals[:, second]
    return normals


def groups(random: np.random.Generator, width: int) -> list[list[int]]:
    """The columns of each variable. A third of the laws have no combination."""
    columns = [int(column) for column in random.permutation(width)]
    if random.random() < 1 / 3:
        return [[column] for column in columns[: random.integers(2, min(width, 5) + 1)]]
    found: list[list[int]] = []
    for _ in range(random.integers(1, 4)):
        size = min(len(columns), int(random.integers(1 if found else 2, 5)))
        found += [columns[:size]] if size else []
        columns = columns[size:]
    return found


def random_law(random: np.random.Generator) -> Law:
    width = int(random.integers(4, 13))
    normals = correlated_normals(random, width)
    kinds = [["sum"], ["sum"], ["product"], ["product"], ["sum", "product"]][random.integers(5)]
    names = list("abcdefghijkl"[:width])

    def column(index: int, kind: str, unit: float) -> Array:
        if kind == "product":
            return np.asarray(unit * np.exp(random.uniform(0.2, 0.4) * normals[:, index]))
        return np.asarray(unit * (random.uniform(0.7, 1.4) * normals[:, index] + random.choice([0, 8])))

    table = {name: column(i, kinds[0], 10.0 ** random.integers(-2, 4)) for i, name in enumerate(names)}
    variables: list[Variable] = []
    for group in groups(random, width):
        kind = kinds[len(variables) % len(kinds)]
        unit = 10.0 ** random.integers(-2, 4)
        for index in group:
            table[names[index]] = column(
                index, kind, unit if kind == "sum" else 10.0 ** random.integers(-2, 4)
            )
        terms = {names[index]: float(random.choice(COEFFICIENTS) * random.choice([-1, 1])) for index in group}
        variables.append(Variable(kind, terms))
    # Two variables that both act linearly would be one, so the links differ.
    links = random.choice(len(LINKS), len(variables), replace=False)
    inner = [standardised(variable.values(table)) for variable in variables]
    parts = [
        random.uniform(0.5, 1) * standardised(LINKS[link](z)) for link, z in zip(links, inner, strict=True)
    ]
    interacts = (
        len(inner) > 1 and any(len(variable.terms) > 1 for variable in variables) and random.random() < 0.3
    )
    return Law(table, variables, np.sum(parts, axis=0) + (0.5 * inner[0] * inner[1] if interacts else 0))


def untrained(random: np.random.Generator) -> MLPRegressor:
    """scikit-learn's defaults, or one of two deeper networks without weight decay."""
    seed = int(random.integers(1 << 30))
    recipes: list[dict[str, Any]] = [
        {},
        {
            "hidden_layer_sizes": (32, 32),
            "activation": "tanh",
            "solver": "lbfgs",
            "alpha": 0,
            "max_iter": 400,
        },
        {"hidden_layer_sizes": (48, 48), "alpha": 0, "batch_size": 64, "tol": 1e-5, "max_iter": 100},
    ]
    return MLPRegressor(random_state=seed, **recipes[random.integers(3)])


def save_network(path: Path, network: Any, training: Array) -> Path:
    """Saves a scikit-learn regressor or classifier behind the scaler of its training samples."""
    constants = {
        "mean": training.mean(axis=0),
        "deviation": np.where(training.std(axis=0), training.std(axis=0), 1),
    }
    nodes = [
        helper.make_node("Sub", ["x", "mean"], ["centred"]),
        helper.make_node("Div", ["centred", "deviation"], ["h0"]),
    ]
    steps = {
        "relu": "Relu",
        "tanh": "Tanh",
        "identity": "Identity",
        "softmax": "Softmax",
        "logistic": "Sigmoid",
    }
    for i, (weights, bias) in enumerate(zip(network.coefs_, network.intercepts_, strict=True)):
        constants |= {f"w{i}": weights, f"b{i}": bias}
        last = i + 1 == len(network.coefs_)
        nodes += [
            helper.make_node("Gemm", [f"h{i}", f"w{i}", f"b{i}"], [f"z{i}"], name=f"fc{i + 1}"),
            helper.make_node(
                steps[network.out_activation_ if last else network.activation],
                [f"z{i}"],
                ["y" if last else f"h{i + 1}"],
            ),
        ]
    graph = helper.make_graph(
        nodes,
        "network",
        [helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, ["batch", training.shape[1]])],
        [helper.make_tensor_value_info("y", onnx.TensorProto.FLOAT, ["batch", network.n_outputs_])],
        [numpy_helper.from_array(values.astype(np.float32), name) for name, values in constants.items()],
    )
    onnx.save(helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)]), path)
    return path


def save_table(path: Path, names: list[str], rows: Array) -> Path:
    np.savetxt(path, rows, "%.7g", ",", header=",".join(names), comments="")
    return path


def train(law: Law, random: np.random.Generator, stem: Path) -> float:
    """Saves a network and its held-out samples, and returns its R² on the law there."""
    columns = np.column_stack(list(law.table.values()))
    training, held_out = columns[:TRAINING_SAMPLES], columns[TRAINING_SAMPLES:]
    noisy = law.output[:TRAINING_SAMPLES] + NOISE * law.output.std() * random.normal(size=TRAINING_SAMPLES)
    network = untrained(random).fit(standardised(training), noisy)
    save_network(stem.with_suffix(".onnx"), network, training)
    save_table(stem.with_suffix(".csv"), list(law.table), held_out)
    scaled = (held_out - training.mean(axis=0)) / training.std(axis=0)
    return float(network.score(scaled, law.output[TRAINING_SAMPLES:]))
