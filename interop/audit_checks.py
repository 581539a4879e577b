"""Rechecks what `uses` states, with NumPy and ONNX Runtime alone.

A sentence is false if it fails the line for its kind, or if its kind or form is not known here.
The spread is the output's interquartile range. A swap gives a row another row's value of a column.

importance   Each share is within 5 points, in the sentence and in `importance`. No column left out leads
             a named one by 5 points, and "by rank" is said exactly if it is meant.
dominance    At most 5% of the rows (or 10) hold half the variance or more, and the stated share to 3
             points. The count of rows is the table's. Named rows are among them, with their own cells.
ignored      No column is truly used, and together at their medians they keep the stated R², of 0.95 or more.
direction    "Nearly all" is 90%. A percentage is within 1 point plus a quarter of the truth, at most 6.
             "Never" allows no swap the other way by 5% of the spread, and under 0.5% of them by 1% of it.
             "Hardly" allows 2% of the squared change. Slopes count; swaps do for a column of two values,
             and either does for a column that acts through a jump.
both-ways    The rarer way has 0.5% of the squared change, or 2% of the swaps by 1% of the spread.
interaction  The true share is 0.01 or more, and the stated one is within 0.02 plus a quarter of it.
             That holds for every pair in `interactions`.
collinear    Without the planted outliers, the others give each column, or its ranks, an R² of 0.9.
             A correlation is within 0.01.
variables    No truly used column is missing, and the stated R², of 0.95 or more, is kept.
             So is `bestColumn`, read as the highest R² of one column alone.
leading-variable, best-column
             The stated R², of 0.5 or more, is kept. No other column beats the best one by 0.05.
categories   The sentence names the values of the column with the highest and the lowest mean output.
constant     The columns have one value.
samples      The table has as many rows as is said.
range        Each column goes 4 of the scaler's units out, and the farthest is within 5%.

An R² is kept if it is within 0.01 plus a quarter of what is lost. A share's tolerance grows by three
standard errors of the audit's own swaps. Where the contract allows two readings, either will do: tied
ranks at their middle or their top, and a pair swapped from one row or from two.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
from audit_models import NAMES, Case
from random_laws import Array
from scipy.stats import rankdata

Json = dict[str, Any]
Faults = Iterator[str]

SWAPS = 40_000
NAME = rf"\b(?:{'|'.join(NAMES)})\b"
NUMBER = r"[-−]?\d+(?:,\d{3})*(?:\.\d+)?(?:[eE][-+]?\d+)?"
PERCENT = rf"(?:under |over |less than |more than |<|>)?{NUMBER}%"


def number(text: str) -> float:
    return float(text.replace(",", "").replace("−", "-"))


def miss(percent: str, truth: float) -> float:
    """How far a printed percentage, which may be a bound such as "under 1%", is from a fraction."""
    gap = truth - number(re.findall(NUMBER, percent)[0]) / 100
    if percent.startswith(("under", "less", "<")):
        return max(gap, 0)
    return max(-gap, 0) if percent.startswith(("over", "more", ">")) else abs(gap)


def spread_of(values: Array) -> float:
    widths = (np.ptp(np.quantile(values, [tail, 1 - tail])) for tail in (0.25, 0.1, 0.05, 0.01, 0))
    return float(next((width for width in widths if width > 0), 0))


def regress(target: Array, predictors: Array) -> Array:
    centred = predictors - predictors.mean(axis=0)
    scaled = centred / np.where(centred.std(axis=0), centred.std(axis=0), 1)
    fitted: Array = target.mean() + scaled @ np.linalg.lstsq(scaled, target - target.mean(), rcond=None)[0]
    return fitted


def r_squared(truth: Array, estimate: Array) -> float:
    return float(1 - np.mean((truth - estimate) ** 2) / truth.var()) if truth.var() else float("nan")


class Sample:
    """A model on some rows. A measurement has the shape [rounds of swaps, rows]."""

    def __init__(self, model: Path, rows: Array) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.log_severity_level = 3
        self._session = onnxruntime.InferenceSession(model, options)
        self.rows = rows.astype(np.float32).astype(np.float64)
        self.output = self.run(self.rows)
        self.spread = spread_of(self.output)
        # In each round every row gives once and takes once, so a rare row has its due weight.
        random, count = np.random.default_rng(0), len(rows)
        order = random.permutation(count)
        shifts = 1 + random.permutation(count - 1)[: max(12, SWAPS // count)]
        self.donors = order[(np.argsort(order) + shifts[:, None]) % count]
        self.swapped = cache(self._swapped)
        self.largest = cache(self._largest)

    def run(self, rows: Array) -> Array:
        flat = rows.reshape(-1, rows.shape[-1]).astype(np.float32)
        return np.asarray(self._session.run(None, {"x": flat})[0], np.float64).reshape(rows.shape[:-1])

    def replaced(self, columns: Sequence[int], values: Array) -> Array:
        """The outputs with `values` [copies, rows or 1, columns] in those columns."""
        copies = np.repeat(self.rows[None], len(values), axis=0)
        copies[:, :, list(columns)] = values
        return self.run(copies)

    def _swapped(self, *columns: int) -> Array:
        return self.replaced(columns, self.rows[:, columns][self.donors])

    def _largest(self, *columns: int) -> float:
        """The largest move of any row, in the swaps and at the columns' extremes and quantiles."""
        places = np.r_[0:3, -3:0, np.linspace(0, len(self.rows) - 1, 21).astype(int)]
        donors = np.argsort(self.rows[:, columns], axis=0)[places].ravel()
        extremes = self.replaced(columns, np.unique(self.rows[:, columns][donors], axis=0)[:, None])
        return float(max(np.abs(each - self.output).max() for each in (extremes, self.swapped(*columns))))

    def used(self, column: int) -> bool:
        moved = np.abs(self.swapped(column) - self.output) > 0.2 * self.spread
        return bool(moved.mean() > 0.05 or self.largest(column) > self.spread)

    def rises(self, column: int, scale: Callable[[Array], Array] = np.asarray) -> Array:
        """The output's change from the lower value to the higher, in each swap that changes the column."""
        way = np.sign(self.rows[self.donors, column] - self.rows[:, column])
        return np.asarray(((scale(self.swapped(column)) - scale(self.output)) * way)[way != 0])

    def slopes(self, column: int) -> Array:
        values = self.rows[:, column]
        scale = np.minimum(spread_of(values), values) if values.min() > 0 else spread_of(values)
        step = np.maximum(0.01 * scale, 1e-4 * np.abs(values))
        low, high = self.replaced([column], np.stack([values - step, values + step])[:, :, None])
        return np.asarray((high - low) / (2 * step))


