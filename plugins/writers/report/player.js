// Plays the frames, with axes, a colour bar and the controls.
/* global element, shortNumber, savePicture, drawFrame, colourMap, isMode, valuesAt, Scene, Profile */
/* exported Player */
"use strict";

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
 * Whether the sign of a field is what matters most.
 * @param {Frame} frame
 * @param {string} field
 */
function isSigned(frame, field) {
  return field.startsWith("vorticity") || (isMode(frame) && field !== "speed");
}

/**
 * The range to colour. Where a few nodes, such as those at a singular corner, would take most of
 * it, they are left out.
 * @param {Frame[]} frames
 * @param {string} field
 */
function colourRange(frames, field) {
  const arrays = frames.map((frame) => (frame.values.get(field) ?? new Float64Array(1)).filter(Number.isFinite));
  const diverging = isSigned(frames[0], field);
  const stride = Math.ceil((arrays.length * arrays[0].length) / 50000);
  const sample = new Float64Array(arrays.flatMap((values) => Array.from(values.filter((_, i) => i % stride === 0)))).sort();
  let low = arrays.reduce((all, values) => values.reduce((a, b) => Math.min(a, b), all), Infinity);
  let high = arrays.reduce((all, values) => values.reduce((a, b) => Math.max(a, b), all), -Infinity);
  const tail = Math.floor(sample.length * (isMode(frames[0]) ? 0 : diverging ? 0.05 : 0.01));
  const [inner, outer] = [sample[tail], sample[sample.length - 1 - tail]];
  const clipped = outer > inner && high - low > 3 * (outer - inner);
  if (clipped) [low, high] = [inner, outer];
  if (diverging) [low, high] = [-Math.max(-low, high), Math.max(-low, high)];
  const room = high - low > 1e-9 * Math.abs(high) ? 0 : 0.01 * Math.abs(high) || 1;
  return { low: low - room, high: high + room, clipped };
}

class Player {
  /**
   * @param {Frame[]} frames
   * @param {(frame: Frame) => string} nameOf
   * @param {Case} input
   */
  constructor(frames, nameOf, input) {
    const seriesOf = (/** @type {Frame} */ frame) => (isMode(frame) ? frame.series.slice(1).replace(/_/g, " ") : "the solution");
    /** The frames of the solution, and those of each mode. */
    this.films = new Map(frames.map((frame) => [seriesOf(frame), frames.filter((other) => seriesOf(other) === seriesOf(frame))]));
    this.series = element("series", HTMLSelectElement);
    for (const name of this.films.keys()) this.series.add(new Option(name));
    if (this.films.size < 2) this.series.closest("label")?.style.setProperty("display", "none");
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
    this.chooseFilm();
    const last = frames[frames.length - 1];
    element("mesh", HTMLInputElement).checked = last.failed || "adapt" in input || last.shape.outlines.length < 1000;
    for (const id of ["arrows", "streamlines"]) element(id, HTMLInputElement).disabled = !last.values.has("speed");
    for (const id of ["field", "mesh", "rescale"]) element(id, HTMLElement).toggleAttribute("disabled", last.values.size === 0);
    const aspect = (this.whole.x1 - this.whole.x0) / (this.whole.y1 - this.whole.y0);
    element("stretch", HTMLInputElement).value = String(aspect > 8 ? Math.floor(Math.log2(aspect / 4)) : 0);
    this.scene = last.zs.length > 0 ? new Scene(frames) : null;
    this.part = element("part", HTMLSelectElement);
    for (const name of this.scene ? [...this.scene.parts, "All cuts"] : []) this.part.add(new Option(name));
    this.part.selectedIndex = 1;
    for (const id of this.scene ? ["arrows", "stretch"] : ["part"]) element(id, HTMLElement).closest("label")?.style.setProperty("display", "none");
    this.profile = this.scene || last.values.size === 0 ? null : new Profile(frames, nameOf, input, this.whole);
    element("profile", HTMLElement).hidden = !this.profile;
    this.size = "";
    this.chart = this.makeChart();
    this.listen();
    this.listenToPointer();
    this.show();
  }

  chooseFilm() {
    this.frames = this.films.get(this.series.value) ?? [];
    this.ranges.clear();
    this.slider.max = String(this.frames.length - 1);
    this.slider.value = isMode(this.frames[0]) ? "0" : this.slider.max;
    element("player", HTMLElement).hidden = this.frames.length < 2;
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
      x: { ...axis("x", (scale) => (scale.height = margins.bottom)), display: !this.scene },
      y: { ...axis("y", (scale) => (scale.width = margins.left)), display: !this.scene },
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
    if (this.scene) Object.assign(layout.padding, { left: margins.left, bottom: margins.bottom });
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
    this.series.addEventListener("input", () => this.chooseFilm());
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
    element("save", HTMLButtonElement).onclick = () => savePicture(this.canvas, `${this.field.value} ${this.nameOf(this.frame())}`);
  }

  frame() {
    return this.frames[this.slider.valueAsNumber];
  }

