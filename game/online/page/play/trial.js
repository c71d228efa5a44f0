/** @file One trial on the page: inputs on a timer, and frames as the screen allows. */

import { sceneOf } from "../draw/scene.js";
import { rehearseChanges, shownAt, startAt } from "./changes.js";
import { showCoaching } from "./coaching.js";
import { hideHud, showHud, writeHud } from "./hud.js";
import { gainOf } from "./mouse.js";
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
   * @param {{title: string, shown: import("../types.js").Presentation, speed: number, sounds: boolean, tellsDevices: boolean}} setting
   *   `shown` is as before any event, and `speed` is that of their mouse.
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
    this.scene = this.#sceneOf(this.own.rows(0), null);
    controls.counts = 0;
    controls.devices.clear();
    // A group's trial cannot be paused.
    showHud(setting.title, start.together ? labels.menu_hint : labels.pause_hint);
    rehearseChanges(view, start, setting.shown);
    this.#draw();
    // Not in the frames, so that a slow screen does not make the inputs late.
    this.timer = setInterval(() => this.#advance(), INPUT_EVERY_MS);
    /** @type {import("../messages.js").Display} */
    const display = {
      size_px: [innerWidth, innerHeight],
      degrees_per_mouse_count: this.#gain,
      raw_mouse: controls.raw,
      sounds: setting.sounds,
    };
    send({ type: "loaded", run: start.run, display });
  }

  /** The settings now, after the events so far. */
  get shown() {
    return shownAt(this.own.start, this.own.tick, this.setting.shown);
  }

  /** That of the next input. Its counts turn the view by the same gain meanwhile, so an event never makes it jump. */
  get #gain() {
    return gainOf(this.shown.sensitivity, this.setting.speed);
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

  /** @param {number} speed */
  changeMouse(speed) {
    const { start, tick } = this.own;
    if (speed === this.setting.speed) return;
    this.setting.speed = speed;
    this.send({ type: "mouse", run: start.run, tick, speed, degrees_per_mouse_count: this.#gain });
  }

  /** Stop, and leave the last frame on the screen. */
  stop() {
    clearInterval(this.timer);
    cancelAnimationFrame(this.#frame);
    this.scene = this.#sceneOf(this.own.rows(seconds()), this.scene);
    this.trail.push(this.scene);
    hideHud();
    showCoaching(null);
    this.view.draw(this.scene, this.shown);
  }

  /**
   * @param {ReturnType<Prediction["rows"]>} rows
   * @param {?import("../draw/scene.js").Scene} before
   */
  #sceneOf(rows, before) {
    return sceneOf(this.view.art, startAt(this.own.start, this.own.tick), this.shown, rows, before);
  }

  #advance() {
    if (this.#pausedAt === null) this.own.advance(seconds(), () => this.#takeControls());
    else if (this.own.start.together) this.own.advance(seconds(), () => [0, 0, 0]);
  }

  /** A new device is told before its first input, which may be the one that ends the trial. */
  #takeControls() {
    const { controls, own, setting } = this;
    const [known, taken] = [controls.devices.size, controls.take(this.#gain, own.physics.dt)];
    if (controls.devices.size > known && setting.tellsDevices)
      this.send({ type: "devices", run: own.start.run, devices: [...controls.devices] });
    return taken;
  }

  #draw() {
    const { own } = this;
    this.#frame = requestAnimationFrame(() => this.#draw());
    this.#advance();
    own.frames += Number(own.origin !== null && (this.#pausedAt === null || own.start.together));
    // A group plays on through a pause, and its paths are still wanted for the result.
    if (this.#pausedAt !== null && !own.start.together) return;
    const now = seconds();
    const rows = own.rows(now);
    rows.herders[own.start.seat][2] += this.controls.viewOffset(this.#gain, own.share(now));
    this.scene = this.#sceneOf(rows, this.scene);
    if (own.tick >= this.#trailTick + TRAIL_EVERY_TICKS) {
      this.trail.push(this.scene);
      this.#trailTick = own.tick;
    }
    if (this.#pausedAt !== null) return;
    this.view.drawInTime({ ...this.scene, way: own.state.coaching?.way }, this.shown);
    showCoaching(own.state.coaching);
    const banner = own.origin === null && own.start.together ? this.labels.get_ready : "";
    writeHud(own.state, this.shown.status ? rows.time : null, banner);
  }
}