class Audit:
    """One result, beside the model that it describes."""

    def __init__(self, case: Case, model: Path, uses: Json) -> None:
        self.case, self.uses = case, uses
        self.on_ranks = bool(uses.get("onRanks"))
        self.aside = [row - 1 for row in uses.get("setAside", [])]
        self.whole = Sample(model, case.rows)
        self.kept = Sample(model, np.delete(case.rows, self.aside, axis=0)) if self.aside else self.whole
        self.groups = [tuple(each["inputs"]) for each in uses["findings"] if each["kind"] == "collinear"]
        self.ties = "middle"

    def group(self, column: int) -> tuple[int, ...]:
        return next((group for group in self.groups if column in group), (column,))

    def scale(self, outputs: Array) -> Array:
        if not self.on_ranks:
            return outputs
        ordered = np.sort(self.kept.output)
        top = np.searchsorted(ordered, outputs, "right")
        return np.asarray(
            (top if self.ties == "top" else (top + np.searchsorted(ordered, outputs)) / 2), float
        )

    def importance(self) -> tuple[Array, Array]:
        """Each column's share, and the standard error of that."""

        def effect(*columns: int) -> Array:
            change = self.scale(self.kept.swapped(*columns)) - self.scale(self.kept.output)
            return np.asarray(np.mean(change**2, axis=1))

        effects = np.array([effect(column) for column in range(len(self.case.names))])
        for group in self.groups:
            alone = effects[list(group)].mean(axis=1)
            effects[list(group)] = np.outer(alone / (alone.sum() or 1), effect(*group))
        total = effects.sum(axis=0)
        shares = effects.mean(axis=1) / (total.mean() or 1)
        errors = (effects - np.outer(shares, total)).std(axis=1) / (total.mean() or 1) / np.sqrt(len(total))
        return shares, errors

    def interaction(self, first: Sequence[int], second: Sequence[int]) -> list[tuple[float, float]]:
        """The share and its standard error, with the two swapped from one row and from two."""
        kept, readings = self.kept, []
        for lag in (0, 1):
            a, b = kept.rows[:, first][kept.donors], kept.rows[:, second][np.roll(kept.donors, lag, axis=0)]
            both = kept.replaced([*first, *second], np.concatenate([a, b], axis=2))
            mixed = kept.output - kept.swapped(*first) - np.roll(kept.swapped(*second), lag, axis=0) + both
            variance = float(kept.output.var())
            if self.on_ranks:
                mixed, variance = np.clip(mixed, -2 * kept.spread, 2 * kept.spread), (kept.spread / 1.35) ** 2
            rounds = np.mean(mixed**2, axis=1) / 4 / (variance or 1)
            share = min(rounds.mean(), 1) if self.on_ranks else rounds.mean()
            readings.append((float(share), float(rounds.std() / np.sqrt(len(rounds)))))
        return readings

    def keeps(self, variables: list[Json]) -> float:
        """The R² of the model on each column's regression on the variables."""
        table = dict(zip(self.case.names, self.kept.rows.T, strict=True))
        factors = {name for each in variables if each["kind"] == "product" for name in each["terms"]}
        if any(table[name].min() <= 0 for name in factors):
            raise ValueError("a factor is not positive")
        take: dict[str, Callable[[Array], Array]] = {"sum": np.asarray, "product": np.log}
        values = np.column_stack(
            [
                sum(weight * take[each["kind"]](table[name]) for name, weight in each["terms"].items())
                for each in variables
            ]
        )
        columns = [
            np.exp(regress(np.log(column), values)) if name in factors else regress(column, values)
            for name, column in table.items()
        ]
        return r_squared(self.scale(self.kept.output), self.scale(self.kept.run(np.column_stack(columns))))

    def keeps_alone(self) -> list[float]:
        return [self.keeps([{"kind": "sum", "terms": {name: 1}}]) for name in self.case.names]

    def few(self, count: int) -> bool:
        return count <= max(10, 0.05 * len(self.case.rows))


