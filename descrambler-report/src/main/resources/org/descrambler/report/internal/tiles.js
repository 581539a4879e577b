// Draws rows of a matrix as images. The channels of each lie side by side.
const TILE = { gap: 8, name: 17 };

// Samples are shown as pictures, from black at their lowest value to white at their highest. Three channels are colours.
function tileShape(spec) {
  const { height, channels } = spec.layout;
  const stored = spec.map.columns / height;
  return { height, stored, width: spec.photo && channels === 3 ? stored / 3 : stored };
}

function tileUrl(spec, tile) {
  const { height, stored, width } = tileShape(spec);
  const values = cellValues(spec.map).subarray(tile * spec.map.columns);
  if (!spec.photo) {
    const paint = painter(spec.map);
    return imageUrl(height, width, (cell) => paint(values[cell]));
  }
  const level = d3.scaleLinear(d3.extent(cellValues(spec.map)), [0, 255]);
  const offsets = width < stored ? [0, width, 2 * width] : [0, 0, 0];
  return imageUrl(height, width, (cell) => offsets.map((offset) => level(values[Math.floor(cell / width) * stored + (cell % width) + offset])));
}

// The column, row and channel of a stored cell. A large image has only every step-th pixel.
function tilePlace(spec, cell) {
  const { stored } = tileShape(spec);
  const across = stored / spec.layout.channels;
  return [((cell % stored) % across) * spec.layout.step, Math.floor(cell / stored) * spec.layout.step, Math.floor((cell % stored) / across)];
}

function tileWhere(spec, cell) {
  const [column, row, channel] = tilePlace(spec, cell);
  return `column ${column}, row ${row}${spec.layout.channels > 1 && tileShape(spec).width === tileShape(spec).stored ? `, channel ${channel}` : ""}`;
}

// A cursor is a column and a row of the mosaic that all tiles make.
function drawTiles(svg, spec, width, height) {
  const shape = tileShape(spec);
  const count = spec.names.length;
  const room = width - (spec.photo ? 0 : COLOUR_BAR);
  const zoomWith = (columns) => Math.min((room / columns - TILE.gap) / shape.width, Math.max(24, (height + 40) / Math.ceil(count / columns) - TILE.name - TILE.gap) / shape.height);
  const columns = spec.layout.columns || d3.greatest(d3.range(1, count + 1), zoomWith);
  const zoom = Math.max(0.1, zoomWith(columns));
  const pitch = [zoom * shape.width + TILE.gap, zoom * shape.height + TILE.gap + TILE.name];
  const corner = (tile) => [3 + (tile % columns) * pitch[0], TILE.name + Math.floor(tile / columns) * pitch[1]];
  const rows = Math.ceil(count / columns);
  spec.urls ??= spec.names.map((name, tile) => tileUrl(spec, tile));
  spec.names.forEach((name, tile) => {
    const group = svg.append("g").attr("class", "tile").attr("transform", `translate(${corner(tile)})`);
    write(group, fitted(name, pitch[0] - 2), (zoom * shape.width) / 2, -5, "middle");
    addImage(group, spec.urls[tile]).attr("width", zoom * shape.width).attr("height", zoom * shape.height);
    const outlines = spec.marks[tile].map((cell) => `M${zoom * (cell % shape.width)},${zoom * Math.floor(cell / shape.width)}h${zoom}v${zoom}h${-zoom}z`);
    if (outlines.length) group.append("path").attr("class", "marked").attr("d", outlines.join("")).attr("fill", "none").attr("stroke", "#ffc400").attr("stroke-width", 1.2);
  });
  const bottom = Math.max(rows * pitch[1], spec.photo ? 0 : Math.min(200, textWidth(spec.map.unit)) + 10);
  const fromZero = count === 1 && d3.min(cellValues(spec.map)) >= 0;
  if (!spec.photo) colourBar(svg, spec.map, { left: columns * pitch[0] + 4, top: TILE.name, height: bottom - TILE.name - TILE.gap, fromZero });
  const chosen = svg.append("rect").attr("class", "pointer").attr("fill", "none").attr("stroke", DATA.lines[0]).attr("stroke-width", 3);
  const [lowest, highest] = d3.extent(cellValues(spec.map)).map(short);
  const notes = spec.photo ? `Black is ${lowest}, and white ${highest}.` : colourNotes(spec.map);

  const tileOf = ([i, j]) => Math.floor(j / shape.height) * columns + Math.floor(i / shape.width);
  const cellOf = ([i, j]) => (j % shape.height) * shape.stored + (i % shape.width);
  const clamped = ([i, j]) => {
    const row = clamp(j, rows * shape.height);
    return [clamp(i, Math.min(columns, count - Math.floor(row / shape.height) * columns) * shape.width), row];
  };
  const within = (pixels, step, cells) => Math.floor(pixels / step) * cells + clamp(Math.floor((pixels % step) / zoom), cells);
  return {
    area: { left: 0, top: 0, width: columns * pitch[0], height: rows * pitch[1] },
    height: notes ? writeLines(svg, notes, bottom, width) : bottom,
    nearest: (px, py) => clamped([within(px - 3, pitch[0], shape.width), Math.floor(py / pitch[1]) * shape.height + clamp(Math.floor(((py % pitch[1]) - TILE.name) / zoom), shape.height)]),
    clamped,
    pixel: ([i, j]) => corner(tileOf([i, j])).map((start, axis) => start + zoom * ([i % shape.width, j % shape.height][axis] + 0.5)),
    text(cursor) {
      const values = d3.range(0, shape.stored, shape.width).map((offset) => short(cellValues(spec.map)[tileOf(cursor) * spec.map.columns + cellOf(cursor) + offset]));
      return `${spec.map.unit} ${values.join(", ")} at ${tileWhere(spec, cellOf(cursor))} of ${spec.names[tileOf(cursor)]}`;
    },
    table: () => [
      ["tile", "column", "row", "channel", spec.map.unit],
      ...Array.from(cellValues(spec.map), (value, i) => [spec.names[Math.floor(i / spec.map.columns)], ...tilePlace(spec, i % spec.map.columns), value]),
    ],
    tileOf,
    mark(tile) {
      chosen.attr("transform", `translate(${corner(tile)})`).attr("width", zoom * shape.width).attr("height", zoom * shape.height);
    },
  };
}
