// Draws a heat map or curves on two axes that zoom.
const LONGEST_NAME = 150;
// Up to so many names along an axis are all written, in smaller letters if need be.
const FEW_NAMES = 32;
const NAME_PITCH = { usual: 13, least: 7 };

// As many of the cells' names as fit, or else round values.
function ticks(draw, scale, axis, spacing, level = false) {
  const [low, high] = d3.extent(scale.domain());
  if (!axis.names.length) {
    const round = roundTicks(scale, Math.min(6, Math.abs(scale(high) - scale(low)) / 55)).filter((t) => !axis.counted || Number.isInteger(t));
    const written = apart(low, high, 1000);
    const room = level && round.length > 1 ? (d3.max(round.map(written), textWidth) + 6) / Math.abs(scale(round[1]) - scale(round[0])) : 1;
    return draw.tickValues(round.filter((t, i) => i % Math.ceil(room) === 0)).tickFormat(written);
  }
  const step = Math.ceil(spacing / Math.abs(scale(1) - scale(0)));
  const shown = d3.range(Math.ceil(low) + 0, high + 1e-9, step).filter((i) => i in axis.names);
  return draw.tickValues(shown).tickFormat((i) => fitted(axis.names[i], axis.room));
}

const widestName = (axis, most) => Math.min(most, d3.max(axis.names, textWidth) ?? 0);

// Black would vanish on a dark page, but not on a heat map.
function lineColour(line, onMap) {
  const colour = DATA.lines[line.colour % DATA.lines.length];
  return colour === "#000000" && !onMap ? "currentColor" : colour;
}

function stroked(path, line, onMap) {
  return path.attr("fill", "none").attr("stroke", lineColour(line, onMap)).attr("stroke-linecap", line.dashed ? null : "round")
    .attr("stroke-linejoin", "round").attr("stroke-width", line.dots ? 3 : 1.5).attr("stroke-dasharray", line.dashed ? "5 3" : null);
}

// Returns the height at which it ends.
function legend(svg, series, top, room) {
  let [x, y] = [0, top];
  for (const line of series.filter((each) => each.name)) {
    const name = fitted(line.name, room - 26);
    if (x > 0 && x + 26 + textWidth(name) > room) [x, y] = [0, y + FONT.line];
    stroked(svg.append("path").attr("d", line.dots ? `M${x + 4},${y + 8}h0m6,0h0m6,0h0` : `M${x + 1},${y + 8}h19`), line, false);
    write(svg, name, x + 25, y + FONT.size);
    x += 40 + textWidth(name);
  }
  return x > 0 ? y + FONT.line : y;
}

// A cursor is a column and a row.
function mapCells(spec, scales) {
  const { rows, columns, unit, pooled } = spec.map;
  const centre = (i, j) => [along(spec.x, i + 0.5, columns), along(spec.y, j + 0.5, rows)];
  const record = (i, j) => [position(spec.x, centre(i, j)[0]), position(spec.y, centre(i, j)[1]), cellValues(spec.map)[j * columns + i]];
  const cell = (axis, value, cells) => clamp(Math.floor((cells * (value - axis.from)) / (axis.to - axis.from)), cells);
  return {
    nearest: (px, py) => [cell(spec.x, scales.x.invert(px), columns), cell(spec.y, scales.y.invert(py), rows)],
    clamped: ([i, j]) => [clamp(i, columns), clamp(j, rows)],
    pixel: ([i, j]) => [scales.x(centre(i, j)[0]), scales.y(centre(i, j)[1])],
    text([i, j]) {
      const [x, y, value] = record(i, j);
      return `${spoken(unit, value)} at ${spoken(spec.x.label, x, onAxis(spec.x, columns))}, ${spoken(spec.y.label, y, onAxis(spec.y, rows))}${pooled ? " (the largest of its block)" : ""}`;
    },
    table: () => [
      [...(spec.x.label === spec.y.label ? [`${spec.x.label} (column)`, `${spec.y.label} (row)`] : [spec.x.label || "column", spec.y.label || "row"]), pooled ? `${unit} (the largest of each block)` : unit],
      ...d3.cross(d3.range(rows), d3.range(columns), (j, i) => record(i, j)),
    ],
  };
}

