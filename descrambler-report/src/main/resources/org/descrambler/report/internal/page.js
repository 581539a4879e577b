// Lays out each section: its large picture, the analyses that fold away, and their switch between raw, descrambled and control.
// A long report draws its later figures only as they come into view, or when it is printed.
const EAGER_FIGURES = 30;
const root = document.documentElement;
const slots = new Map();

function refresh(element) {
  const slot = slots.get(element);
  if (!slot || element.closest("details:not([open])") || slot.width === element.clientWidth) return;
  slot.width = element.clientWidth;
  element.classList.remove("waiting");
  slot.draw();
}

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (slots.has(target)) slots.get(target).near = isIntersecting;
    if (isIntersecting) refresh(target);
  }
}, { rootMargin: "1200px" });

function addSlot(element, draw) {
  slots.set(element, { draw });
  element.classList.add("waiting");
  watcher.observe(element);
}

// Those near the screen, and the first few of the others.
function refreshAll(most = EAGER_FIGURES) {
  let shown = 0;
  for (const [element, slot] of slots) {
    if (!element.isConnected) slots.delete(element);
    else if (!element.closest("details:not([open])") && (shown++ < most || slot.near)) refresh(element);
  }
}

// A panel keeps one zoom for each place in it, whichever variant stands there.
function showPanels(grid, panels, mode) {
  const shown = (panel) => (mode ? panel.variants.filter((variant) => variant.name === mode) : panel.variants);
  const boxes = grid.text("").selectAll("div").data(panels).join("div")
    .attr("class", (panel) => (shown(panel).length > 1 ? "panel wide" : "panel")).attr("data-panel", (panel) => panel.id);
  boxes.each(function (panel) {
    const row = d3.select(this).append("div").attr("class", "variants");
    const height = this.closest(".answer") ? 150 : 210;
    shown(panel).forEach(({ figure }, place) => {
      const element = row.append("figure").node();
      const state = ((panel.states ??= [])[place] ??= {});
      figure.beside = shown(panel).map((variant) => variant.figure);
      addSlot(element, () => drawFigure(element, figure, { state, height }));
    });
    d3.select(this).append("p").attr("class", "caption").text(panel.caption);
  });
}

// Only what follows the switch stands beneath it. Under another view than the descrambled one, all else says what it is of.
function addSwitch(section, rest, panels) {
  const names = panels[0].variants.map((variant) => variant.name);
  rest.append("h3").text("Analyses of one view of the weights");
  const view = rest.append("div").attr("class", "view");
  const buttons = view.append("div").attr("class", "switch").attr("role", "group").attr("aria-label", "Which weights to analyse")
    .selectAll("button").data([...names, "side by side"]).join("button").text((name) => name);
  const grid = view.append("div").attr("class", "panels");
  const fixed = section.selectAll(".lead, .needs, .words, .panel:not(.wide)");
  const labels = fixed.insert("p", ":first-child").attr("class", "of-trained").text("Of the trained layer, descrambled");
  const show = (mode) => {
    buttons.attr("aria-pressed", (name) => name === mode);
    labels.attr("hidden", mode === "descrambled" ? "" : null);
    showPanels(grid, panels, names.includes(mode) ? mode : null);
  };
  buttons.on("click", (event, name) => {
    // The panels change in height, so the first one in view is put back where it was.
    const below = event.currentTarget.parentNode.getBoundingClientRect().bottom;
    const edges = grid.selectAll(".panel").nodes().map((panel) => panel.getBoundingClientRect());
    const anchor = Math.max(0, edges.findIndex((edge) => edge.bottom > below + 100));
    show(name);
    grid.selectAll("figure").each(function () { refresh(this); });
    window.scrollBy(0, grid.node().children[anchor].getBoundingClientRect().top - Math.max(below, edges[anchor].top));
  });
  // A browser takes what lies under the sticky switch for visible.
  grid.on("focusin", ({ target }) => {
    const hidden = view.select(".switch").node().getBoundingClientRect().bottom - target.getBoundingClientRect().top;
    if (hidden > 0 && target.matches(":focus-visible")) window.scrollBy(0, -hidden - 4);
  });
  show("descrambled");
}

// A folded part is built when it first opens.
const unbuilt = new Map();
function unfold(element) {
  unbuilt.get(element)?.();
  unbuilt.delete(element);
}

for (const [id, { figure, lead, panels }] of Object.entries(DATA.sections)) {
  const section = d3.select(document.getElementById(id));
  const [main, rest, state] = [section.select("figure.main").node(), section.select(".rest"), { main: {} }];
  if (figure) addSlot(main, () => drawFigure(main, figure, { state: state.main, height: main.closest(".answer") ? Math.min(330, 0.65 * main.clientWidth) : 130 }));
  if (lead) addSlot(section.select(".lead").node(), () => drawLead(section, lead, state));
  const isSwitched = (panel) => !panel.together && panel.variants.length > 1;
  unbuilt.set(rest.node(), () => {
    showPanels(rest.append("div").attr("class", "panels"), panels.filter((panel) => !isSwitched(panel)));
    if (panels.some(isSwitched)) addSwitch(section, rest, panels.filter(isSwitched));
  });
  if (rest.property("open") !== false) unfold(rest.node());
}

d3.selectAll("details").on("toggle", function () {
  if (!this.open) return;
  unfold(this);
  this.querySelectorAll(".waiting").forEach(refresh);
});

// A click on a heading sorts by its column, and another reverses that.
d3.selectAll(".overview th").on("click", function () {
  const rising = this.getAttribute("aria-sort") !== "ascending";
  d3.selectAll(".overview th").attr("aria-sort", null);
  this.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const body = document.querySelector(".overview tbody");
  body.append(...d3.sort(body.rows, (row) => (rising ? 1 : -1) * Number(row.cells[this.cellIndex].dataset.key)));
});

// For paper, all is unfolded and drawn at the width of a sheet.
let onScreen;
window.addEventListener("beforeprint", () => {
  onScreen ??= { folded: [...document.querySelectorAll("details:not([open])")], scrolled: window.scrollY };
  root.classList.add("printing");
  onScreen.folded.forEach((details) => { details.open = true; unfold(details); });
  refreshAll(Infinity);
});
window.addEventListener("afterprint", () => {
  root.classList.remove("printing");
  onScreen.folded.forEach((details) => { details.open = false; });
  refreshAll(Infinity);
  window.scrollTo(0, onScreen.scrolled);
  onScreen = undefined;
});

let pending;
window.addEventListener("resize", () => {
  clearTimeout(pending);
  pending = setTimeout(refreshAll, 150);
});
refreshAll();
