"""Reading, zooming and saving the report's figures, in headless Chromium."""

import base64
import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from graphs import random_mlp, save_mlp
from pages import pointed, reading, said, saved, table, ticks
from PIL import Image

HOSTILE = "</script><img src=x>"


@pytest.fixture(scope="module")
def ordered(product, tmp_path_factory):
    """Eight times from 0 to 7 go to six distances from 10 to 15, through as many neurons."""
    out = tmp_path_factory.mktemp("ordered")
    axes = ["--input-axis", "time (s)=0:7", "--output-axis", "r (m)=10:15"]
    product.succeed("explain", random_mlp(out / "m.onnx", 8, 6, 6), "--out", out, *axes)
    return out


def weights(out):
    return np.load(out / "1-fc1-pre" / "weights.npy")


def close(value):
    return pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize("width", [1366, 375], ids=["laptop", "phone"])
def test_pointing_gives_the_value_and_the_place_of_a_cell_or_a_point(visit, ordered, width):
    page = visit(ordered / "report.html", width)
    large, small = page.locator("figure.large"), page.locator(".neuron figure")
    assert pointed(large, 0.28, 0.7) == (close(weights(ordered)[1, 2]), "time (s) 2, neuron for r (m) 11")
    assert said(large).startswith("weight ")
    page.locator(".neuron select").select_option(label="11")
    assert pointed(small, 0.28, 0.01) == (close(weights(ordered)[1, 2]), "time (s) 2")
    large.locator(".glass").click(position={"x": 5, "y": 5})
    assert page.locator(".neuron option:checked").inner_text() == "15"

    page.locator("details.rest > summary").click()
    curve = json.loads((ordered / "result.json").read_text())["taps"][0]["fidelity"]
    value, place = pointed(page.locator('[data-panel="fidelity"] figure'), 1 / max(curve["components"]), 0.04)
    assert value < 0.9 and place.startswith("directions kept 1 (R²")


def test_a_folded_analysis_lies_as_the_main_picture_does(visit, ordered):
    page = visit(ordered / "report.html")
    page.locator("details.rest > summary").click()
    raw, descrambled, control = (page.locator('[data-panel="weights"] figure').nth(i) for i in range(3))
    main = pointed(page.locator("figure.large"), 0.9, 0.1)
    assert pointed(descrambled, 0.9, 0.1) == main and pointed(control, 0.9, 0.1)[1] == main[1]
    assert pointed(raw, 0.9, 0.1)[1] == "time (s) 7, raw neuron 5"
    assert pointed(page.locator('[data-panel="row-gram"] figure'), 0.01, 0.01)[1].endswith("(m) 15")
    assert pointed(page.locator('[data-panel="input-vectors"] figure'), 0.99, 0.5)[1].startswith("time (s) 7")


def test_the_zoom_and_the_choice_outlast_a_resize_and_another_choice(visit, ordered):
    page = visit(ordered / "report.html")
    large, small = page.locator("figure.large"), page.locator(".neuron figure")
    whole = pointed(large, 0.01, 0.01)
    page.locator(".neuron select").select_option(label="13")
    for figure in (large, small, large, small):
        figure.get_by_role("button", name="Zoom in").click()
    corners = [pointed(figure, 0.01, 0.01)[1] for figure in (large, small)]
    assert corners[0] != whole[1] and corners[1] == "time (s) 3"
    page.set_viewport_size({"width": 900, "height": 700})
    narrower = large.evaluate("figure => figure.clientWidth")
    page.locator(f"figure.large svg.plot[width='{narrower}']").wait_for()
    assert page.locator(".neuron option:checked").inner_text() == "13"
    page.locator(".neuron select").select_option(label="10")
    assert [pointed(figure, 0.01, 0.01)[1] for figure in (large, small)] == corners
    large.get_by_role("button", name="Reset the zoom").click()
    assert pointed(large, 0.01, 0.01) == whole


def test_the_keyboard_reads_zooms_pans_and_chooses(visit, ordered):
    page = visit(ordered / "report.html")
    large = page.locator("figure.large")
    while not large.locator("svg.plot").evaluate("svg => svg === document.activeElement"):
        page.keyboard.press("Tab")
    for key in ["ArrowLeft", "Control+ArrowLeft", "Control+ArrowDown", "ArrowRight", "ArrowUp", "Enter"]:
        page.keyboard.press(key)
    assert reading(large) == (close(weights(ordered)[1, 1]), "time (s) 1, neuron for r (m) 11")
    assert page.locator(".neuron option:checked").inner_text() == "11"
    seen = [ticks(large)]
    for key in ["+", "Shift+ArrowRight", "0"]:
        page.keyboard.press(key)
        seen.append(ticks(large))
    assert reading(large)[1].startswith("time (s) ") and large.locator(".ring").get_attribute("r") == "4"
    assert seen[0] == seen[3] != seen[1] and float(seen[2][-1]) > float(seen[1][-1])


