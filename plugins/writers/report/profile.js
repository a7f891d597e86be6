// Plots a field of a plane frame along a boundary, or along a line that the reader draws.
/* global element, shortNumber, addPlot, spread, scan */
/* exported Profile */
"use strict";

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{x: number[], y: number[], values: number[]}} Piece A connected piece of a path, with a field's values. */

/**
 * @param {Frame} frame
 * @param {Float64Array} field
 * @param {Point[]} ends
 * @returns {Piece}
 */
function alongLine(frame, field, [from, to]) {
  const count = 400;
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  // In these coordinates, the points of the line are a lattice with one row.
  const scale = count / (dx * dx + dy * dy);
  const along = frame.xs.map((x, node) => scale * ((x - from.x) * dx + (frame.ys[node] - from.y) * dy));
  const across = frame.xs.map((x, node) => scale * ((frame.ys[node] - from.y) * dx - (x - from.x) * dy) + 0.5);
  const values = new Array(count).fill(NaN);
  scan(frame.shape.triangles, along, across, { width: count, height: 1 }, (i, _, mix) => (values[i] = mix(field)));
  const fractions = values.map((_, i) => (i + 0.5) / count);
  return { x: fractions.map((s) => from.x + s * dx), y: fractions.map((s) => from.y + s * dy), values };
}

/**
 * @param {Frame} frame
 * @param {Float64Array} field
 * @param {number} boundary
 * @returns {Piece[]}
 */
function alongBoundary({ shape, xs, ys }, field, boundary) {
  // Segments are joined by position, since a node between two ranks has two numbers.
  const placeOf = (/** @type {number} */ node) => `${xs[node]},${ys[node]}`;
  const segments = shape.segments.filter(([own, from, to]) => own === boundary && placeOf(from) !== placeOf(to));
  const next = new Map(segments.map(([, from, to]) => [placeOf(from), to]));
  const reached = new Set(segments.map(([, , to]) => placeOf(to)));
  // Open pieces start at their ends. What is then left is closed, and starts at its least x.
  const starts = segments.map(([, from]) => from).sort((a, b) => Number(reached.has(placeOf(a))) - Number(reached.has(placeOf(b))) || xs[a] - xs[b]);
  return starts.flatMap((start) => {
    const nodes = [start];
    for (let at = placeOf(start), to = next.get(at); to !== undefined; at = placeOf(to), to = next.get(at)) {
      next.delete(at);
      nodes.push(to);
    }
    const [x, y, values] = [xs, ys, field].map((numbers) => nodes.map((node) => numbers[node]));
    return nodes.length > 1 ? [{ x, y, values }] : [];
  });
}

/**
 * What to plot pieces against: a coordinate along which they all advance, or else the arc length.
 * @param {Piece[]} pieces
 * @returns {"x" | "y" | "arc length"}
 */
function axisAlong(pieces) {
  const extent = (/** @type {number[]} */ places) => Math.abs(places[places.length - 1] - places[0]);
  const advances = (/** @type {number[]} */ places) =>
    places.every((place, k) => k === 0 || (place - places[k - 1]) * (places[places.length - 1] - places[0]) > 0);
  if (pieces.every(({ x, y }) => advances(x) && extent(x) >= extent(y))) return "x";
  return pieces.every(({ y }) => advances(y)) ? "y" : "arc length";
}

/** @param {Piece} piece */
function arcLengths({ x, y }) {
  let length = 0;
  return x.map((_, k) => (length += k === 0 ? 0 : Math.hypot(x[k] - x[k - 1], y[k] - y[k - 1])));
}

