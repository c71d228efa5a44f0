/** @file The field as a plain map: the minimap, the paths after a trial, and the experimenter's view of a room. */

import { css } from "../dom.js";

/** @typedef {import("./scene.js").Scene} Scene */

export const WALL_M = 1.2;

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
 */
export function disc(pen, at, radius, fill, edge) {
  Object.assign(pen, { fillStyle: fill ?? "transparent", strokeStyle: edge, lineWidth: Math.min(0.25 * radius, 0.45) });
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
 */
export function gaze(pen, art, { x, y, heading }) {
  const [half, fading] = [(art.fovDeg[0] * Math.PI) / 360, pen.createRadialGradient(x, y, 0, x, y, 9)];
  fading.addColorStop(0, "#ffffe690");
  fading.addColorStop(1, "#ffffe610");
  pen.fillStyle = fading;
  pen.beginPath();
  pen.moveTo(x, y);
  pen.arc(x, y, 9, Math.PI / 2 - heading - half, Math.PI / 2 - heading + half);
  pen.fill();
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("../types.js").Art} art
 * @param {Scene} scene
 * @param {{trail?: Scene[], names?: (?string)[], area?: number[]}} [options] `area` is the left, top and width.
 */
export function drawMap(canvas, art, scene, { trail = [], names = [], area = [0, 0, canvas.width] } = {}) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const [width, height] = [art.field.halfWidth, art.field.halfHeight];
  const scale = area[2] / 2 / (width + WALL_M);
  const [middleX, middleY] = [area[0] + scale * (width + WALL_M), area[1] + scale * (height + WALL_M)];
  pen.setTransform(scale, 0, 0, -scale, middleX, middleY);
  for (const [colour, margin] of /** @type {const} */ ([
    ["#808286", WALL_M],
    ["#527f32", 0],
  ])) {
    pen.fillStyle = colour;
    pen.fillRect(-width - margin, -height - margin, 2 * (width + margin), 2 * (height + margin));
  }
  const red = scene.clear ? art.colours.clearZone : art.colours.zone;
  disc(pen, { x: 0, y: 0 }, scene.zone, `rgb(${red.join(" ")} / 70%)`, scene.clear ? "#fff" : css(red));
  const few = scene.animals.length <= 5;
  for (const kind of /** @type {const} */ (["animals", "herders"])) {
    for (const [index, body] of scene[kind].entries()) {
      const lineWidth = body.colour ? 0.6 : few ? 0.25 : 0.1;
      Object.assign(pen, { strokeStyle: css(body.colour ?? [240, 238, 228]), lineWidth, lineJoin: "round" });
      pen.beginPath();
      for (const earlier of trail) pen.lineTo(earlier[kind][index].x, earlier[kind][index].y);
      pen.stroke();
    }
  }
  for (const animal of scene.animals) disc(pen, animal, few ? 1.5 : 0.9, "#fffdf8", "#221f21");
  for (const herder of scene.herders) {
    if (!trail.length) gaze(pen, art, herder);
    disc(pen, herder, 2, css(herder.colour ?? []), "#f0eee4");
  }
  pen.resetTransform();
  for (const [seat, name] of names.entries()) {
    const { x, y } = scene.herders[seat];
    if (name) nameTag(pen, name, middleX + scale * x, middleY - scale * (y + 2.8), 3.6 * scale);
  }
}
