"use strict";
// Draws one figure: D3 gives the scales, axes and zoom, and a canvas shows the data.
const DATA = JSON.parse(document.getElementById("figures").textContent);
const decode = (text, Type) => new Type(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const numbers = (values) => (typeof values === "string" ? decode(values, Float32Array) : values);
const colourScale = (signed) => d3.piecewise(d3.interpolateRgb, signed ? DATA.diverging : DATA.rising);
const short = (value) => d3.format(value !== 0 && Math.abs(value) < 1e-3 ? ".2~e" : ".4~g")(value);

const cellValues = (map) => Float64Array.from(decode(map.cells, Int16Array), (n) => (map.largest * n * Math.abs(n)) / 32767 ** 2);
const share = (axis, value) => Math.min(0.999999, Math.max(0, (value - axis.from) / (axis.to - axis.from)));
const LONGEST_NAME = 22;
const cut = (name) => (name.length > LONGEST_NAME ? `${name.slice(0, 10)}…${name.slice(-10)}` : name);
const nameRoom = (axis) => 6 * Math.min(LONGEST_NAME, d3.max(axis.names, (name) => name.length) ?? 0);

// A place along an axis, as its name, its number or its quantity.
function place(axis, value) {
  if (!axis.counted) return short(value);
  return axis.names[Math.floor(share(axis, value) * axis.names.length)] ?? String(Math.round(value) + 0);
}

// As many of the cells' names as fit, or else round values.
function ticks(draw, scale, axis, counted) {
  if (!axis.names.length) return draw.tickValues(scale.ticks(5).filter((t) => !counted || Number.isInteger(t))).tickFormat(short);
  const [low, high] = d3.extent(scale.domain());
  const step = Math.ceil(12 / Math.abs(scale(1) - scale(0)));
  return draw.tickValues(d3.range(Math.ceil(low) + 0, high, step)).tickFormat((i) => cut(axis.names[i]));
}

function heatmapImage(map, values = map.values ?? cellValues(map)) {
  const ramp = d3.quantize(colourScale(map.signed), 255).map((colour) => d3.rgb(colour));
  const shade = d3.scaleLinear([map.signed ? -map.limit : 0, map.limit], [0, 254]).clamp(true);
  const pixels = new ImageData(map.columns, map.rows);
  values.forEach((value, i) => {
    const { r, g, b } = ramp[Math.round(shade(value))];
    pixels.data.set([r, g, b, 255], 4 * i);
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: map.columns, height: map.rows });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return { values, canvas };
}

function colourBar(frame, map, width, height) {
  const bar = frame.append("g").attr("transform", `translate(${width + 6},0)`);
  bar.selectAll("rect").data(d3.range(64)).join("rect")
    .attr("y", (i) => (i * height) / 64).attr("width", 9).attr("height", height / 64 + 0.6)
    .attr("fill", (i) => colourScale(map.signed)(1 - i / 63));
  const scale = d3.scaleLinear([map.limit, map.signed ? -map.limit : 0], [0, height]);
  bar.append("g").attr("transform", "translate(9,0)").call(d3.axisRight(scale).ticks(5).tickSize(2).tickFormat(short));
  label(bar, map.unit, `translate(62,${height / 2}) rotate(-90)`);
}

function label(parent, text, transform) {
  parent.append("text").attr("text-anchor", "middle").attr("transform", transform).text(text);
}

function valueAt(spec, image, series, x, y, px, py) {
  if (image) {
    const cell = Math.floor(share(spec.y, y.invert(py)) * spec.map.rows) * spec.map.columns
      + Math.floor(share(spec.x, x.invert(px)) * spec.map.columns);
    const where = `(${place(spec.x, x.invert(px))}, ${place(spec.y, y.invert(py))})`;
    return `${spec.map.unit} ${short(image.values[cell])} at ${where}${spec.map.pooled ? ", largest of its block" : ""}`;
  }
  const points = series.map((line) => ({ line, i: d3.bisectCenter(line.x, x.invert(px)) }));
  const { line, i } = d3.least(points, (p) => Math.abs(y(p.line.y[p.i]) - py)) ?? points[0];
  return `${short(line.y[i])} at ${spec.x.names[line.x[i]] ?? short(line.x[i])}`;
}

// A click calls onPick with its place in the axes' units. Returns a function that marks a row or column of a heat map.
function drawFigure(element, spec, onPick) {
  if (spec.names) return drawTiles(element, spec);
  if (spec.labels) return drawBars(element, spec);
  const figure = d3.select(element).text("");
  const caption = figure.append("figcaption");
  caption.append("b").text(spec.title);
  const plot = figure.append("div").attr("class", "plot");
  const series = spec.series.map((line) => ({ ...line, x: numbers(line.x), y: numbers(line.y) }));
  const colour = (line) => DATA.lines[line.colour % DATA.lines.length];
  const entries = figure.append("div").attr("class", "legend").selectAll("span").data(series.filter((line) => line.name)).join("span");
  entries.append("i").style("color", colour).style("border-top-style", (line) => (line.dots ? "dotted" : line.dashed ? "dashed" : "solid"));
  entries.append((line) => document.createTextNode(line.name));
  const readout = figure.append("div").attr("class", "readout");

  const [left, top] = [Math.max(spec.map ? 48 : 58, Math.min(nameRoom(spec.y) + 28, 0.35 * plot.node().clientWidth)), 6];
  const upright = nameRoom(spec.x) > 12;
  const below = 36 + (upright ? 1.1 * nameRoom(spec.x) : 0);
  if (upright && !spec.map) plot.style("height", `${plot.node().clientHeight + below - 60}px`);
  const width = Math.max(60, plot.node().clientWidth - left - (spec.map ? 74 : 12));
  const height = plot.node().clientHeight - top - below;
  const density = Math.max(2, window.devicePixelRatio);
  const pen = plot.append("canvas").attr("width", width * density).attr("height", height * density)
    .style("left", `${left}px`).style("top", `${top}px`).style("width", `${width}px`).style("height", `${height}px`)
    .node().getContext("2d");
  const frame = plot.append("svg").attr("width", "100%").attr("height", "100%").attr("role", "img").attr("aria-label", spec.title)
    .append("g").attr("transform", `translate(${left},${top})`);
  const across = frame.append("g").attr("class", "x-axis").attr("transform", `translate(0,${height})`);
  const up = frame.append("g");
  label(frame, spec.x.label, `translate(${width / 2},${height + below - 4})`);
  label(frame, spec.y.label, `translate(${11 - left},${height / 2}) rotate(-90)`);
  if (spec.map) colourBar(frame, spec.map, width, height);
  const image = spec.map && heatmapImage(spec.map);
  const wholeX = d3.scaleLinear([spec.x.from, spec.x.to], [0, width]);
  const wholeY = spec.log
    ? d3.scaleLog([10 ** spec.y.from, 10 ** spec.y.to], [0, height])
    : d3.scaleLinear([spec.y.from, spec.y.to], [0, height]);
  const counted = image ? spec.x.counted : series.every((line) => line.x.every(Number.isInteger));
  let marked;
  let [x, y] = [wholeX, wholeY];

  function paint(view) {
    [x, y] = [view.rescaleX(wholeX), view.rescaleY(wholeY)];
    across.call(ticks(d3.axisBottom(x), x, spec.x, counted));
    if (upright) across.selectAll("text").attr("text-anchor", "end").attr("transform", "rotate(-90) translate(-8,-13)");
    up.call(spec.log ? d3.axisLeft(y).ticks(5, "~g") : ticks(d3.axisLeft(y), y, spec.y, image && spec.y.counted));
    pen.setTransform(density, 0, 0, density, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.imageSmoothingEnabled = false;
    if (image) pen.drawImage(image.canvas, view.x, view.y, width * view.k, height * view.k);
    if (marked) {
      const [across, down] = [marked.x ?? [spec.x.from, spec.x.to], marked.y ?? [spec.y.from, spec.y.to]];
      Object.assign(pen, { strokeStyle: "#1c2430", lineWidth: 0.8 }).setLineDash([]);
      pen.strokeRect(x(across[0]), y(down[0]), x(across[1]) - x(across[0]), y(down[1]) - y(down[0]));
    }
    for (const line of series) {
      if (spec.bars) {
        const half = 0.38 * Math.abs(x(1) - x(0));
        line.y.forEach((value, i) => {
          pen.fillStyle = colourScale(true)(value > 0 ? 0.85 : 0.15);
          pen.fillRect(x(line.x[i]) - half, y(0), 2 * half, y(value) - y(0));
        });
        continue;
      }
      const points = Array.from(line.y, (value, i) => [x(line.x[i]), spec.log && value <= 0 ? 2 * height : y(value)]);
      Object.assign(pen, { strokeStyle: colour(line), fillStyle: colour(line), lineWidth: 1.4, lineJoin: "round" });
      pen.setLineDash(line.dashed ? [5, 3] : []);
      if (!line.dots) pen.stroke(new Path2D(d3.line().defined(([, py]) => Number.isFinite(py))(points)));
      if (line.dots) points.forEach(([px, py]) => pen.fillRect(px - 1.25, py - 1.25, 2.5, 2.5));
      else if (points.length <= 12) points.forEach(([px, py]) => pen.fillRect(px - 2, py - 2, 4, 4));
    }
  }

  // The wheel and one finger scroll the page, unless Ctrl is held or the figure is already zoomed.
  const zoom = d3.zoom().scaleExtent([1, 64]).extent([[0, 0], [width, height]]).translateExtent([[0, 0], [width, height]])
    .filter(function (event) {
      if (event.type === "wheel") return event.ctrlKey || event.metaKey;
      return event.type === "touchstart" ? event.touches.length > 1 || d3.zoomTransform(this).k > 1 : !event.button;
    })
    .on("zoom", (event) => paint(event.transform));
  const glass = frame.append("rect").attr("class", "glass").attr("width", width).attr("height", height).call(zoom)
    .on("pointermove pointerdown", (event) => readout.text(valueAt(spec, image, series, x, y, ...d3.pointer(event))));
  for (const [sign, name, factor] of [["+", "Zoom in", 2], ["−", "Zoom out", 0.5]]) {
    caption.append("button").attr("aria-label", name).attr("title", `${name} (or Ctrl and the wheel; drag to pan)`).text(sign)
      .on("click", () => glass.call(zoom.scaleBy, factor));
  }
  if (onPick) glass.on("click", (event) => onPick(x.invert(d3.pointer(event)[0]), y.invert(d3.pointer(event)[1])));
  paint(d3.zoomIdentity);
  return (band) => { marked = band; paint(d3.zoomTransform(glass.node())); };
}
