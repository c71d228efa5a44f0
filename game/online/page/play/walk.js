/** @file The one piece of the world that the page runs itself. A test holds it equal to Python's. */

import { insideWalls, slide } from "../barriers.js";

/**
 * Turn, then take one tick's step. Returns the new x, y and heading in degrees.
 * @param {import("../types.js").Physics} physics
 * @param {import("../types.js").Field} field
 * @param {number[]} pose
 * @param {number} forward
 * @param {number} strafe
 * @param {number} turn
 */
export function walk(physics, field, [x, y, before], forward, strafe, turn) {
  const heading = before + turn - 360 * Math.floor((before + turn) / 360 + 0.5);
  const stride = (field.herder_speed * physics.dt) / Math.max(Math.hypot(forward, strafe), 1);
  const [sin, cos] = [Math.sin((heading * Math.PI) / 180), Math.cos((heading * Math.PI) / 180)];
  const wished = [x + stride * (forward * sin + strafe * cos), y + stride * (forward * cos - strafe * sin)];
  return [...slide(physics, field, [x, y], insideWalls(field, wished, physics.herderRadius)), heading];
}
