// Fills the report: the player of fields, the plots, and the facts of the run.
/* global element, pageData, columnOf, shortNumber, addPlot, decodeFrames, isMode, Player, showAnalysis, branchLines */
"use strict";

/**
 * @typedef {{status: string, message?: string, version: string, unknowns: number, cells: number,
 *   steps: number, ranks: number, warnings: string[], seconds: Record<string, number>,
 *   boundaries: {name: string, conditions: string, length?: number, area?: number, flow_rate: number | null}[],
 *   eigenvalues?: {real: number, imag: number, residual: number}[],
 *   critical_points?: {kind: string, value: number, branch: number, row: number, imag?: number}[],
 *   solver: Record<string, number>, case: {title: string, description?: string, coordinates: string, sweep?: {parameter: string},
 *     analysis?: {parameter?: string, follow?: {parameter: string}}}}} Summary
 * @typedef {{summary: Summary, rowStride: number, trace: Table, effort: Table, frames: StoredFrame[],
 *   boundaryPicture: string}} Run
 */

/**
 * A column against the time, or a steady sweep's value; an unsteady sweep gives a line per value.
 * @param {Run} run
 * @param {string} against
 * @param {(number | null)[]} column
 * @returns {Line[]}
 */
function linesOf(run, against, column) {
  const { summary, trace } = run;
  if (summary.critical_points) return branchLines(run, against, column);
  const x = columnOf(trace, against);
  const swept = summary.case.sweep?.parameter;
  if (!swept || swept === against) return [{ label: "", x, y: column }];
  const values = columnOf(trace, swept);
  return [...new Set(values)].map((value) => ({
    label: `${swept} = ${value}`,
    x: x.filter((_, row) => values[row] === value),
    y: column.filter((_, row) => values[row] === value),
  }));
}

/**
 * @param {Run} run
 * @param {string} against
 */
function showMonitors(run, against) {
  const { trace } = run;
  const parent = element("monitor-plots", HTMLElement);
  const names = trace.columns.filter((name) => name.includes(".") && !(run.summary.critical_points && /^(branch|critical)\./.test(name)));
  element("monitors", HTMLElement).hidden = names.length === 0 || trace.rows.length === 0;
  // The points of a line sample are shown as profiles, at the last row.
  const isSample = (/** @type {string} */ name) => /_\d+$/.test(name);
  for (const stem of new Set(names.filter(isSample).map((name) => name.replace(/_\d+$/, "")))) {
    const y = names.filter((name) => isSample(name) && name.replace(/_\d+$/, "") === stem).map((name) => columnOf(trace, name).pop() ?? null);
    addPlot(parent, [{ label: "", x: y.map((_, i) => i / (y.length - 1)), y }], { x: "fraction of the line", y: `${stem}, at the end` });
  }
  const plain = names.filter((name) => !isSample(name));
  // What stays the same, to within rounding of its like, is listed and not plotted.
  const extremes = (/** @type {string} */ name) => {
    const numbers = columnOf(trace, name).flatMap((value) => (value === null ? [] : [value]));
    return [numbers.reduce((a, b) => Math.min(a, b), Infinity), numbers.reduce((a, b) => Math.max(a, b), -Infinity)];
  };
  const constant = plain.filter((name) => {
    const [low, high] = extremes(name);
    const alike = plain.filter((other) => other.endsWith(name.slice(name.lastIndexOf(".")))).flatMap(extremes);
    const size = Math.max(...alike.filter(Number.isFinite).map(Math.abs));
    return !(high - low > Math.max(1e-6 * Math.abs(high), name.endsWith("_l2") ? 0 : 1e-10 * size));
  });
  const values = element("monitor-values", HTMLElement);
  values.hidden = constant.length === 0;
  const note = trace.rows.length > 1 ? " throughout" : "";
  values.textContent = constant.map((name) => `${name.padEnd(24)} ${columnOf(trace, name).pop() ?? "nan"}${note}`).join("\n");
  for (const name of plain.filter((name) => !constant.includes(name))) {
    addPlot(parent, linesOf(run, against, columnOf(trace, name)), { x: against, y: name, log: name.endsWith("_l2") });
  }
}

/**
 * @param {Run} run
 * @param {string} against
 */
