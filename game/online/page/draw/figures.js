/** @file Posing the desktop's figures, and placing their parts on the field. */

/**
 * @typedef {import("./scene.js").Body} Body
 * @typedef {import("../types.js").Motion} Motion
 */

const BOX = 1;
const [WALKING_PHASES, RUNNING_PHASES] = [
  [0, Math.PI, Math.PI, 0],
  [0, 0.5, Math.PI, Math.PI + 0.5],
];

/** @param {number} value */
const share = (value) => Math.min(Math.max(value, 0), 1);

/**
 * A body's joints in radians, and its two tints. A test holds these equal to the desktop's.
 * @param {Motion} motion
 * @param {Body} body
 * @param {number} index
 * @param {Record<string, number[]>} own
 */
export function pose(motion, body, index, own) {
  if (motion.kind === "rolling") return { angles: [body.travelled / motion.radius + 2.4 * index], tints: motion.coats };
  if (motion.kind === "grazing") return { angles: gait(motion.gaits, body, index), tints: coat(motion, index, own) };
  const swing = 0.6 * share(body.speed / 3) * Math.sin((body.travelled * 2 * Math.PI) / (motion.stride ?? 1));
  return { angles: [swing, -swing], tints: [body.colour ?? [200, 200, 200]] };
}

/**
 * @param {import("../types.js").Gaits} gaits
 * @param {Body} body
 * @param {number} index
 */
function gait(gaits, body, index) {
  const awake = share(body.speed / gaits.walking);
  const hurry = share((body.speed - gaits.walking) / (gaits.running - gaits.walking));
  const cycle = (2 * Math.PI * body.travelled) / gaits.stride + 1.7 * index;
  const legs = WALKING_PHASES.map(
    (phase, leg) => (0.33 * awake + 0.4 * hurry) * Math.sin(cycle + phase + hurry * (RUNNING_PHASES[leg] - phase)),
  );
  const head = (1 - awake) * gaits.grazing_angle + awake * (0.22 - 0.4 * hurry + 0.04 * Math.sin(2 * cycle));
  return [head, ...legs, 0.8 * hurry];
}

/**
 * @param {Motion} motion
 * @param {number} index
 * @param {Record<string, number[]>} own
 */
function coat({ coats, unattached, hair }, index, own) {
  if (!(hair && unattached)) return [coats[index % coats.length]];
  const harem = (own.harem?.[index] ?? index + 1) - 1;
  const shade = 1 - 0.14 * (Math.floor(harem / coats.length) % 3);
  const main = harem < 0 ? unattached : coats[harem % coats.length].map((channel) => channel * shade);
  return [main, hair[own.leader?.[index] ? 1 : 0]];
}

/**
 * Add a body's parts to the lists of round and of square solids: three scaled axes, a centre, a colour and a shape.
 * @param {number[][]} solids
 * @param {import("../types.js").Figure} figure
 * @param {Body} body
 * @param {{angles: number[], tints: number[][]}} posed
 * @param {number} scale
 * @param {number} metresPerPixel Parts that would be specks are left out.
 */
export function place(solids, figure, body, { angles, tints }, scale, metresPerPixel) {
  const [sin, cos] = [Math.sin(body.heading), Math.cos(body.heading)];
  for (const part of figure.parts) {
    if (part.detail * scale < metresPerPixel) continue;
    const angle = part.joint < 0 ? 0 : angles[part.joint];
    const [bendSin, bendCos, out] = [Math.sin(angle), Math.cos(angle), solids[part.shape === BOX ? 1 : 0]];
    for (let axis = 0; axis < 4; axis++) {
      // The three axes only turn. The centre after them swings about the pivot.
      const centre = axis === 3;
      const [source, at, size] = centre ? [part.centre, 0, scale] : [part.axes, 3 * axis, scale * part.radii[axis]];
      const [pivotUp, pivotAhead] = centre ? [part.pivot[1], part.pivot[2]] : [0, 0];
      const [right, fromUp, fromAhead] = [source[at], source[at + 1] - pivotUp, source[at + 2] - pivotAhead];
      const up = pivotUp + fromUp * bendCos - fromAhead * bendSin;
      const ahead = pivotAhead + fromAhead * bendCos + fromUp * bendSin;
      const [x, y] = [size * (cos * right + sin * ahead), size * (cos * ahead - sin * right)];
      out.push(x + (centre ? body.x : 0), size * up, y + (centre ? body.y : 0));
    }
    const colour = part.tinted ? tints[part.tinted - 1].map((channel) => channel / 255) : part.colour;
    out.push(colour[0], colour[1], colour[2], part.shape);
  }
}
