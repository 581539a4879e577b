"""Equations, against ONNX Runtime on fresh rows, and their exported forms in the tools that they are for."""

import json
import re
import runpy
import subprocess

import keras
import numpy as np
import openpyxl
import pandas as pd
import pytest
from graphs import random_mlp, run_onnx
from onnx import parser, save
from product import shared
from skl2onnx import to_onnx
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

FUNCTIONS = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tanh", "abs", "pi")},
    **{"asin": np.arcsin, "atan": np.arctan, "max": np.maximum},
}


def search(product, model, table, folder, *flags):
    table.to_csv(folder / "table.csv", index=False)
    printed = product.succeed(
        "equation", model, "--data", folder / "table.csv", "--out", folder / "out", *flags
    )
    assert "NaN" not in printed
    return json.loads((folder / "out/equation.json").read_text())["equations"], printed


def inputs(equation, table):
    return {
        symbol: (
            table[own["column"]] if own["category"] is None else table[own["column"]] == own["category"]
        ).to_numpy(float)
        for symbol, own in equation["symbols"].items()
    }


def evaluate(equation, table):
    return eval(equation["expression"], {"__builtins__": {}}, FUNCTIONS | inputs(equation, table)) + np.zeros(
        len(table)
    )


def public(product, folder, network):
    name = re.sub(r"-\d$", "", network)
    table = pd.read_csv(shared(f"tables/{name}.csv"))
    model = shared(f"tables/{network}.onnx")
    (equation,), printed = search(product, model, table, folder, "--target", table.columns[-1])
    return equation, table, run_onnx(model, table.iloc[:, :-1].to_numpy("f4")).ravel(), printed


def numbers(equation):
    return len(re.findall(r"(?<![\w.])\d[\d.]*(?:e-?\d+)?", equation["expression"]))


def exact_model(folder, width, body):
    """A model that computes a law exactly, from its columns c0, c1 and so on."""
    columns = ", ".join(f"c{j}" for j in range(width))
    text = f"""<ir_version: 8, opset_import: ["": 17]> law (float[n, {width}] x) => (float[n, 1] y)
        {{ {columns} = Split<axis = 1>(x) {body} }}"""
    save(parser.parse_model(text), folder / "law.onnx")
    return folder / "law.onnx"


@pytest.mark.parametrize("network", ["planets", *(f"planets-log-{seed}" for seed in range(4))])
def test_every_planets_network_gives_keplers_exponents(product, tmp_path, network):
    equation, table, _, printed = public(product, tmp_path, network)
    logs = "log" in network
    for column, exponent in zip(table.columns, [1.5, -0.5, 0, 0, 0, 0, 0], strict=False):
        moved = evaluate(
            equation, table.assign(**{column: table[column] + 0.1 if logs else table[column] * np.e})
        )
        slopes = (
            (moved - evaluate(equation, table)) / 0.1 if logs else np.log(moved / evaluate(equation, table))
        )
        assert np.median(slopes) == pytest.approx(exponent, abs=0.05)
    assert ("does not describe what the model does on the typical row" in printed) != logs


@pytest.mark.parametrize(
    "network, least", [*((f"concrete-{seed}", 0.9) for seed in range(5)), ("yacht", 0.99)]
)
def test_a_table_without_a_law_gets_a_short_approximation(product, tmp_path, network, least):
    equation, table, model, printed = public(product, tmp_path, network)
    tested = np.array(equation["testRows"]) - 1
    assert "This is an approximation" in printed
    assert numbers(equation) <= 20
    assert not re.search(r"\b(sin|cos)\(", equation["expression"])
    assert equation["rSquared"] >= least
    for own in equation["front"]:
        assert own["rSquared"] == pytest.approx(
            r2_score(model[tested], evaluate(own, table)[tested]), abs=1e-5
        )
    values, targets = evaluate(equation, table)[tested], table.iloc[tested, -1]
    assert equation["targets"]["equation"] == pytest.approx(r2_score(targets, values), abs=1e-5)
    assert equation["targets"]["model"] == pytest.approx(r2_score(targets, model[tested]), abs=1e-5)
    assert equation["typicalError"] == pytest.approx(np.median(abs(values - model[tested])), rel=0.1)
    rng = np.random.default_rng(0)
    corners = {
        own["column"]: rng.choice([own["low"], own["high"]], 5000) for own in equation["symbols"].values()
    }
    assert np.isfinite(evaluate(equation, pd.DataFrame(corners))).all()


