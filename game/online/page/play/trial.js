/** @file One trial on the page: inputs on a timer, and frames as the screen allows. */

import { byId } from "../dom.js";
import { sceneOf } from "../draw/scene.js";
import { showCoaching } from "./coaching.js";
import { Prediction } from "./prediction.js";
import { play } from "./sounds.js";

const [INPUT_EVERY_MS, TRAIL_EVERY_TICKS] = [8, 5];

const seconds = () => performance.now() / 1000;

/** @param {import("../types.js").State} state */
const herded = (state) => state.animals.filter((row) => row[5]).length;

export class Trial {
  /** @type {import("../draw/scene.js").Scene[]} */
  trail = [];
  /** @type {?number} */
  #pausedAt = null;
  #frame = 0;
  #trailTick = -TRAIL_EVERY_TICKS;

  /**
   * @param {import("../draw/view.js").View} view
   * @param {import("./controls.js").Controls} controls
   * @param {import("../types.js").Start} start
   * @param {{title: string, shown: import("../types.js").Presentation, gain: number, sounds: boolean, tellsDevices: boolean}} setting
   * @param {import("../types.js").Labels} labels
   * @param {import("../types.js").Send} send
   */
  constructor(view, controls, start, setting, labels, send) {
    this.view = view;
    this.controls = controls;
    this.setting = setting;
    this.labels = labels;
    this.send = send;
    this.own = new Prediction(view.art.physics, start, send);
    this.scene = sceneOf(view.art, start, setting.shown, this.own.rows(0), null);
    controls.counts = 0;
    controls.devices.clear();
    byId("title").textContent = setting.title;
    // A group's trial cannot be paused.
    byId("hint").textContent = start.together ? labels.menu_hint : labels.pause_hint;
    byId("hud").hidden = false;
    this.#draw();
    // Not in the frames, so that a slow screen does not make the inputs late.
    this.timer = setInterval(() => this.#advance(), INPUT_EVERY_MS);
    /** @type {import("../messages.js").Display} */
    const display = {
      size_px: [innerWidth, innerHeight],
      degrees_per_mouse_count: setting.gain,
      raw_mouse: controls.raw,
      sounds: setting.sounds,
    };
    send({ type: "loaded", run: start.run, display });
  }

  /** @param {import("../types.js").Message} message */
  handleMessage(message) {
    const before = herded(this.own.state);
    this.own.handleMessage(message, seconds());
    if (message.type === "go" && this.#pausedAt !== null) this.#pausedAt = seconds();
    if (this.setting.sounds && this.own.start.coasts && herded(this.own.state) > before) play("herded");
  }

  /** @param {boolean} paused */
  pause(paused) {
    if (paused === (this.#pausedAt !== null)) return;
    const { own } = this;
    if (this.#pausedAt !== null && own.origin !== null && !own.start.together) own.origin += seconds() - this.#pausedAt;
    this.#pausedAt = paused ? seconds() : null;
    this.send({ type: paused ? "pause" : "resume" });
  }

  /**
   * @param {number} speed
   * @param {number} gain
   */
  changeMouse(speed, gain) {
    if (gain === this.setting.gain) return;
    this.setting.gain = gain;
    this.send({ type: "mouse", run: this.own.start.run, tick: this.own.tick, speed, degrees_per_mouse_count: gain });
  }

  /** Stop, and leave the last frame on the screen. */
  stop() {
    clearInterval(this.timer);
    cancelAnimationFrame(this.#frame);
    this.scene = sceneOf(this.view.art, this.own.start, this.setting.shown, this.own.rows(seconds()), this.scene);
    this.trail.push(this.scene);
    byId("hud").hidden = true;
    showCoaching(null);
    this.view.draw(this.scene, this.setting.shown);
  }

  #advance() {
    if (this.#pausedAt === null) this.own.advance(seconds(), () => this.#takeControls());
    else if (this.own.start.together) this.own.advance(seconds(), () => [0, 0, 0]);
  }

  /** A new device is told before its first input, which may be the one that ends the trial. */
  #takeControls() {
    const { controls, own, setting } = this;
    const [known, taken] = [controls.devices.size, controls.take(setting.gain, own.physics.dt)];
    if (controls.devices.size > known && setting.tellsDevices)
      this.send({ type: "devices", run: own.start.run, devices: [...controls.devices] });
    return taken;
  }

  #draw() {
    const { own, setting } = this;
    this.#frame = requestAnimationFrame(() => this.#draw());
    this.#advance();
    own.frames += Number(own.origin !== null && (this.#pausedAt === null || own.start.together));
    // A group plays on through a pause, and its paths are still wanted for the result.
    if (this.#pausedAt !== null && !own.start.together) return;
    const now = seconds();
    const rows = own.rows(now);
    rows.herders[own.start.seat][2] += this.controls.viewOffset(setting.gain, own.share(now));
    this.scene = sceneOf(this.view.art, own.start, setting.shown, rows, this.scene);
    if (own.tick >= this.#trailTick + TRAIL_EVERY_TICKS) {
      this.trail.push(this.scene);
      this.#trailTick = own.tick;
    }
    if (this.#pausedAt !== null) return;
    this.view.drawInTime({ ...this.scene, way: own.state.coaching?.way }, setting.shown);
    showCoaching(own.state.coaching);
    this.#write(Math.floor(rows.time));
  }

  /** @param {number} time */
  #write(time) {
    const { state, origin, start } = this.own;
    const clock = `${Math.floor(time / 60)}:${String(time % 60).padStart(2, "0")}`;
    const [words, bar] = /** @type {[HTMLElement, HTMLProgressElement]} */ ([...byId("hold").children]);
    /** @type {[HTMLElement, string][]} */
    const texts = [
      [byId("clock"), this.setting.shown.status ? clock : ""],
      [byId("progress"), state.progress],
      [byId("banner"), origin === null && start.together ? this.labels.get_ready : ""],
      [words, state.hold?.[0] ?? ""],
    ];
    for (const [element, text] of texts) if (element.textContent !== text) element.textContent = text;
    byId("hold").hidden = !state.hold;
    bar.value = state.hold?.[1] ?? 0;
  }
}
