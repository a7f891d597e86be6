// What every page shares: its data, and line plots.
/* exported element, pageData, columnOf, shortNumber, addPlot */
"use strict";

/** @typedef {{columns: string[], rows: (number | null)[][]}} Table */
/** @typedef {{label: string, x: (number | null)[], y: (number | null)[], dashed?: boolean, colour?: number, marks?: "only" | "none"}} Line */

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
 * @param {HTMLElement} parent
 * @param {Line[]} lines
 * @param {{x: string, y: string, log?: boolean, stepped?: boolean, fromZero?: boolean}} style
 */
function addPlot(parent, lines, style) {
  // Okabe and Ito's colours, which readers with any colour vision can tell apart.
  const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
  const log = style.log && lines.some((line) => line.y.some((y) => y !== null && y > 0));
  const box = parent.appendChild(document.createElement("div"));
  box.className = "plot";
  const canvas = box.appendChild(document.createElement("canvas"));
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
    borderDash: line.dashed ? [5, 4] : [],
    showLine: line.marks !== "only",
    pointRadius: line.marks === "only" ? 4 : line.marks === "none" || line.x.length >= 30 ? 0 : 3,
    stepped: style.stepped ? "after" : false,
  }));
  const xs = lines.flatMap((line) => line.x).map(Number);
  const span = { min: xs.reduce((a, b) => Math.min(a, b), Infinity), max: xs.reduce((a, b) => Math.max(a, b), -Infinity) };
  if (style.fromZero) {
    const room = 0.08 * (Math.max(span.max, 0) - Math.min(span.min, 0));
    [span.min, span.max] = [Math.min(span.min, 0) - room, Math.max(span.max, 0) + room];
  }
  // Lines that share a label have one entry in the legend.
  const filter = (/** @type {{text: string, datasetIndex: number}} */ item) => lines.findIndex((line) => line.label === item.text) === item.datasetIndex;
  return new Chart(canvas, {
    type: "line",
    data: { datasets },
    options: {
      maintainAspectRatio: false,
      interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: { legend: { display: lines.length > 1, labels: { boxWidth: 14, boxHeight: 2, filter } } },
      scales: { x: { ...axis(style.x), ...span }, y: { ...axis(style.y), ...(log ? decades(lines) : {}) } },
    },
  });
}