def test_a_category_that_switches_on_a_step(product, tmp_path):
    def draw(count, seed):
        rng = np.random.default_rng(seed)
        smoker = pd.Series(rng.choice(["no", "yes"], count, p=[0.7, 0.3]), dtype=object)
        region = pd.Series(rng.choice(["north", "south", "west"], count), dtype=object)
        return pd.DataFrame(
            {
                "age": rng.integers(18, 65, count).astype("f4"),
                "bmi": rng.normal(30, 6, count).astype("f4"),
                "smoker": smoker,
                "region": region,
            }
        )

    x, fresh = draw(2000, 0), draw(1000, 1)
    steps = make_column_transformer(
        (OneHotEncoder(sparse_output=False), ["smoker", "region"]), (StandardScaler(), ["age", "bmi"])
    )
    network = MLPRegressor(hidden_layer_sizes=(32, 32), learning_rate_init=0.01, random_state=0)
    model = make_pipeline(steps, network).fit(
        x, 0.026 * x["age"] + (x["smoker"] == "yes") * (1.3 + 2 * (x["bmi"] > 30))
    )
    (tmp_path / "costs.onnx").write_bytes(to_onnx(model, x[:1]).SerializeToString())

    (equation,), _ = search(product, tmp_path / "costs.onnx", x, tmp_path)

    assert {own["column"] for own in equation["symbols"].values()} == {"age", "bmi", "smoker"}
    assert numbers(equation) <= 20
    assert r2_score(model.predict(fresh), evaluate(equation, fresh)) >= 0.97


@pytest.mark.parametrize("classes", [2, 3])
def test_a_classifier_gets_its_log_odds_and_the_share_that_keep_their_class(product, tmp_path, classes):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(1200, 3)).astype("f4"), columns=["u", "v", "w"])
    scores = np.column_stack([0 * table["u"], 2 * table["u"] - table["v"], 2 * table["v"]])[:, :classes]
    labels = np.array(["ash", "elm", "oak"])[(scores + rng.gumbel(size=scores.shape)).argmax(1)]
    model = MLPClassifier((8,), activation="tanh", alpha=0.3, random_state=0, max_iter=400).fit(
        table.to_numpy(), labels
    )
    (tmp_path / "trees.onnx").write_bytes(to_onnx(model, table.to_numpy()[:1]).SerializeToString())

    equations, _ = search(
        product, tmp_path / "trees.onnx", table.assign(tree=labels), tmp_path, "--target", "tree"
    )

    tested = table.iloc[np.array(equations[0]["testRows"]) - 1]
    logs = model.predict_log_proba(tested.to_numpy())
    values = np.column_stack([evaluate(own, tested) for own in equations])
    expected = logs[:, 1:] - logs[:, :1] if classes == 2 else logs - logs.mean(1, keepdims=True)
    named = model.classes_[(values[:, 0] > 0).astype(int) if classes == 2 else values.argmax(1)]
    assert equations[-1]["output"] == (
        "log-odds of elm" if classes == 2 else "centred log-probability of oak"
    )
    assert r2_score(expected, values) > 0.95
    assert equations[0]["sameClass"] == pytest.approx(np.mean(named == model.predict(tested.to_numpy())))
    assert equations[0]["targets"]["equation"] == pytest.approx(np.mean(named == labels[tested.index]))


def test_rare_categories_and_empty_cells_are_part_of_the_equation(product, tmp_path):
    rng = np.random.default_rng(0)
    cities = [*(f"town {k}" for k in range(24)), "capital"]
    x = pd.DataFrame(
        {
            "income": rng.uniform(10, 90, 900).astype("f4"),
            "city": pd.Series(rng.choice(cities, 900), dtype=object),
        }
    )
    x.loc[rng.random(900) < 0.1, "income"] = np.nan
    steps = make_column_transformer(
        (SimpleImputer(strategy="constant", fill_value=-1), ["income"]),
        (OneHotEncoder(sparse_output=False), ["city"]),
    )
    model = make_pipeline(steps, LinearRegression()).fit(
        x, 2 * x["income"].fillna(-1) + 45 * (x["city"] == "capital")
    )
    (tmp_path / "cities.onnx").write_bytes(to_onnx(model, x[:1]).SerializeToString())

    (equation,), printed = search(product, tmp_path / "cities.onnx", x, tmp_path)

    assert equation["expression"] == "2*income + 45*city_is_capital"
    assert equation["symbols"]["income"]["fill"] == -1
    assert equation["symbols"]["income"]["low"] == pytest.approx(x["income"].min())
    assert "-1 where that is empty" in printed


@pytest.mark.parametrize("width", [14, 24])
def test_a_sum_of_many_weak_columns_is_not_lost(product, tmp_path, width):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(800, width)).astype("f4")).add_prefix("x")
    model = LinearRegression().fit(table.to_numpy(), table @ rng.uniform(0.7, 1.4, width))
    (tmp_path / "sum.onnx").write_bytes(to_onnx(model, table.to_numpy()[:1]).SerializeToString())

    (equation,), printed = search(product, tmp_path / "sum.onnx", table, tmp_path)

    assert equation["rSquared"] > (0.99999 if width == 14 else 0.8)
    assert ("only the 19 strongest of the 24" in printed) == (width == 24)


