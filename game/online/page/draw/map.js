/** @file The field as a plain map: the minimap, the paths after a trial, and the experimenter's view of a room. */

import { css } from "../dom.js";
import { inSight, veil } from "./fog.js";
import { mapScenery } from "./scenery.js";

/** @typedef {import("./scene.js").Scene} Scene */

const WALL_M = 1.2;
/** @type {WeakMap<number[][], HTMLCanvasElement>} The last picture of each field's scenery. */
const sceneries = new WeakMap();

/**
 * How a field lies on a map. `size` is beside the standard field's: walls and marks grow with it, and so look alike
 * on any field. `span` is half the map's width and height, in metres.
 * @param {import("../types.js").Art} art
 * @param {import("../types.js").Field} field
 */
export function layoutOf({ standardField }, field) {
  const [sides, usual] = [field, standardField].map(({ x, y }) => [x[1] - x[0], y[1] - y[0]]);
  const size = Math.max(sides[0] / usual[0], sides[1] / usual[1]);
  const centre = [field.x, field.y].map(([low, high]) => (low + high) / 2);
  return { size, centre, span: sides.map((side) => side / 2 + WALL_M * size) };
}

/**
 * A name on a dark pill that stands on a point.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} name
 * @param {number} x
 * @param {number} y
 * @param {number} size The letters', in pixels.
 */
export function nameTag(pen, name, x, y, size) {
  Object.assign(pen, { font: `bold ${size}px Study, sans-serif`, textAlign: "center", textBaseline: "middle" });
  const [width, height] = [pen.measureText(name).width + size, 1.5 * size];
  const [left, top] = [Math.min(Math.max(x - width / 2, 0), pen.canvas.width - width), Math.max(y - height, 0)];
  pen.fillStyle = "#141e19";
  pen.beginPath();
  pen.roundRect(left, top, width, height, height / 2);
  pen.fill();
  pen.fillStyle = "#f0eee4";
  pen.fillText(name, left + width / 2, top + height / 2);
}

/**
 * @param {CanvasRenderingContext2D} pen In metres.
 * @param {{x: number, y: number}} at
 * @param {number} radius
 * @param {?string} fill
 * @param {string} edge
 * @param {number} size The field's, from `layoutOf`.
 */
export function disc(pen, at, radius, fill, edge, size) {
  const lineWidth = Math.min(0.25 * radius, 0.45 * size);
  Object.assign(pen, { fillStyle: fill ?? "transparent", strokeStyle: edge, lineWidth });
  pen.beginPath();
  pen.arc(at.x, at.y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
}

/**
 * The fan that shows what a herder can see.
 * @param {CanvasRenderingContext2D} pen In metres.
 * @param {import("../types.js").Art} art
 * @param {import("./scene.js").Body} herder
 * @param {number} size The field's, from `layoutOf`.
 */
export function gaze(pen, art, { x, y, heading }, size) {
  const [half, fading] = [(art.fovDeg[0] * Math.PI) / 360, pen.createRadialGradient(x, y, 0, x, y, 9 * size)];
  fading.addColorStop(0, "#ffffe690");
  fading.addColorStop(1, "#ffffe610");
  pen.fillStyle = fading;
  pen.beginPath();
  pen.moveTo(x, y);
  pen.arc(x, y, 9 * size, Math.PI / 2 - heading - half, Math.PI / 2 - heading + half);
  pen.fill();
}

/**
 * @param {CanvasRenderingContext2D} pen In metres.
 * @param {import("../types.js").Art} art
 * @param {Scene} scene
 * @param {{centre: number[], span: number[]}} layout
 */
function drawScenery(pen, art, scene, { centre, span }) {
  const [scale, left, bottom] = [pen.getTransform().a, centre[0] - span[0], centre[1] - span[1]];
  const [width, height] = span.map((half) => Math.ceil(2 * half * scale));
  let picture = sceneries.get(scene.pieces);
  if (picture?.width !== width || picture.height !== height) {
    picture = Object.assign(document.createElement("canvas"), { width, height });
    const own = /** @type {CanvasRenderingContext2D} */ (picture.getContext("2d"));
    own.setTransform(scale, 0, 0, scale, -scale * left, -scale * bottom);
    mapScenery(own, art, scene);
    sceneries.set(scene.pieces, picture);
  }
  pen.drawImage(picture, left, bottom, width / scale, height / scale);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("../types.js").Art} art
 * @param {Scene} scene
 * @param {{trail?: Scene[], names?: (?string)[], corner?: number[]}} [options] With a `corner`, as its right, bottom and
 *   greatest width, it is the minimap: it stands there, and has the fog. Otherwise it is in the middle of the canvas.
 */
export function drawMap(canvas, art, scene, { trail = [], names = [], corner } = {}) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const [layout, usual] = [layoutOf(art, scene.field), layoutOf(art, art.standardField).span];
  const [{ size, centre, span }, isFoggy] = [layout, corner && scene.field.sight_m];
  /** @param {import("./scene.js").Body} body */
  const isShown = (body) => !isFoggy || inSight(scene, body);
  const [width, tallest] = [corner?.[2] ?? canvas.width, usual[1] / usual[0]];
  const scale = width / 2 / Math.max(span[0], span[1] / tallest);
  const middle = corner ? span.map((half, axis) => corner[axis] - scale * half) : [width / 2, (width * tallest) / 2];
  const [middleX, middleY] = [middle[0] - scale * centre[0], middle[1] + scale * centre[1]];
  if (!corner) pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.setTransform(scale, 0, 0, -scale, middleX, middleY);
  for (const [colour, margin] of /** @type {const} */ ([
    ["#808286", 0],
    ["#527f32", WALL_M * size],
  ])) {
    pen.fillStyle = colour;
    const [across, along] = span.map((half) => half - margin);
    pen.fillRect(centre[0] - across, centre[1] - along, 2 * across, 2 * along);
  }
  const red = scene.clear ? art.colours.clearZone : art.colours.zone;
  disc(pen, { x: 0, y: 0 }, scene.zone, `rgb(${red.join(" ")} / 70%)`, scene.clear ? "#fff" : css(red), size);
  if (scene.pieces.length) drawScenery(pen, art, scene, layout);
  const few = scene.animals.length <= 5;
  for (const kind of /** @type {const} */ (["animals", "herders"])) {
    for (const [index, body] of scene[kind].entries()) {
      const lineWidth = size * (body.colour ? 0.6 : few ? 0.25 : 0.1);
      Object.assign(pen, { strokeStyle: css(body.colour ?? [240, 238, 228]), lineWidth, lineJoin: "round" });
      pen.beginPath();
      for (const earlier of trail) pen.lineTo(earlier[kind][index].x, earlier[kind][index].y);
      pen.stroke();
    }
  }
  for (const animal of scene.animals.filter(isShown))
    disc(pen, animal, size * (few ? 1.5 : 0.9), "#fffdf8", "#221f21", size);
  for (const herder of scene.herders.filter(isShown)) {
    if (!trail.length) gaze(pen, art, herder, size);
    disc(pen, herder, 2 * size, css(herder.colour ?? []), "#f0eee4", size);
  }
  if (isFoggy) {
    const own = scene.herders[scene.seat];
    veil(pen, art, scene, layout);
    // An enlarged herder may be wider than its own range of sight.
    disc(pen, own, 2 * size, css(own.colour ?? []), "#f0eee4", size);
  }
  pen.resetTransform();
  for (const [seat, name] of names.entries()) {
    const { x, y } = scene.herders[seat];
    if (name) nameTag(pen, name, middleX + scale * x, middleY - scale * (y + 2.8 * size), 3.6 * size * scale);
  }
}
