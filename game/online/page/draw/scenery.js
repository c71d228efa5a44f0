/** @file Rocks, trees and fences: the desktop's shapes, put where the server says. Vectors are (x, height, y). */

import { FOG } from "./fog.js";
import { loadTexture, Mesh } from "./gl.js";
import { HEAD } from "./shaders.js";

/**
 * @typedef {import("../types.js").Art} Art
 * @typedef {{corners: number[][], normal: number[], light: number[], own: import("../types.js").Facet}} Placed
 */

const FIRST_TEXTURE_UNIT = 3;
const VERTEX_SIZES = [3, 4, 4];
const FACETS = [
  `${HEAD}
layout(location = 0) in vec3 corner;
layout(location = 1) in vec4 onFace;  // along and across the texture, shade, fray
layout(location = 2) in vec4 paint;
out vec3 place;
out vec4 surface;
flat out vec4 coat;
void main() { place = corner; surface = onFace; coat = paint; gl_Position = camera * vec4(corner, 1); }`,
  `${HEAD}${FOG}
in vec3 place;
in vec4 surface;
flat in vec4 coat;
uniform sampler2D material;
uniform vec4 walls;
uniform vec3 limits;  // the eye's height, the walls', the green of a whole fray
out vec4 colour;
void main() {
  vec3 texel = texture(material, surface.xy, -0.7).rgb;
  vec2 ray = place.xz - sight.xy, shares = mix(sight.xy - walls.xy, walls.zw - sight.xy, step(0.0, ray)) / max(abs(ray), 1e-6);
  float toWall = min(shares.x, shares.y);
  if (surface.w * limits.z > texel.g || (toWall < 1.0 && mix(limits.x, place.y, toWall) < limits.y)) discard;
  colour = vec4(fogged(min(texel * coat.rgb * clamp(surface.z, 0.4, 1.6), 1.0), fogAt(place.xz)), coat.a);
}`,
];

/** @type {(a: number[], b: number[]) => number[]} */
const less = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
/** @type {(a: number[], b: number[]) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: number[], b: number[]) => number[]} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** @type {(a: number[]) => number[]} */
const normalised = (a) => a.map((part) => part / Math.sqrt(dot(a, a)));

/**
 * Every facet on the field, with the light that falls on it.
 * @param {Art} art
 * @param {number[][]} pieces
 * @param {number} scale Pixels to the metre from above, where timber is widened until it can be seen. Otherwise 0.
 * @returns {Placed[]}
 */
function placed({ scenery, sun }, pieces, scale) {
  return pieces.flatMap(([index, x, y, heading, width, height, length, tone]) => {
    const [{ facets, leastPx }, sin, cos] = [scenery.shapes[index], Math.sin(heading), Math.cos(heading)];
    const least = scale && (leastPx * Math.sqrt(Math.max(scale / 8, 1))) / scale;
    const [across, along] = [Math.max(width, least), Math.max(length, least)];
    return facets
      .filter((own) => !scale || own.opacity === 1)
      .map((own) => {
        const corners = own.corners.map(([right, up, ahead]) => [
          x + cos * across * right + sin * along * ahead,
          height * up,
          y + cos * along * ahead - sin * across * right,
        ]);
        const normal = normalised(cross(less(corners[1], corners[0]), less(corners[2], corners[0])));
        const [warm, away] = [0.46 * Math.max(dot(normal, sun), 0), 0.12 * Math.min(dot(normal, sun), 0)];
        const cool = 0.62 + 0.15 * normal[1] + away;
        const lights = [cool + warm, cool + 0.96 * warm, 1.04 * cool + 0.82 * warm];
        return { corners, normal, light: lights.map((light, at) => light * own.tint[at] * tone), own };
      });
  });
}

/**
 * A facet's triangles. Its texture runs along its first edge.
 * @param {Placed} facet
 * @param {number} textureM
 */
function verticesOf({ corners, normal, light, own }, textureM) {
  const along = normalised(less(corners[1], corners[0]));
  const axes = [along, cross(normal, along)];
  return (corners.length > 3 ? [0, 1, 2, 0, 2, 3] : [0, 1, 2]).flatMap((at) => [
    ...corners[at],
    ...axes.map((axis) => dot(corners[at], axis) / textureM),
    own.shades[at % 3],
    own.frays[at % 3],
    ...light,
    own.opacity,
  ]);
}