def kept_r_squared(stated: float, truths: list[float], least: float) -> Faults:
    if not any(truth >= least and abs(stated - truth) <= 0.01 + (1 - truth) / 4 for truth in truths):
        yield f"R² is {truths[0]:.3f}, against a stated {stated:.3f} and a least of {least}"


def importance(audit: Audit, finding: Json) -> Faults:
    sentence, names = finding["sentence"], audit.case.names
    stated = dict(re.findall(rf"({NAME}) \(({PERCENT})", sentence))
    if not stated or set(stated) != set(re.findall(NAME, sentence)):
        raise ValueError("a column has no share")
    if ("by rank" in sentence) != audit.on_ranks:
        yield "the sentence and onRanks disagree"
    shares, errors = audit.importance()
    least = min(shares[names.index(name)] for name in stated)
    for name, listed, share, error in zip(names, audit.uses["importance"], shares, errors, strict=True):
        gap = miss(stated[name], share) if name in stated else share - least
        if max(gap, abs(listed - share)) > 0.05 + 3 * error:
            yield f"{name} has {share:.1%}, and importance[] gives it {listed:.1%}"


def dominance(audit: Audit, finding: Json) -> Faults:
    sentence, output = finding["sentence"], audit.whole.output
    count, total, percent = re.findall(rf"({NUMBER}) of the ({NUMBER}) rows holds? ({PERCENT})", sentence)[0]
    squares = (output - output.mean()) ** 2
    leading = np.sort(squares)[::-1][: int(number(count))]
    share = leading.sum() / squares.sum()
    if number(total) != len(output) or number(count) != finding["values"]["rows"]:
        yield f"the table has {len(output)} rows, and the values are {finding['values']}"
    if max(miss(percent, share), abs(finding["values"]["share"] - share)) > 0.03:
        yield f"they hold {share:.1%}"
    if share < 0.5 or not audit.few(len(leading)):
        yield f"{len(leading)} rows with {share:.0%} are not a few that dominate"
    table = dict(zip(audit.case.names, audit.case.rows.T, strict=True)) | {"y": output}
    for label, cells in re.findall(rf"\b[Rr]ow ({NUMBER})(?: \(([^)]*)\))?", sentence):
        row = int(number(label)) - 1
        if squares[row] < 0.9 * leading[-1]:
            yield f"row {label} is not among them"
        for cell in re.split(", and |, |; | and ", cells) if cells else []:
            name, value = cell.split(" = ")
            if not np.isclose(number(value), table[name][row], rtol=0.01):
                yield f"row {label} has {name} = {table[name][row]:.6g}"


