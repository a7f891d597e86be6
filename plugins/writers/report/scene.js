// Draws a frame of a 3D run with three.js: its surface, or cuts within a faint surface.
/* global THREE, streamlinesInPlane, extremes */
/* exported Scene */
"use strict";

class Scene {
  /** @param {Frame[]} frames */
  constructor(frames) {
    const bounds = frames.flatMap(({ x, y, z }) => (x && y && z ? [[x.low, y.low, z.low], [x.high, y.high, z.high]] : []));
    this.box = new THREE.Box3().setFromPoints(bounds.map((point) => new THREE.Vector3(...point)));
    this.parts = frames[0].parts ?? [];
    this.turn = this.tilt = this.zoom = 0;
    this.reset();
    /** @type {{nodes: number[], camera: object | null}} What was last drawn in colour: the corners of its triangles. */
    this.drawn = { nodes: [], camera: null };
    const canvas = document.createElement("canvas");
    const context = canvas.getContext("webgl", { antialias: true, preserveDrawingBuffer: true });
    this.renderer = context && new THREE.WebGLRenderer({ canvas, context });
  }

  reset() {
    [this.turn, this.tilt, this.zoom] = [-0.45, 0.35, 1];
  }

  /**
   * @param {number} dx In pixels.
   * @param {number} dy
   */
  drag(dx, dy) {
    this.turn -= dx / 150;
    this.tilt = Math.max(-1.57, Math.min(1.57, this.tilt + dy / 150));
  }

