// A formula breaks only between its terms, so one with a term too wide for the page gets smaller type.
function shrinkToFit(box) {
  const formula = box.firstElementChild;
  for (let percent = 100; percent >= 50; percent -= 5) {
    formula.style.fontSize = `${percent}%`;
    if (box.scrollWidth <= box.clientWidth) return;
  }
}

// An equation's section shows one of its front at a time, which the menu or a click on the front picks.
for (const [id, { front, against }] of Object.entries(DATA.sections)) {
  if (!front) continue;
  const section = d3.select(document.getElementById(id));
  const menu = section.select("select").node();
  const [left, right] = [".against", ".front"].map((name) => section.select(name).node());
  function drawAgainst() {
    drawFigure(left, against[menu.selectedIndex], { state: {}, height: 170 });
    shrinkToFit(section.select("[data-choice]:not([hidden]) .typeset").node());
  }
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
