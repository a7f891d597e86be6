// What every page shares: its data, and line plots.
/* exported element, pageData, columnOf, shortNumber, extremes, savePicture, addPlot */
"use strict";

/** @typedef {{columns: string[], rows: (number | null)[][]}} Table */
/** @typedef {{label: string, x: (number | null)[], y: (number | null)[], dashed?: boolean, colour?: number, marks?: "only" | "none"}} Line */
/** @typedef {{x: string, y: string, log?: boolean, stepped?: boolean, fromZero?: boolean}} PlotStyle */

Chart.defaults.animation = false;
Chart.defaults.color = "#1f2328";
Chart.defaults.font.family = "system-ui, sans-serif";

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @returns {unknown} */
function pageData() {
  return JSON.parse(element("data", HTMLScriptElement).text);
}

/**
 * @param {Table} table
 * @param {string} name
 */
function columnOf(table, name) {
  const index = table.columns.indexOf(name);
  return table.rows.map((row) => row[index]);
}

/**
 * The least and the greatest, leaving out gaps. With no number at all, they are Infinity and -Infinity.
 * @param {(number | null)[]} values
 */
function extremes(values) {
  const numbers = values.flatMap((value) => (value === null || Number.isNaN(value) ? [] : [value]));
  return [numbers.reduce((a, b) => Math.min(a, b), Infinity), numbers.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/** @param {number} value */
function shortNumber(value) {
  const rounded = Number(value.toPrecision(6));
  const size = Math.abs(rounded);
  const text = size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
  return text.replace(/-/g, "−").replace("+", "");
}

/**
 * A logarithmic axis from one power of ten to another, with ticks on those alone.
 * @param {Line[]} lines
 */
function decades(lines) {
  const logs = lines.flatMap((line) => line.y).flatMap((y) => (y !== null && y > 0 ? [Math.log10(y)] : []));
  const low = Math.floor(logs.reduce((a, b) => Math.min(a, b)));
  const high = Math.max(low + 1, Math.ceil(logs.reduce((a, b) => Math.max(a, b))));
  const ticks = Array.from({ length: high - low + 1 }, (_, k) => ({ value: Number(`1e${low + k}`) }));
  return {
    type: "logarithmic",
    min: ticks[0].value,
    max: ticks[high - low].value,
    afterBuildTicks: (/** @type {{ticks: object[]}} */ axis) => (axis.ticks = ticks),
  };
}

/**
 * An impulsive start can give a spike that dwarfs the rest of a history. If the first 3% of the time, or the first
 * three steps, widen the range more than fourfold, this gives the range of the rest.
 * @param {Line[]} lines Against the time.
 */
function rangeAfterSpike(lines) {
  const later = lines.flatMap(({ x, y }) => {
    const settled = 0.97 * Number(x[0]) + 0.03 * Number(x[x.length - 1]);
    return x.length < 12 ? y : y.filter((_, row) => row > 3 && Number(x[row]) > settled);
  });
  const [low, high] = extremes(later);
  const [lowest, highest] = extremes(lines.flatMap((line) => line.y));
  // If the rest is constant but for rounding, the spike hides nothing.
  if (!(highest - lowest > 4 * (high - low) && high - low > 1e-6 * Math.max(-low, high) + 1e-12 * (highest - lowest))) return null;
  return { min: Math.max(lowest, low - 0.15 * (high - low)), max: Math.min(highest, high + 0.15 * (high - low)) };
}

/**
 * @param {string} name Without the extension.
 * @param {string} extension
 * @param {string} address A data URL.
 */
function download(name, extension, address) {
  Object.assign(document.createElement("a"), { href: address, download: `${name.replace(/[^\w.]+/g, "_")}.${extension}` }).click();
}

/**
 * Saves a canvas as a PNG file, on white.
 * @param {HTMLCanvasElement} canvas
 * @param {string} name
 */
function savePicture(canvas, name) {
  const copy = Object.assign(document.createElement("canvas"), { width: canvas.width, height: canvas.height });
  const pen = /** @type {CanvasRenderingContext2D} */ (copy.getContext("2d"));
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, copy.width, copy.height);
  pen.drawImage(canvas, 0, 0);
  download(name, "png", copy.toDataURL());
}

/**
 * Saves a plot's points as a CSV file, with a row for each. If there are several lines, a third column names them.
 * @param {Line[]} lines
 * @param {PlotStyle} style
 */
function saveNumbers(lines, style) {
  // The apostrophe stops a spreadsheet from taking a name for a formula.
  const quoted = (/** @type {string} */ text) => `"${text.replace(/^[=+\-@\s]/, "'$&").replace(/"/g, '""')}"`;
  const rows = lines.flatMap(({ label, x, y }) => x.map((at, i) => [at ?? "nan", Number.isFinite(y[i]) ? y[i] : "nan", quoted(label)]));
  const text = [[style.x, style.y, "line"].map(quoted), ...rows].map((row) => `${row.slice(0, lines.length > 1 ? 3 : 2).join()}\n`).join("");
  download(style.y, "csv", `data:text/csv;charset=utf-8,${encodeURIComponent(text)}`);
}

/**
 * Puts buttons under a plot: to save it, and to show a start-up spike that is off its scale.
 * @param {Chart} chart
 * @param {Line[]} lines
 * @param {PlotStyle} style
 */
function addPlotButtons(chart, lines, style) {
  const bar = Object.assign(document.createElement("div"), { className: "plot-buttons" });
  chart.canvas.closest(".plot")?.append(bar);
  const add = (/** @type {string} */ textContent, /** @type {() => void} */ onclick) =>
    bar.appendChild(Object.assign(document.createElement("button"), { type: "button", textContent, onclick }));
  const range = style.x === "time" && !style.log && !style.stepped ? rangeAfterSpike(lines) : null;
  if (range) {
    let isClipped = false;
    const toggle = add("", () => {
      isClipped = !isClipped;
      Object.assign(chart.options.scales.y, isClipped ? range : { min: undefined, max: undefined });
      chart.update();
      toggle.textContent = isClipped ? "The start is off the scale: show it" : "Leave out the start";
    });
    toggle.click();
  }
  add("Save PNG", () => savePicture(chart.canvas, style.y));
  add("Save CSV", () => saveNumbers(lines, style));
}

/**
 * @param {HTMLElement} parent
 * @param {Line[]} lines
 * @param {PlotStyle} style
 */
function addPlot(parent, lines, style) {
  // Okabe and Ito's colours, which readers with any colour vision can tell apart.
  const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
  const log = style.log && lines.some((line) => line.y.some((y) => y !== null && y > 0));
  const box = parent.appendChild(document.createElement("div"));
  box.className = "plot";
  const canvas = box.appendChild(document.createElement("div")).appendChild(document.createElement("canvas"));
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", `${style.y} against ${style.x}`);
  const axis = (/** @type {string} */ text) => ({
    type: "linear",
    title: { display: true, text },
    grid: { color: "#eaeef2" },
    ticks: { callback: shortNumber, maxTicksLimit: 8, maxRotation: 0, includeBounds: false },
  });
  const datasets = lines.map((line, k) => ({
    label: line.label,
    data: line.x.map((x, i) => ({ x, y: log && !line.y[i] ? null : line.y[i] })),
    borderColor: colours[(line.colour ?? k) % colours.length],
    backgroundColor: colours[(line.colour ?? k) % colours.length],
    borderWidth: 1.5,
    clip: 5,
    // When the colours run out, they come round again in dashes.
    borderDash: line.dashed || (line.colour ?? k) >= colours.length ? [5, 4] : [],
    showLine: line.marks !== "only",
    pointRadius: line.marks === "only" ? 4 : line.marks === "none" || line.x.length >= 30 ? 0 : 3,
    stepped: style.stepped ? "after" : false,
  }));
  const [min, max] = extremes(lines.flatMap((line) => line.x));
  const span = { min, max };
  if (style.fromZero) {
    const room = 0.08 * (Math.max(span.max, 0) - Math.min(span.min, 0));
    [span.min, span.max] = [Math.min(span.min, 0) - room, Math.max(span.max, 0) + room];
  }
  // Lines that share a label have one entry in the legend.
  const filter = (/** @type {{text: string, datasetIndex: number}} */ item) =>
    lines.findIndex((line) => line.label === item.text) === item.datasetIndex;
  /** @typedef {{parsed: {x: number, y: number}, dataset: {label: string}}} Hovered */
  const callbacks = {
    title: (/** @type {Hovered[]} */ [point]) => `${style.x} = ${shortNumber(point.parsed.x)}`,
    label: (/** @type {Hovered} */ point) => `${point.dataset.label || style.y}: ${shortNumber(point.parsed.y ?? NaN)}`,
  };
  const chart = new Chart(canvas, {
    type: "line",
    data: { datasets },
    options: {
      maintainAspectRatio: false,
      interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: {
        legend: { display: new Set(lines.map((line) => line.label)).size > 1, labels: { boxWidth: 14, boxHeight: 2, filter } },
        tooltip: { callbacks },
      },
      scales: { x: { ...axis(style.x), ...span }, y: { ...axis(style.y), ...(log ? decades(lines) : {}) } },
    },
  });
  addPlotButtons(chart, lines, style);
  return chart;
}
