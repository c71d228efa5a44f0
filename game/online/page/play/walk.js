/** @file The one piece of the world that the page runs itself. A test holds it equal to Python's. */

/**
 * Turn, then take one tick's step. Returns the new x, y and heading in degrees.
 * @param {import("../types.js").Physics} physics
 * @param {import("../types.js").Field} field
 * @param {number[]} pose
 * @param {number} forward
 * @param {number} strafe
 * @param {number} turn
 */
export function walk({ dt, herderRadius }, field, [x, y, before], forward, strafe, turn) {
  const heading = before + turn - 360 * Math.floor((before + turn) / 360 + 0.5);
  const stride = (field.herder_speed * dt) / Math.max(Math.hypot(forward, strafe), 1);
  const [sin, cos] = [Math.sin((heading * Math.PI) / 180), Math.cos((heading * Math.PI) / 180)];
  /**
   * @param {number} value
   * @param {number[]} walls
   */
  const inside = (value, [low, high]) => Math.min(Math.max(value, low + herderRadius), high - herderRadius);
  return [
    inside(x + stride * (forward * sin + strafe * cos), field.x),
    inside(y + stride * (forward * cos - strafe * sin), field.y),
    heading,
  ];
}
