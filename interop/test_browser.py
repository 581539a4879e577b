"""What the report says, and where, in headless Chromium."""

import json
import re
import subprocess
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from graphs import random_mlp, run_onnx, save_mlp
from pages import pointed, table
from PIL import Image
from product import shared

HOSTILE = "</script><img src=x>"
# Each must be explained on any page or terminal that uses it.
TERMS = [
    "R²",
    "cosine",
    "held-out",
    "signal",
    "criterion",
    "control",
    "principal component",
    "singular value",
]
TERMS += ["cycles", "importance", "descrambled", "raw", "squared norm", "Chebyshev", "tap", "autocorrelation"]


def explained(product, tmp_path, widths, *flags):
    out = tmp_path / "out"
    product.succeed("explain", random_mlp(tmp_path / "m.onnx", *widths), "--out", out, *flags)
    return out


def printed(page, folder):
    """The text of each sheet, and how many pictures they hold."""
    page.pdf(path=folder / "page.pdf", format="A4")
    text, images = (
        subprocess.run([*tool, folder / "page.pdf", *rest], capture_output=True, text=True, check=True).stdout
        for tool, rest in [(["pdftotext", "-raw"], ["-"]), (["pdfimages", "-list"], [])]
    )
    return [re.sub(r"\s+", "", sheet) for sheet in text.split("\f")], len(
        re.findall(r"^ *\d+ +\d+ image", images, re.M)
    )


def test_a_pdf_has_every_section_and_each_figure_whole(product, visit, tmp_path):
    page = visit(explained(product, tmp_path, [8] * 13 + [3], "--input-axis", "t=0:7") / "report.html")
    before = page.locator("svg.plot").count()
    # This runs after the page's own listener, and so sees what goes to the printer.
    page.evaluate("""addEventListener("beforeprint", () => {
        window.sent = [...document.querySelectorAll("figure")].map(figure => [
            figure.querySelector("figcaption").textContent,
            figure.querySelector("svg.plot > g > text")?.textContent ?? "",
            figure.querySelectorAll("image").length,
            figure.querySelector("svg.plot").getBoundingClientRect().toJSON()]);
    })""")
    sheets, images = printed(page, tmp_path)
    sent = page.evaluate("sent")
    assert len(sent) > 8 * before and images == sum(count for _, _, count, _ in sent)
    for layer in range(1, 13):
        assert any(f"Weightsoffc{layer},descrambled" in sheet for sheet in sheets)
    assert "".join(sheets).count("Howfartotrustit") == 12
    for (title, label), count in Counter((title, label) for title, label, _, _ in sent).items():
        # A figure that a page break cut would have its axis's label on another sheet than its title.
        title, label = (re.sub(r"\s+", "", text) for text in (title, label))
        assert sum(sheet.count(title) for sheet in sheets if label in sheet) >= count, title
    boxes = [box for *_, box in sent]
    for i, one in enumerate(boxes):
        assert one["width"] <= 690
        assert not any(
            min(one["right"], other["right"]) - max(one["left"], other["left"]) > 1
            and min(one["bottom"], other["bottom"]) - max(one["top"], other["top"]) > 1
            for other in boxes[:i]
        )
    assert page.locator("details[open]").count() == 0


@pytest.mark.parametrize("width", [1366, 375], ids=["laptop", "phone"])
def test_the_first_screen_has_the_score_the_export_and_the_formula(product, visit, tmp_path, width):
    flags = ["--data", shared("laws/proxy.csv"), "--target", "log_flow", "--out", tmp_path]
    product.succeed("explain", shared("laws/proxy.onnx"), *flags)
    result = json.loads((tmp_path / "result.json").read_text())
    page = visit(tmp_path / "report.html", width)
    for part in [".task", ".safe", ".formulas"] + [".statements", "#uses figure.main"] * (width > 800):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768, part
    verdict = page.locator(".safe").inner_text()
    parts = float(re.search(r"1 part in ([\d,]+)", verdict)[1].replace(",", ""))
    assert (
        verdict.startswith("The export is safe")
        and 0.5 <= parts * result["equivalence"]["maxRelativeError"] <= 1
    )
    assert page.locator(".formulas code").all_inner_texts() == [result["uses"]["variables"][0]["formula"]]
    name, share = page.locator("#uses figure.main .bar-row").first.locator("text").all_text_contents()
    assert name == "log_radius" and float(share) == pytest.approx(
        100 * max(result["uses"]["importance"]), abs=0.05
    )
    assert "departs from the model's response" in page.locator(".lead .reading").first.text_content()
    assert page.locator(".read").inner_text().count("with log_flow as the target. Nothing was left out.") == 1