  /**
   * The camera sees the whole box, if it is not zoomed.
   * @param {number} aspect
   */
  camera(aspect) {
    const centre = this.box.getCenter(new THREE.Vector3());
    const size = this.box.getSize(new THREE.Vector3());
    const camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0, 2 * size.length());
    camera.position.setFromSphericalCoords(size.length(), Math.PI / 2 - this.tilt, this.turn).add(centre);
    camera.lookAt(centre);
    camera.updateMatrixWorld();
    const seen = this.box.clone().applyMatrix4(camera.matrixWorldInverse);
    const half = (1.02 * Math.max(seen.max.y, seen.max.x / aspect)) / this.zoom;
    Object.assign(camera, { left: -half * aspect, right: half * aspect, top: half, bottom: -half });
    camera.updateProjectionMatrix();
    return camera;
  }

  /**
   * The ends of short segments that follow the part of the velocity that lies in a cut.
   * @param {Frame} frame
   * @param {number} part The place of a cut among `parts`.
   */
  streamlines(frame, part) {
    const triangles = frame.shape.triangles.filter((_, k) => frame.shape.partOfTriangle[Math.floor(k / 3)] === part);
    const normal = "xyz".indexOf(this.parts[part][0]);
    const axes = [(normal + 1) % 3, (normal + 2) % 3];
    const places = [frame.xs, frame.ys, frame.zs];
    const [u, v] = axes.map((axis) => frame.values.get(`velocity ${"uvw"[axis]}`));
    if (!u || !v || triangles.length === 0) return [];
    const [xs, ys] = axes.map((axis) => places[axis]);
    const [[x0, x1], [y0, y1]] = [xs, ys].map((values) => extremes(triangles.map((node) => values[node])));
    const pixel = this.box.getSize(new THREE.Vector3()).length() / (800 * Math.min(3, this.zoom));
    const size = { width: Math.ceil((x1 - x0) / pixel), height: Math.ceil((y1 - y0) / pixel) };
    const lines = streamlinesInPlane({ triangles, xs, ys, u, v, speed: frame.values.get("speed") ?? u }, { x0, x1, y0, y1 }, size);
    const inSpace = (/** @type {number[]} */ point) => [0, 1, 2].map((axis) => point[axes.indexOf(axis)] ?? places[normal][triangles[0]]);
    return lines.flatMap((line) => line.slice(1).flatMap((point, k) => [...inSpace(line[k]), ...inSpace(point)]));
  }

  /**
   * The coordinates and the fields at the nearest coloured point; none if there is none.
   * @param {Frame} frame The one that was last drawn.
   * @param {number} right The place in the picture, as a fraction of its width.
   * @param {number} up The same, of its height.
   * @returns {[string, number][]}
   */
  valuesAt(frame, right, up) {
    const { nodes, camera } = this.drawn;
    if (!camera) return [];
    const caster = new THREE.Raycaster();
    caster.setFromCamera({ x: 2 * right - 1, y: 2 * up - 1 }, camera);
    const [a, b, c, hit, weights] = Array.from({ length: 5 }, () => new THREE.Vector3());
    let [nearest, first] = [Infinity, -1];
    for (let at = 0; at < nodes.length; at += 3) {
      [a, b, c].forEach((corner, k) => corner.set(frame.xs[nodes[at + k]], frame.ys[nodes[at + k]], frame.zs[nodes[at + k]]));
      if (!caster.ray.intersectTriangle(a, b, c, false, hit) || hit.distanceTo(caster.ray.origin) >= nearest) continue;
      [nearest, first] = [hit.distanceTo(caster.ray.origin), at];
      THREE.Triangle.getBarycoord(hit, a, b, c, weights);
    }
    const mix = (/** @type {Float64Array} */ values) => [0, 1, 2].reduce((sum, k) => sum + weights.getComponent(k) * values[nodes[first + k]], 0);
    const all = new Map([["x", frame.xs], ["y", frame.ys], ["z", frame.zs], ...frame.values]);
    return first < 0 ? [] : [...all].map(([name, values]) => [name, mix(values)]);
  }

  /**
   * @param {Frame} frame
   * @param {Look} look
   * @param {number} part The place of one of `parts`, or the place after them for all the cuts.
   */
  objects(frame, look, part) {
    const values = frame.values.get(look.field) ?? frame.xs;
    const position = new THREE.Float32BufferAttribute([...frame.xs].flatMap((x, i) => [x, frame.ys[i], frame.zs[i]]), 3);
    const uv = new THREE.Float32BufferAttribute([...values].flatMap((value) => [(value - look.low) / (look.high - look.low) || 0, 0.5]), 2);
    const { triangles, partOfTriangle, outlines } = frame.shape;
    const geometry = (/** @type {number[]} */ nodes) => {
      const result = new THREE.BufferGeometry().setAttribute("position", position).setAttribute("uv", uv);
      result.setIndex(new THREE.Uint32BufferAttribute(nodes, 1));
      return result;
    };
    const chosen = (/** @type {(part: number, at: number) => boolean} */ test) =>
      geometry(triangles.filter((_, k) => test(partOfTriangle[Math.floor(k / 3)], k - (k % 3))));
    const hasValues = (/** @type {number} */ at) => !Number.isNaN(values[triangles[at]] + values[triangles[at + 1]] + values[triangles[at + 2]]);

    const map = new THREE.DataTexture(new Uint8Array(look.colours), 256, 1);
    const common = { side: THREE.DoubleSide, flatShading: true, specular: 0, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
    const shown = chosen((own, at) => (part === this.parts.length ? own > 0 : own === part) && hasValues(at));
    const faint = chosen((own, at) => own === 0 && (part > 0 || !hasValues(at)));
    const edges = look.mesh ? outlines.flatMap((nodes) => nodes.flatMap((node, k) => [node, nodes[(k + 1) % nodes.length]])) : [];
    // A cut is not shaded, so that its colours are exactly those of the colour bar.
    const coloured = part === 0 ? { map } : { color: 0, emissive: 0xffffff, emissiveMap: map };
    const cuts = look.streamlines ? [...this.parts.keys()].filter((cut) => cut > 0 && (cut === part || part === this.parts.length)) : [];
    const streamlines = new THREE.Float32BufferAttribute(cuts.flatMap((cut) => this.streamlines(frame, cut)), 3);
    const ink = new THREE.LineBasicMaterial({ color: look.diverging ? 0 : 0xffffff });
    return [
      new THREE.Mesh(shown, new THREE.MeshPhongMaterial({ ...common, ...coloured })),
      new THREE.Mesh(faint, new THREE.MeshPhongMaterial({ ...common, color: 0x8c959f, transparent: true, opacity: 0.12, depthWrite: false })),
      new THREE.LineSegments(geometry(edges), new THREE.LineBasicMaterial({ color: 0x8c959f, transparent: true, opacity: part === 0 ? 0.8 : 0.3 })),
      new THREE.LineSegments(new THREE.BufferGeometry().setAttribute("position", streamlines), ink),
    ];
  }

  /**
   * Fills the canvas, and puts the directions of the axes in its corner.
   * @param {CanvasRenderingContext2D} pen
   * @param {Frame} frame
   * @param {Look} look
   * @param {number} part As for `objects`.
   */
  draw(pen, frame, look, part) {
    const { width, height } = pen.canvas;
    pen.font = `${13 * devicePixelRatio}px sans-serif`;
    if (!this.renderer) return pen.fillText("This browser has no WebGL, which 3D pictures need. Open fields.pvd in ParaView.", 0, height / 2);
    const camera = this.camera(width / height);
    const lamp = new THREE.DirectionalLight(0xffffff, 0.45);
    lamp.position.set(0.3, 0.5, 1).transformDirection(camera.matrixWorld);
    const objects = this.objects(frame, look, part);
    this.drawn = { nodes: objects[0].geometry.index.array, camera };
    this.renderer.setSize(width, height, false);
    this.renderer.setClearColor(0xffffff);
    this.renderer.render(new THREE.Scene().add(new THREE.AmbientLight(0xffffff, 0.62), lamp, ...objects), camera);
    pen.drawImage(this.renderer.domElement, 0, 0);
    for (const { geometry, material } of objects) for (const used of [geometry, material.map, material.emissiveMap, material]) used?.dispose();

    const unit = 30 * devicePixelRatio;
    ["x", "y", "z"].forEach((name, axis) => {
      const { x, y } = new THREE.Vector3().setComponent(axis, 1).transformDirection(camera.matrixWorldInverse);
      pen.moveTo(1.5 * unit, height - 1.5 * unit);
      pen.lineTo((1.5 + x) * unit, height - (1.5 + y) * unit);
      pen.fillText(name, (1.4 + 1.25 * x) * unit, height - (1.4 + 1.25 * y) * unit);
    });
    pen.stroke();
  }
}
