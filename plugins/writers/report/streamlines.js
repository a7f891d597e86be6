// Finds evenly spaced streamlines, after Jobard and Lefer: a line starts away from the others, and ends if it nears one.
/* global scan, upwardVelocity */
/* exported streamlinesOf, streamlinesInPlane */
"use strict";

/** @typedef {{width: number, height: number}} Size */
/** @typedef {{triangles: number[], xs: Float64Array, ys: Float64Array, u: Float64Array, v: Float64Array, speed: Float64Array}} PlaneFlow */

/** In pixels: the step along a line, and how near to another it may start and go. */
const streamline = { step: 1, startGap: 15, endGap: 5 };

/** The velocity at the centres of a picture's pixels. It is NaN outside the fluid, and where that is at rest. */
class PixelFlow {
  /**
   * @param {PlaneFlow} flow
   * @param {View} view
   * @param {Size} size
   */
  constructor({ triangles, xs, ys, u, v, speed }, view, size) {
    this.width = size.width;
    this.u = new Float32Array(size.width * size.height).fill(NaN);
    this.v = this.u.slice();
    const [perX, perY] = [size.width / (view.x1 - view.x0), size.height / (view.y1 - view.y0)];
    const top = speed.reduce((most, value) => (value > most ? value : most), 0);
    scan(triangles, xs.map((x) => (x - view.x0) * perX), ys.map((y) => (y - view.y0) * perY), size, (i, j, mix) => {
      const [along, across] = [mix(u) / top, mix(v) / top];
      // A slower flow than this is lost in the 16 bits that the page keeps.
      if (!(along * along + across * across > 1e-8)) return;
      this.u[j * size.width + i] = along;
      this.v[j * size.width + i] = (across * perY) / perX;
    });
  }

  /**
   * The unit vector along the flow, by bilinear interpolation.
   * @param {number} x In pixels.
   * @param {number} y
   */
  direction(x, y) {
    const [i, j] = [Math.floor(x - 0.5), Math.floor(y - 0.5)];
    if (i < 0 || i + 1 >= this.width) return [NaN, NaN];
    const [s, t, at] = [x - 0.5 - i, y - 0.5 - j, j * this.width + i];
    const mix = (/** @type {Float32Array} */ values) =>
      (1 - t) * ((1 - s) * values[at] + s * values[at + 1]) + t * ((1 - s) * values[at + this.width] + s * values[at + this.width + 1]);
    const [u, v] = [mix(this.u), mix(this.v)];
    const length = Math.sqrt(u * u + v * v);
    return [u / length, v / length];
  }

  /**
   * Follows the flow both ways from a point, by the midpoint rule.
   * @param {number[]} seed
   * @param {(x: number, y: number) => boolean} isCrowded
   */
  follow(seed, isCrowded) {
    /** @type {Map<number, number>} The step at which the line first came into each square of three pixels. */
    const visits = new Map();
    const [ahead, behind] = [1, -1].map((sign) => {
      const points = [];
      const step = sign * streamline.step;
      for (let [x, y] = seed, count = 0; ; count += sign) {
        const [u, v] = this.direction(x, y);
        const [middleU, middleV] = this.direction(x + (step * u) / 2, y + (step * v) / 2);
        [x, y] = [x + step * middleU, y + step * middleV];
        const square = Math.floor(y / 3) * this.width + Math.floor(x / 3);
        // The line has left the fluid or met a stagnation point, or it is near another line or its own earlier part.
        if (!(u * middleU + v * middleV > 0) || isCrowded(x, y) || Math.abs(count - (visits.get(square) ?? count)) > 10) return points;
        if (!visits.has(square)) visits.set(square, count);
        points.push([x, y]);
      }
    });
    return [...behind.reverse(), seed, ...ahead];
  }
}

/**
 * Lines of points [x, y], in the direction of the flow.
 * @param {PlaneFlow} flow
 * @param {View} view
 * @param {Size} size The view's size in pixels, which sets the spacing of the lines.
 */
function streamlinesInPlane(flow, view, size) {
  const { width, height } = size;
  const pixels = new PixelFlow(flow, view, size);
  const speedAt = (/** @type {number} */ at) => Math.abs(pixels.u[at]) + Math.abs(pixels.v[at]);
  const seeds = [];
  for (let j = 1; j < height; j += 2) for (let i = 1; i < width; i += 6) if (speedAt(j * width + i) > 0) seeds.push(j * width + i);
  // Lines lie closest where the flow is fastest, so those that start there go furthest.
  seeds.sort((a, b) => speedAt(b) - speedAt(a));
  const gap = Math.max(8, Math.min(streamline.startGap, Math.min(width, height) / 12));
  /** At each pixel: the square of the distance to the nearest line, as far as it matters. */
  const clearance = new Uint8Array(width * height).fill(255);
  const isCrowded = (/** @type {number} */ x, /** @type {number} */ y) =>
    clearance[Math.floor(y) * width + Math.floor(x)] < ((gap * streamline.endGap) / streamline.startGap) ** 2;
  const lines = [];
  for (const seed of seeds) {
    if (clearance[seed] < gap * gap) continue;
    const line = pixels.follow([(seed % width) + 0.5, Math.floor(seed / width) + 0.5], isCrowded);
    if (line.length * streamline.step < 2 * gap) continue;
    lines.push(line);
    for (const [x, y] of line.filter((_, k) => k % 3 === 0)) {
      for (let j = Math.max(0, Math.floor(y - gap)); j < Math.min(height, y + gap); ++j) {
        for (let i = Math.max(0, Math.floor(x - gap)); i < Math.min(width, x + gap); ++i) {
          clearance[j * width + i] = Math.min(clearance[j * width + i], (i + 0.5 - x) ** 2 + (j + 0.5 - y) ** 2);
        }
      }
    }
  }
  return lines.map((line) => line.map(([x, y]) => [view.x0 + (x / width) * (view.x1 - view.x0), view.y0 + (y / height) * (view.y1 - view.y0)]));
}

/**
 * The same, for a plane or axisymmetric frame.
 * @param {Frame} frame
 * @param {View} view
 * @param {Size} size
 */
function streamlinesOf(frame, view, size) {
  const [u, v, speed] = [frame.values.get("velocity u"), upwardVelocity(frame), frame.values.get("speed")];
  return u && v && speed ? streamlinesInPlane({ triangles: frame.shape.triangles, xs: frame.xs, ys: frame.ys, u, v, speed }, view, size) : [];
}
