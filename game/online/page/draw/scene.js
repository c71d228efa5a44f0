/** @file What there is to draw at one moment, apart from how it is drawn. */

/**
 * @typedef {object} Body
 * @property {number} x
 * @property {number} y
 * @property {number} heading In radians, clockwise from +y.
 * @property {number} speed
 * @property {number} travelled Metres so far, which drive legs and rolling.
 * @property {number[]} [colour]
 * @property {boolean} [herded] Whether an animal counts now.
 */

/**
 * @typedef {object} Scene
 * @property {number} time
 * @property {number} seat
 * @property {Body[]} herders
 * @property {Body[]} animals
 * @property {Record<string, number[]>} own
 * @property {number[][]} bites Where grass has been eaten.
 * @property {number[][]} [way] The tutorial's dots on the ground. The last is the place to go to.
 * @property {number[][]} posts
 * @property {number[][]} pieces The scenery, as the desktop lays it out.
 * @property {number[][]} shadows Those of obstacles: x, y, radius, blur and opacity.
 * @property {string} appearance
 * @property {boolean} clear Whether the palette is the one that colour-blind people can see too.
 * @property {number} zone
 * @property {number} reach
 * @property {import("../types.js").Field} field
 */

const [TURN_RATE, MOST_BITES] = [7, 5000];

/** @param {string} hex */
const rgb = (hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));

/**
 * A scene of the server's rows, whose legs, turning and grazing go on from an earlier one.
 * @param {import("../types.js").Art} art
 * @param {import("../types.js").Start} start
 * @param {{palette: string, teammate_colour: ?string}} shown
 * @param {{time: number, herders: number[][], animals: number[][], own: Record<string, number[]>}} rows
 * @param {?Scene} before
 * @returns {Scene}
 */
export function sceneOf(art, start, shown, rows, before) {
  const elapsed = before ? Math.max(rows.time - before.time, 0) : 0;
  const [easing, { seats }] = [Math.min(TURN_RATE * elapsed, 1), art.colours];
  const herders = rows.herders.map(([x, y, degrees, vx, vy], seat) => {
    const speed = Math.hypot(vx, vy);
    const colour =
      seat !== start.seat && shown.teammate_colour ? rgb(shown.teammate_colour) : seats[seat % seats.length];
    const travelled = (before?.herders[seat].travelled ?? 0) + elapsed * speed;
    return { x, y, heading: (degrees * Math.PI) / 180, speed, travelled, colour };
  });
  const animals = rows.animals.map(([x, y, vx, vy, heading, herded], index) => {
    const speed = Math.hypot(vx, vy);
    const was = before?.animals[index] ?? { heading, speed, travelled: 0 };
    const turn = Math.atan2(Math.sin(heading - was.heading), Math.cos(heading - was.heading));
    const eased = { heading: was.heading + easing * turn, speed: was.speed + easing * (speed - was.speed) };
    return { x, y, ...eased, travelled: was.travelled + elapsed * speed, herded: Boolean(herded) };
  });
  const bites = before?.bites ?? [];
  for (const [index, eaten] of (rows.own.grass_eaten ?? []).entries()) {
    if (before && eaten > before.own.grass_eaten[index]) bites.push([animals[index].x, animals[index].y]);
  }
  bites.splice(0, bites.length - MOST_BITES);
  const { seat, posts, pieces, shadows, appearance } = start;
  const look = {
    posts,
    pieces,
    shadows,
    appearance,
    clear: shown.palette === "clear",
    zone: start.zone_radius,
    reach: start.influence_radius,
    field: start.field,
  };
  return { time: rows.time, seat, herders, animals, own: rows.own, bites, ...look };
}

/**
 * A picture to put behind the cards, composed as the desktop's is for the window's present shape. It shows no trial.
 * @param {import("../types.js").Art} art
 * @param {string} [palette] The one that will be played.
 * @returns {Scene}
 */
export function pasture(art, palette = "clear") {
  const { zone_between, zone_radius, herded, loose, posts, heading } = art.pasture;
  const [wide, high] = art.fovDeg.map((angle) => Math.tan((angle * Math.PI) / 360));
  const halfSpan = Math.min(wide, (high * innerWidth) / innerHeight);
  const [left, right] = zone_between.map((place) => Math.atan(place * halfSpan));
  const [bearing, distance] = [heading + (left + right) / 2, zone_radius / Math.sin((right - left) / 2)];
  const [x, y] = [-distance * Math.sin(bearing), -distance * Math.cos(bearing)];
  const [sin, cos] = [Math.sin(heading), Math.cos(heading)];
  const placed = loose.map(([place, depth, facing]) => [
    x + depth * (sin + place * halfSpan * cos),
    y + depth * (cos - place * halfSpan * sin),
    facing,
  ]);
  /** @param {number[]} pose */
  const standing = ([x, y, heading]) => ({ x, y, heading, speed: 0, travelled: 0 });
  const [viewer, ...cows] = [[x, y, heading], ...herded, ...placed].map(standing);
  const look = {
    posts,
    pieces: [],
    shadows: [],
    appearance: "cow",
    clear: palette === "clear",
    zone: zone_radius,
    reach: 10,
    field: art.standardField,
  };
  return { time: 0, seat: 0, herders: [viewer], animals: cows, own: {}, bites: [], ...look };
}

/**
 * A trial's last scene, with the viewer turned just enough that the result's card covers none of the zone.
 * @param {import("../types.js").Art} art
 * @param {Scene} scene
 * @returns {Scene}
 */
export function turnedForTheResult({ fovDeg, clearOfTheResult }, scene) {
  const own = scene.herders[scene.seat];
  const [distance, turn] = [Math.hypot(own.x, own.y), Math.atan2(-own.x, -own.y) - own.heading];
  if (distance <= scene.zone) return scene;
  const [bearing, half] = [Math.atan2(Math.sin(turn), Math.cos(turn)), Math.asin(scene.zone / distance)];
  if (bearing + half < (-fovDeg[0] * Math.PI) / 360 || bearing - half >= clearOfTheResult) return scene;
  const turned = { ...own, heading: own.heading + bearing - half - clearOfTheResult };
  return { ...scene, herders: scene.herders.map((herder) => (herder === own ? turned : herder)) };
}