def ignored(audit: Audit, finding: Json) -> Faults:
    columns = finding["inputs"]
    yield from (f"{audit.case.names[column]} is used" for column in columns if audit.whole.used(column))
    yield from kept_when_held(audit, finding, 0.95)


def kept_when_held(audit: Audit, finding: Json, least: float) -> Faults:
    columns, truths = finding["inputs"], []
    for sample in (audit.whole, audit.kept):
        held = sample.replaced(columns, np.median(sample.rows[:, columns], axis=0)[None, None])[0]
        truths.append(r_squared(audit.scale(sample.output), audit.scale(held)))
    yield from kept_r_squared(finding["values"]["rSquared"], truths, least)


def shares_moved(audit: Audit, column: int, sign: int, floor: float) -> list[float]:
    """On what share of the samples the output moves that way by `floor` spreads, by each fair reading."""
    kept = audit.kept
    swaps = [float(np.mean(sign * kept.rises(column) > least * kept.spread)) for least in (floor, 1e-5)]
    if len(np.unique(kept.rows[:, column])) <= 2:
        return swaps
    slopes = sign * kept.slopes(column) * kept.rows[:, column].std()
    return [float(np.mean(slopes > floor * kept.spread)), *(swaps if column in audit.case.stepped else [])]


def contrary_share(rises: Array) -> float:
    return float(np.sum(np.minimum(rises, 0) ** 2) / (np.sum(rises**2) or 1))


def direction(audit: Audit, finding: Json) -> Faults:
    signs, stated, kept = {"rises": 1, "falls": -1}, {}, audit.kept
    extent = rf"(?:on ({PERCENT}) of the \w+|only in steep steps)"
    partly = rf"(rises|falls) with ({NAME}) {extent}, and (never|hardly) (?!\1)\w+ with it"
    for verb, name, percent, adverb in re.findall(partly, finding["sentence"]):
        column, sign = audit.case.names.index(name), signs[verb]
        stated[name] = sign
        truths = shares_moved(audit, column, sign, 0.01)
        if not percent and (truths[0] > 0.15 or not np.any(sign * kept.rises(column) > 0.01 * kept.spread)):
            yield f"it has a slope by {name} on {truths[0]:.1%}, which is no step"
        if percent and all(miss(percent, truth) > min(0.06, 0.01 + truth / 4) for truth in truths):
            yield f"it {verb} with {name} on {truths[0]:.1%}"
        moves = sign * kept.rises(column) / kept.spread
        if adverb == "never" and (moves.min() < -0.05 or np.mean(moves < -0.01) > 0.005):
            yield f"{name} goes the other way, by up to {-moves.min():.2g} spreads"
        contrary = min(contrary_share(moves), contrary_share(sign * kept.rises(column, audit.scale)))
        if adverb == "hardly" and contrary > 0.02:
            yield f"{name} goes the other way in {contrary:.1%} of the squared change"
    rest = re.sub(partly, "", finding["sentence"])
    for clause in re.findall(r"On nearly all samples, [^.]*", rest):
        for verb, listed in re.findall(rf"(rises|falls) with ({NAME}(?:(?:,| and|, and) {NAME})*)", clause):
            for name in re.findall(NAME, listed):
                stated[name] = signs[verb]
                truth = max(shares_moved(audit, audit.case.names.index(name), signs[verb], 0.001))
                if truth < 0.9:
                    yield f"it {verb} with {name} on only {truth:.1%}"
    if not stated or stated != finding["values"] or set(stated) != set(re.findall(NAME, finding["sentence"])):
        raise ValueError(f"the clauses give {stated}, and the values {finding['values']}")


def both_ways(audit: Audit, finding: Json) -> Faults:
    for column in finding["inputs"]:
        moves = audit.kept.rises(column) / audit.kept.spread
        for way, signed in (("falls", moves), ("rises", -moves)):
            if contrary_share(signed) < 0.005 and np.mean(signed < -0.01) < 0.02:
                yield f"it {way} with {audit.case.names[column]} in {np.mean(signed < -0.01):.1%} of swaps"


