"""Operon and gplearn, with our functions, set up as their own documentation and SRBench suggest."""

import ast
import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from gplearn.functions import make_function
from gplearn.genetic import SymbolicRegressor as Gplearn
from numpy.typing import NDArray
from pyoperon.sklearn import SymbolicRegressor as Operon
from threadpoolctl import threadpool_limits

Array = NDArray[np.float64]
INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/"}


@dataclass(frozen=True)
class Fitted:
    """The formulas in Python's syntax, and the predictions of the peer's own choice among them."""

    front: list[str]
    predict: Callable[[Array], Array]
    seconds: float


def one_thread() -> None:
    threadpool_limits(1)
    warnings.simplefilter("ignore")


def operon(x: Array, y: Array, names: list[str], seconds: float) -> Fitted:
    """Size against error by NSGA-II, with fitted constants. Its time limit is in whole seconds."""
    start = time.process_time()
    model = Operon(
        allowed_symbols="add,sub,mul,div,square,sqrt,exp,log,sin,cos,tanh,constant,variable",
        objectives=["r2", "length"],
        optimizer_iterations=3,
        population_size=500,
        max_length=30,
        generations=10**6,
        max_evaluations=10**12,
        max_time=math.ceil(seconds),
        n_threads=1,
        random_state=0,
    ).fit(np.asfortranarray(x), y)
    front = [model.get_model_string(own["tree"], 12, names).replace("^", "**") for own in model.pareto_front_]
    front += [bare for formula in front if (bare := without_intercept(formula))]
    return Fitted(front, lambda fresh: model.predict(np.asfortranarray(fresh)), time.process_time() - start)


def without_intercept(formula: str) -> str | None:
    """Operon adds a constant to every formula, which the judge would count as a needless term."""
    root = ast.parse(formula, mode="eval").body
    if not isinstance(root, ast.BinOp) or not isinstance(root.op, ast.Add):
        return None
    varying = [
        side for side in (root.left, root.right) if any(isinstance(node, ast.Name) for node in ast.walk(side))
    ]
    return ast.unparse(varying[0]) if len(varying) == 1 else None


def gplearn(x: Array, y: Array, names: list[str], seconds: float) -> Fitted:
    """Generations until the time is spent. It fits no constants, so it gets a line through its result."""
    start = time.process_time()
    exp = make_function(function=lambda u: np.exp(np.clip(u, -50, 50)), name="exp", arity=1, wrap=False)
    model = Gplearn(
        function_set=(*INFIX, "sqrt", "log", "sin", "cos", exp),
        population_size=1000,
        metric="pearson",
        stopping_criteria=1.0,
        parsimony_coefficient=0.001,
        generations=0,
        warm_start=True,
        random_state=0,
    )
    while time.process_time() - start < seconds:
        model.set_params(generations=model.generations + 1).fit(x, y)
    best = max(model._programs[-1], key=lambda program: program.fitness_)
    slope, intercept = np.linalg.lstsq(np.column_stack([best.execute(x), np.ones(len(x))]), y)[0]
    formula = f"{slope}*{infix(iter(best.program), names)}"
    return Fitted(
        [formula, f"{formula} + {intercept}"],
        lambda fresh: slope * best.execute(fresh) + intercept,
        time.process_time() - start,
    )


def infix(nodes: Any, names: list[str]) -> str:
    node = next(nodes)
    if isinstance(node, int):
        return names[node]
    if isinstance(node, float):
        return f"({node})"
    arguments = [infix(nodes, names) for _ in range(node.arity)]
    if node.name in INFIX:
        return f"({INFIX[node.name].join(arguments)})"
    return (
        f"{node.name}(abs({arguments[0]}))"
        if node.name in ("sqrt", "log")
        else f"{node.name}({arguments[0]})"
    )


PEERS = {"Operon": operon, "gplearn": gplearn}
