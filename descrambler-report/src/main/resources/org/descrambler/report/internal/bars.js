// Draws named values as horizontal bars, each with its number. A cursor's second entry is a bar.
// Figures that stand together share a scale, which then spans the values of them all.
// A waterfall says where each bar starts, and its first and last values are levels.
function drawBars(svg, spec, width) {
  const pitch = 24;
  const values = Array.from(numbers(spec.values)).slice(0, spec.drawn);
  const isLevel = (i) => spec.starts && (i === 0 || i === values.length - 1);
  const start = (i) => spec.starts?.[i] ?? 0;
  const end = (i) => start(i) + (isLevel(i) ? 0 : values[i]);
  const spanned = (spec.beside ?? [spec]).flatMap((bars) => Array.from(numbers(bars.values)).slice(0, bars.drawn));
  const [low, high] = d3.extent(spec.starts ?? [0, ...spanned]);
  const levelDigits = Math.min(7, 3 + Math.max(0, Math.round(Math.log10(Math.abs(high) / (high - low))) || 0));
  const signed = (value, i) => (isLevel(i) ? digits(levelDigits)(value) : `${spec.starts && value > 0 ? "+" : ""}${digits(3)(value)}`);
  const printed = (value, i) => (spec.signed ? signed(value, i) : value.toFixed(1));
  const left = 8 + Math.min(0.4 * width, d3.max(spec.labels.slice(0, spec.drawn), textWidth));
  const right = width - 8 - d3.max(spanned.map(printed), textWidth);
  const x = d3.scaleLinear([low, high > low ? high : low + 1], [left, right]);
  values.forEach((value, i) => {
    const row = svg.append("g").attr("class", "bar-row").attr("transform", `translate(0,${2 + pitch * i})`);
    write(row, fitted(spec.labels[i], left - 8), left - 8, 15, "end");
    row.append("rect").attr("x", x(Math.min(start(i), end(i))) - (isLevel(i) ? 1.5 : 0)).attr("y", 2).attr("height", pitch - 5)
      .attr("width", isLevel(i) ? 3 : Math.abs(x(end(i)) - x(start(i))))
      .attr("fill", isLevel(i) ? "currentColor" : spec.signed ? signColour(value) : DATA.lines[0]);
    if (spec.starts && i > 0) row.append("path").attr("d", `M${x(start(i))},-3V${pitch - 3}`).attr("stroke", "currentColor").attr("stroke-width", 0.5);
    write(row, printed(value, i), width, 15, "end");
  });
  const height = pitch * values.length + 4;
  if (!spec.starts) svg.append("path").attr("d", `M${x(0)},0V${height}`).attr("stroke", "currentColor");
  write(svg, fitted(spec.unit, width - left), (left + width) / 2, height + 15, "middle");
  return {
    area: { left: 0, top: 0, width, height },
    height: height + 20,
    nearest: (px, py) => [0, clamp(Math.floor((py - 2) / pitch), values.length)],
    clamped: ([i, j]) => [0, clamp(i + j, values.length)],
    pixel: ([, j]) => [x(end(j)), pitch * (j + 0.5) + 2],
    text: ([, j]) => `${spoken(spec.starts && !isLevel(j) ? "contribution" : spec.unit, values[j])} at ${spec.labels[j]}`,
    table: () => [["name", spec.unit], ...d3.zip(spec.labels, numbers(spec.values))],
  };
}