// A cursor is a point and its curve. Dashed lines are thresholds and fits, which it passes over, as it does bands.
function curvePoints(spec, series, scales) {
  const measured = series.filter((line) => !line.dashed && !line.band);
  const place = (line, i) => spec.x.names[Math.round(line.x[i])] ?? line.x[i];
  const height = (line, i) => spec.y.names[Math.round(line.y[i])] ?? line.y[i];
  const listed = series.filter((line) => !line.band && !(line.dashed && spec.y.names.length));
  const pixel = ([i, j]) => [scales.x(measured[j].x[i]), scales.y(measured[j].y[i])];
  return {
    nearest(px, py) {
      const distance = (cursor, weight) => Math.hypot(pixel(cursor)[0] - px, weight * (pixel(cursor)[1] - py) || 0);
      const closest = measured.map((line, j) => [d3.leastIndex(d3.range(line.x.length), (i) => distance([i, j], line.dots ? 1 : 0)), j]);
      return d3.least(closest, (cursor) => distance(cursor, 1));
    },
    clamped: ([i, j]) => [clamp(i, measured[clamp(j, measured.length)].x.length), clamp(j, measured.length)],
    pixel,
    text([i, j]) {
      const line = measured[j];
      const parts = [spoken(spec.y.label, height(line, i)), spoken(spec.x.label, place(line, i), onAxis(spec.x, line.x.length))];
      return `${(spec.y.names.length ? parts.reverse() : parts).join(" at ")}${line.name ? ` (${line.name})` : ""}`;
    },
    table: () => [
      ["curve", spec.x.label, spec.thinned ? `${spec.y.label} (the lowest and highest of each stretch)` : spec.y.label || "name"],
      ...listed.flatMap((line, j) => Array.from(line.y, (value, i) => [line.name || j + 1, place(line, i), height(line, i)])),
    ].map((row) => row.slice(series.length > 1 ? 0 : 1)),
  };
}

function paintSeries(layer, spec, series, { x, y }) {
  layer.text("");
  for (const line of series) {
    const points = Array.from(line.y, (value, i) => [x(line.x[i]), spec.log && value <= 0 ? 2 * y.range()[1] : y(value)]);
    if (spec.bars) {
      const half = 0.38 * Math.abs(x(1) - x(0));
      points.forEach(([px, py], i) => layer.append("path").attr("d", `M${px - half},${y(0)}V${py}h${2 * half}V${y(0)}z`).attr("fill", signColour(line.y[i])));
      continue;
    }
    const finite = ([, py]) => Number.isFinite(py);
    if (line.band) {
      layer.append("path").attr("d", `${d3.line().digits(2)(points.filter(finite))}z`).attr("fill", lineColour(line)).attr("fill-opacity", 0.25);
      continue;
    }
    if (!line.dots) stroked(layer.append("path").attr("d", d3.line().digits(2).defined(finite)(points)), line, spec.map);
    if (line.dots || (points.length <= 12 && !line.dashed)) {
      const dots = points.filter(finite).map(([px, py]) => `M${px.toFixed(1)},${py.toFixed(1)}h0.01`).join("");
      stroked(layer.append("path").attr("d", dots), line, spec.map).attr("stroke-width", line.dots && !(spec.y.names.length && points.length <= 12) ? 3 : 5);
    }
  }
}

// Where the axes leave room for the data, and whether the names along the bottom must stand upright.
function plotArea(spec, width, height) {
  const rowNames = widestName(spec.y, Math.min(LONGEST_NAME, 0.28 * width));
  const ends = spec.log ? ["0.00001"] : d3.ticks(spec.y.from, spec.y.to, 6).map(onAxis(spec.y, 1000));
  const left = 30 + (spec.y.names.length ? rowNames : Math.max(26, d3.max(ends, textWidth) ?? 0));
  const inner = Math.max(60, width - left - (spec.map ? COLOUR_BAR : 16));
  const columnNames = widestName(spec.x, LONGEST_NAME);
  const upright = (columnNames > 36 || (columnNames > 8 && spec.x.names.length <= FEW_NAMES)) && (columnNames + 6) * spec.x.names.length > inner;
  const labels = Math.min(200, Math.max(textWidth(spec.y.label), textWidth(spec.map?.unit ?? "")) - 14);
  const rows = spec.map?.rows < 8 ? Math.min(height, 46 * spec.map.rows) : Math.max(height, spec.y.names.length * (spec.map ? NAME_PITCH.usual * (spec.y.names.length <= FEW_NAMES) : 26));
  const square = spec.square ? Math.min(inner, (height * spec.map.columns) / spec.map.rows) : inner;
  return {
    left, top: 8, width: square, upright, rowNames, columnNames,
    height: spec.square ? (square * spec.map.rows) / spec.map.columns : Math.max(rows, labels),
    below: 42 + (upright ? columnNames - 10 : 0),
  };
}