class Profile {
  /**
   * @param {Frame[]} frames
   * @param {(frame: Frame) => string} nameOf
   * @param {Case} input
   * @param {View} whole
   */
  constructor(frames, nameOf, input, whole) {
    this.nameOf = nameOf;
    this.field = element("profile-field", HTMLSelectElement);
    this.path = element("profile-path", HTMLSelectElement);
    const middle = (whole.x0 + whole.x1) / 2;
    this.ends = [{ x: middle, y: whole.y0 }, { x: middle, y: whole.y1 }];
    /** @type {Chart | null} */
    this.chart = null;
    /** The choices that the plot shows. */
    this.shown = "";
    for (const name of frames[0].values.keys()) this.field.add(new Option(name));
    const boundaries = frames.flatMap(({ parts }) => (parts ? [parts] : [])).pop() ?? [];
    for (const name of ["the line", ...boundaries]) this.path.add(new Option(name));
    // A case that measures the shear on a wall opens with that.
    const shear = Object.values(input.monitors ?? {}).find((monitor) => monitor.type === "wall_shear");
    const wall = boundaries.indexOf(String([shear?.on].flat()[0]));
    if (wall >= 0) [this.field.value, this.path.selectedIndex] = ["wall_shear x", wall + 1];
    else if (frames[0].values.has("velocity u")) this.field.value = "velocity u";
    element("profile-frames", HTMLInputElement).disabled = frames.length < 2;
  }

  /**
   * @param {Point} from
   * @param {Point} to
   */
  setLine(from, to) {
    this.ends = [from, to];
    this.path.selectedIndex = 0;
  }

  /**
   * Marks the line on the picture, if the profile is along it.
   * @param {CanvasRenderingContext2D} pen
   * @param {View} view
   */
  markLine(pen, { x0, x1, y0, y1 }) {
    if (this.path.selectedIndex > 0) return;
    pen.save();
    pen.beginPath();
    for (const { x, y } of this.ends) pen.lineTo(((x - x0) / (x1 - x0)) * pen.canvas.width, ((y1 - y) / (y1 - y0)) * pen.canvas.height);
    pen.setLineDash([4 * devicePixelRatio, 4 * devicePixelRatio]);
    Object.assign(pen, { strokeStyle: "#d55e00", lineWidth: 1.5 * devicePixelRatio, lineCap: "butt" });
    pen.stroke();
    pen.restore();
  }

  /**
   * @param {Frame[]} frames
   * @param {Frame} present One of them.
   */
  show(frames, present) {
    // An unsteady sweep has a series of frames for each value, and the last of each is overlaid.
    const ends = frames.filter((frame, k) => frame.series !== frames[k + 1]?.series);
    const chosen = element("profile-frames", HTMLInputElement).checked ? spread(ends.length > 1 ? ends : frames) : [present];
    const boundary = this.path.selectedIndex - 1;
    const choices = JSON.stringify([this.field.value, boundary, this.ends, present.series, chosen.map((frame) => frames.indexOf(frame))]);
    if (choices === this.shown) return;
    this.shown = choices;
    const pieces = chosen.map((frame) => {
      const field = frame.values.get(this.field.value);
      return !field ? [] : boundary < 0 ? [alongLine(frame, field, this.ends)] : alongBoundary(frame, field, boundary);
    });
    const axis = axisAlong(pieces.flat());
    const lines = pieces.flatMap((own, colour) =>
      own.map((piece, k) => {
        const start = `from (${[piece.x[0], piece.y[0]].map((place) => shortNumber(Number(place.toPrecision(3)))).join(", ")})`;
        const look = chosen.length > 1 ? { label: this.nameOf(chosen[colour]), colour, dashed: k % 2 === 1 } : { label: start };
        return /** @type {Line} */ ({ ...look, x: axis === "arc length" ? arcLengths(piece) : piece[axis], y: piece.values, marks: "none" });
      }));
    const parent = element("profile-plot", HTMLElement);
    this.chart?.destroy();
    parent.textContent = "";
    const from = axis === "arc length" && chosen.length === 1 && lines.length === 1 ? ` ${lines[0].label}` : "";
    this.chart = addPlot(parent, lines, { x: axis + from, y: `${this.field.value} along ${this.path.value}` });
  }
}