def test_the_verdict_says_when_only_noise_was_compared(product, visit, tmp_path):
    page = visit(explained(product, tmp_path, [4, 6, 2]) / "report.html")
    assert "samples of noise" in page.locator(".safe").inner_text()
    assert "was not scored" in page.locator(".task").inner_text()


def test_another_view_labels_all_that_is_still_of_the_trained_layer(product, visit, tmp_path):
    model = random_mlp(tmp_path / "m.onnx", 40, 24, 24, 3, names=[HOSTILE, "../x"])
    product.succeed("run", model, "--tap", "both", "--out", tmp_path / "out")
    page = visit(tmp_path / "out" / "report.html")
    assert page.locator("img").count() == 0 and HOSTILE in page.locator("section h2").first.inner_text()
    section, pictures = page.locator("section").first, set()
    for name in ("raw", "control", "descrambled"):
        section.get_by_role("button", name=name, exact=True).click()
        assert all(title.endswith(name) for title in section.locator(".view figcaption").all_inner_texts())
        pictures.add(section.locator('[data-panel="spectrum"] image.cells').get_attribute("href"))
        unlabelled = section.evaluate("""section => [...section.querySelectorAll("figure, ul")]
            .filter(part => !part.closest(".view, .wide"))
            .map(part => part.closest(".lead, .needs, .words, .panel"))
            .filter(box => !box.querySelector(".of-trained:not([hidden])")).length""")
        assert (unlabelled == 0) == (name != "descrambled")
    assert len(pictures) == 3
    assert all(
        re.search("raw|descrambled|control", title)
        for title in section.locator(".wide figcaption").all_inner_texts()
    )
    section.get_by_role("button", name="side by side").click()
    assert section.locator('[data-panel="spectrum"] image.cells').count() == 3


def compared(product, visit, tmp_path, first, second, x):
    np.save(tmp_path / "x.npy", x)
    models = [
        save_mlp(tmp_path / f"{i}.onnx", [w.astype("f4") for w in each])
        for i, each in enumerate([first, second])
    ]
    flags = ["--data", tmp_path / "x.npy", "--criterion", "match", "--out", tmp_path / "out"]
    product.succeed("compare", *models, *flags, "--input-axis", "t=0:1", "--output-axis", "r=2:4")
    a, b = (run_onnx(model, x) for model in models)
    numbers = json.loads((tmp_path / "out" / "compare.json").read_text())
    assert numbers["outputAgreement"] == pytest.approx(
        1 - 2 * np.mean((a - b) ** 2) / np.mean(a.var(0) + b.var(0)), abs=1e-3
    )
    return visit(tmp_path / "out" / "compare.html"), numbers


