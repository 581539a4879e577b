// The large picture of a layer, and beside it the weights of one chosen neuron.
// Each kind of picture gives the names to choose among, and for a choice its figure, where a weight lies, and its mark in the picture.
function tileChoices(lead) {
  const spec = lead.figure;
  const { height, width } = tileShape(spec);
  const edges = (label, count) => ({ label, from: -0.5 * spec.layout.step, to: (count - 0.5) * spec.layout.step, names: [], counted: true });
  return {
    names: spec.names,
    scored: lead.neuronsInRows && numbers(lead.scores).length === spec.names.length,
    weights: (i) => cellValues(spec.map).subarray(i * spec.map.columns, (i + 1) * spec.map.columns),
    figure: (values) => ({ x: edges("column", width), y: edges("row", height), series: [], square: true, map: { ...spec.map, rows: height, columns: width, values } }),
    where: (cell) => tileWhere(spec, cell),
    mark: (i) => i,
    picked: (view, cursor) => view.tileOf(cursor),
  };
}

function rowChoices(lead) {
  const spec = lead.figure;
  const { rows, columns, whole, unit } = spec.map;
  const [side, other, count, length] = lead.neuronsInRows ? ["y", "x", rows, columns] : ["x", "y", columns, rows];
  // An ordered quantity rises upwards, so its rows are drawn last to first.
  const cell = (i) => (lead.neuronsInRows && lead.flipped ? count - 1 - i : i);
  const centre = (j) => along(spec[other], j + 0.5, length);
  const bars = lead.bars && length === whole[lead.neuronsInRows ? 1 : 0];
  return {
    names: d3.range(count).map((i) => spoken("", position(spec[side], along(spec[side], cell(i) + 0.5, count)), onAxis(spec[side], count))),
    scored: count === whole[lead.neuronsInRows ? 0 : 1],
    weights: (i) => Float64Array.from({ length }, (_, j) => cellValues(spec.map)[lead.neuronsInRows ? cell(i) * columns + j : j * columns + i]),
    figure(y) {
      const limit = 1.08 * (d3.max(y, Math.abs) || 1);
      const [from, to] = d3.sort([spec[other].from, spec[other].to]);
      return {
        x: { ...spec[other], from, to },
        y: { label: spec.map.pooled ? `${unit}, largest of each block` : unit, from: limit, to: -limit, names: [], counted: false },
        bars,
        series: [{ name: "", colour: 0, x: y.map((_, j) => (spec[other].counted ? Math.round(centre(j)) : centre(j))), y }],
      };
    },
    where: (j) => spoken(spec[other].label, position(spec[other], centre(j)), onAxis(spec[other], length)),
    mark: (i) => count > 1 && { [side]: [along(spec[side], cell(i), count), along(spec[side], cell(i) + 1, count)] },
    picked: (view, [i, j]) => (lead.neuronsInRows ? cell(j) : i),
  };
}

function choiceSentence(subject, weights, choices, score) {
  const ends = [["highest", d3.maxIndex(weights)], ["lowest", d3.minIndex(weights)]].map(([end, j]) => `its ${end} weight at ${choices.where(j)}`);
  const percent = Math.max(0, Math.min(score < 1 ? 99 : 100, Math.round(100 * score)));
  const held = Number.isFinite(score) ? ` On held-out samples it explains ${percent}% of the variance of its value.` : "";
  return `The ${subject} has ${ends.join(", and ")}.${held}`;
}

// The state holds the choice, and each figure's own.
function drawLead(section, lead, state) {
  const choices = (lead.figure.kind === "tiles" ? tileChoices : rowChoices)(lead);
  const scores = choices.scored ? numbers(lead.scores) : [];
  const box = section.select(".neuron").text("");
  const chooser = box.append("label").text(`Show the ${lead.subject} `).append("select");
  chooser.selectAll("option").data(choices.names).join("option").attr("value", (name, i) => i).text((name) => name);
  const sentence = box.append("p").attr("class", "choice").attr("aria-live", "polite");
  const small = box.append("figure").node();
  const onPick = (cursor) => choose(choices.picked(large, cursor));
  const element = section.select("figure.large").node();
  const large = drawFigure(element, lead.figure, { state: (state.large ??= {}), height: Math.min(380, 0.3 * element.clientWidth + 140), onPick });
  function choose(i) {
    const [subject, weights] = [`${lead.subject} ${choices.names[i]}`, choices.weights(i)];
    state.chosen = i;
    chooser.property("value", i);
    large.mark(choices.mark(i));
    sentence.text(choiceSentence(subject, weights, choices, scores[i]));
    drawFigure(small, { kind: "plot", title: `The ${subject}, descrambled`, ...choices.figure(weights) }, { state: (state.small ??= {}), height: 160 });
  }
  chooser.on("change", () => choose(Number(chooser.property("value"))));
  choose(state.chosen ?? (scores.length ? Math.max(0, d3.maxIndex(scores)) : Math.floor(choices.names.length / 2)));
}
