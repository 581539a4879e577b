"""A short audit of the product, and the audit's own checks against a closed form."""

import numpy as np
import pytest
from audit import survey
from audit_checks import CHECKS, Audit, false_fields, recheck
from audit_models import NAMES, Case, Graph, generate

DOSE, AGE, INCOME, DEPTH, SPEED, PRICE, SALT = range(7)
USED = [{"kind": "sum", "terms": {name: 1}} for name in NAMES[:3]]
SHARES = "y depends most on dose ({}% of the importance{}) and age ({}%)."
HINGE = "y rises with income on {}% of the samples, and never falls with it."
FEW = "A few rows dominate y: 1 of the 2,000 rows holds 100% of its variance. It is row {} (dose = -9999)."
ONLY = "y depends on the 7 columns only through "
SELDOM = {"largestEffect": 10.7, "rSquared": 0.991}
PAIR = "{} and age interact ({}% of the variance)."


def test_thirty_random_models_meet_the_targets(product, tmp_path):
    report = survey(product, 1, range(30), tmp_path)
    assert all(target.met for target in report.targets), str(report)


@pytest.fixture(scope="module")
def audit_of(tmp_path_factory):
    """y = 3 dose + dose · age + max(income - 1.28, 0), of standard normals, and so of variance 10.05.

    Swaps give dose 10 / 11.05 of the importance, and the pair has 1 / 10.05 of the variance.
    Speed nearly copies depth, price is constant, and salt has three values.
    """
    random = np.random.default_rng(5)
    rows = random.normal(size=(2000, 7))
    rows[:, SPEED] = rows[:, DEPTH] + 0.01 * rows[:, SPEED]
    rows[:, PRICE], rows[:, SALT] = 3, random.integers(3, size=2000)
    scaler = np.zeros(7), np.ones(7)
    graph = Graph(Case("planted", NAMES[:7], rows, *scaler))
    dose, hinge = graph.column(DOSE), graph.op("Relu", graph.op("Sub", graph.column(INCOME), 1.28))
    terms = [dose, graph.op("Mul", dose, graph.column(AGE)), hinge, graph.column(SALT)]
    model = tmp_path_factory.mktemp("audit") / "law.onnx"
    graph.save(graph.weighted(terms, np.array([3, 1, 1, 0.01])), model)

    def build(stray=False, rich=False, **fields):
        case = Case("planted", NAMES[:7], rows.copy(), *scaler)
        if stray:
            case.rows[16, DOSE] = -9999
        if rich:
            case.rows[16, INCOME] = 12
        return Audit(case, model, {"findings": [], "importance": [0.9, 0.09, 0.01, 0, 0, 0, 0]} | fields)

    return build


def claim(sentence="", inputs=(), values=None, **fields):
    return {"sentence": sentence, "inputs": list(inputs), "values": values or {}}, fields


def pair(name, share, **fields):
    listed = [{"inputs": [name, "age"], "share": share / 100}]
    return claim(PAIR.format(name, share), interactions=listed, **fields)


def formula(count, r_squared):
    values = {"rSquared": r_squared, "bestColumn": 0.9}
    return claim(ONLY + ", ".join(NAMES[:count]), values=values, variables=USED[:count])