@pytest.mark.parametrize(
    ("other", "verdict"),
    [
        ("reordered", "learned much the same"),
        ("proxy", "much the same outputs, but respond differently"),
        ("changed", "only partly the same"),
        ("unrelated", "do not compute the same"),
    ],
)
def test_a_comparison_opens_with_whether_the_two_learned_the_same(product, visit, tmp_path, other, verdict):
    random = np.random.default_rng(0)
    half = random.normal(size=(500, 4))
    x = np.hstack([half, half + 0.05 * random.normal(size=half.shape)]).astype("f4")
    w, v = np.hstack([0.1 * random.normal(size=(6, 4)), np.zeros((6, 4))]), random.normal(size=(3, 6))
    second = {
        "reordered": [w[::-1], v[:, ::-1]],
        "proxy": [np.roll(w, 4, axis=1), v],
        "changed": [w, v + 0.9 * random.normal(size=v.shape)],
        "unrelated": [0.1 * random.normal(size=(9, 8)), random.normal(size=(3, 9))],
    }[other]
    page, numbers = compared(product, visit, tmp_path, [w, v], second, x)
    assert (
        verdict in page.locator(".verdict").inner_text()
        and page.locator(".verdict").bounding_box()["y"] < 100
    )
    # So close to zero, tanh is nearly a straight line.
    ours, theirs = (v @ w * x.std(0)).ravel(), (second[1] @ second[0] * x.std(0)).ravel()
    assert numbers["responseAgreement"] == pytest.approx(
        ours @ theirs / np.sqrt((ours @ ours) * (theirs @ theirs)), abs=0.03
    )
    assert page.locator('[data-panel="responses"] svg.plot').count() == 2
    for figure in page.locator('[data-panel="picture"] figure, [data-panel="weights"] figure').all():
        assert pointed(figure, 0.01, 0.99)[1] == "t 0, neuron for r 2"


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_phone_shows_every_column_of_the_overview_in_the_systems_theme(product, visit, tmp_path, scheme):
    page = visit(explained(product, tmp_path, [8, 12, 10, 6]) / "report.html", 360, color_scheme=scheme)
    edges = [heading.bounding_box() for heading in page.locator(".overview th").all()]
    assert len(edges) == 5 and all(box["width"] > 0 and box["x"] + box["width"] <= 348.5 for box in edges)
    page.screenshot(path=tmp_path / "screen.png")
    assert (np.median(Image.open(tmp_path / "screen.png").convert("L")) < 60) == (scheme == "dark")
    ink = page.locator("svg.plot text").first.evaluate("text => getComputedStyle(text).fill")
    assert (int(re.search(r"\d+", ink)[0]) > 200) == (scheme == "dark")


def test_images_that_were_read_are_shown_as_images(product, visit, tmp_path):
    images = np.zeros((20, 12, 12))
    images[:, 3:9, 5:7] = np.linspace(1, 0.5, 20)[:, None, None]
    np.save(tmp_path / "x.npy", images.reshape(20, -1))
    out = explained(product, tmp_path, [144, 6, 3], "--data", tmp_path / "x.npy", "--input-axis", "12x12")
    samples = visit(out / "report.html").locator("#samples")
    assert samples.locator("table").count() == 0
    samples.locator(".tile image").first.screenshot(path=tmp_path / "tile.png")
    shown = np.asarray(
        Image.open(tmp_path / "tile.png").convert("L").resize((12, 12), Image.Resampling.NEAREST)
    )
    assert np.array_equal(shown[1:-1, 1:-1] > 128, images[0, 1:-1, 1:-1] > 0)


@pytest.mark.parametrize("command", ["explain", "run", "compare"])
def test_the_page_and_the_terminal_explain_their_terms(product, visit, tmp_path, command):
    model = random_mlp(tmp_path / "m.onnx", 12, 10, 10, 4)
    pd.DataFrame(np.random.default_rng(0).normal(size=(200, 12)).cumsum(1)).to_csv(
        tmp_path / "x.csv", header=False, index=False
    )
    models = [model] * (2 if command == "compare" else 1)
    terminal = product.succeed(
        command, *models, "--data", tmp_path / "x.csv", "--tap", "both", "--out", tmp_path / "out"
    )
    page = visit(next((tmp_path / "out").glob("*.html")))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    text = " ".join(page.locator("body > :not(script)").all_text_contents())
    glossaries = [
        " ".join(page.locator(".glossary dt").all_inner_texts()),
        " ".join(re.findall(r"^  (.*?): ", terminal.partition("Terms:")[2], re.M)),
    ]
    for words, glossary in zip([text, terminal.partition("Terms:")[0]], glossaries, strict=True):
        assert not re.search("[ηᵀ‖₊₋]|⁻¹", words)
        used = [
            term for term in [*TERMS, "pre", "post"] if re.search(rf"(?<![\w.-]){term}s?(?![\w.])", words)
        ]
        assert len(used) >= 4 and [term for term in used if term not in glossary] == []


