/** @file The one piece of the world that the page runs itself. A test holds it equal to Python's. */

/**
 * Turn, then take one tick's step. Returns the new x, y and heading in degrees.
 * @param {import("../types.js").Field} field
 * @param {number[]} pose
 * @param {number} forward
 * @param {number} strafe
 * @param {number} turn
 */
export function walk(field, [x, y, before], forward, strafe, turn) {
  const heading = before + turn - 360 * Math.floor((before + turn) / 360 + 0.5);
  const stride = (field.speed * field.dt) / Math.max(Math.hypot(forward, strafe), 1);
  const [sin, cos] = [Math.sin((heading * Math.PI) / 180), Math.cos((heading * Math.PI) / 180)];
  /**
   * @param {number} value
   * @param {number} half
   */
  const inside = (value, half) => Math.min(Math.max(value, field.herderRadius - half), half - field.herderRadius);
  return [
    inside(x + stride * (forward * sin + strafe * cos), field.halfWidth),
    inside(y + stride * (forward * cos - strafe * sin), field.halfHeight),
    heading,
  ];
}
