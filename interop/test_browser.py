"""The report in headless Chromium."""

import shutil

import numpy as np
import pytest
from graphs import random_mlp
from playwright.sync_api import sync_playwright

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
