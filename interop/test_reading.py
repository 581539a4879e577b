"""The terminal's summary, and a page as a reader meets it: at a laptop's size, in print, and in Firefox."""

import json
import re
from itertools import pairwise

import firefox
import numpy as np
import pandas as pd
import pytest
from graphs import random_mlp
from pages import said, saved, table
from product import ROOT, shared
from skl2onnx import to_onnx
from sklearn.neural_network import MLPClassifier

CONCRETE = (shared("tables/concrete-0.onnx"), "--data", shared("tables/concrete.csv"), "--target", "strength")
TUMOURS = (shared("tables/tumours.onnx"), "--data", shared("tables/tumours.csv"), "--target", "diagnosis")
PIPE = (shared("laws/pipe.onnx"), "--data", shared("laws/pipe.csv"), "--target", "friction")
DEERNET = (ROOT / "samples/deernet/deernet.onnx", "--data", ROOT / "samples/deernet/traces.npy")
# The boxes of some elements that are drawn.
BOXES = "all => all.map(one => one.getBoundingClientRect().toJSON()).filter(box => box.width)"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(CONCRETE, "strength = "), ((*TUMOURS, "--columns", "3-32"), "log-odds"), (DEERNET, "power")],
    ids=["concrete", "tumours", "deernet"],
)
def test_explain_prints_at_most_16_lines(product, tmp_path, arguments, words):
    outcome = product.call("explain", *arguments, "--effort", 1, "--out", tmp_path, brief=True)
    assert len((outcome.out + outcome.err).splitlines()) <= 16
    assert all(part in outcome.out for part in (words, "safe to use", "--verbose", "report.html"))
    assert "Terms:" not in outcome.out and "random" not in outcome.out
    for finding in json.loads((tmp_path / "result.json").read_text())["uses"]["findings"]:
        assert finding["sentence"] in outcome.out or "Warning" not in finding["sentence"]


def test_a_tables_page_follows_the_questions_and_folds_what_would_mislead(product, visit, tmp_path):
    product.succeed("explain", *CONCRETE, "--report", "full", "--out", tmp_path)
    page = visit(tmp_path / "report.html")
    text = page.inner_text("body")
    questions = ["scores R²", "What the model uses", "is wrong", "layers work", "What you can take away"]
    places = [text.index(words) for words in questions]
    assert places == sorted(places) and "random ones" not in text
    assert not any(figure.is_visible() for figure in page.locator("figure.large").all())
    curve = page.locator('[data-panel="curve-1"] figure')
    curve.scroll_into_view_if_needed()
    assert "predicted strength" in saved(curve, "svg").read_text()
    assert (tmp_path / "curve-1.png").exists() and (tmp_path / "interaction-1.png").exists()


def test_unnamed_columns_get_no_spectra(product, visit, tmp_path):
    np.save(tmp_path / "x.npy", np.random.default_rng(0).normal(size=(200, 12)))
    model = random_mlp(tmp_path / "m.onnx", 12, 10, 2)
    product.succeed("run", model, "--data", tmp_path / "x.npy", "--out", tmp_path / "o")
    page = visit(tmp_path / "o/report.html")
    assert page.locator('[data-panel="weights"]').count() == 1
    assert page.locator('[data-panel^="spectrum"], [data-panel="input-response"]').count() == 0


def test_saved_figures_name_their_class_and_their_colours_and_hold_every_column(product, visit, tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 16)), columns=list("abcdefghijklmnop"))
    labels = np.where(frame.a + frame.b**2 > 1, "sick", "well")
    fitted = MLPClassifier([8], random_state=0).fit(frame.values, labels)
    (tmp_path / "m.onnx").write_bytes(to_onnx(fitted, frame.values[:1].astype("f")).SerializeToString())
    frame.to_csv(tmp_path / "d.csv", index=False)
    product.succeed("explain", tmp_path / "m.onnx", "--data", tmp_path / "d.csv", "--out", tmp_path / "o")
    page = visit(tmp_path / "o/report.html")
    assert "class well" in table(page.locator('[data-panel="curve-1"] figure'))[0][-1]
    assert {row[0] for row in table(page.locator('[data-panel="response"] figure'))[1:]} == set(frame.columns)

    product.succeed("explain", *PIPE, "--out", tmp_path / "pipe")
    scatter = visit(tmp_path / "pipe/report.html").locator('[data-panel="variable-1"] figure')
    other = json.loads((tmp_path / "pipe/result.json").read_text())["uses"]["variables"][1]["formula"]
    assert other in scatter.locator("figcaption").inner_text().partition("coloured by")[2]


@pytest.fixture(scope="module")
def spectrum(product, tmp_path_factory):
    out = tmp_path_factory.mktemp("spectrum")
    axes = ("--input-axis", "wavelength (nm)=1550:1552", "--output-axis", "centre (nm)=1550.5:1551.5")
    np.save(out / "x.npy", np.random.default_rng(0).normal(size=(1500, 200)))
    model = random_mlp(out / "m.onnx", 200, 150, 150)
    product.succeed("explain", model, "--data", out / "x.npy", *axes, "--out", out)
    return out / "report.html"