def test_a_4096_wide_layer_stays_under_10_megabytes(product, visit, tmp_path):
    product.succeed("run", random_mlp(tmp_path / "m.onnx", 1024, 4096, 8), "--out", tmp_path / "out")
    assert (tmp_path / "out" / "report.html").stat().st_size < 10e6
    assert (
        "largest of a block" in visit(tmp_path / "out" / "report.html").locator("figure.large").text_content()
    )


def test_forty_layers_sort_and_draw_only_some_at_first(product, visit, tmp_path):
    out = explained(product, tmp_path, [16] * 41 + [4])
    taps = json.loads((out / "result.json").read_text())["taps"]
    page = visit(out / "report.html")
    assert page.locator(".profile a").count() == 40 and page.locator("svg.plot").count() < 35
    rising = [f"{tap['layer']} (pre)" for tap in sorted(taps, key=lambda tap: tap["prediction"]["rSquared"])]
    for expected in (rising, rising[::-1]):
        page.get_by_role("button", name="Predicts the output").click()
        assert page.locator(".overview tbody a").all_inner_texts() == expected
    page.get_by_role("link", name="fc39 (pre)", exact=True).click()
    page.locator('[id="39-fc39-pre"] figure.main svg.plot').wait_for()


def test_a_comparison_names_and_draws_the_input_that_only_the_second_model_uses(product, visit, tmp_path):
    names = [f"gene {letter}" for letter in "abcdefghijklmno"] + ["batch"]
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 16)), columns=names)
    frame.to_csv(tmp_path / "x.csv", index=False)
    models = [
        save_mlp(tmp_path / f"{i}.onnx", [0.01 * np.eye(16, dtype="f4"), np.float32([[1] * 15 + [batch]])])
        for i, batch in enumerate([0, -3])
    ]
    product.succeed("compare", *models, "--data", tmp_path / "x.csv", "--out", tmp_path / "out")
    page = visit(tmp_path / "out" / "compare.html")
    assert "difference between the responses is in batch." in page.locator(".verdict").inner_text()
    first, second = page.locator('[data-panel="responses"] figure').all()
    assert second.locator(".bar-row text").first.text_content() == "batch"
    alike = [figure.locator(".bar-row rect").nth(1) for figure in (first, second)]
    for side in ("x", "width"):
        assert float(alike[0].get_attribute(side)) == pytest.approx(float(alike[1].get_attribute(side)), 0.01)
    assert second.locator(".bar-row").count() == 12 and {row[0] for row in table(second)[1:]} == set(names)


def test_one_matched_neuron_does_not_make_unrelated_layers_alike(product, visit, tmp_path):
    random = np.random.default_rng(0)
    models = [
        save_mlp(
            tmp_path / f"{i}.onnx",
            [0.3 * random.normal(size=shape).astype("f4") for shape in [(9, 8), (7, 9), (1, 7)]],
        )
        for i in range(2)
    ]
    product.succeed("compare", *models, "--criterion", "match", "--out", tmp_path / "out")
    assert abs(json.loads((tmp_path / "out" / "compare.json").read_text())["pairs"][1]["descrambled"]) < 0.6


def test_a_right_to_left_name_leaves_each_term_its_own_sign(product, visit, tmp_path):
    names = ["\u05d7\u05d5\u05dd", "\u05dc\u05d7\u05e5", "c\u202e", "d"]
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 4)), columns=names)
    frame.to_csv(tmp_path / "x.csv", index=False)
    model = save_mlp(tmp_path / "m.onnx", [0.1 * np.float32([[4, -3, 2, -1]] * 2), np.ones((1, 2), "f4")])
    product.succeed("explain", model, "--data", tmp_path / "x.csv", "--out", tmp_path / "out")
    page = visit(tmp_path / "out" / "report.html")
    places = page.locator(".formulas code").evaluate(
        """(code, marks) => marks.map(mark => {
            const [range, at] = [new Range(), code.textContent.indexOf(mark)];
            range.setStart(code.firstChild, at);
            range.setEnd(code.firstChild, at + 1);
            return range.getBoundingClientRect().x;
        })""",
        [names[0][0], "+", "c", "−", names[1][0], "d"],
    )
    assert places == sorted(set(places))
    assert [row[0] for row in table(page.locator("#uses figure.main"))[1:3]] == names[:2]
