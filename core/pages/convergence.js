// The plot of `runnel converge`.
/* global element, pageData, columnOf, addPlot */
"use strict";

{
  const study = /** @type {{title: string, in: string, text: string, table: Table}} */ (pageData());
  document.title = `${study.title || "The case"}: convergence in ${study.in}`;
  element("title", HTMLElement).textContent = document.title;
  element("text", HTMLElement).textContent = study.text.trim();
  const lines = study.table.columns
    .filter((name) => /\.(error|change)$/.test(name))
    .map((name) => {
      const order = columnOf(study.table, name.replace(/\w+$/, "order")).pop();
      const label = `${name.replace(/\.error$/, "").replace(/(.*)\.change$/, "change of $1")}, slope ${order?.toFixed(2)}`;
      return { label, x: columnOf(study.table, "level"), y: columnOf(study.table, name) };
    });
  const x = `halvings of the ${study.in === "time" ? "time step" : "cells"}`;
  addPlot(element("plots", HTMLElement), lines, { x, y: lines.length === 1 ? lines[0].label : "error", log: true });
}
