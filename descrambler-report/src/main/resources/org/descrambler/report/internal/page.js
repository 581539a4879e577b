// Lays out each section: its large picture, the analyses that fold away, and their switch between raw, descrambled and control.
// A long report draws its later figures only as they come into view.
const EAGER_FIGURES = 100;
const EAGER_LEADS = 3;
const waiting = new WeakMap();
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    waiting.get(target)();
  }
}, { rootMargin: "1200px" });

function drawInView(element, eager, draw) {
  if (eager) return draw();
  waiting.set(element, draw);
  watcher.observe(element);
}

function showPanels(grid, panels, mode, eager) {
  const shown = (panel) => {
    if (panel.together || mode === "side by side") return panel.variants;
    return [panel.variants.find((variant) => variant.name === mode) ?? panel.variants[0]];
  };
  const boxes = grid.text("").selectAll("div").data(panels).join("div")
    .attr("class", (panel) => (shown(panel).length > 1 ? "panel wide" : "panel")).attr("data-panel", (panel) => panel.id);
  const figures = boxes.append("div").attr("class", "variants").selectAll("figure").data(shown).join("figure").style("min-height", "320px");
  boxes.append("p").attr("class", "caption").text((panel) => panel.caption);
  figures.each(function (variant) { drawInView(this, eager, () => drawFigure(this, variant.figure)); });
}

// Returns a function that draws the panels, unless they are folded away.
function analyses(rest, panels, eager) {
  const switched = panels.filter((panel) => !panel.together);
  const names = [...new Set(switched.filter((panel) => panel.variants.length > 1).flatMap((panel) => panel.variants.map((v) => v.name)))];
  const fixed = rest.append("div").attr("class", "panels");
  const buttons = rest.append("div").attr("class", "switch").attr("role", "group").attr("aria-label", "Which weights to analyse")
    .selectAll("button").data(names.length ? [...names, "side by side"] : []).join("button").text((name) => name);
  const grid = rest.append("div").attr("class", "panels");
  let mode = "descrambled";
  let width = 0;
  const show = (chosen) => {
    mode = chosen;
    buttons.attr("aria-pressed", (name) => name === mode);
    showPanels(grid, switched, mode, eager);
  };
  const draw = () => {
    if (rest.property("open") === false || width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    showPanels(fixed, panels.filter((panel) => panel.together), mode, eager);
    show(mode);
  };
  buttons.on("click", (event, name) => show(name));
  rest.on("toggle", draw);
  return draw;
}

// A click on a heading sorts by its column, and another reverses that.
d3.selectAll(".overview th").on("click", function () {
  const rising = this.getAttribute("aria-sort") !== "ascending";
  d3.selectAll(".overview th").attr("aria-sort", null);
  this.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const body = document.querySelector(".overview tbody");
  body.append(...d3.sort(body.rows, (row) => (rising ? 1 : -1) * Number(row.cells[this.cellIndex].dataset.key)));
});

let figureCount = 0;
const redraws = Object.entries(DATA.sections).map(([id, { figure, lead, panels }], index) => {
  const section = d3.select(document.getElementById(id));
  const drawRest = analyses(section.select(".rest"), panels, (figureCount += panels.length) < EAGER_FIGURES);
  const [main, folded] = [section.select("figure.main").node(), section.select("details.picture")];
  const drawPicture = () => {
    if (lead && (folded.empty() || folded.property("open"))) drawInView(section.select(".lead").node(), index < EAGER_LEADS, () => drawLead(section, lead));
  };
  folded.on("toggle", drawPicture);
  return () => {
    if (figure) drawInView(main, index < EAGER_LEADS, () => drawFigure(main, figure));
    drawPicture();
    drawRest();
  };
});

let drawnWidth = 0;
function drawAll() {
  if (drawnWidth === document.body.clientWidth) return;
  drawnWidth = document.body.clientWidth;
  redraws.forEach((redraw) => redraw());
}
document.documentElement.style.overflowY = "scroll";
drawAll();
let pending;
window.addEventListener("resize", () => { clearTimeout(pending); pending = setTimeout(drawAll, 150); });
