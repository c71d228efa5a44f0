/** @file The sky, the ground with its painted circles, and the walls. Each is drawn only where it may be seen. */

import { grid, loadTexture, Mesh, SQUARE, unit } from "./gl.js";
import { circleShaders, grassShaders, skyShaders, wallShaders } from "./land_shaders.js";
import { layoutOf } from "./map.js";

/**
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {import("./view.js").Lens} Lens
 * @typedef {Record<string, number[]>} Uniforms
 */

const [GRASS, SKY, WALL] = [0, 1, 2];
const [GRASS_TEXELS, LEVEL_SHIFT_AHEAD, LEVEL_FROM_ABOVE, MOST_WALL_SAMPLES] = [2048, -0.4, 4, 4];
const [WHITE, RING, WALL_FROM_ABOVE] = [
  [1, 1, 1, 1],
  [0.94, 0.94, 0.94, 0.6],
  [0.5, 0.51, 0.525],
];
const SKY_STRIPS = grid(32, 2, (across, up) => [2 * across - 1, up, 0, 0, 0, 1]);

/**
 * The left, bottom, right and top of the screen's part that a circle on the ground may touch.
 * @param {number[]} circle
 * @param {Lens} lens
 * @param {number[]} pixel Its width and height on the screen, which runs from -1 to 1.
 */
function boxRound([x, y, radius], { camera, span, above }, pixel) {
  const [across, up, , depth] = [0, 1, 2, 3].map((row) => camera[row] * x + camera[8 + row] * y + camera[12 + row]);
  const [wide, deep] = [radius / span[0], above ? 0 : radius];
  const depths = [depth - deep, depth + deep].map((each) => Math.max(each, 0.5));
  const columns = depths.flatMap((each) => [(across - wide) / each, (across + wide) / each]);
  const rows = above ? [up - radius / span[1], up + radius / span[1]] : depths.map((each) => up / each);
  return [
    Math.min(...columns) - 2 * pixel[0],
    rows[0] - 2 * pixel[1],
    Math.max(...columns) + 2 * pixel[0],
    above ? rows[1] + 2 * pixel[1] : Math.min(rows[1] + 2 * pixel[1], 0),
  ].map((side) => Math.min(Math.max(side, -1), 1));
}

