/** @file The keyboard, by the keys' places, the locked mouse, and the gamepad's sticks. */

import { Gamepads } from "./gamepad.js";
import { PointerHolder } from "./zoom.js";

const KEYS = {
  forward: ["KeyW", "ArrowUp"],
  back: ["KeyS", "ArrowDown"],
  left: ["KeyA"],
  right: ["KeyD"],
  leftArrow: ["ArrowLeft"],
  rightArrow: ["ArrowRight"],
};
const WALKING = Object.values(KEYS).flat();
/** Locking the pointer can report a leap: at once, or as the first movement after. No hand makes the largest. */
const [SETTLING_MS, FIRST_LEAP, LARGEST_MOVE] = [80, 150, 2000];
/** For so long after Esc, a browser refuses the pointer. */
const REFUSAL_MS = 1400;
/** A turning key starts slowly, so that a tap is a small turn. A test holds these equal to Python's. */
const [FIRST_KEY_TURN_DEG_S, TURN_DEG_S, KEY_TURN_RISE_S] = [40, 120, 0.25];

/** @param {number} ms */
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @param {KeyboardEvent} event */
const isBrowserShortcut = (event) => event.ctrlKey || event.metaKey || event.altKey || /^F\d+$/.test(event.key);

export class Controls {
  /** Whether the keys, the mouse and the sticks are the game's, and not a card's. */
  active = false;
  /** Mouse counts that no tick has used yet. */
  counts = 0;
  /** Whether the system's acceleration is off. */
  raw = false;
  /** Whether the left and right arrows turn. Otherwise they step sideways. */
  turnKeys = false;
  /** @type {Set<import("../messages.js").DevicesUsed["devices"][0]>} Those that have walked or turned. */
  devices = new Set();
  gamepads = new Gamepads();
  /** Called when they stop being active, for whatever reason. */
  onRelease = () => {};
  /** Called at a click while they are active. */
  onClick = () => {};
  #pointer;
  #held = new Set();
  #tapped = new Set();
  #lockedAt = 0;
  #unlockedAt = -Infinity;
  #moved = false;
  #turning = { side: 0, seconds: 0 };
  #lastSteadyTurn = 0;

  /** @param {HTMLElement} element What holds the pointer. */
  constructor(element) {
    this.#pointer = new PointerHolder(element, (holder) => this.#listenToMouse(holder));
    addEventListener("keydown", (event) => this.active && this.#handleKey(event));
    addEventListener("keyup", (event) => this.#held.delete(event.code));
    addEventListener("blur", () => this.release());
    // WebKit spends the first Esc on leaving full screen, and keeps the pointer.
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.release());
  }

  /**
   * Take the controls for the game, and say whether that worked.
   * @param {boolean} [byGamepad] Its button may not earn the pointer, so it then goes on without.
   */
  async capture(byGamepad = false) {
    if (!(await this.#lock()) && !byGamepad) return false;
    this.#held.clear();
    this.#tapped.clear();
    this.#turning.side = this.#lastSteadyTurn = 0;
    this.active = true;
    return true;
  }

  /** Wait until a browser would grant the pointer again after Esc. Says whether there was any such time left. */
  async outwaitRefusal() {
    const leftMs = this.#unlockedAt + REFUSAL_MS - performance.now();
    if (leftMs > 0) await wait(leftMs);
    return leftMs > 0;
  }

  release() {
    this.#pointer.release();
    if (!this.active) return;
    this.active = false;
    this.onRelease();
  }

  /**
   * One tick's forward, strafe and turn.
   * @param {number} degreesPerCount
   * @param {number} dt The tick's length in seconds.
   */
  take(degreesPerCount, dt) {
    const [keys, sticks, counts] = [this.#takeKeys(dt), this.gamepads.sticks(), this.counts];
    this.counts = 0;
    if (keys.some(Boolean)) this.devices.add("keyboard");
    if (counts) this.devices.add("mouse");
    if (sticks.some(Boolean)) this.devices.add("gamepad");
    const walking = [0, 1].map((axis) => Math.round(1e6 * Math.min(Math.max(keys[axis] + sticks[axis], -1), 1)) / 1e6);
    this.#lastSteadyTurn = keys[2] + sticks[2] * TURN_DEG_S * dt;
    return [...walking, counts * degreesPerCount + this.#lastSteadyTurn];
  }

  /**
   * How far the view is turned from the last tick's heading, in degrees, when a share of the next tick has passed.
   * The mouse shows at once. The turn of a key or a stick is spread over the tick, as a step is.
   * @param {number} degreesPerCount
   * @param {number} share
   */
  viewOffset(degreesPerCount, share) {
    return this.counts * degreesPerCount - (1 - share) * this.#lastSteadyTurn;
  }

  async #lock() {
    for (const options of [{ unadjustedMovement: true }, undefined]) {
      try {
        const asked = this.#pointer.element().requestPointerLock(options);
        // A browser that gives no promise has no raw movement either, and answers with an event.
        await (asked ?? wait(200));
        this.raw = Boolean(options) && asked !== undefined;
        if (this.#pointer.locked) return true;
      } catch {
        // Linux refuses raw movement, so the plain kind is tried next.
      }
    }
    return this.#pointer.locked;
  }

  /** @param {Document} holder */
  #listenToMouse(holder) {
    holder.addEventListener("mousemove", (event) => {
      if (!this.#pointer.locked || performance.now() - this.#lockedAt < SETTLING_MS) return;
      const counts = this.#pointer.countsOf(event);
      if (Math.abs(counts) <= (this.#moved ? LARGEST_MOVE : FIRST_LEAP)) this.counts += counts;
      this.#moved = true;
    });
    holder.addEventListener("mousedown", (event) => {
      if (!this.active) return;
      // The click must not move the keyboard's focus.
      event.preventDefault();
      if (this.#pointer.locked) this.onClick();
      else this.#lock();
    });
    holder.addEventListener("pointerlockchange", () => {
      [this.#lockedAt, this.#moved] = [performance.now(), false];
      if (this.#pointer.locked) return;
      this.#unlockedAt = performance.now();
      this.release();
    });
  }

  /** @param {KeyboardEvent} event */
  #handleKey(event) {
    const isWalking = WALKING.includes(event.code);
    // Tab would carry the focus off to the browser's bar, and Firefox opens its search at a slash or a letter.
    if (isWalking || !isBrowserShortcut(event)) event.preventDefault();
    if (event.key === "Escape") {
      event.stopImmediatePropagation();
      this.release();
    }
    if (!isWalking) return;
    this.#held.add(event.code);
    // A press that ends before the next tick still counts for one.
    if (!event.repeat) this.#tapped.add(event.code);
  }

  /** @param {number} dt */
  #takeKeys(dt) {
    const [forward, back, left, right, leftArrow, rightArrow] = Object.values(KEYS).map((codes) =>
      Number(codes.some((code) => this.#held.has(code) || this.#tapped.has(code))),
    );
    this.#tapped.clear();
    if (this.turnKeys) return [forward - back, right - left, this.#keyTurn(rightArrow - leftArrow, dt)];
    return [forward - back, (right || rightArrow) - (left || leftArrow), 0];
  }

  /**
   * @param {number} side
   * @param {number} dt
   */
  #keyTurn(side, dt) {
    this.#turning = { side, seconds: side === this.#turning.side ? this.#turning.seconds + dt : 0 };
    const risen = Math.min(this.#turning.seconds / KEY_TURN_RISE_S, 1);
    return side * dt * (FIRST_KEY_TURN_DEG_S + risen * (TURN_DEG_S - FIRST_KEY_TURN_DEG_S));
  }
}
