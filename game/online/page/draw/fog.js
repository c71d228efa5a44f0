/** @file Fog, as the desktop has it: it thickens with the distance from the player's herder. */

/**
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {import("../types.js").Art} Art
 */

const STOPS = 40;

/** For every fragment shader. `fogAt` takes a place on the ground. */
export const FOG = `
uniform vec4 sight;    // the herder's x and y, 1 over its range, the row of the horizon
uniform vec3 fogShape; // the share that gathers evenly, where the rest begins, the rows up to its colour overhead
uniform vec3 fogLow, fogHigh;

float fogAt(vec2 place) {
  float share = length(place - sight.xy) * sight.z;
  return min(fogShape.x * share + (1.0 - fogShape.x) * smoothstep(fogShape.y, 1.0, share), 1.0);
}

vec3 fogged(vec3 own, float share) {
  float rise = clamp((gl_FragCoord.y - sight.w) / fogShape.z, 0.0, 1.0);
  return mix(own, mix(fogLow, fogHigh, rise * rise), share);
}
`;

/**
 * What `FOG` needs. From above there is none, as `veil` covers the whole picture.
 * @param {Art} art
 * @param {Scene} scene
 * @param {{focal: number, above: boolean}} lens
 * @param {number} height
 */
export function fogUniforms({ fog }, { field, herders, seat }, { focal, above }, height) {
  return {
    sight: [herders[seat].x, herders[seat].y, field.sight_m && !above ? 1 / field.sight_m : 0, height / 2],
    fogShape: [fog.thinShare, fog.thickensFrom, fog.overheadSlope * focal],
    fogLow: fog.colour.map((channel) => channel / 255),
    fogHigh: fog.overhead.map((channel) => channel / 255),
  };
}

/**
 * Whether no fog hides a body from the player.
 * @param {Scene} scene
 * @param {{x: number, y: number}} body
 */
export const inSight = ({ field, herders, seat }, { x, y }) =>
  Math.hypot(x - herders[seat].x, y - herders[seat].y) < (field.sight_m ?? Infinity);

/**
 * Put fog over a map.
 * @param {CanvasRenderingContext2D} pen In metres.
 * @param {Art} art
 * @param {Scene} scene
 * @param {{centre: number[], span: number[]}} layout
 */
export function veil(pen, { fog }, { field, herders, seat }, { centre, span }) {
  const { x, y } = herders[seat];
  const fading = pen.createRadialGradient(x, y, 0, x, y, field.sight_m ?? 0);
  for (let stop = 0; stop <= STOPS; stop++) {
    const far = Math.max((stop / STOPS - fog.thickensFrom) / (1 - fog.thickensFrom), 0);
    const thickness = (fog.thinShare * stop) / STOPS + (1 - fog.thinShare) * far * far * (3 - 2 * far);
    fading.addColorStop(stop / STOPS, `rgb(${fog.fromAbove.join(" ")} / ${thickness.toFixed(3)})`);
  }
  // A pixel wider, so that no edge of a wall shows.
  const [across, along] = span.map((half) => half + 1 / pen.getTransform().a);
  pen.fillStyle = fading;
  pen.fillRect(centre[0] - across, centre[1] - along, 2 * across, 2 * along);
}
