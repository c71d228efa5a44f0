/** @file The field as a plain map: the minimap, the paths after a trial, and the experimenter's view of a room. */

import { css } from "../dom.js";

/** @typedef {import("./scene.js").Scene} Scene */

const WALL_M = 1.2;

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
 * @param {HTMLCanvasElement} canvas
 * @param {import("../types.js").Art} art
 * @param {Scene} scene
 * @param {{trail?: Scene[], names?: (?string)[], corner?: number[]}} [options] With a `corner`, as its right, bottom and
 *   greatest width, the map stands there. Otherwise it is in the middle of the canvas.
 */
export function drawMap(canvas, art, scene, { trail = [], names = [], corner } = {}) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const [{ size, centre, span }, usual] = [layoutOf(art, scene.field), layoutOf(art, art.standardField).span];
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
  for (const animal of scene.animals) disc(pen, animal, size * (few ? 1.5 : 0.9), "#fffdf8", "#221f21", size);
  for (const herder of scene.herders) {
    if (!trail.length) gaze(pen, art, herder, size);
    disc(pen, herder, 2 * size, css(herder.colour ?? []), "#f0eee4", size);
  }
  pen.resetTransform();
  for (const [seat, name] of names.entries()) {
    const { x, y } = scene.herders[seat];
    if (name) nameTag(pen, name, middleX + scale * x, middleY - scale * (y + 2.8 * size), 3.6 * size * scale);
  }
}
