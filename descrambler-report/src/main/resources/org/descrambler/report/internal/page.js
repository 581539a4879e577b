// Lays out each section's panels, and the switch between raw, descrambled and control.
// A long report draws its later figures only as they come into view.
const EAGER_FIGURES = 100;
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    drawFigure(target, d3.select(target).datum().figure);
  }
}, { rootMargin: "1200px" });

function showPanels(grid, panels, mode, eager) {
  const shown = (panel) => {
    if (panel.together || mode === "side by side") return panel.variants;
    return [panel.variants.find((variant) => variant.name === mode) ?? panel.variants[0]];
  };
  const boxes = grid.text("").selectAll("div").data(panels).join("div")
    .attr("class", (panel) => (shown(panel).length > 1 ? "panel wide" : "panel")).attr("data-panel", (panel) => panel.id);
  const figures = boxes.append("div").attr("class", "variants").selectAll("figure").data(shown).join("figure").style("min-height", "320px");
  boxes.append("p").attr("class", "caption").text((panel) => panel.caption);
  figures.each(function (variant) {
    if (eager) drawFigure(this, variant.figure);
    else watcher.observe(this);
  });
}

const redraws = [];
let figureCount = 0;
for (const [id, panels] of Object.entries(DATA.sections)) {
  const section = d3.select(document.getElementById(id));
  const switched = panels.filter((panel) => !panel.together);
  const names = [...new Set(switched.filter((panel) => panel.variants.length > 1).flatMap((panel) => panel.variants.map((v) => v.name)))];
  const fixed = section.append("div").attr("class", "panels");
  const buttons = section.append("div").attr("class", "switch").attr("role", "group").attr("aria-label", "Which weights to analyse")
    .selectAll("button").data(names.length ? [...names, "side by side"] : []).join("button").text((name) => name);
  const grid = section.append("div").attr("class", "panels");
  const eager = (figureCount += panels.length) < EAGER_FIGURES;
  let mode = "descrambled";
  const show = (chosen) => {
    mode = chosen;
    buttons.attr("aria-pressed", (name) => name === mode);
    showPanels(grid, switched, mode, eager);
  };
  buttons.on("click", (event, name) => show(name));
  redraws.push(() => {
    showPanels(fixed, panels.filter((panel) => panel.together), mode, eager);
    show(mode);
  });
}

let drawnWidth = 0;
function drawAll() {
  if (drawnWidth === document.body.clientWidth) return;
  drawnWidth = document.body.clientWidth;
  redraws.forEach((redraw) => redraw());
}
document.documentElement.style.overflowY = "scroll";
drawAll();
let pending;
window.addEventListener("resize", () => {
  clearTimeout(pending);
  pending = setTimeout(drawAll, 150);
});