def test_a_product_that_spans_many_decades_holds_for_the_typical_row(product, tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        10 ** rng.uniform([-12, 6, -2], [-6, 12, 2], (600, 3)), columns=["small", "large", "z"]
    )
    model = exact_model(tmp_path, 3, "r = Sqrt(c1) p = Mul(c0, r) y = Div(p, c2)")

    (equation,), _ = search(product, model, table, tmp_path)

    assert equation["expression"] == "small*sqrt(large)/z"


def test_each_output_of_a_keras_model_gets_its_own(product, tmp_path):
    x = keras.Input((2,))
    layers = {name: keras.layers.Dense(1, name=name) for name in ("heat", "light", "idle")}
    model = keras.Model(x, {name: layer(x) for name, layer in layers.items()})
    layers["heat"].set_weights([np.array([[2.0], [0.0]]), np.array([7.5])])
    layers["light"].set_weights([np.array([[1.0], [-1.0]]), np.array([0.0])])
    layers["idle"].set_weights([np.zeros((2, 1)), np.array([3.0])])
    model.save(tmp_path / "two.keras")
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 2)), columns=["u", "v"])

    both, printed = search(product, tmp_path / "two.keras", table, tmp_path)
    one, _ = search(product, tmp_path / "two.keras", table, tmp_path, "--output", "light")

    assert {own["output"]: own["expression"] for own in both} == {"heat": "2*u + 7.5", "light": "u - v"}
    assert 'No equation was sought for the output "idle"' in printed
    assert [own["output"] for own in one] == ["light"]


@pytest.mark.parametrize("widths, spread", [((6, 32, 32, 1), 1), ((10, 64, 64, 1), 30)])
def test_an_untrained_network_gets_no_false_confidence(product, tmp_path, widths, spread):
    model = random_mlp(tmp_path / "raw.onnx", *widths)
    rng = np.random.default_rng(0)
    table, fresh = (pd.DataFrame(rng.normal(0, spread, (1000, widths[0]))).add_prefix("x") for _ in range(2))

    equations, printed = search(
        product, model, table.assign(y=rng.normal(size=1000)), tmp_path, "--target", "y"
    )

    assert "closely" not in printed
    assert ("No short equation comes near" in printed) == (not equations) == (spread > 1)
    for equation in equations:
        assert "no guide to them" in printed
        found = r2_score(run_onnx(model, fresh.to_numpy("f4")), evaluate(equation, fresh))
        assert equation["rSquared"] == pytest.approx(found, abs=0.03)


def test_a_constant_output_gets_a_reason_and_no_files_to_take_away(product, tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 2)), columns=["u", "v"])

    equations, printed = search(product, exact_model(tmp_path, 2, "y = Sub(c0, c0)"), table, tmp_path)

    assert equations == []
    assert "the same for all the samples" in printed
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["equation.html", "equation.json"]


AWKWARD = ["=1+1 */ \\u000a <b>&", "double", "θ (°) 100% $_{x}^~ 温度"]
LAWS = {
    "hinge": "d = Sub(c0, c1) r = Relu(d) l = Log(c2) y = Mul(r, l)",
    "wave": "s = Sin(c0) q = Mul(c1, c1) n = Neg(q) r = Sqrt(c2) p = Mul(n, s) "
    "k = Constant<value = float {12.566371}>() m = Mul(k, r) y = Div(p, m)",
    "small": "d = Sub(c0, c2) a = Abs(d) e = Exp(c1) p = Mul(a, e) "
    "k = Constant<value = float {6.67e-11}>() y = Mul(k, p)",
}


