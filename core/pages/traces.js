// Sorts a run's trace into lines, for the report and for the comparison of runs.
/* global columnOf, extremes */
/* exported abscissaOf, linesOf, monitorsOf, isConstant, spread */
"use strict";

/**
 * @typedef {{title: string, description?: string, coordinates: string, sweep?: {parameter: string},
 *   monitors?: Record<string, {type: string, from?: unknown[], to?: unknown[], on?: unknown}>,
 *   analysis?: {parameter?: string, follow?: {parameter: string}}}} Case
 * @typedef {{status: string, message?: string, version: string, unknowns: number, cells: number,
 *   steps: number, ranks: number, warnings: string[], seconds: Record<string, number>,
 *   boundaries: {name: string, conditions: string, length?: number, area?: number, flow_rate: number | null}[],
 *   eigenvalues?: {real: number, imag: number, residual: number}[],
 *   critical_points?: {kind: string, value: number, branch: number, row: number, imag?: number}[],
 *   solver: Record<string, number>, case: Case}} Summary
 * @typedef {{summary: Summary, trace: Table}} Traced
 */

/**
 * The column to plot the others against: the time, or the parameter that a steady run varies.
 * @param {Traced} run
 */
function abscissaOf({ summary, trace }) {
  const swept = summary.critical_points ? trace.columns[1] : summary.case.sweep?.parameter;
  return swept && new Set(columnOf(trace, "time")).size === 1 ? swept : "time";
}

/**
 * A column against another. An unsteady sweep gives a line for each value, and a continuation one for each branch.
 * @param {Traced} run
 * @param {string} against
 * @param {(number | null)[]} column
 * @returns {Line[]}
 */
function linesOf({ summary, trace }, against, column) {
  const x = columnOf(trace, against);
  const split = summary.critical_points ? "branch.number" : summary.case.sweep?.parameter;
  const values = split && split !== against ? columnOf(trace, split) : [];
  if (values.length === 0 || (summary.critical_points && new Set(values).size === 1)) return [{ label: "", x, y: column }];
  return [...new Set(values)].map((value) => ({
    label: `${split} = ${value}`,
    x: x.filter((_, row) => values[row] === value),
    y: column.filter((_, row) => values[row] === value),
  }));
}

/**
 * Where the points of a line sample lie: by the coordinate that changes most along the line.
 * @param {{from?: unknown[], to?: unknown[]} | undefined} monitor
 * @param {number} count
 */
function placesAlong(monitor, count) {
  const [from, to] = [monitor?.from, monitor?.to].map((point) => (point ?? [NaN]).map(Number));
  const lengths = from.map((start, axis) => Math.abs(to[axis] - start));
  // An end that is given by an expression is not known here.
  const axis = lengths.indexOf(Math.max(...lengths));
  const [start, end] = axis < 0 ? [0, 1] : [from[axis], to[axis]];
  return { axis: "xyz"[axis] ?? "fraction of the line", x: Array.from({ length: count }, (_, i) => start + ((end - start) * i) / (count - 1)) };
}

/**
 * The monitors' columns. Those that hold the points of a line, such as u_0 and u_1, are gathered into one sample.
 * @param {Traced} run
 */
function monitorsOf({ summary, trace }) {
  const names = trace.columns.filter((name) => name.includes(".") && !(summary.critical_points && /^(branch|critical)\./.test(name)));
  const stemOf = (/** @type {string} */ name) => name.replace(/_\d+$/, "");
  const stems = names.filter((name) => name.endsWith("_0") && names.includes(`${stemOf(name)}_1`)).map(stemOf);
  const isPoint = (/** @type {string} */ name) => name !== stemOf(name) && stems.includes(stemOf(name));
  const samples = stems.map((name) => {
    const columns = [...trace.columns.keys()].filter((k) => isPoint(trace.columns[k]) && stemOf(trace.columns[k]) === name);
    const monitor = summary.case.monitors?.[name.slice(0, name.lastIndexOf("."))];
    const valuesAt = (/** @type {number} */ row) => columns.map((k) => trace.rows[row][k]);
    const [low, high] = extremes(trace.rows.flatMap((_, row) => valuesAt(row)));
    return { name, ...placesAlong(monitor, columns.length), valuesAt, size: Math.max(-low, high) };
  });
  // A component of the velocity that is only the rounding of the others is not worth a plot.
  const isVelocity = (/** @type {{name: string}} */ { name }) => /\.[uvw]$/.test(name);
  const rounding = 1e-12 * Math.max(0, ...samples.filter(isVelocity).map(({ size }) => size));
  const zeros = samples.filter((sample) => isVelocity(sample) && sample.size <= rounding && sample.size >= 0);
  return {
    plain: names.filter((name) => !isPoint(name)),
    samples: samples.filter((sample) => !zeros.includes(sample)),
    zeros: zeros.map(({ name }) => name),
  };
}

/**
 * Whether a column stays the same, to within the rounding of the same quantity in other monitors.
 * The components of the velocity count as one quantity.
 * @param {string} name
 * @param {string[]} names All the monitors' columns.
 * @param {(name: string) => (number | null)[]} valuesOf
 */
function isConstant(name, names, valuesOf) {
  const [low, high] = extremes(valuesOf(name));
  const quantityOf = (/** @type {string} */ column) => column.slice(column.lastIndexOf(".")).replace(/^\.[uvw]$/, "velocity");
  const alike = names.filter((other) => quantityOf(other) === quantityOf(name)).flatMap((other) => extremes(valuesOf(other)));
  const size = Math.max(...alike.filter(Number.isFinite).map(Math.abs));
  return !(high - low > Math.max(1e-6 * Math.abs(high), name.endsWith("_l2") ? 0 : 1e-10 * size));
}

/**
 * Evenly spaced items, with the first and the last: no more than a plot has colours.
 * @template T
 * @param {T[]} items
 */
function spread(items) {
  return items.length <= 7 ? items : Array.from({ length: 7 }, (_, k) => items[Math.round((k * (items.length - 1)) / 6)]);
}