function showEffort(run, against) {
  const { solver, seconds } = run.summary;
  const phases = Object.entries(seconds)
    .filter(([phase, time]) => phase !== "total" && time >= 0.02 * seconds.total)
    .sort((a, b) => b[1] - a[1])
    .map(([phase, time]) => `${phase.replace("_", " ")} ${Math.round((100 * time) / seconds.total)}%`);
  element("effort", HTMLElement).textContent =
    `Residuals: ${solver.residuals}. Linear solves: ${solver.linear_solves}. Factorisations: ${solver.factorisations}. ` +
    `Time: ${phases.join(", ")}.` + (run.rowStride > 1 ? ` All plots show one row in ${run.rowStride}.` : "");
  if (run.trace.rows.length < 2 || run.summary.critical_points) return;
  for (const name of run.effort.columns) {
    const column = columnOf(run.effort, name);
    if (name === "unknowns" && new Set(column).size === 1) continue;
    const y = name === "unknowns" ? name : `${name.replace("_", " ")} per step`;
    addPlot(element("effort-plots", HTMLElement), linesOf(run, against, column), { x: against, y, stepped: true });
  }
}

/** @param {Run} run */
function showBoundaries({ summary, boundaryPicture }) {
  element("boundaries", HTMLElement).hidden = boundaryPicture === "";
  if (boundaryPicture === "") return;
  element("boundary-picture", HTMLImageElement).src = `data:image/svg+xml,${encodeURIComponent(boundaryPicture)}`;
  const largest = Math.max(...summary.boundaries.map((row) => Math.abs(row.flow_rate ?? 0)));
  if (summary.boundaries[0].area !== undefined) element("boundary-size", HTMLElement).textContent = "Area";
  for (const { name, conditions, length, area, flow_rate: rate } of summary.boundaries) {
    const row = element("boundary-table", HTMLTableElement).insertRow();
    const flow = rate === null ? "" : shortNumber(Math.abs(rate) < 1e-12 * largest ? 0 : rate);
    for (const text of [name, conditions, shortNumber(length ?? area ?? NaN), flow]) row.insertCell().textContent = text;
  }
}

/** @param {Summary} summary */
function showFacts(summary) {
  document.title = summary.case.title || "Runnel";
  element("title", HTMLElement).textContent = summary.case.title || "Runnel report";
  element("description", HTMLElement).textContent = summary.case.description ?? "";
  const counted = (/** @type {number} */ count, /** @type {string} */ noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
  element("facts", HTMLElement).textContent = [
    counted(summary.cells, "cell"),
    counted(summary.unknowns, "unknown"),
    counted(summary.steps, "step"),
    `${summary.seconds.total.toFixed(2)} s on ${counted(summary.ranks, "rank")}`,
    `Runnel ${summary.version}`,
  ].join(" · ");
  const notice = (/** @type {string} */ text, /** @type {string} */ style) =>
    Object.assign(element("notices", HTMLElement).appendChild(document.createElement("p")), { textContent: text, className: style });
  if (summary.status === "failed") notice(`The run failed at ${summary.message}`, "notice failed");
  if (summary.status === "stopped") notice(summary.message ?? "", "notice");
  for (const warning of summary.warnings) notice(`Warning: ${warning}`, "notice");
  element("case", HTMLElement).textContent = JSON.stringify(summary.case, null, 2);
}

{
  const run = /** @type {Run} */ (pageData());
  const swept = run.summary.critical_points ? run.trace.columns[1] : run.summary.case.sweep?.parameter;
  const against = swept && new Set(columnOf(run.trace, "time")).size === 1 ? swept : "time";
  showFacts(run.summary);
  const frames = decodeFrames(run.frames, run.summary.case.coordinates === "axisymmetric");
  element("fields", HTMLElement).hidden = frames.length === 0;
  const nameOf = (/** @type {Frame} */ frame) =>
    frame.failed ? "failed" : isMode(frame) ? `phase ${frame.label}°` : `${against === "time" ? "t" : against} = ${shortNumber(frame.label)}${frame.series.replace("_", ", run ")}`;
  if (frames.length > 0) new Player(frames, nameOf, "adapt" in run.summary.case);
  showAnalysis(run);
  showMonitors(run, against);
  showBoundaries(run);
  showEffort(run, against);
}
