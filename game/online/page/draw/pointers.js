/** @file Pointers at the sides of the first-person view. A test holds them equal to `game/views/aids/pointers.py`. */

import { canSee } from "../barriers.js";
import { Overlay, pictureOf } from "./symbols.js";

/**
 * @typedef {import("../types.js").Art} Art
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {{symbol: string, side: string, things: number}} Pointer
 */

const SIDES = ["left", "right"];

export class Pointers {
  /** @type {boolean[]} */
  #onTheRight = [];
  #time = 0;
  #overlays = SIDES.map(() => new Overlay(1));
  #drawn = SIDES.map(() => "");

  /**
   * The pointers of the next frame. None gives away what fog hides, or an animal behind an obstacle.
   * @param {Art} art
   * @param {Scene} scene
   * @returns {Pointer[]}
   */
  find({ aids, fovDeg }, scene) {
    const [own, { behindDeg, rewoundS }] = [scene.herders[scene.seat], aids.pointers];
    const turnsDeg = [{ x: 0, y: 0 }, ...scene.animals].map(({ x, y }) => {
      const turn = (Math.atan2(x - own.x, y - own.y) - own.heading) / (2 * Math.PI) + 0.5;
      return 360 * (turn - Math.floor(turn)) - 180;
    });
    const goesOn = this.#onTheRight.length === turnsDeg.length && scene.time > this.#time - rewoundS;
    this.#onTheRight = turnsDeg.map((turn, at) =>
      goesOn && Math.abs(turn) > 180 - behindDeg ? this.#onTheRight[at] : turn > 0,
    );
    this.#time = scene.time;

    const toZone = Math.hypot(own.x, own.y) - scene.zone;
    const wanted = [
      toZone > 0 && toZone < (scene.field.sight_m ?? Infinity),
      ...scene.animals.map((animal) => !animal.herded && canSee(scene.field, own, animal, 0)),
    ].map((isWanted, at) => isWanted && Math.abs(turnsDeg[at]) > fovDeg[0] / 2);
    const animal = scene.appearance in aids.markHeightsM ? scene.appearance : "cow";
    return SIDES.flatMap((side) => {
      const [zone, ...animals] = wanted.map((isWanted, at) => isWanted && this.#onTheRight[at] === (side === "right"));
      return [
        { symbol: "zone", side, things: Number(zone) },
        { symbol: animal, side, things: animals.filter(Boolean).length },
      ];
    }).filter(({ things }) => things);
  }

  /**
   * A side is drawn again only when its pointers change.
   * @param {HTMLCanvasElement} view The marks canvas.
   * @param {Art} art
   * @param {Pointer[]} pointers
   */
  draw(view, { aids }, pointers) {
    const [{ width, height }, layout] = [view, aids.pointers];
    const radius = Math.max(Math.round(layout.radius * height), 1);
    const half = Math.ceil(aids.reach * radius);
    for (const [at, side] of SIDES.entries()) {
      const own = pointers.filter((pointer) => pointer.side === side);
      const wanted = own.length ? JSON.stringify([own, width, height, view.style.width]) : "";
      if (wanted === this.#drawn[at]) continue;
      this.#drawn[at] = wanted;
      this.#overlays[at].close();
      if (!wanted) continue;
      const x = Math.round(side === "left" ? layout.inset * height : width - layout.inset * height);
      const [top, bottom] = [layout.animalRow, layout.zoneRow].map((row) => Math.round(row * height));
      const pen = this.#overlays[at].open(view, [x - half, top - half, 2 * half, bottom - top + 2 * half]);
      for (const { symbol, things } of own) {
        const y = symbol === "zone" ? bottom : top;
        pen.drawImage(pictureOf(aids, [side, symbol], radius), x - half, y - half);
        if (things > 1) drawNumber(pen, String(things), x, y - 1.15 * radius, radius);
      }
    }
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} number
 * @param {number} x
 * @param {number} y
 * @param {number} radius The pointer's.
 */
function drawNumber(pen, number, x, y, radius) {
  Object.assign(pen, { font: `bold ${0.6 * radius}px Study, sans-serif`, textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { fillStyle: "#f0eee4", strokeStyle: "#141e19", lineWidth: 2 });
  const [width, height] = [pen.measureText(number).width + 0.5 * radius, 0.76 * radius];
  pen.beginPath();
  pen.roundRect(x - width / 2, y - height / 2, width, height, height / 2);
  pen.stroke();
  pen.fill();
  pen.fillStyle = "#141e19";
  pen.fillText(number, x, y + 0.04 * radius);
}