export class Land {
  /** @type {Map<boolean, Record<"sky" | "grass" | "circle" | "walls", Mesh>>} By whether there is fog. */
  #meshes = new Map();

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {import("../types.js").Art} art
   * @param {HTMLImageElement[]} textures The grass, the sky and the wall.
   */
  constructor(gl, art, textures) {
    this.gl = gl;
    this.art = art;
    const slanted = gl.getExtension("EXT_texture_filter_anisotropic");
    for (const [index, texture] of textures.entries()) {
      loadTexture(gl, index, texture);
      if (index !== GRASS) gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
      if (index === SKY) gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_NEAREST);
      if (index === WALL && slanted)
        gl.texParameterf(gl.TEXTURE_2D, slanted.TEXTURE_MAX_ANISOTROPY_EXT, MOST_WALL_SAMPLES);
    }
  }

  /**
   * Cover the whole canvas. It leaves blending on.
   * @param {Scene} scene
   * @param {import("./view.js").Shown} shown
   * @param {Lens} lens
   * @param {Uniforms} common The camera and the fog.
   */
  draw(scene, shown, lens, common) {
    const [{ gl, art }, { span, focal, above }, { x, y, heading }] = [this, lens, scene.herders[scene.seat]];
    const meshes = this.#meshesFor(Boolean(scene.field.sight_m) && !above);
    const pixel = [2 / gl.drawingBufferWidth, 2 / gl.drawingBufferHeight];
    const ground = { ...common, ...(above ? this.#groundFromAbove(scene, lens) : this.#groundAhead(scene, lens)) };
    const [stepAcross, stepUpward] = [ground.across, ground.upward].map((way, axis) =>
      way.map((by) => by * pixel[axis]),
    );
    gl.disable(gl.BLEND);
    if (above) {
      gl.clearColor(WALL_FROM_ABOVE[0], WALL_FROM_ABOVE[1], WALL_FROM_ABOVE[2], 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
    } else meshes.sky.draw({ ...common, gaze: [...span, heading, art.skyTop] });
    meshes.grass.draw(ground);
    gl.enable(gl.BLEND);
    const red = unit(scene.clear ? art.colours.clearZone : art.colours.zone);
    const edgeM = above ? 0.35 * layoutOf(art, scene.field).size : scene.clear ? 0.35 : 0.12;
    const paint = scene.clear ? { fill: [...red, 0.72], edge: WHITE } : { fill: [...red, 0.5], edge: [...red, 0.8] };
    const circles = [{ circle: [0, 0, scene.zone, edgeM], ...paint }];
    if (shown?.influence_ring) circles.push({ circle: [x, y, scene.reach, 0.2], fill: [0, 0, 0, 0], edge: RING });
    for (const each of circles) {
      const box = boxRound(each.circle, lens, pixel).map((side, at) =>
        Math.min(Math.max(side, ground.box[at % 2]), ground.box[2 + (at % 2)]),
      );
      meshes.circle.draw({ ...ground, ...each, stepAcross, stepUpward, box });
    }
    if (above) return;
    const [{ height, tileM, lights, corner }, [left, right], [bottom, top]] = [art.wall, scene.field.x, scene.field.y];
    const ends = [
      [left, bottom, left, top],
      [right, bottom, right, top],
      [left, bottom, right, bottom],
      [left, top, right, top],
    ];
    meshes.walls.draw(
      { ...common, sizes: [height, tileM, focal], shade: corner },
      ends.flatMap((each, index) => [...each, lights[index]]),
    );
  }

  /**
   * @param {Scene} scene
   * @param {Lens} lens
   */
  #groundAhead({ herders, seat }, { span }) {
    const [{ eyeHeight, tileM, haze }, { x, y, heading }] = [this.art, herders[seat]];
    const [sin, cos] = [eyeHeight * Math.sin(heading), eyeHeight * Math.cos(heading)];
    return {
      box: [-1, -1, 1, 0],
      origin: [x, y],
      middle: [sin, cos, 0],
      across: [cos * span[0], -sin * span[0], 0],
      upward: [0, 0, -span[1]],
      haze: [...unit(haze), eyeHeight],
      turf: [1 / tileM, LEVEL_SHIFT_AHEAD],
    };
  }

  /**
   * @param {Scene} scene
   * @param {Lens} lens
   */
  #groundFromAbove({ field }, { span, focal }) {
    const { centre, size } = layoutOf(this.art, field);
    const tileM = 3 * this.art.tileM * size;
    const [wide, high] = [field.x, field.y].map(([low, far], axis) => (far - low) / 2 / span[axis]);
    return {
      box: [-wide, -high, wide, high],
      origin: centre,
      middle: [0, 0, 1],
      across: [span[0], 0, 0],
      upward: [0, span[1], 0],
      haze: [0, 0, 0, 0],
      turf: [1 / tileM, LEVEL_FROM_ABOVE - Math.log2(GRASS_TEXELS / tileM / focal)],
    };
  }

  /** @param {boolean} foggy */
  #meshesFor(foggy) {
    const [{ gl }, known] = [this, this.#meshes.get(foggy)];
    if (known) return known;
    const meshes = {
      sky: new Mesh(gl, skyShaders(foggy), SKY_STRIPS),
      grass: new Mesh(gl, grassShaders(foggy), SQUARE),
      circle: new Mesh(gl, circleShaders(foggy), SQUARE),
      walls: new Mesh(gl, wallShaders(foggy), SQUARE, [4, 1]),
    };
    meshes.sky.setSampler("picture", SKY);
    meshes.grass.setSampler("picture", GRASS);
    meshes.walls.setSampler("picture", WALL);
    this.#meshes.set(foggy, meshes);
    return meshes;
  }
}