def interaction(audit: Audit, finding: Json) -> Faults:
    listed = {frozenset(each["inputs"]): each["share"] for each in audit.uses["interactions"]}
    stated = re.findall(rf"({NAME}) and ({NAME})(?: interact)? \(({PERCENT})", finding["sentence"])
    if not stated or 2 * len(stated) != len(re.findall(NAME, finding["sentence"])):
        raise ValueError("a pair has no share")
    for first, second, percent in stated:
        if miss(percent, listed[frozenset((first, second))]) > 0.01:
            yield f"interactions[] has another share for {first} and {second}"
    for pair, share in listed.items():
        a, b = sorted(audit.case.names.index(name) for name in pair)
        truths = audit.interaction([a], [b])
        interacts = max(truth for truth, _ in truths) >= 0.01
        if audit.group(a) != audit.group(b) and len(audit.group(a) + audit.group(b)) > 2:
            truths += audit.interaction(audit.group(a), audit.group(b))
        if not interacts or all(abs(share - truth) > 0.02 + truth / 4 + 3 * error for truth, error in truths):
            yield f"{' and '.join(sorted(pair))} have {truths[0][0]:.3f}, not {share:.3f}"


def collinear(audit: Audit, finding: Json) -> Faults:
    columns = finding["inputs"]
    ordinary = np.delete(audit.case.rows, audit.case.outliers, axis=0)[:, columns]
    tables = [ordinary, rankdata(ordinary, axis=0)]
    for place, column in enumerate(columns):
        fits = [r_squared(t[:, place], regress(t[:, place], np.delete(t, place, axis=1))) for t in tables]
        if not max(fits) >= 0.9:
            yield f"the others give {audit.case.names[column]} an R² of {max(fits):.3f}"
    if len(columns) == 2 and "correlation" in finding["values"]:
        truths = [np.asarray(np.corrcoef(table.T))[0, 1] for table in (*tables, audit.case.rows[:, columns])]
        if not any(abs(finding["values"]["correlation"] - truth) <= 0.01 for truth in truths):
            yield f"their correlation is {truths[0]:.4f}"


def variables(audit: Audit, finding: Json) -> Faults:
    names, stated = audit.case.names, audit.uses["variables"]
    terms = {name for each in stated for name in each["terms"]}
    if terms != set(re.findall(NAME, finding["sentence"])):
        yield "the sentence and variables[] name other columns"
    count = int(re.findall(r"the (\d+) columns", finding["sentence"])[0])
    if count not in (len(names), np.count_nonzero(np.ptp(audit.case.rows, axis=0))):
        yield f"there are {len(names)} columns"
    missing = [name for column, name in enumerate(names) if name not in terms and audit.whole.used(column)]
    yield from (f"{name} is used, but missing" for name in missing)
    yield from kept_r_squared(finding["values"]["rSquared"], [audit.keeps(stated)], 0.95)
    best = max(audit.keeps_alone())
    if abs(finding["values"]["bestColumn"] - best) > 0.01 + (1 - best) / 4:
        yield f"the best column keeps {best:.3f}, not {finding['values']['bestColumn']:.3f}"


def leading_variable(audit: Audit, finding: Json) -> Faults:
    yield from kept_r_squared(
        finding["values"]["rSquared"], [audit.keeps(audit.uses["leadingVariables"])], 0.5
    )


def best_column(audit: Audit, finding: Json) -> Faults:
    (column,), keeps = finding["inputs"], audit.keeps_alone()
    yield from kept_r_squared(finding["values"]["rSquared"], [keeps[column]], 0.5)
    if max(keeps) > keeps[column] + 0.05:
        yield f"{audit.case.names[int(np.argmax(keeps))]} keeps {max(keeps):.3f}"


def categories(audit: Audit, finding: Json) -> Faults:
    (column,) = finding["inputs"]
    levels = np.unique(audit.kept.rows[:, column])
    if len(levels) > 20:
        raise ValueError(f"the column has {len(levels)} values")
    means = audit.kept.replaced([column], levels[:, None, None]).mean(axis=1)
    named = means[np.isin(levels, [number(each) for each in re.findall(NUMBER, finding["sentence"])])]
    if len(named) < 2 or np.ptp(named) < 0.9 * np.ptp(means):
        yield f"the highest is {levels[means.argmax()]:g}, and the lowest {levels[means.argmin()]:g}"


def constant(audit: Audit, finding: Json) -> Faults:
    varying = [column for column in finding["inputs"] if np.ptp(audit.case.rows[:, column])]
    yield from (f"{audit.case.names[column]} varies" for column in varying)


