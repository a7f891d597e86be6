// Fills the report: the player of fields, the plots, and the facts of the run.
/* global element, pageData, columnOf, shortNumber, addPlot, decodeFrames, drawFrame, colourMap */
"use strict";

/**
 * @typedef {{status: string, message?: string, version: string, unknowns: number, cells: number,
 *   steps: number, ranks: number, warnings: string[], seconds: Record<string, number>,
 *   boundaries: {name: string, conditions: string, length: number, flow_rate: number | null}[],
 *   solver: Record<string, number>, case: {title: string, description?: string, sweep?: {parameter: string}}}} Summary
 * @typedef {{summary: Summary, rowStride: number, trace: Table, effort: Table, frames: StoredFrame[],
 *   boundaryPicture: string}} Run
 */

/** The room around the picture, for its axes and its colour bar. */
const margins = { left: 72, right: 108, top: 4, bottom: 46 };

/**
 * The bounds of all frames, with a little room.
 * @param {Frame[]} frames
 * @returns {View}
 */
function wholeView(frames) {
  const points = frames.flatMap(({ x, y, curves }) => (curves.length > 0 || !x || !y ? curves.flat() : [[x.low, y.low], [x.high, y.high]]));
  const [x0, y0] = [0, 1].map((axis) => points.reduce((least, point) => Math.min(least, point[axis]), Infinity));
  const [x1, y1] = [0, 1].map((axis) => points.reduce((most, point) => Math.max(most, point[axis]), -Infinity));
  const room = frames[0].curves.length > 0 ? 0.1 * (y1 - y0 || x1 - x0) : 0;
  return { x0, x1, y0: y0 - room, y1: y1 + room };
}

/**
 * The range to colour. Where a few nodes, such as those at a singular corner, would take most of
 * it, they are left out.
 * @param {Frame[]} frames
 * @param {string} field
 */
function colourRange(frames, field) {
  const arrays = frames.map((frame) => frame.values.get(field) ?? new Float64Array(1));
  const stride = Math.ceil((arrays.length * arrays[0].length) / 50000);
  const sample = new Float64Array(arrays.flatMap((values) => Array.from(values.filter((_, i) => i % stride === 0)))).sort();
  let low = arrays.reduce((all, values) => values.reduce((a, b) => Math.min(a, b), all), Infinity);
  let high = arrays.reduce((all, values) => values.reduce((a, b) => Math.max(a, b), all), -Infinity);
  const tail = Math.floor(sample.length * (field === "vorticity" ? 0.05 : 0.01));
  const [inner, outer] = [sample[tail], sample[sample.length - 1 - tail]];
  const clipped = outer > inner && high - low > 3 * (outer - inner);
  if (clipped) [low, high] = [inner, outer];
  if (field === "vorticity") [low, high] = [-Math.max(-low, high), Math.max(-low, high)];
  const room = high - low > 1e-9 * Math.abs(high) ? 0 : 0.01 * Math.abs(high) || 1;
  return { low: low - room, high: high + room, clipped };
}

class Player {
  /**
   * @param {Frame[]} frames
   * @param {(frame: Frame) => string} nameOf
   * @param {boolean} adaptive
   */
  constructor(frames, nameOf, adaptive) {
    this.frames = frames;
    this.nameOf = nameOf;
    this.whole = wholeView(frames);
    this.view = this.whole;
    this.slider = element("slider", HTMLInputElement);
    this.field = element("field", HTMLSelectElement);
    this.canvas = element("picture", HTMLCanvasElement);
    this.pen = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d", { willReadFrequently: true }));
    /** @type {Map<string, ReturnType<typeof colourRange>>} */
    this.ranges = new Map();
    this.colours = colourMap(false);
    this.timer = 0;

    for (const name of frames[0].values.keys()) this.field.add(new Option(name));
    this.slider.max = String(frames.length - 1);
    this.slider.value = this.slider.max;
    element("player", HTMLElement).hidden = frames.length < 2;
    const last = frames[frames.length - 1];
    element("mesh", HTMLInputElement).checked = last.failed || adaptive || last.shape.outlines.length < 1000;
    element("arrows", HTMLInputElement).disabled = !last.values.has("speed");
    for (const id of ["field", "mesh", "rescale"]) element(id, HTMLElement).toggleAttribute("disabled", last.values.size === 0);
    const aspect = (this.whole.x1 - this.whole.x0) / (this.whole.y1 - this.whole.y0);
    element("stretch", HTMLInputElement).value = String(aspect > 8 ? Math.floor(Math.log2(aspect / 4)) : 0);
    this.size = "";
    this.chart = this.makeChart();
    this.listen();
    this.show();
  }

