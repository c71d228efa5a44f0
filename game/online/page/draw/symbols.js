/** @file The aids' small pictures, and the small canvases that hold them. */

import { css, make } from "../dom.js";

/**
 * @typedef {object} AidsArt The desktop's own symbols and measurements.
 * @property {Record<string, [number[], number[][]][]>} symbols Polygons, each as its colour and its corners.
 * @property {number} reach
 * @property {Record<"radius" | "inset" | "animalRow" | "zoneRow" | "behindDeg" | "rewoundS", number>} pointers
 * @property {Record<"radiusM" | "most" | "least" | "leastInFlock" | "fewAnimals", number>} marks
 * @property {Record<string, number>} markHeightsM
 */

/** @type {Map<string, HTMLCanvasElement>} */
const pictures = new Map();

/**
 * Some symbols, one on top of another, about the middle of a square.
 * @param {AidsArt} aids
 * @param {string[]} names
 * @param {number} radius In whole pixels.
 */
export function pictureOf({ symbols, reach }, names, radius) {
  const key = `${names} ${radius}`;
  const known = pictures.get(key);
  if (known) return known;
  const half = Math.ceil(reach * radius);
  const picture = make("canvas", { width: 2 * half, height: 2 * half });
  const pen = /** @type {CanvasRenderingContext2D} */ (picture.getContext("2d"));
  pen.setTransform(radius, 0, 0, radius, half, half);
  for (const [colour, corners] of names.flatMap((name) => symbols[name])) {
    pen.fillStyle = css(colour);
    pen.beginPath();
    for (const [x, y] of corners) pen.lineTo(x, y);
    pen.fill();
  }
  pictures.set(key, picture);
  return picture;
}

/** A small canvas over the view. Without a graphics card, one as large as the view would slow every frame. */
export class Overlay {
  /** @type {?HTMLCanvasElement} */
  #canvas = null;

  /** @param {number} zIndex Higher ones lie on top. */
  constructor(zIndex) {
    this.zIndex = zIndex;
  }

  /**
   * Show it over a part of the view, and give its cleared pen.
   * @param {HTMLCanvasElement} view The marks canvas, in whose pixels the box is given and the pen draws.
   * @param {number[]} box Left, top, width and height, in whole pixels.
   */
  open(view, [left, top, width, height]) {
    this.#canvas ??= make("canvas", { className: "overlay" });
    const [canvas, scale] = [this.#canvas, Number.parseFloat(view.style.width) / view.width];
    if (!canvas.isConnected) view.after(canvas);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    Object.assign(canvas.style, {
      zIndex: this.zIndex,
      width: `${scale * width}px`,
      height: `${scale * height}px`,
      translate: `${scale * (left - view.width / 2)}px ${scale * (top - view.height / 2)}px`,
    });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.setTransform(1, 0, 0, 1, -left, -top);
    pen.clearRect(left, top, width, height);
    return pen;
  }

  close() {
    this.#canvas?.remove();
  }
}
