// Decodes the frames, and draws one: colours, mesh, arrows and streamlines.
/* global streamlinesOf */
/* exported decodeFrames, drawFrame, colourMap, isMode, scan, upwardVelocity, valuesAt */
"use strict";

/** @typedef {{low: number, high: number, gaps?: boolean, steps: string}} Packed */
/**
 * @typedef {{label: number, series: string, failed: boolean, sampled: boolean, cells?: string,
 *   x?: Packed, y?: Packed, z?: Packed, parts?: string[], fields: {name: string, values: Packed}[], curves: number[][][]}} StoredFrame
 */
/** @typedef {{triangles: number[], partOfTriangle: number[], outlines: number[][], segments: number[][]}} Shape Segments are [boundary, from, to]. */
/**
 * @typedef {StoredFrame & {shape: Shape, xs: Float64Array, ys: Float64Array, zs: Float64Array, mirrored?: boolean,
 *   values: Map<string, Float64Array>}} Frame
 */
/** @typedef {{x0: number, x1: number, y0: number, y1: number}} View */
/**
 * @typedef {{field: string, low: number, high: number, colours: Uint8ClampedArray, diverging: boolean, mesh: boolean,
 *   arrowSpeed: number, streamlines: boolean}} Look
 */

/** @param {StoredFrame} frame */
function isMode(frame) {
  return /^_\D/.test(frame.series);
}

/** @param {string} text */
function fromBase64(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; ++i) bytes[i] = letters.charCodeAt(i);
  return bytes.buffer;
}

/** @param {Packed} packed */
function unpack({ low, high, gaps, steps }) {
  const top = gaps ? 65534 : 65535;
  return new Float64Array(new Uint16Array(fromBase64(steps))).map((step) => (step > top ? NaN : low + ((high - low) * step) / top));
}

/**
 * @param {Int32Array} cells
 * @returns {Shape}
 */
function shapeOf(cells) {
  /** @type {Record<number, {triangles: number[], outline: number[]}>} */
  const patterns = {
    3: { triangles: [0, 1, 2], outline: [] },
    4: { triangles: [0, 1, 2, 0, 2, 3], outline: [] },
    6: { triangles: [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5], outline: [0, 3, 1, 4, 2, 5] },
    9: { triangles: [0, 4, 8, 4, 1, 8, 1, 5, 8, 5, 2, 8, 2, 6, 8, 6, 3, 8, 3, 7, 8, 7, 0, 8], outline: [0, 4, 1, 5, 2, 6, 3, 7] },
  };
  /** @type {Shape} */
  const shape = { triangles: [], partOfTriangle: [], outlines: [], segments: [] };
  for (let at = 0; at < cells.length; at += (cells[at] % 16) + 1) {
    if (cells[at] % 16 === 2) {
      shape.segments.push([cells[at] >> 4, cells[at + 1], cells[at + 2]]);
      continue;
    }
    const { triangles, outline } = patterns[cells[at] % 16];
    for (let k = 0; k < triangles.length; k += 3) shape.partOfTriangle.push(cells[at] >> 4);
    for (const node of triangles) shape.triangles.push(cells[at + 1 + node]);
    shape.outlines.push(outline.map((node) => cells[at + 1 + node]));
  }
  return shape;
}

/**
 * Adds the mirror image in the axis, y = 0.
 * @param {Frame} frame
 * @returns {Frame}
 */
function mirrored(frame) {
  const twice = (/** @type {Float64Array} */ values, sign = 1) => Float64Array.from([...values, ...values.map((value) => sign * value)]);
  const image = (/** @type {number[]} */ nodes) => nodes.map((node) => node + frame.xs.length);
  const { triangles, outlines } = frame.shape;
  const shape = { ...frame.shape, triangles: triangles.concat(image(triangles)), outlines: outlines.concat(outlines.map(image)) };
  const values = new Map([...frame.values].map(([name, numbers]) => [name, twice(numbers)]));
  const y = frame.y && { ...frame.y, low: -frame.y.high };
  return { ...frame, y, shape, values, xs: twice(frame.xs), ys: twice(frame.ys, -1), mirrored: true };
}

/**
 * @param {StoredFrame[]} stored
 * @param {boolean} axisymmetric
 * @returns {Frame[]}
 */
function decodeFrames(stored, axisymmetric) {
  let shape = shapeOf(new Int32Array());
  let xs = new Float64Array();
  let ys = xs;
  let zs = xs;
  return stored.map((frame) => {
    if (frame.cells !== undefined) shape = shapeOf(new Int32Array(fromBase64(frame.cells)));
    if (frame.x && frame.y) [xs, ys] = [unpack(frame.x), unpack(frame.y)];
    if (frame.z) zs = unpack(frame.z);
    const values = new Map(frame.fields.map((field) => [field.name, unpack(field.values)]));
    const u = values.get("velocity u");
    const v = values.get("velocity v");
    const w = values.get("velocity w");
    const speed = u && v ? new Map([["speed", u.map((along, i) => Math.hypot(along, v[i], w ? w[i] : 0))]]) : [];
    const decoded = { ...frame, shape, xs, ys, zs, values: new Map([...speed, ...values]) };
    return axisymmetric ? mirrored(decoded) : decoded;
  });
}