def output(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize("law", LAWS)
def test_each_exported_form_runs_in_its_own_tool(product, visit, tmp_path, law):
    table = pd.DataFrame(np.random.default_rng(0).uniform([1, 1, 1], [7, 3, 5], (400, 3)), columns=AWKWARD)
    model = exact_model(tmp_path, 3, LAWS[law])
    (equation,), _ = search(product, model, table, tmp_path)
    out, row = tmp_path / "out", [5.5, 1.25, 2.0]
    expected = pytest.approx(evaluate(equation, pd.DataFrame([row], columns=AWKWARD))[0], rel=1e-12, abs=0)
    call = f"equation({', '.join(map(str, row))})"
    assert expected.expected == pytest.approx(run_onnx(model, np.array([row], "f4")).item(), rel=1e-3, abs=0)

    assert runpy.run_path(out / "equation.py")["equation"](*row) == expected

    (out / "main.c").write_text(
        f'#include <stdio.h>\n#include "equation.c"\nint main(void) {{ printf("%.17g", {call}); }}'
    )
    output("cc", "-std=c99", "-Wall", "-Werror", "-pedantic", "main.c", "-lm", cwd=out)
    assert float(output("./a.out", cwd=out)) == expected

    (out / "Use.java").write_text(
        f"class Use {{ public static void main(String[] a) {{ System.out.print(Equation.{call}); }} }}"
    )
    output("javac", "-encoding", "ascii", "Use.java", "Equation.java", cwd=out)
    assert float(output("java", "Use", cwd=out)) == expected

    output("pdflatex", "-halt-on-error", "-interaction=batchmode", "equation.tex", cwd=out)
    assert "double" in output("pdftotext", "equation.pdf", "-", cwd=out)
    assert (
        from_latex((out / "equation.tex").read_text(), dict(zip(equation["symbols"], row, strict=True)))
        == expected
    )

    book = openpyxl.load_workbook(out / "equation.xlsx")
    assert [(cell.value, cell.data_type) for cell in book.active[1][:3]] == [(name, "s") for name in AWKWARD]
    for cell, value in zip(book.active[2], row, strict=False):
        cell.value = value
    book.save(out / "changed.xlsx")
    profile = f"-env:UserInstallation=file://{tmp_path.parent}/office"
    output(
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "calc",
        "changed.xlsx",
        "equation.xlsx",
        cwd=out,
    )
    changed, written = (
        openpyxl.load_workbook(out / "calc" / name, data_only=True).active
        for name in ("changed.xlsx", "equation.xlsx")
    )
    assert changed["D2"].value == expected
    first = pd.DataFrame([[cell.value for cell in written[2][:3]]], columns=AWKWARD)
    assert written["D2"].value == pytest.approx(evaluate(equation, first)[0], rel=1e-12, abs=0)

    page = visit(out / "equation.html")
    assert AWKWARD[0] in page.locator(".statements:visible").inner_text()


def from_latex(document, values):
    """The value of the first formula, by rewriting each command that it may hold. Any other is an error."""
    text = re.search(r"displaystyle .*? = (.*)\$\n", document)[1]
    names = iter(re.findall(r"\\textrm\{((?:[^{}])*)\}", text))
    plain = {name: name.replace("\\_", "_").replace("$\\theta$", "θ") for name in names}
    for name, symbol in plain.items():
        spelled = re.sub(r"U\+(\w{4})", lambda code: chr(int(code[1], 16)), symbol)
        text = text.replace(f"\\textrm{{{name}}}", f"({values[spelled]})")
    for command, python in [
        (r"\left|", "abs("),
        (r"\right|", ")"),
        (r"\left", ""),
        (r"\right", ""),
        (r"\cdot", "*"),
        (r"\times", "*"),
        (r"\frac", ""),
        ("}{", ")/("),
        ("^", "**"),
        ("{", "("),
        ("}", ")"),
        (r"\ln", "log"),
        (r"\arc", "a"),
        ("\\", ""),
    ]:
        text = text.replace(command, python)
    return eval(text, {"__builtins__": {}}, FUNCTIONS)


def test_explain_opens_with_the_equation_and_a_reader_can_pick_another(product, visit, tmp_path):
    flags = ["--data", shared("tables/yacht.csv"), "--target", "resistance"]
    product.succeed("explain", shared("tables/yacht.onnx"), *flags, "--effort", 1, "--out", tmp_path / "all")
    product.succeed("equation", shared("tables/yacht.onnx"), *flags, "--out", tmp_path / "alone")
    equations, alone = (
        json.loads((tmp_path / name / "equation.json").read_text())["equations"] for name in ("all", "alone")
    )
    assert equations == alone
    front = equations[0]["front"]

    page = visit(tmp_path / "all/report.html")
    section = page.locator("section.equation")
    typeset = section.locator("math:visible")
    for part in typeset, section.locator(".against svg.plot"), section.locator(".front svg.plot"):
        assert 0 < part.bounding_box()["y"] + part.bounding_box()["height"] < 768
    assert "Froude" in typeset.text_content()
    narrow = visit(tmp_path / "alone/equation.html", 375).locator(".typeset:visible")
    assert narrow.evaluate("box => box.scrollWidth <= box.clientWidth")

    section.locator("select").select_option(index=0)
    assert f"R² {front[0]['rSquared']:.3f}" in section.locator(".statements:visible").inner_text()
    assert "does not come near" in section.locator(".statements:visible").inner_text()
    glass = section.locator(".front .glass")
    glass.click(position={"x": glass.bounding_box()["width"] - 1, "y": glass.bounding_box()["height"] - 1})
    assert section.locator("select").evaluate("menu => menu.selectedIndex") == len(front) - 1
    assert section.locator("[data-choice]:visible").first.get_attribute("data-choice") == str(len(front) - 1)
