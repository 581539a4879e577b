// The large picture of a tap, and beside it the weights of one chosen neuron.
function neuronChooser(box, title, names, show) {
  const chooser = box.text("").append("label").text(title).append("select");
  chooser.selectAll("option").data(names).join("option").attr("value", (name, i) => i).text((name) => name);
  chooser.on("change", () => show(Number(chooser.property("value"))));
  return (i) => { chooser.property("value", i); show(i); };
}

const withScore = (name, score) => (Number.isFinite(score) ? `${name} (held-out R² ${score.toFixed(2).replace("-0.00", "0.00")})` : name);
const best = (scores, count) => (scores.length ? Math.max(0, d3.maxIndex(scores)) : Math.floor(count / 2));

function tilesLead(large, box, lead) {
  const spec = lead.figure;
  const values = cellValues(spec.map);
  const scores = lead.neuronsInRows && lead.scores.length === spec.names.length ? lead.scores : [];
  const choose = neuronChooser(box, "Show the tile ", spec.names, (i) => {
    mark(i);
    const [rows, columns] = [spec.height, spec.map.columns / spec.height];
    const edges = (label, count) => ({ label, from: -0.5, to: count - 0.5, names: [], counted: true });
    const one = { ...spec.map, rows, columns, values: values.subarray(i * rows * columns, (i + 1) * rows * columns) };
    drawFigure(small, { title: withScore(`Tile ${spec.names[i]}`, scores[i]), x: edges("column", columns), y: edges("row", rows), series: [], map: one });
  });
  const small = box.append("figure").attr("class", "image").style("max-width", `${122 + (208 * spec.map.columns) / spec.height ** 2}px`).node();
  const mark = drawTiles(large, spec, choose);
  choose(best(scores, spec.names.length));
}

function heatmapLead(large, box, lead) {
  const spec = lead.figure;
  const { rows, columns, whole, unit } = spec.map;
  const values = cellValues(spec.map);
  const [side, other, count, length] = lead.neuronsInRows ? ["y", "x", rows, columns] : ["x", "y", columns, rows];
  const at = (axis, i, cells) => axis.from + ((axis.to - axis.from) * i) / cells;
  const merged = count < whole[lead.neuronsInRows ? 0 : 1];
  // An ordered quantity rises upwards, so its rows are drawn last to first.
  const flipped = lead.neuronsInRows && lead.flipped;
  const cell = (i) => (flipped ? count - 1 - i : i);
  const names = d3.range(count).map((i) => place(spec[side], at(spec[side], cell(i) + 0.5, count)));
  const scores = merged ? [] : lead.scores;
  const choose = neuronChooser(box, `Show the ${spec[side].label} `, names, (i) => {
    if (count > 1) mark({ [side]: [at(spec[side], cell(i), count), at(spec[side], cell(i) + 1, count)] });
    const y = Float64Array.from({ length }, (_, j) => values[lead.neuronsInRows ? cell(i) * columns + j : j * columns + i]);
    const x = y.map((_, j) => at(spec[other], j + 0.5, length));
    const limit = 1.08 * (d3.max(y, Math.abs) || 1);
    const rising = spec[other].from < spec[other].to;
    drawFigure(small, {
      title: withScore(`The ${spec[side].label} ${names[i]}${spec.map.pooled ? ", the largest weight of each block" : ""}`, scores[i]),
      x: rising ? spec[other] : { ...spec[other], from: spec[other].to, to: spec[other].from },
      y: { label: unit, from: limit, to: -limit, names: [], counted: false },
      bars: lead.bars && length === whole[lead.neuronsInRows ? 1 : 0],
      series: [{ name: "", colour: 0, x: (rising ? x : x.reverse()).map((v) => (lead.bars ? Math.round(v) : v)), y: rising ? y : y.reverse() }],
    });
  });
  const small = box.append("figure").node();
  if (rows < 8) large.style.setProperty("--height", `${90 + 48 * rows + nameRoom(spec.x)}px`);
  const mark = drawFigure(large, spec, (x, y) => choose(cell(Math.floor(share(spec[side], lead.neuronsInRows ? y : x) * count))));
  choose(best(scores, count));
}

function drawLead(section, lead) {
  const draw = lead.figure.names ? tilesLead : heatmapLead;
  draw(section.select("figure.large").node(), section.select(".neuron"), { ...lead, scores: numbers(lead.scores) });
}
