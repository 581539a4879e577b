// Draws named values as horizontal bars, each with its number. A cursor's second entry is a bar.
// Figures that stand together share a scale, which then spans the values of them all.
function drawBars(svg, spec, width) {
  const pitch = 24;
  const values = Array.from(numbers(spec.values)).slice(0, spec.drawn);
  const spanned = (spec.beside ?? [spec]).flatMap((bars) => Array.from(numbers(bars.values)).slice(0, bars.drawn));
  const printed = (value) => (spec.signed ? digits(3)(value) : value.toFixed(1));
  const left = 8 + Math.min(0.4 * width, d3.max(spec.labels.slice(0, spec.drawn), textWidth));
  const right = width - 8 - d3.max(spanned.map(printed), textWidth);
  const x = d3.scaleLinear([Math.min(0, d3.min(spanned)), Math.max(Number.MIN_VALUE, d3.max(spanned))], [left, right]);
  values.forEach((value, i) => {
    const row = svg.append("g").attr("class", "bar-row").attr("transform", `translate(0,${2 + pitch * i})`);
    write(row, fitted(spec.labels[i], left - 8), left - 8, 15, "end");
    row.append("rect").attr("x", x(Math.min(0, value))).attr("y", 2).attr("width", Math.abs(x(value) - x(0))).attr("height", pitch - 5)
      .attr("fill", spec.signed ? signColour(value) : DATA.lines[0]);
    write(row, printed(value), width, 15, "end");
  });
  const height = pitch * values.length + 4;
  svg.append("path").attr("d", `M${x(0)},0V${height}`).attr("stroke", "currentColor");
  write(svg, fitted(spec.unit, width - left), (left + width) / 2, height + 15, "middle");
  return {
    area: { left: 0, top: 0, width, height },
    height: height + 20,
    nearest: (px, py) => [0, clamp(Math.floor((py - 2) / pitch), values.length)],
    clamped: ([i, j]) => [0, clamp(i + j, values.length)],
    pixel: ([, j]) => [x(values[j]), pitch * (j + 0.5) + 2],
    text: ([, j]) => `${spoken(spec.unit, values[j])} at ${spec.labels[j]}`,
    table: () => [["name", spec.unit], ...d3.zip(spec.labels, numbers(spec.values))],
  };
}