/**
 * 256 colours as RGBA: van der Walt and Smith's viridis, or Moreland's cool to warm about zero.
 * @param {boolean} diverging
 */
function colourMap(diverging) {
  const stops = diverging
    ? [0x3b4cc0, 0x6282ea, 0x8db0fe, 0xb8d0f9, 0xdddddd, 0xf5c4ad, 0xf49a7b, 0xde604d, 0xb40426]
    : [0x440154, 0x482878, 0x3e4989, 0x31688e, 0x26828e, 0x1f9e89, 0x35b779, 0x6ece58, 0xb5de2b, 0xfde725];
  return new Uint8ClampedArray(1024).map((_, i) => {
    const place = ((i >> 2) / 255) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    const channel = (/** @type {number} */ stop) => (stops[stop] >> (16 - 8 * (i & 3))) & 255;
    return (i & 3) === 3 ? 255 : channel(below) + (place - below) * (channel(below + 1) - channel(below));
  });
}

/**
 * Calls `visit` for each point of a lattice in each triangle, with its weights there.
 * @param {number[]} triangles
 * @param {Float64Array} px The nodes, in lattice units.
 * @param {Float64Array} py
 * @param {{width: number, height: number}} lattice
 * @param {(i: number, j: number, mix: (values: Float64Array) => number) => void} visit
 */
function scan(triangles, px, py, { width, height }, visit) {
  let [a, b, c, wb, wc] = [0, 0, 0, 0, 0];
  const mix = (/** @type {Float64Array} */ values) => values[a] + wb * (values[b] - values[a]) + wc * (values[c] - values[a]);
  for (let at = 0; at < triangles.length; at += 3) {
    a = triangles[at];
    b = triangles[at + 1];
    c = triangles[at + 2];
    const area = (px[b] - px[a]) * (py[c] - py[a]) - (px[c] - px[a]) * (py[b] - py[a]);
    const right = Math.min(width - 0.5, Math.max(px[a], px[b], px[c]));
    const bottom = Math.min(height - 0.5, Math.max(py[a], py[b], py[c]));
    for (let j = Math.max(0, Math.ceil(Math.min(py[a], py[b], py[c]) - 0.5)); j + 0.5 <= bottom; ++j) {
      for (let i = Math.max(0, Math.ceil(Math.min(px[a], px[b], px[c]) - 0.5)); i + 0.5 <= right; ++i) {
        const dx = i + 0.5 - px[a];
        const dy = j + 0.5 - py[a];
        wb = (dx * (py[c] - py[a]) - dy * (px[c] - px[a])) / area;
        wc = (dy * (px[b] - px[a]) - dx * (py[b] - py[a])) / area;
        // The slack closes the cracks that rounded positions leave beside hanging nodes.
        if (wb >= -0.01 && wc >= -0.01 && wb + wc <= 1.01) visit(i, j, mix);
      }
    }
  }
}

/**
 * The coordinates and the fields at a point of a plane frame; none if the point is outside the mesh.
 * @param {Frame} frame
 * @param {number} x
 * @param {number} y
 */
function valuesAt(frame, x, y) {
  /** @type {[string, number][]} */
  let found = [];
  const centred = (/** @type {Float64Array} */ places, /** @type {number} */ centre) => places.map((place) => place - centre + 0.5);
  scan(frame.shape.triangles, centred(frame.xs, x), centred(frame.ys, y), { width: 1, height: 1 }, (_i, _j, mix) => {
    found = [["x", x], ["y", y]];
    for (const [name, values] of frame.values) found.push([name, mix(values)]);
  });
  return found;
}

/**
 * The velocity along y. In the mirrored half of an axisymmetric frame, that is minus the radial velocity.
 * @param {Frame} frame
 */
