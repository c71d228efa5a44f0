/** @file The page's side of a trial: it walks at once, and lets the server put that right. */

import { slide } from "../barriers.js";
import { startAt } from "./changes.js";
import { TruePaths } from "./paths.js";
import { walk } from "./walk.js";

/** @typedef {[number, number, number]} Move Forward, strafe and heading. */

const [TICKS_PER_MESSAGE, MOST_AHEAD, LONGEST_CATCH_UP] = [2, 100, 12];
const [FURTHEST_GUESS_S, HURRY_S] = [0.4, 0.08];

/** Makes a tick's input every 20 ms, and knows where its own herder is once all of them have been applied. */
export class Prediction {
  tick = 0;
  frames = 0;
  /** @type {?number} In seconds; none until the server says to go. */
  origin = null;
  /** @type {{tick: number, move: Move}[]} */
  #unacknowledged = [];
  /** @type {Move[]} */
  #unsent = [];

  /**
   * @param {import("../types.js").Physics} physics
   * @param {import("../types.js").Start} start
   * @param {import("../types.js").Send} send
   */
  constructor(physics, start, send) {
    this.physics = physics;
    this.start = start;
    this.send = send;
    this.state = start.state;
    this.pose = start.state.herders[start.seat].slice(0, 3);
    this.earlier = this.pose;
    this.truePaths = start.interpolate ? new TruePaths(start.state) : null;
  }

  /**
   * @param {import("../types.js").Message} message
   * @param {number} now
   */
  handleMessage(message, now) {
    if (message.type === "go") this.origin = now;
    if (message.type === "hurry" && this.origin !== null) this.origin -= HURRY_S;
    if (message.type !== "state") return;
    this.state = message;
    this.truePaths?.add(message);
    this.#unacknowledged = this.#unacknowledged.filter(({ tick }) => tick >= message.tick);
    this.pose = [...message.herders[this.start.seat].slice(0, 2), this.pose[2]];
    this.earlier = this.pose;
    for (const { tick, move } of this.#unacknowledged) this.#walk(tick, move);
  }

  /**
   * Make and send the inputs that are due.
   * @param {number} now
   * @param {() => number[]} controls Gives a tick's forward, strafe and turn.
   */
  advance(now, controls) {
    if (this.origin === null) return;
    const owed = Math.floor((now - this.origin) / this.physics.dt) - this.tick;
    const room = this.start.together ? LONGEST_CATCH_UP : MOST_AHEAD - this.#unacknowledged.length;
    const made = Math.min(owed, LONGEST_CATCH_UP, room);
    // After a long stall a group's world has gone on, while one that is played alone has waited.
    if (made < owed && this.start.together) {
      this.#flush();
      this.tick += owed - made;
    } else this.origin += (owed - made) * this.physics.dt;
    for (let count = 0; count < made; count++) {
      const [forward, strafe, turn] = controls();
      const heading = walk(this.physics, this.start.field, this.pose, 0, 0, turn)[2];
      /** @type {Move} */
      const move = [forward, strafe, Math.round(heading * 1e6) / 1e6];
      this.#unacknowledged.push({ tick: this.tick, move });
      this.#unsent.push(move);
      this.#walk(this.tick++, move);
    }
    if (this.#unsent.length >= TICKS_PER_MESSAGE) this.#flush();
  }

  /**
   * How far real time has run into the next tick.
   * @param {number} now
   */
  share(now) {
    return this.origin === null ? 0 : Math.min(Math.max((now - this.origin) / this.physics.dt - this.tick, 0), 1);
  }

  /**
   * The state's rows, carried on by their velocities to the page's own time. No body is carried through a barrier.
   * In a blind study, teammates are on their true paths instead.
   * @param {number} now
   */
  rows(now) {
    const { dt } = this.physics;
    const share = this.share(now);
    const ahead = Math.min(Math.max((this.tick - 1 + share - this.state.tick) * dt, 0), FURTHEST_GUESS_S);
    /** @type {(x: number, y: number, vx: number, vy: number) => number[]} */
    const carried = (x, y, vx, vy) => slide(this.physics, this.start.field, [x, y], [x + ahead * vx, y + ahead * vy]);
    const herders =
      this.truePaths?.herdersAt(this.tick - 1 + share) ??
      this.state.herders.map(([x, y, heading, vx, vy]) => [...carried(x, y, vx, vy), heading, vx, vy]);
    const own = [0, 1].map((axis) => this.earlier[axis] + share * (this.pose[axis] - this.earlier[axis]));
    herders[this.start.seat].splice(0, 3, ...own, this.pose[2]);
    const animals = this.state.animals.map(([x, y, vx, vy, ...rest]) => [...carried(x, y, vx, vy), vx, vy, ...rest]);
    return { time: (this.tick + share) * dt, herders, animals, own: this.state.own };
  }

  /**
   * @param {number} tick
   * @param {number[]} move
   */
  #walk(tick, [forward, strafe, heading]) {
    const { field } = startAt(this.start, tick);
    this.earlier = this.pose;
    this.pose = walk(this.physics, field, [this.pose[0], this.pose[1], heading], forward, strafe, 0);
  }

  #flush() {
    const [moves, { frames }] = [this.#unsent.splice(0), this];
    if (moves.length) this.send({ type: "inputs", run: this.start.run, tick: this.tick - moves.length, moves, frames });
  }
}
