// Draws rows of a matrix as images.
function tileImage(spec, values, index) {
  const size = spec.map.columns;
  return heatmapImage({ ...spec.map, rows: spec.height, columns: size / spec.height }, values.subarray(index * size, (index + 1) * size)).canvas;
}

// Enlarges an image so that some of its cells can be outlined.
function outlined(image, cells) {
  if (!cells.length) return image;
  const zoom = 8;
  const canvas = Object.assign(document.createElement("canvas"), { width: zoom * image.width, height: zoom * image.height, className: "marked" });
  const pen = Object.assign(canvas.getContext("2d"), { imageSmoothingEnabled: false, strokeStyle: "#ffc400", lineWidth: 2 });
  pen.drawImage(image, 0, 0, canvas.width, canvas.height);
  cells.forEach((cell) => pen.strokeRect(zoom * (cell % image.width), zoom * Math.floor(cell / image.width), zoom, zoom));
  return canvas;
}

// The number of columns that makes the tiles largest within a box.
function tileColumns(spec, width, height) {
  const count = spec.names.length;
  const aspect = spec.map.columns / spec.height ** 2;
  return d3.greatest(d3.range(1, count + 1), (columns) => Math.min(width / columns - 8, (height / Math.ceil(count / columns) - 26) * aspect));
}

// A click calls onPick with the tile's number. Returns a function that marks one.
function drawTiles(element, spec, onPick) {
  const figure = d3.select(element).text("");
  figure.append("figcaption").append("b").text(spec.title);
  const values = cellValues(spec.map);
  const columns = spec.columns || tileColumns(spec, element.clientWidth, onPick || element.matches(".main") ? 420 : 300);
  const tiles = figure.append("div").attr("class", "tiles").style("grid-template-columns", `repeat(${columns}, minmax(0, 1fr))`)
    .selectAll("button").data(d3.range(spec.names.length)).join("button").attr("title", (i) => spec.names[i]);
  tiles.append("span").text((i) => spec.names[i]);
  tiles.append((i) => outlined(tileImage(spec, values, i), spec.marks[i]));
  if (onPick) tiles.on("click", (event, i) => onPick(i));
  const blue = d3.min(values) < 0 ? `, and full blue ${short(-spec.map.limit)}` : "";
  figure.append("div").attr("class", "legend").text(`${spec.map.unit}: full red is ${short(spec.map.limit)}${blue}.`);
  return (chosen) => tiles.attr("aria-pressed", (i) => i === chosen);
}
