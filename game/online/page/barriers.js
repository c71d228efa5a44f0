/** @file Obstacles and fences as bodies meet them. A test holds this equal to `agents/barriers.py`. */

/** @typedef {import("./types.js").Field} Field */

const [TINY, SKIN, MOST_DEFLECTIONS] = [1e-9, 1e-6, 4];

/**
 * @param {number} dx
 * @param {number} dy
 */
const length = (dx, dy) => Math.sqrt(dx * dx + dy * dy);

/**
 * The vector to a point from the nearest point of a line.
 * @param {number[]} line
 * @param {number} x
 * @param {number} y
 */
function fromLine([ax, ay, bx, by], x, y) {
  const [dx, dy] = [bx - ax, by - ay];
  const share = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / Math.max(dx * dx + dy * dy, TINY), 0), 1);
  return [x - ax - share * dx, y - ay - share * dy];
}

/**
 * Whether neither fog nor an obstacle, made wider by a margin, hides one point from another.
 * @param {Field} field
 * @param {{x: number, y: number}} from
 * @param {{x: number, y: number}} to
 * @param {number} margin
 */
export function canSee({ sight_m, obstacles }, from, to, margin) {
  const line = [from.x, from.y, to.x, to.y];
  const isHidden = obstacles.some(({ x, y, radius }) => Math.hypot(...fromLine(line, x, y)) < radius + margin);
  return !isHidden && length(to.x - from.x, to.y - from.y) <= (sight_m ?? Infinity);
}

/**
 * The nearest point that is at least `margin` from every wall.
 * @param {Field} field
 * @param {number[]} point
 * @param {number} margin
 */
export const insideWalls = (field, point, margin) =>
  [field.x, field.y].map(([low, high], axis) => Math.min(Math.max(point[axis], low + margin), high - margin));

/**
 * The share of a step after which it enters a circle, from a place off its centre.
 * @param {number[]} out
 * @param {number[]} step
 * @param {number} reach
 */
function shareToCircle([outX, outY], [dx, dy], reach) {
  const [closing, squared] = [-(outX * dx + outY * dy), dx * dx + dy * dy];
  const spread = closing * closing - squared * (outX * outX + outY * outY - reach * reach);
  return closing > 0 && spread > 0 ? (closing - Math.sqrt(spread)) / squared : Infinity;
}

/**
 * The same for coming within `reach` of a line's side, from a place off its start.
 * @param {number[]} out
 * @param {number[]} step
 * @param {number[]} line
 * @param {number} reach
 */
function shareToSide([outX, outY], [dx, dy], [lineX, lineY], reach) {
  const size = Math.max(length(lineX, lineY), TINY);
  const [aside, rate] = [(outX * lineY - outY * lineX) / size, (dx * lineY - dy * lineX) / size];
  if (aside * rate >= 0 || Math.abs(aside) < reach) return Infinity;
  const share = (Math.abs(aside) - reach) / Math.abs(rate);
  const along = ((outX + share * dx) * lineX + (outY + share * dy) * lineY) / size;
  return along >= 0 && along <= size ? share : Infinity;
}

/**
 * The share of a straight step that a body takes before it meets a barrier, and the unit vector away from that.
 * @param {number[][]} barriers
 * @param {number[]} from
 * @param {number[]} step
 * @param {number} bodyRadius
 */
function firstContact(barriers, [x, y], step, bodyRadius) {
  let contact = [1, 0, 0];
  for (const barrier of barriers) {
    const [[ax, ay, bx, by, radius], [outX, outY]] = [barrier, fromLine(barrier, x, y)];
    const reach = radius + bodyRadius;
    // One that touches already may only leave.
    let share = outX * step[0] + outY * step[1] < 0 ? 0 : Infinity;
    if (length(outX, outY) > reach + TINY)
      share = Math.min(
        shareToCircle([x - ax, y - ay], step, reach),
        shareToCircle([x - bx, y - by], step, reach),
        shareToSide([x - ax, y - ay], step, [bx - ax, by - ay], reach),
      );
    if (share < contact[0]) {
      const away = fromLine(barrier, x + share * step[0], y + share * step[1]);
      contact = [share, ...away.map((part) => part / Math.max(length(away[0], away[1]), TINY))];
    }
  }
  return contact;
}

/**
 * Where a step ends: as wished, or turned along the barriers that it meets.
 * @param {import("./types.js").Physics} physics
 * @param {Field} field
 * @param {number[]} from
 * @param {number[]} wished
 */
export function slide({ herderRadius, fenceRadius }, field, from, wished) {
  const barriers = [
    ...field.obstacles.map(({ x, y, radius }) => [x, y, x, y, radius]),
    ...field.fences.map((fence) => [...fence.from, ...fence.to, fenceRadius]),
  ];
  let [to, stop] = [wished, from];
  for (let deflections = 0; deflections < MOST_DEFLECTIONS; deflections++) {
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const [share, awayX, awayY] = firstContact(barriers, from, [dx, dy], herderRadius);
    if (share >= 1) return to;
    const short = Math.max(share - SKIN / Math.max(length(dx, dy), TINY), 0);
    if (deflections === 0) stop = [from[0] + short * dx, from[1] + short * dy];
    const depth = SKIN - (1 - share) * (dx * awayX + dy * awayY);
    to = insideWalls(field, [to[0] + depth * awayX, to[1] + depth * awayY], herderRadius);
  }
  // It is in a corner.
  return stop;
}
