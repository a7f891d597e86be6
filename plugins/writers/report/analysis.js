// Draws what an analysis has found: the spectrum, and the branches of a continuation.
/* global element, columnOf, shortNumber, addPlot */
/* exported showAnalysis, branchLines */
"use strict";

const criticalNames = new Map([["fold", "fold"], ["branch", "branch point"], ["hopf", "Hopf point"]]);

/**
 * A column along each branch. A line is dashed where its states are unstable, and critical points are marked.
 * @param {Run} run
 * @param {string} against
 * @param {(number | null)[]} column
 * @returns {Line[]}
 */
function branchLines({ summary, trace, rowStride }, against, column) {
  const x = columnOf(trace, against);
  const numbers = columnOf(trace, "branch.number");
  const unstable = trace.columns.includes("stability.unstable") ? columnOf(trace, "stability.unstable") : [];
  const critical = (summary.critical_points ?? []).map((point) => ({ ...point, row: Math.floor(point.row / rowStride) }));
  /** @type {Line[]} */
  const lines = [];
  for (let row = 1; row < x.length; ++row) {
    // A later branch starts from a critical point of the first.
    const origins = critical.filter((point) => point.branch === 1).map((point) => point.row);
    const distance = (/** @type {number} */ origin) => Math.abs(Number(x[origin]) - Number(x[row]));
    const before = numbers[row] === numbers[row - 1] ? row - 1 : origins.sort((a, b) => distance(a) - distance(b))[0] ?? row;
    const dashed = Boolean(unstable[row] || unstable[before]);
    const last = lines[lines.length - 1];
    if (before !== row - 1 || numbers[row] !== numbers[before] || !last || last.dashed !== dashed) {
      const label = unstable.length === 0 ? "steady states" : dashed ? "unstable" : "stable";
      lines.push({ label, x: [x[before]], y: [column[before]], dashed, colour: dashed ? 1 : 0, marks: "none" });
    }
    lines[lines.length - 1].x.push(x[row]);
    lines[lines.length - 1].y.push(column[row]);
  }
  [...criticalNames].forEach(([kind, label], k) => {
    const rows = critical.filter((point) => point.kind === kind).map((point) => point.row);
    if (rows.length > 0) lines.push({ label, x: rows.map((row) => x[row]), y: rows.map((row) => column[row]), colour: [2, 6, 3][k], marks: "only" });
  });
  return lines;
}

/** @param {Run} run */
function showAnalysis(run) {
  const { eigenvalues, critical_points: critical, case: input } = run.summary;
  const parent = element("analysis-plots", HTMLElement);
  element("analysis", HTMLElement).hidden = !eigenvalues && !critical;
  const parameter = input.analysis?.parameter ?? "";
  const second = input.analysis?.follow?.parameter;
  const lines = (critical ?? []).map(({ kind, value, imag }) =>
    `${criticalNames.get(kind)} at ${parameter} = ${value.toPrecision(8)}${imag ? `, angular frequency ${shortNumber(imag)}` : ""}`);
  if (critical?.length === 0) lines.push("No critical point was passed.");
  if (second) {
    const numbers = columnOf(run.trace, "branch.number");
    const start = numbers.lastIndexOf(1);
    const along = (/** @type {string} */ name, /** @type {number | null} */ number) =>
      columnOf(run.trace, name).filter((_, row) => row === start || numbers[row] === number);
    const curves = [...new Set(numbers)].slice(1).map((number) =>
      ({ label: "neutral curve", x: along(second, number), y: along(parameter, number), colour: 0 }));
    if (curves.length > 0) addPlot(parent, curves, { x: second, y: parameter });
  }
  if (eigenvalues) {
    const spectrum = [false, true].map((grows, colour) => {
      const chosen = eigenvalues.filter(({ real }) => real > 0 === grows);
      const both = chosen.concat(chosen.filter(({ imag }) => imag > 0).map((some) => ({ ...some, imag: -some.imag })));
      const [x, y] = [both.map(({ real }) => real), both.map(({ imag }) => imag)];
      return /** @type {Line} */ ({ label: grows ? "growing" : "decaying", x, y, colour, marks: "only" });
    });
    addPlot(parent, spectrum.filter((line) => line.x.length > 0), { x: "real part of the eigenvalue", y: "imaginary part", fromZero: true });
    lines.push(run.trace.rows.length > 1 ? "The eigenvalues of the last state:" : "Eigenvalues:");
    for (const { real, imag, residual } of eigenvalues) {
      const value = `${shortNumber(real)}${imag > 0 ? ` ± ${shortNumber(imag)}i` : ""}`;
      lines.push(`  ${value.padEnd(28)} residual ${residual.toExponential(0)}`);
    }
  }
  element("analysis-text", HTMLElement).textContent = lines.join("\n");
}
