// Saves a figure as SVG or PNG, and its numbers as CSV.
const PNG_WIDTH = 3000;

function download(content, title, ending) {
  const name = title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 80).toLowerCase() || "figure";
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: `${name}.${ending}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// The figure as it is shown, in black on white under its title, without what only serves the pointer.
function standalone(svg, title) {
  const margin = 12;
  const boldness = 1.12;
  const { width, height } = svg.viewBox.baseVal;
  const file = d3.create("svg").attr("font-family", FONT.family).attr("font-size", FONT.size).attr("color", "#000").attr("fill", "#000");
  const paper = file.append("rect").attr("fill", "#fff");
  const heading = file.append("g").attr("font-weight", "bold").attr("transform", `translate(${margin},0)`);
  const top = writeLines(heading, title, margin, width / boldness) + 4;
  const body = file.append("g").attr("transform", `translate(${margin},${top})`);
  body.node().append(...svg.cloneNode(true).childNodes);
  body.selectAll(".pointer, .glass").remove();
  const size = [Math.ceil(width + 2 * margin), Math.ceil(top + height + margin)];
  [file, paper].forEach((each) => each.attr("width", size[0]).attr("height", size[1]));
  // XML has no way to write control characters.
  const text = new XMLSerializer().serializeToString(file.attr("viewBox", [0, 0, ...size]).node());
  return { text: text.replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|\p{Surrogate}/gu, "\ufffd"), size };
}

function saveSvg(svg, title) {
  download(new Blob([standalone(svg, title).text], { type: "image/svg+xml" }), title, "svg");
}

async function savePng(svg, title) {
  const { text, size } = standalone(svg, title);
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: PNG_WIDTH, height: Math.round((PNG_WIDTH * size[1]) / size[0]) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((png) => download(png, title, "png"));
}

// A spreadsheet runs a cell that starts with = + - or @, and may take a semicolon, tab or line break for the start of one.
function csvCell(value) {
  if (typeof value === "number") return String(Number(value.toPrecision(Math.fround(value) === value && !Number.isInteger(4096 * value) ? 7 : 12)));
  // The page's left-to-right marks are no part of a name, and must go before one can hide such a start.
  const text = value.replaceAll("\u200e", "");
  const isNumber = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(text);
  return `"${(isNumber ? text : text.replace(/(^|[;\t\r\n])([\s"]*[-=+@])/g, "$1'$2")).replaceAll('"', '""')}"`;
}

// The byte-order mark tells Excel that the file is UTF-8.
function saveCsv(rows, title) {
  const lines = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`);
  download(new Blob(["\ufeff", ...lines], { type: "text/csv" }), title, "csv");
}
