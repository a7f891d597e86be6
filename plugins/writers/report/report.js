// Fills the report: the player of fields, the plots, and the facts of the run.
/* global element, pageData, columnOf, shortNumber, addPlot, decodeFrames, isMode, Player, showAnalysis, branchLines */
/* global abscissaOf, linesOf, monitorsOf, isConstant, spread */
"use strict";

/**
 * @typedef {{summary: Summary, rowStride: number, trace: Table, effort: Table, frames: StoredFrame[],
 *   boundaryPicture: string}} Run
 */

/**
 * @param {Run} run
 * @param {string} against
 */
function showMonitors(run, against) {
  const { summary, trace } = run;
  const parent = element("monitor-plots", HTMLElement);
  const { plain, samples, zeros } = monitorsOf(run);
  element("monitors", HTMLElement).hidden = plain.length + samples.length === 0 || trace.rows.length === 0;
  const swept = summary.case.sweep?.parameter;
  const label = swept ?? against;
  const labels = columnOf(trace, label);
  // An unsteady sweep shows the end of each of its runs. Anything else shows rows from start to end.
  const ends = [...labels.keys()].filter((row) => labels[row] !== labels[row + 1]);
  const rows = spread(swept && swept !== against ? ends : [...labels.keys()]);
  for (const { name, axis, x, valuesAt } of trace.rows.length > 0 ? samples : []) {
    const lines = rows.map((row) => ({ label: `${label} = ${shortNumber(Number(labels[row]))}`, x, y: valuesAt(row) }));
    addPlot(parent, lines, { x: axis, y: name });
  }
  const constant = plain.filter((name) => isConstant(name, plain, (other) => columnOf(trace, other)));
  const values = element("monitor-values", HTMLElement);
  values.hidden = constant.length + zeros.length === 0;
  const note = trace.rows.length > 1 ? " throughout" : "";
  values.textContent = [
    ...constant.map((name) => `${name.padEnd(24)} ${columnOf(trace, name).pop() ?? "nan"}${note}`),
    ...zeros.map((name) => `${name.padEnd(24)} 0 all along the line`),
  ].join("\n");
  const draw = summary.critical_points ? branchLines : linesOf;
  for (const name of plain.filter((name) => !constant.includes(name))) {
    addPlot(parent, draw(run, against, columnOf(trace, name)), { x: against, y: name, log: name.endsWith("_l2") });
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
  const against = abscissaOf(run);
  showFacts(run.summary);
  const frames = decodeFrames(run.frames, run.summary.case.coordinates === "axisymmetric");
  element("fields", HTMLElement).hidden = frames.length === 0;
  const nameOf = (/** @type {Frame} */ frame) => {
    if (frame.failed) return "failed";
    if (isMode(frame)) return `phase ${frame.label}°`;
    return `${against === "time" ? "t" : against} = ${shortNumber(frame.label)}${frame.series.replace("_", ", run ")}`;
  };
  if (frames.length > 0) new Player(frames, nameOf, run.summary.case);
  showAnalysis(run);
  showMonitors(run, against);
  showBoundaries(run);
  showEffort(run, against);
}