def test_close_wavelengths_are_told_apart_and_counts_are_explained(visit, spectrum):
    page = visit(spectrum)
    names = page.locator(".neuron option").all_inner_texts()
    assert len(set(names)) == len(names) == 150
    for figure in (page.locator("figure.large"), page.locator(".neuron figure")):
        places = set()
        for _ in range(5):
            figure.locator("svg.plot").press("ArrowRight")
            places.add(said(figure).partition(" at ")[2])
        assert len(places) == 5
    assert "1024 of the 1500 samples" in page.locator(".safe").inner_text()
    assert "of the 1500 samples, drawn at random" in page.locator(".answer small").first.inner_text()


def test_the_readout_comes_into_view_with_an_arrow_key(visit, spectrum):
    page = visit(spectrum)
    large = page.locator("figure.large")
    large.locator("svg.plot").evaluate("plot => { plot.scrollIntoView(false); plot.focus(); }")
    assert large.locator(".readout").bounding_box()["y"] > 760
    page.keyboard.press("ArrowUp")
    box = large.locator(".readout").bounding_box()
    assert box["y"] + box["height"] <= 769


def test_the_switch_keeps_its_figure_in_view_and_hides_no_focused_button(visit, spectrum):
    page = visit(spectrum)
    page.locator("details.rest > summary").click()
    page.get_by_role("button", name="side by side").click()
    last = page.locator(".view .panel").last
    name = last.get_attribute("data-panel")
    last.evaluate("panel => scrollBy(0, panel.getBoundingClientRect().top - 60)")
    page.get_by_role("button", name="raw", exact=True).click()
    assert 0 < page.locator(f'.view [data-panel="{name}"]').bounding_box()["y"] < 400

    buttons = page.locator(".view .panel").first.locator(".tools button")
    buttons.nth(1).focus()
    buttons.first.evaluate("button => scrollBy(0, button.getBoundingClientRect().top - 5)")
    page.keyboard.press("Shift+Tab")
    switch = page.locator(".switch").bounding_box()
    assert buttons.first.bounding_box()["y"] >= switch["y"] + switch["height"]


def test_at_double_density_a_click_chooses_the_row_that_is_read_out(visit, spectrum):
    page = visit(spectrum, device_scale_factor=2)
    large = page.locator("figure.large")
    large.scroll_into_view_if_needed()
    box = large.locator(".glass").bounding_box()
    for step in range(12):
        page.mouse.click(box["x"] + 50, round(box["y"]) + 100.5 + step)
        assert said(large).endswith(" " + page.locator(".neuron option:checked").inner_text())


def test_in_print_no_ticks_run_together(visit, spectrum):
    page = visit(spectrum)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    for axis in page.locator(".x-axis").all():
        boxes = sorted(axis.locator(".tick text").evaluate_all(BOXES), key=lambda box: box["left"])
        assert all(one["right"] <= other["left"] + 2 for one, other in pairwise(boxes))


def test_the_frame_cuts_no_dot(product, visit, tmp_path):
    product.succeed("explain", random_mlp(tmp_path / "m.onnx", 6, 8, 2), "--out", tmp_path / "o")
    page = visit(tmp_path / "o/report.html")
    page.locator("details.rest > summary").click()
    curve = page.locator('[data-panel="fidelity"] figure')
    curve.scroll_into_view_if_needed()
    dots = curve.locator(".curves path[stroke-width='5']").first.get_attribute("d")
    width = float(curve.locator(".glass").get_attribute("width"))
    places = [float(x) for x in re.findall(r"M([-\d.]+),", dots)]
    assert min(places) >= 2.5 and max(places) <= width - 2.5


def test_a_printed_comparison_names_all_16_columns(product, visit, tmp_path):
    names = [f"gene {letter}" for letter in "abcdefghijklmnop"]
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 16)), columns=names)
    frame.to_csv(tmp_path / "x.csv", index=False)
    models = [random_mlp(tmp_path / f"{width}.onnx", 16, width, 3) for width in (8, 9)]
    product.succeed("compare", *models, "--data", tmp_path / "x.csv", "--out", tmp_path / "o")
    page = visit(tmp_path / "o/compare.html")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    axes = page.locator('[data-panel="weights"] .x-axis').all()
    assert axes and all(axis.locator(".tick text").all_text_contents() == names for axis in axes)


def test_firefox_draws_the_file_and_reads_it_out_as_chromium_does(visit, spectrum, tmp_path):
    script = """(() => {
        const large = document.querySelector("figure.large");
        for (const key of ["ArrowRight", "ArrowUp", "+"])
            large.querySelector("svg.plot").dispatchEvent(new KeyboardEvent("keydown", { key }));
        return [
            [...document.querySelectorAll("figcaption, .choice")].map(each => each.textContent),
            /^weight .* at wavelength/.test(large.querySelector(".readout").textContent),
            document.documentElement.scrollWidth <= innerWidth,
        ];
    })()"""
    titles, read_out, fits = firefox.evaluate(spectrum, script, tmp_path)
    assert titles == visit(spectrum).evaluate(script)[0] and len(titles) > 3 and read_out and fits
