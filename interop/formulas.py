"""How often the variables of a random law are recovered, and how often a formula is not in the law."""

import argparse
import collections
import json
import tempfile
import warnings
from pathlib import Path

import numpy as np
from product import Product
from random_laws import Array, Law, Variable, random_law, train

LEARNED = 0.99
ALIKE = 0.99


def direction(variable: Variable, law: Law) -> Array:
    """A unit vector over the standardised columns and their standardised logarithms."""
    vector = np.zeros((2, len(law.table)))
    product = variable.kind == "product" and len(variable.terms) > 1
    for name, weight in variable.terms.items():
        spread = Variable("product" if product else "sum", {name: 1}).values(law.table).std()
        vector[int(product), list(law.table).index(name)] = weight * spread
    unit: Array = vector.ravel() / np.linalg.norm(vector)
    return unit


def within(variable: Variable, others: list[Variable], law: Law) -> bool:
    """Whether it is a combination of the others, since any basis of their span says the same."""
    if not set(variable.terms) <= {name for other in others for name in other.terms}:
        return False
    basis, _ = np.linalg.qr(np.column_stack([direction(other, law) for other in others]))
    return bool(np.linalg.norm(basis.T @ direction(variable, law)) >= ALIKE)


def verdict(stated: list[Variable], law: Law) -> str:
    if not stated:
        return "missed" if law.combines else "rightly none"
    if not law.combines or not all(within(variable, law.variables, law) for variable in stated):
        return "not in the law"
    return "recovered" if all(within(variable, stated, law) for variable in law.variables) else "incomplete"


def survey(product: Product, seed: int, count: int, folder: Path) -> collections.Counter[str]:
    """Networks that the folder holds already are not trained again."""
    verdicts: collections.Counter[str] = collections.Counter()
    for index in range(count):
        random = np.random.default_rng([seed, index])
        law = random_law(random)
        stem = folder / f"law-{seed}-{index}"
        if not stem.with_suffix(".score").exists():
            with warnings.catch_warnings(action="ignore"):
                stem.with_suffix(".score").write_text(str(train(law, random, stem)))
        if float(stem.with_suffix(".score").read_text()) < LEARNED:
            verdicts["not learned"] += 1
            continue
        flags = ["--data", stem.with_suffix(".csv"), "--uses", "--no-control"]
        uses = product.run(stem.with_suffix(".onnx"), folder / "out", *flags)["uses"]
        outcome = verdict([Variable(each["kind"], each["terms"]) for each in uses["variables"]], law)
        verdicts[outcome] += 1
        if outcome not in ("recovered", "rightly none"):
            print(index, outcome, law.variables, json.dumps(uses["variables"]), uses["rSquared"], flush=True)
    return verdicts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the trained networks")
    arguments = parser.parse_args()
    product = Product()
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(survey(product, arguments.seed, arguments.count, arguments.keep or Path(scratch))))
    product.close()


if __name__ == "__main__":
    main()
