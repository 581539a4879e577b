// An equation's section shows one of its front at a time, which the menu or a click on the front picks.
for (const [id, { front, against }] of Object.entries(DATA.sections)) {
  if (!front) continue;
  const section = d3.select(document.getElementById(id));
  const menu = section.select("select").node();
  const [left, right] = [".against", ".front"].map((name) => section.select(name).node());
  const drawAgainst = () => drawFigure(left, against[menu.selectedIndex], { state: {}, height: 170 });
  const drawFront = () => drawFigure(right, front, { state: { cursor: [menu.selectedIndex, 0] }, height: 170, onPick: ([place]) => pick(place) });
  function pick(place) {
    menu.selectedIndex = place;
    section.selectAll("[data-choice]").property("hidden", function () { return Number(this.dataset.choice) !== place; });
    drawAgainst();
    drawFront();
  }
  menu.addEventListener("change", () => pick(menu.selectedIndex));
  addSlot(left, drawAgainst);
  addSlot(right, drawFront);
}
refreshAll();
