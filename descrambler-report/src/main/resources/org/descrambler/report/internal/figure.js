// What every figure has: a title, buttons, and a cursor that the pointer or the keyboard moves.
// Each kind draws into an SVG, and returns a view: its area and height, the nearest cursor to a pixel, a cursor's pixel and text, and its table.
const KINDS = { plot: drawPlot, tiles: drawTiles, bars: drawBars };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEYS = "Arrow keys read values, ten at a time with Ctrl.";
const ZOOM_KEYS = " Plus and minus zoom, Shift and the arrows pan, and 0 resets.";

function addButton(toolbar, text, name, action) {
  return toolbar.append("button").attr("aria-label", name).attr("title", name).text(text).on("click", action);
}

// The place is kept as shares of the area, so that it outlasts a change of size.
function addZoom(glass, view, state, toolbar, repainted) {
  const { width, height } = view.area;
  const extent = [[0, 0], [width, height]];
  // The wheel and one finger scroll the page, unless Ctrl is held or the figure is already zoomed.
  const zoom = d3.zoom().scaleExtent([1, 64]).extent(extent).translateExtent(extent).filter(function (event) {
    if (event.type === "wheel") return event.ctrlKey || event.metaKey;
    return event.type === "touchstart" ? event.touches.length > 1 || d3.zoomTransform(this).k > 1 : !event.button;
  });
  const actions = {
    by: (factor, about) => glass.call(zoom.scaleBy, factor, about),
    pan: (dx, dy) => glass.call(zoom.translateBy, ...[dx, dy].map((pixels) => -pixels / d3.zoomTransform(glass.node()).k)),
    reset: () => glass.call(zoom.transform, d3.zoomIdentity),
  };
  addButton(toolbar, "+", "Zoom in", () => actions.by(2));
  addButton(toolbar, "−", "Zoom out", () => actions.by(0.5));
  const reset = addButton(toolbar, "Reset", "Reset the zoom", actions.reset);
  zoom.on("zoom", ({ transform }) => {
    state.zoom = [transform.k, transform.x / width, transform.y / height];
    reset.attr("aria-disabled", transform.k === 1);
    view.paint(transform);
    repainted();
  });
  const [k, x, y] = state.zoom ?? [1, 0, 0];
  glass.call(zoom).call(zoom.transform, new d3.ZoomTransform(k, x * width, y * height));
  return actions;
}

function onKey(event, view, state, zoom, point) {
  const arrow = ARROWS[event.key];
  const { width, height } = view.area;
  const stride = event.ctrlKey || event.metaKey ? 10 : 1;
  const about = state.cursor && view.pixel(state.cursor);
  if (event.altKey || (!arrow && stride > 1)) return;
  if (arrow && event.shiftKey) zoom?.pan((arrow[0] * width) / 8, (arrow[1] * height) / 8);
  else if (arrow) {
    point(state.cursor ? view.clamped(state.cursor.map((at, axis) => at + stride * arrow[axis])) : view.nearest(width / 2, height / 2));
    const outside = view.pixel(state.cursor).map((at, axis) => (at < 0 || at > [width, height][axis] ? at - [width, height][axis] / 2 : 0));
    if (outside.every(Number.isFinite)) zoom?.pan(...outside);
  } else if (event.key === "+" || event.key === "=") zoom?.by(2, about);
  else if (event.key === "-") zoom?.by(0.5, about);
  else if (event.key === "0") zoom?.reset();
  else return;
  event.preventDefault();
  // Panning takes the cursor along, so that what is read out is in view.
  if (arrow && event.shiftKey && about) point(view.nearest(...about));
}

// The state holds the zoom and the cursor from one drawing to the next. A click, or Enter, calls onPick with the cursor.
function drawFigure(element, spec, { state, height, onPick }) {
  const focused = element.contains(document.activeElement);
  const width = element.clientWidth;
  const figure = d3.select(element).text("");
  figure.append("figcaption").text(spec.title);
  const svg = figure.append("svg").attr("class", "plot").attr("tabindex", 0).attr("role", "img").attr("font-family", FONT.family).attr("font-size", FONT.size);
  const toolbar = figure.append("div").attr("class", "tools");
  const readout = figure.append("div").attr("class", "readout").attr("aria-live", "polite");
  const view = KINDS[spec.kind](svg, spec, width, height);
  svg.attr("aria-label", `${spec.title}. ${KEYS}${view.paint ? ZOOM_KEYS : ""}`);
  svg.attr("viewBox", [0, 0, width, view.height + 2]).attr("width", width).attr("height", view.height + 2);

  const above = svg.append("g").attr("transform", `translate(${view.area.left},${view.area.top})`);
  const ring = above.append("circle").attr("class", "pointer ring").attr("r", 0);
  const glass = above.append("rect").attr("class", "glass").attr("width", view.area.width).attr("height", view.area.height);
  function point(cursor = state.cursor && view.clamped(state.cursor)) {
    state.cursor = cursor;
    if (!cursor) return;
    const [x, y] = view.pixel(cursor);
    const inside = x >= 0 && y >= 0 && x <= view.area.width && y <= view.area.height;
    ring.attr("r", inside ? 4 : 0).attr("cx", inside ? x : 0).attr("cy", inside ? y : 0);
    readout.text(view.text(cursor));
  }
  const zoom = view.paint && addZoom(glass, view, state, toolbar, point);
  glass.on("pointermove pointerdown", (event) => point(view.nearest(...d3.pointer(event))));
  // A click's own place is rounded to whole pixels, and may lie in another cell than the one that is read out.
  glass.on("click", () => state.cursor && onPick?.(state.cursor));
  svg.on("keydown", (event) => {
    if (event.key === "Enter" && state.cursor) onPick?.(state.cursor);
    else onKey(event, view, state, zoom, point);
    if (event.defaultPrevented) readout.node().scrollIntoView({ block: "nearest" });
  });
  addButton(toolbar, "SVG", "Save the figure as SVG", () => saveSvg(svg.node(), spec.title));
  addButton(toolbar, "PNG", "Save the figure as a large PNG", () => savePng(svg.node(), spec.title));
  addButton(toolbar, "CSV", "Save its numbers as CSV", () => saveCsv(view.table(), spec.title));
  if (focused) svg.node().focus({ preventScroll: true });
  return view;
}
