// Draws a frame of a 3D run with three.js: its surface, or cuts within a faint surface.
/* global THREE */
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
    return [
      new THREE.Mesh(shown, new THREE.MeshPhongMaterial({ ...common, ...coloured })),
      new THREE.Mesh(faint, new THREE.MeshPhongMaterial({ ...common, color: 0x8c959f, transparent: true, opacity: 0.12, depthWrite: false })),
      new THREE.LineSegments(geometry(edges), new THREE.LineBasicMaterial({ color: 0x8c959f, transparent: true, opacity: part === 0 ? 0.8 : 0.3 })),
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