def samples(audit: Audit, finding: Json) -> Faults:
    counts = re.findall(rf"({NUMBER}) (?:samples|rows)", finding["sentence"])
    counts += re.findall(rf"(?:from|of) (?:the|all) ({NUMBER})", finding["sentence"])
    if max(map(number, counts)) != len(audit.case.rows):
        yield f"the table has {len(audit.case.rows)} rows"


def beyond_range(audit: Audit, finding: Json) -> Faults:
    case, columns = audit.case, finding["inputs"]
    farthest = np.abs((case.rows - case.mean) / case.deviation).max(axis=0)
    yield from (
        f"{case.names[each]} stays within {farthest[each]:.1f}" for each in columns if farthest[each] < 4
    )
    if not np.isclose(abs(finding["values"]["farthest"]), farthest[columns].max(), rtol=0.05):
        yield f"the farthest is {farthest[columns].max():.4g}, not {finding['values']['farthest']:.4g}"


def rare(audit: Audit, finding: Json) -> Faults:
    columns, whole = finding["inputs"], audit.whole
    yield from (f"{audit.case.names[column]} is not used" for column in columns if not whole.used(column))
    largest = 0.0
    for column in columns:
        values = np.unique(whole.rows[:, column])
        if np.quantile(np.abs(audit.kept.swapped(column) - audit.kept.output), 0.9) > 0.2 * audit.kept.spread:
            yield f"{audit.case.names[column]} often matters"
        for value in values[[0, -1]] if len(values) > 16 else values:
            moved = whole.replaced([column], np.full((1, 1, 1), value))[0] - whole.output
            largest = max(largest, float(np.abs(moved).max()))
    if not 0.5 * largest <= finding["values"]["largestEffect"] <= 1.05 * largest:
        yield f"the largest effect is {largest:.4g}"
    yield from kept_when_held(audit, finding, 0.85)


CHECKS: dict[str, Callable[[Audit, Json], Faults]] = {
    "importance": importance,
    "dominance": dominance,
    "ignored": ignored,
    "direction": direction,
    "both-ways": both_ways,
    "interaction": interaction,
    "collinear": collinear,
    "variables": variables,
    "leading-variable": leading_variable,
    "best-column": best_column,
    "categories": categories,
    "constant": constant,
    "samples": samples,
    "range": beyond_range,
    "rare": rare,
}
ABOUT_INPUTS = {"ignored", "both-ways", "collinear", "best-column", "categories", "constant", "range"}


def recheck(audit: Audit, finding: Json) -> list[str]:
    """Why the finding is false; nothing if it is true."""
    faults: list[str] = []
    try:
        if finding["kind"] in ABOUT_INPUTS:
            inputs = {audit.case.names[column] for column in finding["inputs"]}
            if not inputs or not set(re.findall(NAME, finding["sentence"])) <= inputs:
                return ["the sentence names other columns than its inputs"]
        for ties in ("top", "middle") if audit.on_ranks else ("middle",):
            audit.ties = ties
            faults.clear()
            faults.extend(CHECKS[finding["kind"]](audit, finding))
            if not faults:
                break
    except (LookupError, ValueError, TypeError) as error:
        faults.append(f"cannot be rechecked: {error!r}")
    return faults


def false_fields(audit: Audit) -> Faults:
    """What is wrong in `setAside`, `interactions` and `columns`, apart from verdicts of `ignored`."""
    whole, kinds = audit.whole, {finding["kind"] for finding in audit.uses["findings"]}
    distances = np.abs(whole.output - np.median(whole.output))[audit.aside] / whole.spread
    if audit.aside and ("dominance" not in kinds or not audit.few(len(audit.aside)) or distances.min() < 2):
        yield f"setAside is untold, long, or has a row within two spreads: {audit.uses['setAside']}"
    if audit.uses.get("interactions") and "interaction" not in kinds:
        yield "no sentence states interactions[]"
    for each in audit.uses.get("columns", []):
        column = audit.case.names.index(each["name"])
        largest = whole.largest(column)
        if each["verdict"] not in ("used", "ignored", "unknown"):
            yield f"{each['name']} has the verdict {each['verdict']}"
        if each["verdict"] == "used" and largest < 0.05 * whole.spread:
            yield f"{each['name']} is called used, but moves at most {largest / whole.spread:.3f} spreads"
        bound = max(largest, whole.largest(*audit.group(column)))
        if (each["largestEffect"] or 0) > 1.25 * bound + 0.01 * whole.spread:
            yield f"{each['name']} moves a row by {bound:.4g} at most, not {each['largestEffect']:.4g}"
