/** @file Where bodies were between two states. A test holds this equal to `game/online/client/paths.py`. */

/** @typedef {import("../types.js").State} State */

/** After a state has come late, the delay shrinks again with this time constant. */
const RECOVERY_TICKS = 100;

/**
 * Rows part of the way to later ones. Only the places are mixed.
 * @param {number[][]} earlier
 * @param {number[][]} later
 * @param {number} share
 */
export function placesBetween(earlier, later, share) {
  return later.map(([x, y, ...rest], index) => {
    const [fromX, fromY] = earlier[index];
    return [fromX + share * (x - fromX), fromY + share * (y - fromY), ...rest];
  });
}

/**
 * The same for herders, whose headings turn the short way round.
 * @param {number[][]} earlier
 * @param {number[][]} later
 * @param {number} share
 */
export function herdersBetween(earlier, later, share) {
  return placesBetween(earlier, later, share).map(([x, y, heading, ...rest], seat) => {
    const turn = heading - earlier[seat][2];
    return [x, y, earlier[seat][2] + share * (turn - 360 * Math.floor(turn / 360 + 0.5)), ...rest];
  });
}

/**
 * The herders on the paths that they really took, as late as the connection makes that.
 *
 * A guess from the velocity is put right with a jump at each change of course. In a blind study, those jumps
 * would magnify any difference between a person's steering and a model's.
 */
export class TruePaths {
  #delay = 0;
  #time = 0;

  /** @param {State} first */
  constructor(first) {
    this.states = [first];
  }

  /** @param {State} state */
  add(state) {
    this.states.push(state);
  }

  /** @param {number} time The page's own, in ticks. */
  herdersAt(time) {
    const { states } = this;
    const age = time - states[states.length - 1].tick;
    this.#delay = age + Math.max(this.#delay - age, 0) * Math.exp(-Math.max(time - this.#time, 0) / RECOVERY_TICKS);
    this.#time = time;
    const drawn = time - this.#delay;
    while (states.length > 2 && states[1].tick <= drawn) states.shift();
    const [earlier, later = earlier] = states;
    const share = (drawn - earlier.tick) / Math.max(later.tick - earlier.tick, 1);
    return herdersBetween(earlier.herders, later.herders, Math.min(Math.max(share, 0), 1));
  }
}