def test_a_figure_is_saved_with_its_title_and_its_numbers(visit, ordered):
    page = visit(ordered / "report.html", color_scheme="dark")
    figure = page.locator("figure.large")
    for shown, array, columns in [
        (
            page.locator("#uses figure.main"),
            np.load(ordered / "response.npy"),
            ["curve", "time (s)", "slope"],
        ),
        (figure, weights(ordered), ["neuron for r (m)", "time (s)", "weight"]),
    ]:
        header, *rows = table(shown)
        assert len(rows) == array.size
        for r, time, value in np.array(rows, float)[:, [header.index(name) for name in columns]]:
            assert value == pytest.approx(array[round(r) - 10, round(time)], rel=1e-6)
    text = " ".join(ElementTree.parse(saved(figure, "svg")).getroot().itertext())
    assert all(words in text for words in ["Weights of fc1", "time (s)", "r (m)", "weight"])
    png = np.asarray(Image.open(saved(figure, "png")).convert("RGB")).astype(int)
    assert png.shape[1] == 3000 and png[0, 0].tolist() == [255] * 3
    assert (np.ptp(png, axis=2) > 20).mean() > 0.3 and (png.max(axis=2) < 30).mean() > 0.002


def test_heat_maps_side_by_side_share_a_scale_and_mark_what_lies_beyond_it(product, visit, tmp_path):
    first = np.random.default_rng(0).normal(size=(30, 40))
    first[4, 7] = 100
    model = save_mlp(tmp_path / "m.onnx", [first.astype("f4"), np.ones((2, 30), "f4")])
    product.succeed("run", model, "--out", tmp_path, "--report", "page", "--input-axis", "t=0:1")
    figures = visit(tmp_path / "report.html").locator('[data-panel="weights"] figure')
    figures.last.scroll_into_view_if_needed()
    scales = [ticks(figure, ".colour-bar") for figure in figures.all()]
    assert len(scales) == 3 and scales[0] == scales[1] == scales[2] and float(scales[0][0]) < 50
    assert "Clipped: 1 cell in magenta or cyan, up to 100." in " ".join(
        figures.first.locator("text").all_text_contents()
    )
    url = figures.first.locator("image.cells").get_attribute("href")
    image = Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).convert("RGB")
    magenta = (np.asarray(image.resize((40, 30), Image.Resampling.NEAREST)) == [0xF0, 0x32, 0xE6]).all(axis=2)
    assert np.argwhere(magenta).tolist() == [[4, 7]]


def test_the_sentence_follows_the_chosen_class_and_names_stay_text(product, visit, tmp_path):
    names = ["a & b\x01", HOSTILE, '=cmd|"x";@y', "-1"]
    (tmp_path / "labels.txt").write_text("\n".join(names))
    axes = ["--input-axis", "4x6", "--output-axis", tmp_path / "labels.txt"]
    product.succeed("explain", random_mlp(tmp_path / "m.onnx", 24, 8, 8, 4), "--out", tmp_path, *axes)
    scores = json.loads((tmp_path / "result.json").read_text())["taps"][0]["prediction"]["byNeuron"]
    page = visit(tmp_path / "report.html")
    first, second = page.locator("section:not(#samples, #uses)").all()
    for i in (1, 2, 3):
        first.locator(".neuron select").select_option(index=i)
        row, column = divmod(int(weights(tmp_path)[i].argmax()), 6)
        sentence = first.locator(".choice").inner_text()
        assert f"{names[i]} has its highest weight at column {column}, row {row}," in sentence
        assert float(re.search(r"(\d+)%", sentence)[1]) == pytest.approx(100 * max(0, scores[i]), abs=0.51)
    assert pointed(first.locator(".neuron figure"), 2.5 / 6, 1.5 / 4) == (
        close(weights(tmp_path)[3, 8]),
        "column 2, row 1",
    )

    large = first.locator("figure.large")
    assert {row[0] for row in table(large)[1:]} == {names[0], HOSTILE, "'=cmd|\"x\";'@y", "-1"}
    svg = ElementTree.parse(saved(large, "svg")).getroot()
    assert HOSTILE in svg.itertext() and not any(re.search("script|img", each.tag) for each in svg.iter())

    assert second.locator("figure.large svg").count() == 0
    second.get_by_text("The picture of its weights").click()
    assert HOSTILE in pointed(second.locator("figure.large"), 0.4, 0.1)[1]
    assert page.locator("img").count() == 0


def test_a_zoomed_curve_stays_in_view_and_every_scale_has_two_numbers(product, visit, tmp_path):
    # A peak far from the middle, on a floor that lies far from the middle of its height.
    peak = np.exp(-((np.arange(60) - 5.0) ** 2)) + 0.001 * np.arange(60)
    model = save_mlp(tmp_path / "m.onnx", [0.043 * np.float32([peak, peak]), np.ones((1, 2), "f4")])
    product.succeed("explain", model, "--out", tmp_path, "--input-axis", "t=0:59")
    page = visit(tmp_path / "report.html")
    figure = page.locator("#uses figure.main")
    for _ in range(2):
        figure.get_by_role("button", name="Zoom in").click()
    value, _ = pointed(figure, 0.5, 0.5)
    scale = [float(text) for text in ticks(figure, ".y-axis")]
    assert min(scale) <= value <= max(scale) and figure.locator(".ring").get_attribute("r") == "4"
    assert len(ticks(page.locator("figure.large"), ".colour-bar")) > 1
    assert len(ticks(page.locator(".neuron figure"), ".y-axis")) > 1


def test_an_invisible_mark_does_not_hide_a_formula_in_a_csv_file(product, visit, tmp_path):
    (tmp_path / "labels.txt").write_text("a\n\u200e=1+1", encoding="utf-8")
    axes = ["--input-axis", "4x6", "--output-axis", tmp_path / "labels.txt"]
    product.succeed("explain", random_mlp(tmp_path / "m.onnx", 24, 8, 2), "--out", tmp_path, *axes)
    rows = table(visit(tmp_path / "report.html").locator("figure.large"))
    assert {row[0] for row in rows[1:]} == {"a", "'=1+1"}
