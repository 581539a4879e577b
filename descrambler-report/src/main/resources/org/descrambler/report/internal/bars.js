// Draws named values as horizontal bars, each with its number.
function drawBars(element, spec) {
  const figure = d3.select(element).text("");
  figure.append("figcaption").append("b").text(spec.title);
  const values = numbers(spec.values);
  const place = d3.scaleLinear([Math.min(0, d3.min(values)), Math.max(0, d3.max(values))], [0, 100]);
  const rows = figure.append("div").attr("class", "bars").selectAll("div").data(spec.labels).join("div");
  rows.append("span").attr("title", (name) => name).text((name) => name);
  rows.append("span").append("i")
    .style("margin-left", (name, i) => `${place(Math.min(0, values[i]))}%`)
    .style("width", (name, i) => `${Math.abs(place(values[i]) - place(0))}%`)
    .style("background", (name, i) => (spec.signed ? colourScale(true)(values[i] > 0 ? 0.85 : 0.15) : DATA.lines[0]));
  rows.append("span").text((name, i) => (spec.signed ? short(Number(values[i].toPrecision(3))) : values[i].toFixed(1)));
  figure.append("div").attr("class", "legend").text(spec.unit);
}
