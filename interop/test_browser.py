"""The report in headless Chromium."""

import json
import shutil

import numpy as np
import pytest
from graphs import random_mlp
from playwright.sync_api import sync_playwright
from product import shared

HOSTILE = "</script><img src=x>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "Chromium must be on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


def visit(browser, path, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    trouble = []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
    page.goto(path.as_uri())
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return page, trouble


@pytest.mark.parametrize("width", [1366, 375], ids=["laptop", "phone"])
def test_switch_zoom_and_pointer(product, browser, tmp_path, width):
    model = random_mlp(tmp_path / "m.onnx", 40, 24, 24, 3, names=[HOSTILE, "../x"])
    product.succeed("run", model, "--tap", "both", "--out", tmp_path / "out")
    page, trouble = visit(browser, tmp_path / "out" / "report.html", width)
    assert page.locator("img").count() == 0
    assert HOSTILE in page.locator("section h2").first.inner_text()

    section = page.locator("section").first
    panel = section.locator('[data-panel="spectrum"]')

    def picture():
        return panel.locator("canvas").evaluate("canvas => canvas.toDataURL()")

    pictures = set()
    for name in ("raw", "control", "descrambled"):
        section.get_by_role("button", name=name, exact=True).click()
        assert name in panel.locator("figcaption").inner_text()
        pictures.add(picture())
    assert len(pictures) == 3

    ticks = panel.locator(".x-axis").text_content()
    panel.get_by_role("button", name="Zoom in").click()
    assert picture() not in pictures and panel.locator(".x-axis").text_content() != ticks
    panel.get_by_role("button", name="Zoom out").click()
    assert picture() in pictures

    weights = section.locator('[data-panel="weights"] figure').nth(1)
    weights.locator(".glass").hover(position={"x": 2, "y": 2})
    shown = weights.locator(".readout").inner_text().replace("−", "-").split()
    expected = np.load(tmp_path / "out" / "1-script_img_src_x-pre" / "weights.npy")[0, 0]
    assert float(shown[1]) == pytest.approx(expected, rel=1e-2) and shown[2:] == ["at", "(0,", "0)"]

    section.get_by_role("button", name="side by side").click()
    assert panel.locator("canvas").count() == 3
    assert trouble == []


def test_comparison(product, browser, tmp_path):
    product.succeed(
        "compare",
        random_mlp(tmp_path / "a.onnx", 20, 12, 3),
        random_mlp(tmp_path / "b.onnx", 20, 9, 3),
        "--out",
        tmp_path / "out",
    )
    page, trouble = visit(browser, tmp_path / "out" / "compare.html", 1366)
    assert page.locator("canvas").count() == 3 and trouble == []


def test_a_4096_wide_layer_stays_under_10_megabytes(product, browser, tmp_path):
    product.succeed("run", random_mlp(tmp_path / "m.onnx", 1024, 4096, 8), "--out", tmp_path / "out")
    assert (tmp_path / "out" / "report.html").stat().st_size < 10e6
    assert visit(browser, tmp_path / "out" / "report.html", 1366)[1] == []


def explained(product, tmp_path, widths, *flags):
    out = tmp_path / "out"
    product.succeed("explain", random_mlp(tmp_path / "m.onnx", *widths), "--out", out, *flags)
    return out


def readout(figure, x, y):
    box = figure.locator(".glass").bounding_box()
    figure.locator(".glass").hover(position={"x": x * box["width"], "y": y * box["height"]})
    value, _, where = figure.locator(".readout").inner_text().replace("−", "-").partition(" at ")
    return float(value.split()[-1]), where


@pytest.mark.parametrize("width", [1366, 375], ids=["laptop", "phone"])
def test_choosing_a_neuron_shows_its_row_and_the_rest_unfolds(product, browser, tmp_path, width):
    axes = ["--input-axis", f"{HOSTILE}=0:7", "--output-axis", "r=10:15"]
    out = explained(product, tmp_path, [8, 12, 6], *axes)
    weights = np.load(out / "1-fc1-pre" / "weights.npy")
    page, trouble = visit(browser, out / "report.html", width)
    large, small = page.locator("figure.large"), page.locator(".neuron figure")
    assert page.locator("img").count() == 0 and HOSTILE in large.text_content()
    assert 1 <= page.locator(".reading li").count() <= 4
    assert readout(large, 0.01, 0.99)[0] == pytest.approx(weights[0, 0], rel=1e-2)

    page.locator(".neuron select").select_option(label="11")
    assert readout(small, 2.5 / 8, 0.5) == (pytest.approx(weights[1, 2], rel=1e-2), "2")
    large.locator(".glass").click(position={"x": 5, "y": 5})
    assert page.locator(".neuron select option:checked").inner_text() == "15"
    assert readout(small, 2.5 / 8, 0.5)[0] == pytest.approx(weights[5, 2], rel=1e-2)

    assert page.locator('[data-panel="spectrum"]').count() == 0
    page.locator("summary").click()
    page.locator('[data-panel="spectrum"] canvas').wait_for()
    assert trouble == []


def test_the_first_screen_holds_the_answer(product, browser, tmp_path):
    out = explained(product, tmp_path, [8, 12, 10, 6])
    page, _ = visit(browser, out / "report.html", 1366)
    for part in (".statements", "#uses figure.main", "#uses .rest .plot"):
        box = page.locator(part).first.bounding_box()
        assert box["y"] + box["height"] <= 800, part


def test_a_table_opens_with_its_formula_and_a_bar_for_each_column(product, browser, tmp_path):
    flags = ["--data", shared("laws/proxy.csv"), "--target", "log_flow", "--out", tmp_path]
    product.succeed("explain", shared("laws/proxy.onnx"), *flags)
    uses = json.loads((tmp_path / "result.json").read_text())["uses"]
    page, trouble = visit(browser, tmp_path / "report.html", 375)
    assert page.locator(".formulas code").all_inner_texts() == [uses["variables"][0]["formula"]]
    name, _, share = page.locator("#uses figure.main .bars div").first.locator("span").all_inner_texts()
    assert name == "log_radius" and float(share) == pytest.approx(100 * max(uses["importance"]), abs=0.05)
    assert "departs from the model's response" in page.locator(".reading").first.inner_text()
    assert trouble == []


def test_images_are_tiles_and_labels_stay_text(product, browser, tmp_path):
    (tmp_path / "labels.txt").write_text(f"a & b\n{HOSTILE}\nc\n")
    axes = ["--input-axis", "4x6", "--output-axis", tmp_path / "labels.txt"]
    out = explained(product, tmp_path, [24, 8, 8, 3], *axes)
    page, trouble = visit(browser, out / "report.html", 1366)
    first, second = page.locator("section:not(#samples, #uses)").all()
    assert first.locator(".tiles button").all_inner_texts() == ["a & b", HOSTILE, "c"]
    first.locator(".tiles button").nth(1).click()
    value, where = readout(first.locator(".neuron figure"), 2.5 / 6, 1.5 / 4)
    assert where == "(2, 1)"
    assert value == pytest.approx(np.load(out / "1-fc1-pre" / "weights.npy")[1, 8], rel=1e-2)
    assert page.locator("#uses figure.main .tiles button").all_inner_texts() == ["a & b", HOSTILE, "c"]
    assert second.locator("figure.large canvas").count() == 0
    second.get_by_text("The picture of its weights").click()
    assert readout(second.locator("figure.large"), 0.5, 0.1)[1] == f"({HOSTILE}, a & b)"
    assert page.locator("img").count() == 0 and trouble == []


def test_forty_layers_sort_and_draw_only_what_is_in_view(product, browser, tmp_path):
    out = explained(product, tmp_path, [16] * 41 + [4])
    taps = json.loads((out / "result.json").read_text())["taps"]
    page, trouble = visit(browser, out / "report.html", 1366)
    assert page.locator(".profile a").count() == 40 and page.locator("canvas").count() < 20
    rising = [f"{tap['layer']} (pre)" for tap in sorted(taps, key=lambda tap: tap["prediction"]["rSquared"])]
    for expected in (rising, rising[::-1]):
        page.get_by_role("button", name="Predicts the output").click()
        assert page.locator(".overview tbody a").all_inner_texts() == expected
    page.get_by_role("link", name="fc30 (pre)", exact=True).click()
    page.locator('[id="30-fc30-pre"] figure.main canvas').wait_for()
    assert trouble == []
