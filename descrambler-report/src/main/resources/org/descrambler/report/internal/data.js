"use strict";
// The page's numbers, and the ways that all figures write and colour them.
const DATA = JSON.parse(document.getElementById("figures").textContent);
const decode = (text, Type) => new Type(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const numbers = (values) => (typeof values === "string" ? decode(values, Float32Array) : values);
const colourScale = (signed) => d3.piecewise(d3.interpolateRgb, signed ? DATA.diverging : DATA.rising);
const signColour = (value) => colourScale(true)(value > 0 ? 0.85 : 0.15);

// That many significant digits, but no whole number under ten million is rounded.
const digits = (count) => (value) => {
  const size = Math.abs(value);
  if (size > 0 && size < 1e-3) return d3.format(`.${count - 1}~e`)(value);
  return d3.format(size >= 10 ** count && size < 1e7 ? ".0f" : `.${count}~g`)(value);
};
const short = digits(4);

// A large map is stored as 16 bits of each value's signed square root, which keeps about four digits.
function cellValues(map) {
  map.values ??= map.exact
    ? numbers(map.cells)
    : Float64Array.from(decode(map.cells, Int16Array), (n) => (map.largest * n * Math.abs(n)) / 32767 ** 2);
  return map.values;
}

const FONT = { family: "Helvetica, Arial, sans-serif", size: 12, line: 16 };
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `${FONT.size}px ${FONT.family}` });
const textWidth = (text) => ruler.measureText(text).width;

// A text that is too wide loses its middle.
function fitted(text, room) {
  if (textWidth(text) <= room) return text;
  const letters = Array.from(text);
  const cut = (kept) => `${letters.slice(0, kept).join("")}…${letters.slice(letters.length - kept).join("")}`;
  let kept = Math.min(60, letters.length >> 1);
  while (kept > 1 && textWidth(cut(kept)) > room) kept--;
  return cut(kept);
}

function wrapped(text, room) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && textWidth(`${lines.at(-1)} ${word}`) <= room) lines.push(`${lines.pop()} ${word}`);
    else lines.push(fitted(word, room));
  }
  return lines;
}

function write(parent, text, x, y, anchor = "start") {
  return parent.append("text").attr("transform", `translate(${x},${y})`).attr("text-anchor", anchor).text(text);
}

function writeUpright(parent, text, x, y) {
  return write(parent, text, x, y, "middle").attr("transform", `translate(${x},${y}) rotate(-90)`);
}

// D3 gives its axes a font of their own.
const inheritFont = (parent) => parent.selectAll("[font-family=sans-serif]").attr("font-family", null).attr("font-size", FONT.size - 1);

// Returns the height at which it ends.
function writeLines(parent, text, top, room) {
  return wrapped(text, room).reduce((y, line) => (write(parent, line, 0, y + FONT.size), y + FONT.line), top);
}

// About that many round values, but at least two, without which no size could be read.
const roundTicks = (scale, count) => [Math.max(2, count), 3, 4, 5].map((tried) => scale.ticks(tried)).find((found) => found.length > 1) ?? scale.domain();

// Positions along an axis. An axis with names numbers them from 0.
const along = (axis, cell, cells) => axis.from + ((axis.to - axis.from) * cell) / cells;
const position = (axis, value) => axis.names[Math.round(value)] ?? (axis.counted ? Math.round(value) + 0 : value);
const spoken = (label, value, written = short) => `${label} ${typeof value === "number" ? written(value) : value}`.trim();
// With enough digits to tell apart that many even steps between two values.
function apart(from, to, steps) {
  const decade = (value) => Math.floor(Math.log10(value));
  const needed = 1 + decade(Math.max(Math.abs(from), Math.abs(to))) - decade(Math.abs(to - from) / steps / 1.5);
  return digits(Math.min(15, Math.max(4, needed || 0)));
}
const onAxis = (axis, cells) => apart(axis.from, axis.to, cells);
const clamp = (value, count) => Math.max(0, Math.min(count - 1, value));