TRUE_AND_FALSE = [
    ("importance", claim(SHARES.format(90, "", 9)), claim(SHARES.format(80, "", 19))),
    (
        "importance",
        claim(SHARES.format(90, "", 9), stray=True, setAside=[17]),
        claim(SHARES.format(90, ", by rank", 9)),
    ),
    (
        "dominance",
        claim(FEW.format(17), values={"rows": 1, "share": 1}, stray=True),
        claim(FEW.format(16), values={"rows": 1, "share": 1}, stray=True),
    ),
    ("ignored", claim("", [DEPTH, SPEED], {"rSquared": 1}), claim("", [AGE], {"rSquared": 0.9})),
    ("direction", claim(HINGE.format(10), [], {"income": 1}), claim(HINGE.format(20), [], {"income": 1})),
    (
        "direction",
        claim("On nearly all samples, y rises with dose.", [], {"dose": 1}),
        claim("On nearly all samples, y rises with dose and income.", [], {"dose": 1, "income": 1}),
    ),
    (
        "direction",
        claim("y rises with dose on 99% of the samples, and hardly falls with it.", [], {"dose": 1}),
        claim("y rises with age on 50% of the samples, and hardly falls with it.", [], {"age": 1}),
    ),
    (
        "direction",
        claim(HINGE.format(10), [], {"income": 1}),
        claim("y rises with age on 50% of the samples, and never falls with it.", [], {"age": 1}),
    ),
    ("both-ways", claim("", [AGE]), claim("", [INCOME])),
    ("interaction", pair("dose", 10), pair("income", 2)),
    ("interaction", pair("dose", 10, onRanks=True), pair("dose", 20)),
    ("collinear", claim("", [DEPTH, SPEED], {"correlation": 1}), claim("", [DEPTH, AGE])),
    ("variables", formula(3, 1), formula(1, 0.99)),
    (
        "leading-variable",
        claim(values={"rSquared": 0.9}, leadingVariables=USED[:1]),
        claim(values={"rSquared": 0.97}, leadingVariables=USED[:1]),
    ),
    ("best-column", claim("", [DOSE], {"rSquared": 0.9}), claim("", [AGE], {"rSquared": 0.9})),
    ("categories", claim("salt 2 and 0", [SALT]), claim("salt 2 and 1", [SALT])),
    ("constant", claim("", [PRICE]), claim("", [SALT])),
    ("samples", claim("1024 samples drawn from the 2000"), claim("1024 samples drawn from the 1500")),
    ("rare", claim("", [INCOME], SELDOM, rich=True), claim("", [AGE], SELDOM)),
    ("range", claim("", [DOSE], {"farthest": 9999}, stray=True), claim("", [SALT], {"farthest": 2})),
]


@pytest.mark.parametrize(("kind", "true", "false"), TRUE_AND_FALSE, ids=[each[0] for each in TRUE_AND_FALSE])
def test_a_check_passes_a_true_sentence_and_refutes_a_false_one(audit_of, kind, true, false):
    passed, refuted = (recheck(audit_of(**fields), said | {"kind": kind}) for said, fields in (true, false))
    assert passed == []
    assert refuted and "cannot be rechecked" not in refuted[-1]


def test_every_check_is_shown_to_fail():
    assert {kind for kind, _, _ in TRUE_AND_FALSE} == set(CHECKS)


@pytest.mark.parametrize("kind", ["horoscope", "importance", "direction", "dominance", "interaction"])
def test_an_unknown_kind_or_form_is_a_failure(audit_of, kind):
    said, _ = claim("y is fond of dose.")
    assert "cannot be rechecked" in recheck(audit_of(interactions=[]), said | {"kind": kind})[-1]


def test_false_fields_are_refuted(audit_of):
    def faults(name, verdict, effect):
        return list(
            false_fields(audit_of(columns=[{"name": name, "verdict": verdict, "largestEffect": effect}]))
        )

    assert not faults("dose", "used", 10)
    assert faults("depth", "used", 0)
    assert faults("income", "used", 10)
    dominance = [{"kind": "dominance"}]
    assert not list(false_fields(audit_of(stray=True, setAside=[17], findings=dominance)))
    assert list(false_fields(audit_of(stray=True, setAside=[16, 17], findings=dominance)))


@pytest.mark.parametrize("index", [2, 4, 6])
def test_an_additive_model_has_no_interaction(tmp_path, index):
    case = generate(1, index, tmp_path / "case")
    audit = Audit(case, tmp_path / "case.onnx", {"findings": []})
    assert case.family == "additive"
    assert all(audit.interaction([0], [other])[0][0] < 1e-6 for other in range(1, len(case.names)))