  makeChart() {
    const axis = (/** @type {string} */ text, /** @type {(scale: ChartScale) => void} */ afterFit) => ({
      type: "linear",
      afterFit,
      title: { display: true, text },
      grid: { drawOnChartArea: false },
      ticks: { callback: shortNumber, includeBounds: false, maxRotation: 0 },
    });
    const colour = axis("", (scale) => (scale.width = margins.right));
    const scales = {
      x: axis("x", (scale) => (scale.height = margins.bottom)),
      y: axis("y", (scale) => (scale.width = margins.left)),
      colour: {
        ...colour,
        axis: "y",
        position: "right",
        display: this.field.length > 0,
        grid: { display: false, drawBorder: false },
        ticks: { ...colour.ticks, padding: 28 },
      },
    };
    const layout = { autoPadding: false, padding: { top: margins.top, right: this.field.length > 0 ? 0 : margins.right } };
    const paint = (/** @type {Chart} */ { ctx, chartArea: area }) => {
      if (this.pen.canvas.width * this.pen.canvas.height === 0) return;
      ctx.drawImage(this.pen.canvas, area.left, area.top, area.right - area.left, area.bottom - area.top);
      const bar = ctx.createLinearGradient(0, area.bottom, 0, area.top);
      for (let k = 0; k < 256; k += 15) bar.addColorStop(k / 255, `rgb(${this.colours.subarray(4 * k, 4 * k + 3).join()})`);
      ctx.fillStyle = bar;
      if (this.field.length > 0) ctx.fillRect(area.right + 14, area.top, 16, area.bottom - area.top);
    };
    return new Chart(this.canvas, {
      type: "scatter",
      options: { responsive: false, maintainAspectRatio: false, events: [], layout, scales },
      plugins: [{ id: "field", afterDraw: paint }],
    });
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    const size = [width, height, devicePixelRatio].join();
    if (size === this.size) return;
    this.size = size;
    this.chart.destroy();
    Object.assign(this.canvas, { width, height });
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    this.chart = this.makeChart();
  }

