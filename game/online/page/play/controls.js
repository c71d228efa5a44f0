/** @file The keyboard, by the keys' places, and the locked mouse. */

const KEYS = {
  forward: ["KeyW", "ArrowUp"],
  back: ["KeyS", "ArrowDown"],
  left: ["KeyA", "ArrowLeft"],
  right: ["KeyD", "ArrowRight"],
};
const WALKING = Object.values(KEYS).flat();
/** Locking the pointer can report a leap: at once, or as the first movement after. No hand makes the largest. */
const [SETTLING_MS, FIRST_LEAP, LARGEST_MOVE] = [80, 150, 2000];

export class Controls {
  /** Mouse counts that no tick has used yet. */
  counts = 0;
  /** Whether the system's acceleration is off. */
  raw = false;
  /** @type {() => void} */
  onUnlock = () => {};
  #held = new Set();
  #tapped = new Set();
  #lockedAt = 0;
  #moved = false;

  /** @param {HTMLElement} element What holds the pointer. */
  constructor(element) {
    this.element = element;
    addEventListener("keydown", (event) => {
      if (!this.locked) return;
      if (event.key === "Escape") {
        event.preventDefault();
        event.stopImmediatePropagation();
        this.unlock();
      }
      if (!WALKING.includes(event.code)) return;
      event.preventDefault();
      this.#held.add(event.code);
      // A press that ends before the next tick still counts for one.
      if (!event.repeat) this.#tapped.add(event.code);
    });
    addEventListener("keyup", (event) => this.#held.delete(event.code));
    addEventListener("blur", () => this.unlock());
    addEventListener("mousemove", (event) => {
      if (!this.locked || performance.now() - this.#lockedAt < SETTLING_MS) return;
      if (Math.abs(event.movementX) <= (this.#moved ? LARGEST_MOVE : FIRST_LEAP)) this.counts += event.movementX;
      this.#moved = true;
    });
    document.addEventListener("pointerlockchange", () => {
      [this.#lockedAt, this.#moved] = [performance.now(), false];
      this.#held.clear();
      this.#tapped.clear();
      if (!this.locked) this.onUnlock();
    });
  }

  get locked() {
    return document.pointerLockElement === this.element;
  }

  /** Says whether it worked. Just after Esc, a browser refuses. */
  async lock() {
    for (const options of [{ unadjustedMovement: true }, undefined]) {
      try {
        const asked = this.element.requestPointerLock(options);
        // A browser that gives no promise has no raw movement either, and answers with an event.
        await (asked ?? new Promise((resolve) => setTimeout(resolve, 200)));
        this.raw = Boolean(options) && asked !== undefined;
        if (this.locked) return true;
      } catch {
        // Linux refuses raw movement, so the plain kind is tried next.
      }
    }
    return this.locked;
  }

  unlock() {
    if (this.locked) document.exitPointerLock();
  }

  /**
   * One tick's forward, strafe and turn.
   * @param {number} degreesPerCount
   */
  take(degreesPerCount) {
    const [forward, back, left, right] = Object.values(KEYS).map((codes) =>
      Number(codes.some((code) => this.#held.has(code) || this.#tapped.has(code))),
    );
    const turn = this.counts * degreesPerCount;
    this.counts = 0;
    this.#tapped.clear();
    return [forward - back, right - left, turn];
  }
}