  /**
   * Where the pointer is: as fractions of the picture from its lower left corner, and in the plane's coordinates.
   * @param {MouseEvent} event
   */
  placeOf(event) {
    const area = this.chart.chartArea;
    const right = (event.offsetX - area.left) / (area.right - area.left);
    const up = (area.bottom - event.offsetY) / (area.bottom - area.top);
    const { x0, x1, y0, y1 } = this.view;
    return { right, up, x: x0 + right * (x1 - x0), y: y0 + up * (y1 - y0) };
  }

  /** @param {MouseEvent} event */
  showValues(event) {
    const { right, up, x, y } = this.placeOf(event);
    const isInside = Math.min(right, up) >= 0 && Math.max(right, up) <= 1;
    const found = !isInside ? [] : this.scene ? this.scene.valuesAt(this.frame(), right, up) : valuesAt(this.frame(), x, y);
    const stored = new Map(this.frame().fields.map(({ name, values }) => [name, values.high - values.low]));
    // The page keeps 16 bits of a field's range, so smaller digits mean nothing.
    const rounded = (/** @type {string} */ name, /** @type {number} */ value) => {
      const unit = 10 ** Math.ceil(Math.log10((stored.get(name) ?? 0) / 65535));
      return shortNumber(Number((unit > 0 ? Math.round(value / unit) * unit : value).toPrecision(4)));
    };
    const texts = found.filter(([, value]) => Number.isFinite(value)).map(([name, value]) => `${name} = ${rounded(name, value)}`);
    element("readout", HTMLElement).textContent = texts.map((text) => text.replace(/ /g, "\u00a0")).join(",  ");
  }

  listenToPointer() {
    // Moves the view, and scales it about a point; all in pixels of the picture.
    const move = (/** @type {MouseEvent} */ event, /** @type {number} */ scale, /** @type {number} */ drag) => {
      if (this.scene) {
        this.scene.drag(drag * event.movementX, drag * event.movementY);
        this.scene.zoom /= scale;
        return this.show();
      }
      const area = this.chart.chartArea;
      const { x0, x1, y0, y1 } = this.view;
      const dx = ((event.offsetX - area.left) * (1 - scale) - drag * event.movementX) / (area.right - area.left);
      const dy = ((area.bottom - event.offsetY) * (1 - scale) + drag * event.movementY) / (area.bottom - area.top);
      this.view = { x0: x0 + dx * (x1 - x0), x1: x0 + (dx + scale) * (x1 - x0), y0: y0 + dy * (y1 - y0), y1: y0 + (dy + scale) * (y1 - y0) };
      this.show();
    };
    /** @type {{x: number, y: number} | null} The start of the profile's line, while it is being drawn. */
    let start = null;
    this.canvas.onpointerdown = (event) => (start = event.shiftKey ? this.placeOf(event) : null);
    this.canvas.onpointermove = (event) => {
      if (event.buttons !== 1) return this.showValues(event);
      if (!start || !this.profile) return move(event, 1, 1);
      this.profile.setLine(start, this.placeOf(event));
      this.show();
    };
    this.canvas.onpointerleave = () => (element("readout", HTMLElement).textContent = "");
    this.canvas.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      move(event, event.deltaY < 0 ? 0.8 : 1.25, 0);
    };
    this.canvas.ondblclick = () => {
      this.view = this.whole;
      this.scene?.reset();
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
    const frame = this.frame();
    const field = this.field.value;
    const range = checked("rescale") ? colourRange([frame], field) : this.rangeOf(field);
    const stretch = this.scene ? 1 : 2 ** element("stretch", HTMLInputElement).valueAsNumber;
    const shape = this.scene ? 0.55 : (stretch * (this.view.y1 - this.view.y0)) / (this.view.x1 - this.view.x0);
    const room = Math.max(100, element("frame", HTMLElement).clientWidth - margins.left - margins.right);
    const width = Math.max(8, Math.round(Math.min(room, 520 / shape)));
    const height = Math.max(8, Math.round(width * shape));

    const diverging = isSigned(frame, field);
    this.colours = colourMap(diverging);
    this.pen.canvas.width = width * devicePixelRatio;
    this.pen.canvas.height = height * devicePixelRatio;
    const arrowSpeed = checked("arrows") ? colourRange([frame], "speed").high : 0;
    const look = { ...range, field, colours: this.colours, diverging, mesh: checked("mesh"), arrowSpeed, streamlines: checked("streamlines") };
    if (this.scene) this.scene.draw(this.pen, frame, look, this.part.selectedIndex);
    else drawFrame(this.pen, frame, this.view, look);
    this.profile?.show(this.frames, frame);
    this.profile?.markLine(this.pen, this.view);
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
      isMode(frame) ? "These are the fields of a disturbance, whose size is arbitrary." : "",
      stretch > 1 ? "The y axis is stretched." : "",
      range.clipped ? "Extreme values lie beyond the colour bar." : "",
      frame.sampled ? "The mesh is too fine to show, so the fields are sampled on a grid." : "",
      frame.mirrored ? "The section is mirrored in the axis." : "",
      look.streamlines && this.scene ? "The lines follow the part of the velocity that lies in a cut." : "",
      `Ctrl and the wheel zoom, dragging ${this.scene ? "turns" : "pans"}, and a double click shows all.`,
    ].join(" ");
  }
}