/** Keeps the triangles of the last field on the graphics card. */
export class Scenery {
  /** @type {unknown[]} */
  #built = [];
  /** @type {number[][]} The first vertex and the count, for shadows and then for each material. */
  #ranges = [];

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Art} art
   * @param {HTMLImageElement[]} textures
   */
  constructor(gl, art, textures) {
    this.art = art;
    // Once for all: without a graphics card, a change would have every shader compiled again at its next use.
    gl.frontFace(gl.CW);
    this.mesh = new Mesh(gl, FACETS, [], [], VERTEX_SIZES);
    for (const [index, texture] of textures.entries()) loadTexture(gl, FIRST_TEXTURE_UNIT + index, texture);
  }

  /**
   * @param {import("./scene.js").Scene} scene
   * @param {number} scale As for `placed`.
   * @param {Record<string, number[]>} uniforms
   */
  draw({ pieces }, scale, uniforms) {
    const [{ mesh, art }, { gl }] = [this, this.mesh];
    if (!pieces.length) return;
    if (this.#built[0] !== pieces || this.#built[1] !== scale) this.#build(pieces, scale);
    mesh.set({ ...uniforms, limits: [art.eyeHeight, scale ? -1 : art.wall.height, art.scenery.frayGreen] });
    gl.enable(gl.CULL_FACE);
    for (const [index, [first, count]] of this.#ranges.entries()) {
      // Shadows lie on one another, so they leave no depth. They are all of timber, the last material.
      gl.depthMask(index > 0);
      mesh.setSampler("material", FIRST_TEXTURE_UNIT + (index || art.scenery.materials.length) - 1);
      gl.drawArrays(gl.TRIANGLES, first, count);
    }
    gl.disable(gl.CULL_FACE);
  }

  /**
   * @param {number[][]} pieces
   * @param {number} scale
   */
  #build(pieces, scale) {
    const { materials, textureM } = this.art.scenery;
    /** @type {number[][]} */
    const groups = [[], ...materials.map(() => [])];
    for (const facet of placed(this.art, pieces, scale))
      groups[facet.own.opacity < 1 ? 0 : facet.own.material + 1].push(...verticesOf(facet, textureM));
    const counts = groups.map((group) => group.length / this.mesh.floatsPerVertex);
    this.#ranges = counts.map((count, index) => [counts.slice(0, index).reduce((sum, each) => sum + each, 0), count]);
    this.mesh.setVertices(/** @type {number[]} */ ([]).concat(...groups));
    this.#built = [pieces, scale];
  }
}

/**
 * Draw scenery on a plain map, in flat colours. It is slow, so a map keeps the picture.
 * @param {CanvasRenderingContext2D} pen In metres.
 * @param {Art} art
 * @param {import("./scene.js").Scene} scene
 */
export function mapScenery(pen, art, { pieces, shadows }) {
  const scale = pen.getTransform().a;
  for (const [x, y, radius, , opacity] of shadows) {
    pen.fillStyle = `rgb(${art.colours.shadow.join(" ")} / ${0.7 * opacity})`;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
  }
  /** @param {Placed} facet */
  const height = ({ corners }) => corners[0][1] + corners[1][1] + corners[2][1];
  const upward = placed(art, pieces, scale).filter(({ normal }) => normal[1] > 0.05);
  Object.assign(pen, { lineWidth: 0.6 / scale, lineJoin: "round" });
  for (const { corners, light, own } of upward.sort((a, b) => height(a) - height(b))) {
    const shade = (own.shades[0] + own.shades[1] + own.shades[2]) / 3;
    const colour = `rgb(${art.scenery.colours[own.material].map((channel, at) => channel * light[at] * shade).join(" ")})`;
    // The stroke closes the seams between facets.
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour });
    pen.beginPath();
    for (const [x, , y] of corners) pen.lineTo(x, y);
    pen.closePath();
    pen.fill();
    pen.stroke();
  }
}