// Curves zoom along their horizontal axis, and the vertical one then fits what is in view.
function fittedToView(whole, spec, series, x) {
  const [from, to] = d3.extent(x.domain());
  const inView = series.flatMap((line) => Array.from(line.y).filter((value, i) => Number.isFinite(value) && (line.x[i + 1] ?? line.x[i]) >= from && (line.x[i - 1] ?? line.x[i]) <= to));
  const [low, high] = d3.extent(inView);
  if (spec.log || spec.bars || spec.y.names.length || !(high > low)) return whole;
  return whole.copy().domain([high + 0.05 * (high - low), low - 0.05 * (high - low)]);
}

function drawPlot(svg, spec, width, height) {
  const series = spec.series.map((line) => ({ ...line, x: numbers(line.x), y: numbers(line.y) }));
  const area = plotArea(spec, width, height);
  const frame = svg.append("g").attr("transform", `translate(${area.left},${area.top})`);
  const inside = frame.append("svg").attr("width", area.width).attr("height", area.height);
  const paintCell = spec.map && painter(spec.map);
  if (spec.map) spec.url ??= imageUrl(spec.map.rows, spec.map.columns, (cell) => paintCell(cellValues(spec.map)[cell]));
  const image = spec.map && addImage(inside, spec.url).attr("class", "cells");
  const curves = inside.append("g").attr("class", "curves");
  const band = inside.append("rect").attr("class", "pointer").attr("fill", "none").attr("stroke", "#1c2430");
  frame.append("rect").attr("width", area.width).attr("height", area.height).attr("fill", "none").attr("stroke", "currentColor");
  const across = frame.append("g").attr("class", "x-axis").attr("transform", `translate(0,${area.height})`);
  const up = frame.append("g").attr("class", "y-axis");
  write(frame, fitted(spec.x.label, area.width + 30), area.width / 2, area.height + area.below - 7, "middle");
  writeUpright(frame, fitted(spec.y.label, area.height + 2 * area.top), FONT.size - area.left, area.height / 2);
  if (spec.map) colourBar(svg, spec.map, { left: area.left + area.width + 8, top: area.top, height: area.height });
  const ending = legend(svg, series, area.top + area.height + area.below, width);
  const notes = spec.map ? colourNotes(spec.map) : "";

  const wholeX = d3.scaleLinear([spec.x.from, spec.x.to], [0, area.width]);
  const wholeY = spec.log ? d3.scaleLog([10 ** spec.y.from, 10 ** spec.y.to], [0, area.height]) : d3.scaleLinear([spec.y.from, spec.y.to], [0, area.height]);
  const xAxis = { ...spec.x, room: area.columnNames, counted: spec.map ? spec.x.counted : series.every((line) => line.x.every(Number.isInteger)) };
  const yAxis = { ...spec.y, room: area.rowNames, counted: spec.map && spec.y.counted };
  const scales = {};
  let marked;

  function paintBand() {
    if (!marked) return;
    const [xs, ys] = [(marked.x ?? [spec.x.from, spec.x.to]).map(scales.x), (marked.y ?? [spec.y.from, spec.y.to]).map(scales.y)];
    band.attr("x", xs[0]).attr("y", ys[0]).attr("width", xs[1] - xs[0]).attr("height", ys[1] - ys[0]);
  }

  function paint(view) {
    scales.x = view.rescaleX(wholeX);
    if (spec.map) scales.y = view.rescaleY(wholeY);
    else scales.y = view.k === 1 ? wholeY : fittedToView(wholeY, spec, series, scales.x);
    const cell = Math.abs(scales.x(1) - scales.x(0));
    const pitch = spec.x.names.length <= FEW_NAMES ? Math.max(NAME_PITCH.least, Math.min(NAME_PITCH.usual, cell)) : NAME_PITCH.usual;
    across.call(ticks(d3.axisBottom(scales.x).tickSizeOuter(0), scales.x, xAxis, area.upright ? pitch : area.columnNames + 6, true));
    if (area.upright) across.selectAll("text").attr("text-anchor", "end").attr("font-size", Math.min(FONT.size - 1, pitch)).attr("y", 0).attr("dy", "0.32em").attr("transform", "rotate(-90) translate(-8,0)");
    const left = d3.axisLeft(scales.y).tickSizeOuter(0);
    up.call(spec.log ? left.ticks(5, "~g") : ticks(left, scales.y, yAxis, NAME_PITCH.usual - 0.01));
    inheritFont(svg);
    image?.attr("x", view.x).attr("y", view.y).attr("width", area.width * view.k).attr("height", area.height * view.k);
    paintSeries(curves, spec, series, scales);
    paintBand();
  }

  return {
    ...(spec.map ? mapCells(spec, scales) : curvePoints(spec, series, scales)),
    ...(spec.whole && { table: mapCells(spec.whole).table }),
    area,
    height: notes ? writeLines(svg, notes, ending, width) : ending,
    paint,
    mark(range) { marked = range; paintBand(); },
  };
}