function upwardVelocity(frame) {
  return frame.values.get("velocity v")?.map((v, node) => (frame.mirrored ? v * Math.sign(frame.ys[node]) : v));
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {View} view
 * @param {boolean} isPale Whether the colours underneath are mostly pale.
 */
function drawStreamlines(pen, frame, view, isPale) {
  const { width, height } = pen.canvas;
  const size = { width: Math.ceil(width / devicePixelRatio), height: Math.ceil(height / devicePixelRatio) };
  const pixelOf = (/** @type {number[]} */ [x, y]) => [((x - view.x0) / (view.x1 - view.x0)) * width, ((view.y1 - y) / (view.y1 - view.y0)) * height];
  pen.beginPath();
  for (const line of streamlinesOf(frame, view, size).map((points) => points.map(pixelOf))) {
    line.forEach(([x, y], k) => (k === 0 ? pen.moveTo(x, y) : pen.lineTo(x, y)));
    const [[x0, y0], [x, y]] = line.slice(line.length >> 1);
    for (const turn of [0.45, -0.45]) {
      const angle = Math.atan2(y - y0, x - x0) + turn;
      pen.moveTo(x, y);
      pen.lineTo(x - 6 * devicePixelRatio * Math.cos(angle), y - 6 * devicePixelRatio * Math.sin(angle));
    }
  }
  Object.assign(pen, { strokeStyle: isPale ? "#1f2328" : "#ffffff", lineWidth: 0.9 * devicePixelRatio, lineJoin: "round" });
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen In pixels of the picture.
 * @param {Frame} frame
 * @param {{px: Float64Array, py: Float64Array, stretch: number}} placed
 * @param {number} topSpeed
 */
function drawArrows(pen, frame, { px, py, stretch }, topSpeed) {
  const u = frame.values.get("velocity u");
  const v = upwardVelocity(frame);
  if (!u || !v) return;
  const spacing = 24 * devicePixelRatio;
  const lattice = { width: pen.canvas.width / spacing, height: pen.canvas.height / spacing };
  const under = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
  pen.lineCap = "round";
  pen.lineWidth = 1.1 * devicePixelRatio;
  scan(frame.shape.triangles, px.map((x) => x / spacing), py.map((y) => y / spacing), lattice, (i, j, mix) => {
    const length = 0.45 * spacing * Math.min(1, Math.hypot(mix(u), mix(v)) / topSpeed);
    // Turned as the picture is stretched, so that arrows still follow the walls.
    const angle = Math.atan2(-stretch * mix(v), mix(u));
    const [middleX, middleY] = [(i + 0.5) * spacing, (j + 0.5) * spacing];
    const [x, y] = [middleX + length * Math.cos(angle), middleY + length * Math.sin(angle)];
    const green = under.data[4 * (Math.floor(middleY) * under.width + Math.floor(middleX)) + 1];
    pen.strokeStyle = green < 150 ? "#ffffff" : "#111111";
    pen.beginPath();
    for (const [turn, share] of [[0, 2], [0.4, 0.55], [-0.4, 0.55]]) {
      pen.moveTo(x, y);
      pen.lineTo(x - share * length * Math.cos(angle + turn), y - share * length * Math.sin(angle + turn));
    }
    pen.stroke();
  });
}

/**
 * Fills the canvas with the part of the frame that is in view.
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {View} view
 * @param {Look} look
 */
function drawFrame(pen, frame, view, look) {
  const { width, height } = pen.canvas;
  const toX = (/** @type {number} */ x) => ((x - view.x0) / (view.x1 - view.x0)) * width;
  const toY = (/** @type {number} */ y) => ((view.y1 - y) / (view.y1 - view.y0)) * height;
  const px = frame.xs.map(toX);
  const py = frame.ys.map(toY);
  const image = pen.createImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const colours = new Uint32Array(look.colours.buffer);
  const shades = (frame.values.get(look.field) ?? px).map((value) => (255 * (value - look.low)) / (look.high - look.low));
  scan(frame.shape.triangles, px, py, pen.canvas, (i, j, mix) => {
    // Where the field does not exist, the index is NaN, and the pixel is grey.
    pixels[j * width + i] = colours[Math.max(0, Math.min(255, Math.round(mix(shades))))] ?? 0xffc8c8c8;
  });
  pen.putImageData(image, 0, 0);

  pen.beginPath();
  for (const outline of look.mesh ? frame.shape.outlines : []) {
    outline.forEach((node, k) => (k === 0 ? pen.moveTo(px[node], py[node]) : pen.lineTo(px[node], py[node])));
    if (outline.length > 0) pen.lineTo(px[outline[0]], py[outline[0]]);
  }
  for (const curve of frame.curves) {
    curve.forEach(([x, y], k) => (k === 0 ? pen.moveTo(toX(x), toY(y)) : pen.lineTo(toX(x), toY(y))));
  }
  const bare = frame.curves.length > 0;
  pen.strokeStyle = bare ? "#0072b2" : look.diverging ? "#00000050" : "#ffffff70";
  pen.lineWidth = (bare ? 2 : 0.6) * devicePixelRatio;
  pen.stroke();
  const stretch = (toY(0) - toY(1)) / (toX(1) - toX(0));
  if (look.arrowSpeed > 0) drawArrows(pen, frame, { px, py, stretch }, look.arrowSpeed);
  if (look.streamlines) drawStreamlines(pen, frame, view, look.diverging);
}