  listen() {
    element("fields", HTMLElement).addEventListener("input", () => this.show());
    addEventListener("resize", () => this.show());
    const button = element("play", HTMLButtonElement);
    button.onclick = () => {
      clearInterval(this.timer);
      const advance = () => {
        this.slider.value = String((this.slider.valueAsNumber + 1) % this.frames.length);
        this.show();
      };
      this.timer = this.timer ? 0 : setInterval(advance, 100);
      button.textContent = this.timer ? "Pause" : "Play";
    };
    // Moves the view, and scales it about a point; all in pixels of the picture.
    const move = (/** @type {MouseEvent} */ event, /** @type {number} */ scale, /** @type {number} */ drag) => {
      const area = this.chart.chartArea;
      const { x0, x1, y0, y1 } = this.view;
      const dx = ((event.offsetX - area.left) * (1 - scale) - drag * event.movementX) / (area.right - area.left);
      const dy = ((area.bottom - event.offsetY) * (1 - scale) + drag * event.movementY) / (area.bottom - area.top);
      this.view = { x0: x0 + dx * (x1 - x0), x1: x0 + (dx + scale) * (x1 - x0), y0: y0 + dy * (y1 - y0), y1: y0 + (dy + scale) * (y1 - y0) };
      this.show();
    };
    this.canvas.onpointermove = (event) => event.buttons === 1 && move(event, 1, 1);
    this.canvas.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      move(event, event.deltaY < 0 ? 0.8 : 1.25, 0);
    };
    this.canvas.ondblclick = () => {
      this.view = this.whole;
      this.show();
    };
  }

  /** @param {string} field */
  rangeOf(field) {
    const solved = this.frames.filter((frame) => !frame.failed);
    const range = this.ranges.get(field) ?? colourRange(solved.length > 0 ? solved : this.frames, field);
    this.ranges.set(field, range);
    return range;
  }

  show() {
    const checked = (/** @type {string} */ id) => element(id, HTMLInputElement).checked;
    const frame = this.frames[this.slider.valueAsNumber];
    const field = this.field.value;
    const range = checked("rescale") ? colourRange([frame], field) : this.rangeOf(field);
    const stretch = 2 ** element("stretch", HTMLInputElement).valueAsNumber;
    const shape = (stretch * (this.view.y1 - this.view.y0)) / (this.view.x1 - this.view.x0);
    const room = Math.max(100, element("frame", HTMLElement).clientWidth - margins.left - margins.right);
    const width = Math.max(8, Math.round(Math.min(room, 520 / shape)));
    const height = Math.max(8, Math.round(width * shape));

    this.colours = colourMap(field === "vorticity");
    this.pen.canvas.width = width * devicePixelRatio;
    this.pen.canvas.height = height * devicePixelRatio;
    const arrowSpeed = checked("arrows") ? colourRange([frame], "speed").high : 0;
    drawFrame(this.pen, frame, this.view, { ...range, field, colours: this.colours, mesh: checked("mesh"), arrowSpeed });
    const outerWidth = width + margins.left + margins.right;
    if (this.size === "") this.resize(outerWidth, height + margins.top + margins.bottom);
    // The library keeps some room for labels; the picture must get its own height, to keep its shape.
    const area = this.chart.chartArea;
    this.resize(outerWidth, height + Math.round(this.chart.height - (area.bottom - area.top)));
    const { x, y, colour } = this.chart.options.scales;
    [x.min, x.max, y.min, y.max] = [this.view.x0, this.view.x1, this.view.y0, this.view.y1];
    [colour.min, colour.max, colour.title.text] = [range.low, range.high, field];
    this.chart.update();

    element("label", HTMLOutputElement).value = this.nameOf(frame);
    element("stretched", HTMLOutputElement).value = `× ${Number(stretch.toPrecision(3))}`;
    element("caption", HTMLElement).textContent = [
      frame.failed ? "This is the state in which the run failed." : "",
      stretch > 1 ? "The y axis is stretched." : "",
      range.clipped ? "Extreme values lie beyond the colour bar." : "",
      frame.sampled ? "The mesh is too fine to show, so the fields are sampled on a grid." : "",
      "Ctrl and the wheel zoom, dragging pans, and a double click shows all.",
    ].join(" ");
  }
}

/**
 * A column against the time, or a steady sweep's value; an unsteady sweep gives a line per value.
 * @param {Run} run
 * @param {string} against
 * @param {(number | null)[]} column
 * @returns {Line[]}
 */
function linesOf({ summary, trace }, against, column) {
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
  const names = trace.columns.filter((name) => name.includes("."));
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
  if (run.trace.rows.length < 2) return;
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
  for (const { name, conditions, length, flow_rate: rate } of summary.boundaries) {
    const row = element("boundary-table", HTMLTableElement).insertRow();
    const flow = rate === null ? "" : shortNumber(Math.abs(rate) < 1e-12 * largest ? 0 : rate);
    for (const text of [name, conditions, shortNumber(length ?? NaN), flow]) row.insertCell().textContent = text;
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
  const swept = run.summary.case.sweep?.parameter;
  const against = swept && new Set(columnOf(run.trace, "time")).size === 1 ? swept : "time";
  showFacts(run.summary);
  const frames = decodeFrames(run.frames);
  element("fields", HTMLElement).hidden = frames.length === 0;
  const nameOf = (/** @type {Frame} */ frame) =>
    frame.failed ? "failed" : `${against === "time" ? "t" : against} = ${shortNumber(frame.label)}${frame.series.replace("_", ", run ")}`;
  if (frames.length > 0) new Player(frames, nameOf, "adapt" in run.summary.case);
  showMonitors(run, against);
  showBoundaries(run);
  showEffort(run, against);
}
