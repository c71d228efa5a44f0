/** @file A tick on each animal that counts, placed as in `game/views/aids/herded_marks.py`. */

import { canSee } from "../barriers.js";
import { inSight } from "./fog.js";
import { pictureOf } from "./symbols.js";

/**
 * @typedef {import("../types.js").Art} Art
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {{x: number, y: number, radius: number}} Mark In pixels.
 */

/** An overlay's sides grow in steps of this many pixels, so that it is seldom made anew. */
const STEP_PX = 32;

/**
 * The marks in a view, the nearest last.
 * @param {{width: number, height: number}} view
 * @param {Art} art
 * @param {Scene} scene
 * @param {import("./view.js").Lens} lens
 * @returns {Mark[]}
 */
export function herdedMarks({ width, height }, { aids, eyeHeight }, scene, { camera, span, above }) {
  const [sizes, own] = [aids.marks, scene.herders[scene.seat]];
  const least = height * (scene.animals.length <= sizes.fewAnimals ? sizes.least : sizes.leastInFlock);
  const drop = eyeHeight - (aids.markHeightsM[scene.appearance] ?? aids.markHeightsM.cow);
  return scene.animals
    .filter((animal) => animal.herded && (above ? inSight(scene, animal) : canSee(scene.field, own, animal, 0)))
    .map(({ x, y }) => [0, 1, 3].map((row) => x * camera[row] + y * camera[8 + row] + camera[12 + row]))
    .filter(([, , depth]) => depth > 0.5)
    .sort((a, b) => b[2] - a[2])
    .map(([across, up, depth]) => {
      const x = ((1 + across / depth) * width) / 2;
      if (above) return { x: x + 0.8 * least, y: ((1 - up) * height) / 2 - 0.8 * least, radius: least };
      const pxPerM = width / 2 / span[0] / depth;
      const radius = Math.min(Math.max(sizes.radiusM * pxPerM, least), sizes.most * height);
      return { x, y: height / 2 + drop * pxPerM - 1.2 * radius, radius };
    })
    .filter(({ x, y, radius }) => x > -radius && x < width + radius && y > -radius && y < height + radius);
}

/**
 * The part of a view that holds some marks, as left, top, width and height.
 * @param {{width: number, height: number}} view
 * @param {Mark[]} marks
 */
export function boxRound({ width, height }, marks) {
  const [[left, across], [top, down]] = /** @type {const} */ ([
    ["x", width],
    ["y", height],
  ]).map(([axis, most]) => {
    const from = Math.max(Math.floor(Math.min(...marks.map((mark) => mark[axis] - 1.5 * mark.radius))), 0);
    const to = Math.max(...marks.map((mark) => mark[axis] + 1.5 * mark.radius));
    const side = Math.min(STEP_PX * Math.ceil((to - from) / STEP_PX), most);
    return [Math.min(from, most - side), side];
  });
  return [left, top, across, down];
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Art} art
 * @param {Mark[]} marks
 */
export function drawHerded(pen, { aids }, marks) {
  for (const { x, y, radius } of marks) {
    const picture = pictureOf(aids, ["herded"], Math.max(Math.round(radius), 2));
    pen.drawImage(picture, Math.round(x - picture.width / 2), Math.round(y - picture.height / 2));
  }
}
