/** @file Draws a scene in either view, at the desktop's field of view, however large the window is. */

import { byId, fetchJson } from "../dom.js";
import { place, pose } from "./figures.js";
import { fogUniforms, inSight } from "./fog.js";
import { CUBE, Mesh, SQUARE, sphere, TUBE, unit } from "./gl.js";
import { Land } from "./land.js";
import { layoutOf } from "./map.js";
import { drawMarks } from "./marks.js";
import { pasture } from "./scene.js";
import { Scenery } from "./scenery.js";
import { DISCS, RIM, SOLIDS } from "./shaders.js";

/**
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {?import("../types.js").Presentation} Shown None for the plain first-person view.
 * @typedef {{camera: number[], span: number[], focal: number, above: boolean}} Lens `focal` is pixels per unit of span.
 */

const [NEAR_M, FAR_M, BARS] = [0.1, 200, 0.1];
const [LARGEST_WIDTH, LEAST_WIDTH, SLOW_FRAME_MS, ROUND_PX] = [1920, 640, 30, 14];
const SOLID_SIZES = [3, 3, 3, 3, 4];

/** @param {string} address */
async function picture(address) {
  const image = Object.assign(new Image(), { src: address });
  await new Promise((resolve, reject) => Object.assign(image, { onload: resolve, onerror: reject }));
  return image;
}

export class View {
  #widest = LARGEST_WIDTH;
  /** @type {number[]} */
  #frameTimes = [];
  #redraw = () => {};

  /** None if the browser cannot draw the game. */
  static async open() {
    const canvas = /** @type {HTMLCanvasElement} */ (byId("field"));
    const gl = canvas.getContext("webgl2", { alpha: false });
    if (!gl) return null;
    const [art, ...textures] = await Promise.all([
      fetchJson("art/art.json"),
      ...["grass", "sky", "wall", "stone", "foliage", "wood"].map((name) => picture(`art/${name}.jpg`)),
    ]);
    // Nothing that was finished is lost by a reload, and it brings a new context.
    canvas.addEventListener("webglcontextlost", () => location.reload());
    return new View(gl, art, textures);
  }

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {import("../types.js").Art} art
   * @param {HTMLImageElement[]} textures
   */
  constructor(gl, art, textures) {
    this.gl = gl;
    this.art = art;
    this.canvas = /** @type {HTMLCanvasElement} */ (gl.canvas);
    this.marks = /** @type {HTMLCanvasElement} */ (byId("marks"));
    this.land = new Land(gl, art, textures.slice(0, 3));
    this.scenery = new Scenery(gl, art, textures.slice(3));
    this.near = new Mesh(gl, SOLIDS, sphere(24), SOLID_SIZES);
    this.far = new Mesh(gl, SOLIDS, sphere(8), SOLID_SIZES);
    this.boxes = new Mesh(gl, SOLIDS, CUBE, SOLID_SIZES);
    this.discs = new Mesh(gl, DISCS, SQUARE, [4, 4]);
    this.rim = new Mesh(gl, RIM, TUBE);
    gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);
    addEventListener("resize", () => this.#redraw());
  }

  /**
   * Fill the whole window, as behind a card.
   * @param {Scene} scene A `pasture`, which is composed afresh if the window changes its shape.
   */
  drawBackdrop(scene) {
    this.#redraw = () => this.drawBackdrop(pasture(this.art, scene.clear ? "clear" : "original"));
    this.#paint(scene, null, this.#lens(scene, false, true, LARGEST_WIDTH));
  }

  /**
   * @param {Scene} scene
   * @param {Shown} shown
   * @param {number} [widest]
   */
  draw(scene, shown, widest = LARGEST_WIDTH) {
    this.#redraw = () => this.draw(scene, shown, widest);
    this.#paint(scene, shown, this.#lens(scene, shown?.view === "top-down", false, widest));
  }

