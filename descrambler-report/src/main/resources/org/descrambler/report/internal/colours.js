// Matrices as images, and the key to their colours.
const isBeyond = (map, value) => Math.abs(value) > map.limit * (1 + 1e-4);

// Returns a function from a value to its red, green and blue.
function painter(map) {
  const rgb = (colour) => Object.values(d3.rgb(colour)).slice(0, 3);
  const ramp = d3.quantize(colourScale(map.signed), 255).map(rgb);
  const [below, above] = DATA.beyond.map(rgb);
  const lowest = map.signed ? -map.limit : 0;
  return (value) => {
    if (isBeyond(map, value)) return value > 0 ? above : below;
    return ramp[clamp(Math.round((254 * (value - lowest)) / (map.limit - lowest)), 255)];
  };
}

// Small images are enlarged, since viewers of PDF and SVG files would blur their cells.
function imageUrl(rows, columns, colourOf) {
  const pixels = new ImageData(columns, rows);
  for (let cell = 0; cell < rows * columns; cell++) {
    pixels.data.set(colourOf(cell), 4 * cell);
    pixels.data[4 * cell + 3] = 255;
  }
  const canvas = (width, height) => Object.assign(document.createElement("canvas"), { width, height });
  const small = canvas(columns, rows);
  small.getContext("2d").putImageData(pixels, 0, 0);
  const large = canvas(...[columns, rows].map((cells) => cells * Math.ceil(200 / cells)));
  Object.assign(large.getContext("2d", { willReadFrequently: true }), { imageSmoothingEnabled: false })
    .drawImage(small, 0, 0, large.width, large.height);
  return large.toDataURL();
}

function addImage(parent, url) {
  return parent.append("image").attr("xlink:href", url).attr("preserveAspectRatio", "none").style("image-rendering", "pixelated");
}

const COLOUR_BAR = 86;

// A tip at either end stands for the values that lie beyond it.
function colourBar(parent, map, { left, top, height, fromZero = !map.signed }) {
  const bar = parent.append("g").attr("class", "colour-bar").attr("transform", `translate(${left},${top})`);
  const [lowest, highest] = d3.extent(cellValues(map));
  const tip = 8;
  const [from, to] = [highest > 0 && isBeyond(map, highest) ? tip : 0, height - (lowest < 0 && isBeyond(map, lowest) ? tip : 0)];
  const scale = d3.scaleLinear([map.limit, fromZero ? 0 : -map.limit], [from, to]);
  const paint = painter(map);
  addImage(bar, imageUrl(255, 1, (i) => paint(scale.invert(from + ((to - from) * i) / 254)))).attr("y", from).attr("width", 10).attr("height", to - from);
  if (from > 0) bar.append("path").attr("d", `M0,${from}h10l-5,-${tip}z`).attr("fill", DATA.beyond[1]);
  if (to < height) bar.append("path").attr("d", `M0,${to}h10l-5,${tip}z`).attr("fill", DATA.beyond[0]);
  const ticks = roundTicks(scale, Math.min(5, height / 30));
  bar.append("g").attr("transform", "translate(10,0)").call(d3.axisRight(scale).tickValues(ticks).tickSize(2).tickFormat(digits(3)));
  inheritFont(bar);
  writeUpright(bar, fitted(map.unit, height + 2 * top), Math.min(COLOUR_BAR - 12, 30 + d3.max(ticks.map(digits(3)), textWidth)), height / 2);
}

// What a reader must know beyond the colour bar.
function colourNotes(map) {
  const beyond = cellValues(map).filter((value) => isBeyond(map, value));
  const notes = [];
  if (beyond.length) {
    const extreme = d3.greatest(beyond, (value) => Math.abs(value));
    notes.push(`Clipped: ${beyond.length} ${beyond.length > 1 ? "cells" : "cell"} in ${map.signed ? "magenta or cyan" : "magenta"}, up to ${digits(3)(extreme)}.`);
  }
  if (map.pooled) notes.push(`Each cell is the largest of a block of the ${map.whole.join(" × ")} values.`);
  return notes.join(" ");
}
