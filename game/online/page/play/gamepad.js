/** @file Gamepads of the standard layout, as one. A test holds their sticks equal to Python's. */

/** A stick at rest is seldom quite in the middle. It counts from this share of its travel on. */
const DEAD_ZONE = 0.2;
const BUTTONS = /** @type {const} */ ([
  ["A", 0],
  ["Start", 9],
]);
const POLL_EVERY_MS = 16;

/** @param {number} tilt */
const pastDeadZone = (tilt) => Math.min(Math.max(tilt - DEAD_ZONE, 0) / (1 - DEAD_ZONE), 1);

export class Gamepads {
  /** @type {(button: "A" | "Start") => void} */
  onPress = () => {};
  /** Called when one comes or goes. */
  onChange = () => {};
  #enabled = false;
  /** @type {string[]} */
  #down = [];
  #timer = 0;

  constructor() {
    for (const type of ["gamepadconnected", "gamepaddisconnected"]) addEventListener(type, () => this.#refresh());
  }

  /** @param {boolean} enabled Older studies leave it off. */
  enable(enabled) {
    this.#enabled = enabled;
    this.#refresh();
  }

  get connected() {
    return this.#all().length > 0;
  }

  /** Forward, strafe and turn, each from -1 to 1. */
  sticks() {
    const all = this.#all();
    const [across, down, turn] = [0, 1, 2].map((axis) =>
      all.reduce((most, { axes }) => (Math.abs(axes[axis]) > Math.abs(most) ? axes[axis] : most), 0),
    );
    const tilt = Math.hypot(across, down);
    const scale = pastDeadZone(tilt) / Math.max(tilt, DEAD_ZONE);
    // Squared, so that a slight tilt is fine enough to aim with.
    return [-down * scale, across * scale, Math.sign(turn) * pastDeadZone(Math.abs(turn)) ** 2];
  }

  /** Other devices, such as pedals, may rest at the end of an axis. */
  #all() {
    try {
      const found = this.#enabled ? [...navigator.getGamepads()] : [];
      return found.flatMap((pad) => (pad?.connected && pad.mapping === "standard" ? [pad] : []));
    } catch {
      // A browser may withhold them, as from a plain http page.
      return [];
    }
  }

  #pressed() {
    const all = this.#all();
    return BUTTONS.filter(([, index]) => all.some((pad) => pad.buttons[index]?.pressed)).map(([name]) => name);
  }

  /** Buttons give no events, so they are polled while there is a gamepad. */
  #refresh() {
    clearInterval(this.#timer);
    // A browser shows a gamepad only once a button is pressed, and that press must start nothing.
    this.#down = this.#pressed();
    if (this.connected) this.#timer = setInterval(() => this.#poll(), POLL_EVERY_MS);
    this.onChange();
  }

  #poll() {
    const [before, now] = [this.#down, this.#pressed()];
    this.#down = now;
    const button = now.find((name) => !before.includes(name));
    if (button && document.hasFocus()) this.onPress(button);
  }
}