  /**
   * Draw one of many frames. Where they come slowly, as without a graphics card, the picture gets coarser.
   * @param {Scene} scene
   * @param {Shown} shown
   */
  drawInTime(scene, shown) {
    if (this.#frameTimes.push(performance.now()) > 12) {
      const times = this.#frameTimes.splice(0);
      const gaps = times.slice(1).map((time, index) => time - times[index]);
      if (gaps.sort((a, b) => a - b)[6] > SLOW_FRAME_MS) this.#widest = Math.max(0.8 * this.canvas.width, LEAST_WIDTH);
    }
    this.draw(scene, shown, this.#widest);
  }

  /** Wait until all that was asked for has been drawn. Browsers do not wait in `gl.finish`. */
  finish() {
    this.gl.readPixels(0, 0, 1, 1, this.gl.RGBA, this.gl.UNSIGNED_BYTE, new Uint8Array(4));
  }

  /**
   * Size the canvases, and give the camera.
   * @param {Scene} scene
   * @param {boolean} above
   * @param {boolean} cover
   * @param {number} widest
   * @returns {Lens}
   */
  #lens(scene, above, cover, widest) {
    const { fovDeg, eyeHeight } = this.art;
    const layout = layoutOf(this.art, scene.field);
    let span = above ? layout.span : fovDeg.map((angle) => Math.tan((angle * Math.PI) / 360));
    const room = [innerWidth / span[0], (innerHeight * (cover ? 1 : 1 - BARS)) / span[1]];
    if (cover) span = [innerWidth, innerHeight].map((side) => side / Math.max(...room));
    // Centred on whole pixels, a canvas is sharper and quicker to show.
    const size = [innerWidth, innerHeight].map((whole, axis) => {
      const margin = (whole - span[axis] * (cover ? Math.max(...room) : Math.min(...room))) / 2;
      return Math.max(whole - 2 * Math.round(margin), 1);
    });
    for (const [canvas, most] of /** @type {const} */ ([
      [this.canvas, widest],
      [this.marks, LARGEST_WIDTH],
    ])) {
      const [width, height] = size.map((side) =>
        Math.max(Math.round(side * Math.min(devicePixelRatio, most / size[0])), 1),
      );
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { width: `${size[0]}px`, height: `${size[1]}px` });
    }
    const focal = this.canvas.width / 2 / span[0];
    if (above) {
      const [shift, rise] = [layout.centre.map((at, axis) => -at / span[axis]), -0.02 / Math.max(layout.size, 1)];
      return {
        camera: [1 / span[0], 0, 0, 0, 0, 0, rise, 0, 0, 1 / span[1], 0, 0, ...shift, 0, 1],
        span,
        focal,
        above,
      };
    }
    const far = FAR_M * Math.max(layout.size, 1);
    const { x, y, heading } = scene.herders[scene.seat];
    const [sin, cos, slope] = [Math.sin(heading), Math.cos(heading), (far + NEAR_M) / (far - NEAR_M)];
    const ahead = [sin, 0, cos, -x * sin - y * cos];
    const rows = [
      [cos, 0, -sin, y * sin - x * cos].map((value) => value / span[0]),
      [0, 1, 0, -eyeHeight].map((value) => value / span[1]),
      ahead.map((value, index) => slope * value - (index === 3 ? (1 + slope) * NEAR_M : 0)),
      ahead,
    ];
    return { camera: [0, 1, 2, 3].flatMap((column) => rows.map((row) => row[column])), span, focal, above };
  }

  /**
   * @param {Scene} scene
   * @param {Shown} shown
   * @param {Lens} lens
   */
  #paint(scene, shown, lens) {
    const [{ gl, art }, { camera }, { field }] = [this, lens, scene];
    const { near, far, discs } = this.#bodies(scene, lens);
    gl.viewport(0, 0, this.canvas.width, this.canvas.height);
    gl.depthMask(true);
    gl.clear(gl.DEPTH_BUFFER_BIT);
    gl.disable(gl.DEPTH_TEST);
    const walls = [field.x[0], field.y[0], field.x[1], field.y[1]];
    const common = { camera, walls, ...fogUniforms(art, scene, lens, this.canvas.height) };
    this.land.draw(scene, shown, lens, common);
    this.discs.draw(common, discs);
    gl.enable(gl.DEPTH_TEST);
    this.scenery.draw(scene, lens.above ? this.marks.clientWidth / 2 / lens.span[0] : 0, common);
    // Seen from above, enlarged bodies stay in front of the trees that they overlap.
    if (lens.above) gl.clear(gl.DEPTH_BUFFER_BIT);
    const lit = { ...common, sun: art.sun };
    this.near.draw(lit, near[0]);
    this.far.draw(lit, far[0]);
    this.boxes.draw(lit, near[1].concat(far[1]));
    gl.depthMask(false);
    const rim = art.rims[scene.clear ? "clear" : "original"];
    const paint = [...unit(rim.colour), rim.solidity];
    if (!lens.above) this.rim.draw({ ...common, size: [scene.zone, rim.height_m], shape: art.rimShape, paint });
    drawMarks(this.marks, art, scene, shown, lens);
  }

  /**
   * The solids of near and of far bodies, and the discs on the ground.
   * @param {Scene} scene
   * @param {Lens} lens
   */
  #bodies(scene, { camera, span, focal, above }) {
    const [{ figures, sun, colours, coarsestFromM }, { size }] = [this.art, layoutOf(this.art, scene.field)];
    const palette = scene.clear ? "clear" : "original";
    const animal = figures[`${scene.appearance}/${palette}`] ?? figures[`cow/${palette}`];
    const posts = (scene.clear && !above ? scene.posts : []).map(([x, y]) => ({
      x,
      y,
      heading: Math.atan2(x, y),
      speed: 0,
      travelled: 0,
    }));
    // From above, bodies would be specks. Enlarged as much as a lone cow, a flock would merge into one blot.
    const enlarged = above ? Math.max(Math.min((46 * span[0]) / this.marks.clientWidth, 4.5 * size), 1) : 1;
    const [near, far] = /** @type {number[][][]} */ ([
      [[], []],
      [[], []],
    ]);
    const discs = scene.bites.flatMap(([x, y]) => [
      x,
      y,
      above ? 0.3 : 0.2,
      0.1,
      ...unit(colours.earth),
      above ? 0.3 : 0.2,
    ]);
    for (const dot of scene.way ?? []) {
      const [{ way }, { x, y }] = [this.art, scene.herders[scene.seat]];
      const grown = above ? 0 : Math.min(way.growth * Math.hypot(dot[0] - x, dot[1] - y), way.largest);
      const radius = dot === scene.way?.at(-1) ? way.end : Math.max(way.dot, grown);
      discs.push(dot[0], dot[1], above ? 1.5 * radius : radius, 0.05, ...unit(way.colour), 1);
    }
    for (const [x, y, radius, blur, opacity] of scene.shadows)
      discs.push(x, y, radius, blur, ...unit(colours.shadow), opacity);
    for (const [figure, bodies] of /** @type {const} */ ([
      [animal, scene.animals],
      [figures.herder, scene.herders],
      [figures.post, posts],
    ])) {
      const scale =
        above && figure === animal && bodies.length > 5 ? Math.sqrt(enlarged * Math.max(size, 1)) : enlarged;
      for (const [index, body] of bodies.entries()) {
        const depth = camera[3] * body.x + camera[11] * body.y + camera[15];
        const across = Math.abs(camera[0] * body.x + camera[8] * body.y + camera[12]);
        if (!inSight(scene, body)) continue;
        if (!above && (body === scene.herders[scene.seat] || across > depth + 3)) continue;
        const pixel = Math.min(Math.max(depth, 0), coarsestFromM) / focal;
        place(
          scale / pixel > 2 * ROUND_PX ? near : far,
          figure,
          body,
          pose(figure.motion, body, index, scene.own),
          scale,
          pixel,
        );
        if (figure.shadow && !above)
          discs.push(body.x - 0.3 * sun[0], body.y - 0.3 * sun[2], figure.shadow, 0.35, 0.04, 0.09, 0.05, 0.5);
      }
    }
    return { near, far, discs };
  }
}
