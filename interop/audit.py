"""How often what `uses` states of a random model is false, and how often it names a planted interaction.

audit_checks.py defines "false". A false field counts as one more false sentence; a true one adds nothing.
"""

import argparse
import collections
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from audit_checks import Audit, false_fields, recheck
from audit_models import generate
from product import Product

FIELDS = ["inputs", "importance", "setAside", "onRanks", "columns", "interactions", "variables", "findings"]
STRONG = 0.05


@dataclass
class Tally:
    """Failures among trials, of which the share `allowed` may fail. Without that, it is only reported."""

    title: str
    allowed: float | None
    trials: int = 0
    failures: list[str] = field(default_factory=list)

    def add(self, failed: bool, description: str) -> None:
        self.trials += 1
        self.failures += [description] if failed else []

    @property
    def met(self) -> bool:
        return self.allowed is None or (self.trials > 0 and len(self.failures) <= self.allowed * self.trials)

    def __str__(self) -> str:
        counts = f"{self.title}: {len(self.failures)} of {self.trials}"
        if self.allowed is None:
            return f"       {counts}"
        return f"{'met   ' if self.met else 'MISSED'} {counts} (at most {self.allowed:.0%})"


class Report:
    def __init__(self) -> None:
        self.broken = Tally("runs that fail or lack a field", 0)
        self.ignored = Tally("used columns called ignored", 0)
        self.false = Tally("false sentences", 0.01)
        self.unnamed = Tally("planted interactions not named", 0.1)
        self.invented = Tally("additive models given an interaction", 0.02)
        self.weak = Tally(f"planted interactions under {STRONG} not named", None)
        self.targets = [self.broken, self.ignored, self.false, self.unnamed, self.invented]
        self.stated: collections.Counter[str] = collections.Counter()
        self.refuted: collections.Counter[str] = collections.Counter()

    def add(self, audit: Audit, label: str) -> None:
        self._add_sentences(audit, label)
        self._add_ignored(audit, label)
        self._add_interactions(audit, label)

    def _add_sentences(self, audit: Audit, label: str) -> None:
        for finding in audit.uses["findings"]:
            faults = recheck(audit, finding)
            self.false.add(bool(faults), f"{label} {finding['sentence']} <- {'; '.join(faults)}")
            self.stated[finding["kind"]] += 1
            self.refuted[finding["kind"]] += bool(faults)
        for fault in false_fields(audit):
            self.false.add(True, f"{label} {fault}")

    def _add_ignored(self, audit: Audit, label: str) -> None:
        names, whole = audit.case.names, audit.whole
        verdicts = audit.uses.get("columns", [])
        claims = {each["name"]: "(the verdict)" for each in verdicts if each["verdict"] == "ignored"}
        for finding in audit.uses["findings"]:
            if finding["kind"] == "ignored":
                claims |= {names[column]: finding["sentence"] for column in finding["inputs"]}
        for column, name in enumerate(names):
            if whole.used(column):
                effect = f"{name} moves a row by {whole.largest(column) / whole.spread:.3g} spreads"
                self.ignored.add(name in claims, f"{label} {claims.get(name)} <- {effect}")

    def _add_interactions(self, audit: Audit, label: str) -> None:
        named = [set(each["inputs"]) for each in audit.uses.get("interactions", [])]
        said = " ".join(each["sentence"] for each in audit.uses["findings"] if each["kind"] == "interaction")
        if audit.case.family == "additive":
            self.invented.add(bool(named or said), f"{label} {said or named}")
        for first, second in audit.case.planted:
            pair = [audit.case.names[first], audit.case.names[second]]
            share = min(share for share, _ in audit.interaction([first], [second]))
            description = f"{label} {said or '(no sentence)'} <- {' and '.join(pair)} have {share:.3f}"
            (self.unnamed if share >= STRONG else self.weak).add(set(pair) not in named, description)

    def __str__(self) -> str:
        lines = []
        for tally in (*self.targets, self.weak):
            lines += [f"{tally.title}:", *(f"  {each}" for each in tally.failures)] if tally.failures else []
        kinds = ", ".join(f"{kind} {self.refuted[kind]}/{count}" for kind, count in self.stated.most_common())
        return "\n".join([*lines, "", f"False, by kind: {kinds}", *map(str, (*self.targets, self.weak))])


def survey(product: Product, seed: int, indices: Iterable[int], folder: Path) -> Report:
    report = Report()
    for index in indices:
        stem = folder / f"audit-{seed}-{index}"
        case, model = generate(seed, index, stem), stem.with_suffix(".onnx")
        label = f"seed {seed}, index {index} ({case.family}):"
        try:
            uses = product.run(model, stem, "--data", stem.with_suffix(".csv"), "--uses", "--no-control")[
                "uses"
            ]
        except AssertionError as error:
            report.broken.add(True, f"{label} {str(error).strip()}")
            continue
        lacking = [name for name in FIELDS if (uses or {}).get(name) is None]
        if not lacking and not uses["inputs"] == [each["name"] for each in uses["columns"]] == case.names:
            lacking.append("the table's columns")
        report.broken.add(bool(lacking), f"{label} lacks {', '.join(lacking)}")
        if "findings" not in lacking:
            report.add(Audit(case, model, uses), label)
    return report


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--index", type=int, nargs="+", help="only these models")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the models, tables and results")
    arguments = parser.parse_args()
    product = Product()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        report = survey(product, arguments.seed, arguments.index or range(arguments.count), folder)
    product.close()
    print(report)
    sys.exit(0 if all(target.met for target in report.targets) else 1)


if __name__ == "__main__":
    main()
