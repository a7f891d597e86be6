// The page of `runnel compare`: the monitors of several runs, on the same axes.
/* global element, pageData, columnOf, shortNumber, addPlot, abscissaOf, linesOf, monitorsOf, isConstant */
"use strict";

/** @typedef {Traced & {name: string}} NamedRun */

/**
 * Every number, text and flag within a value, by its path as `--set` takes it.
 * @param {unknown} value
 * @param {string} path
 * @returns {[string, unknown][]}
 */
function leavesOf(value, path) {
  if (value === null || typeof value !== "object") return [[path, value]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, path ? `${path}.${key}` : key));
}

/**
 * The settings in which the cases differ, each with its value in every run.
 * @param {NamedRun[]} runs
 */
function differences(runs) {
  const cases = runs.map((run) => new Map(leavesOf(run.summary.case, "")));
  return [...new Set(cases.flatMap((leaves) => [...leaves.keys()]))]
    .map((path) => ({ path, values: cases.map((leaves) => leaves.get(path)) }))
    .filter(({ path, values }) => new Set(values).size > 1 && !/^(title|description|expect|output|checkpoint)\b/.test(path));
}

/**
 * @param {string} id
 * @param {string[][]} rows The first is the heading.
 */
function fillTable(id, rows) {
  for (const texts of rows) {
    const row = element(id, HTMLTableElement).insertRow();
    for (const text of texts) row.appendChild(document.createElement(texts === rows[0] ? "th" : "td")).textContent = text;
  }
}

/**
 * Plots a column of each run that has it. Runs that vary different things get a plot each.
 * @param {NamedRun[]} runs
 * @param {string} name
 */
function overlay(runs, name) {
  const having = runs.filter(({ trace }) => trace.columns.includes(name) && trace.rows.length > 1);
  for (const against of new Set(having.map(abscissaOf))) {
    const lines = having.filter((run) => abscissaOf(run) === against).flatMap((run) =>
      linesOf(run, against, columnOf(run.trace, name)).map((line) =>
        (line.label ? { ...line, label: `${run.name}, ${line.label}` } : { ...line, label: run.name, colour: runs.indexOf(run) })));
    // With a sweep among them there are more lines than runs, and each line needs its own colour.
    const coloured = lines.length > having.length ? lines.map((line, colour) => ({ ...line, colour })) : lines;
    addPlot(element("plots", HTMLElement), coloured, { x: against, y: name, log: name.endsWith("_l2") });
  }
}

{
  const runs = /** @type {NamedRun[]} */ (pageData());
  document.title = "Comparison of runs";
  const parent = element("plots", HTMLElement);
  const heading = ["", ...runs.map((run) => run.name)];
  const changes = differences(runs);
  const mostChanges = 12;
  fillTable("runs", [
    heading,
    ["status", ...runs.map((run) => run.summary.status)],
    ["unknowns", ...runs.map((run) => run.summary.unknowns.toLocaleString("en"))],
    ...changes.slice(0, mostChanges).map(({ path, values }) => [path, ...values.map((value) => String(value ?? ""))]),
    ...(changes.length > mostChanges ? [[`and ${changes.length - mostChanges} more differences`]] : []),
  ]);

  const monitors = runs.map(monitorsOf);
  for (const name of new Set(monitors.flatMap(({ samples }) => samples.map((sample) => sample.name)))) {
    const own = runs.flatMap((run, colour) =>
      monitors[colour].samples.filter((sample) => sample.name === name && run.trace.rows.length > 0).map(({ axis, x, valuesAt }) =>
        ({ label: run.name, colour, axis, x, y: valuesAt(run.trace.rows.length - 1) })));
    if (own.length > 0) addPlot(parent, own, { x: [...new Set(own.map((line) => line.axis))].join(" or "), y: `${name}, at the end` });
  }
  const names = [...new Set(monitors.flatMap(({ plain }) => plain))];
  const valuesOf = (/** @type {string} */ name) => runs.flatMap(({ trace }) => (trace.columns.includes(name) ? columnOf(trace, name) : []));
  const lastOf = (/** @type {string} */ name) => runs.map(({ trace }) => columnOf(trace, name).pop() ?? null);
  // Single steady states are plotted against the first number in which their cases differ, or else in their order.
  const varied = changes.find(({ values }) => values.every(Number.isFinite) && new Set(values).size === runs.length);
  const places = runs.map((_, k) => (varied ? Number(varied.values[k]) : k + 1));
  const order = [...runs.keys()].sort((a, b) => places[a] - places[b]);
  for (const name of names.filter((name) => !isConstant(name, names, valuesOf))) {
    overlay(runs, name);
    if (runs.some(({ trace }) => trace.rows.length > 1)) continue;
    const line = { label: "", x: order.map((k) => places[k]), y: order.map((k) => lastOf(name)[k]) };
    addPlot(parent, [line], { x: varied?.path ?? "run", y: name, log: name.endsWith("_l2") });
  }
  fillTable("last", [heading, ...names.map((name) => [name, ...lastOf(name).map((value) => (value === null ? "" : shortNumber(value)))])]);
}
