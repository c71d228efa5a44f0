/** @file A trial from its ready screen to its result, with its pauses. */

import { button, buttons, clearCard, closeMenu, openMenu, pressSpace, showCard } from "../cards.js";
import { byId, css, fillTheScreen, make } from "../dom.js";
import { drawMap } from "../draw/map.js";
import { pasture, turnedForTheResult } from "../draw/scene.js";
import { stored } from "../storage.js";
import { Watcher } from "../watch/watcher.js";
import { Controls } from "./controls.js";
import { isMouseSpeed, setMouse, speedSlider } from "./mouse.js";
import { showReady } from "./ready.js";
import { openSound, play } from "./sounds.js";
import { Trial } from "./trial.js";

const MOMENT_MS = 800;

export class Game {
  /** Whether a trial or its result has the screen, so that the next step must wait. */
  busy = false;
  /** @type {?Trial} */
  #trial = null;
  /** @type {?import("../types.js").PlayingStep} */
  #step = null;
  /** Whether they have pressed Start, and wait for their partners. */
  #isReady = false;
  #interrupted = false;
  #sounds = false;
  #speed = 0;
  #moment = 0;
  /** Whether the press that is being handled is a gamepad's. */
  #byGamepad = false;

  /**
   * @param {import("../types.js").Study} study
   * @param {import("../draw/view.js").View} view
   * @param {string} ownName What this person's settings are stored under.
   * @param {{send: import("../types.js").Send, leave: import("../types.js").Leave, menu: () => void, done: () => void}} actions
   */
  constructor(study, view, ownName, actions) {
    this.mouseName = `${ownName}/mouse`;
    this.study = study;
    this.view = view;
    this.actions = actions;
    this.controls = new Controls(byId("stage"));
    this.watcher = new Watcher(study, view, `${ownName}/recording`, actions);
    this.controls.onRelease = () => {
      // A trial must not begin for someone who has let go of the controls.
      if (this.#isReady) actions.send({ type: "unready" });
      this.#isReady = false;
      this.#pause();
    };
    this.controls.gamepads.onPress = (pressed) => this.#handleGamepadButton(pressed);
    this.#speed = Number(stored(this.mouseName));
    this.showPasture(study.palette);
  }

  /** @param {string} palette That of the trial to come. */
  showPasture(palette) {
    this.view.drawBackdrop(pasture(this.view.art, palette));
  }

  /** @param {import("../types.js").PlayingStep} step */
  offer(step) {
    const [{ labels }, shown] = [this.study, step.presentation];
    this.#step = step;
    this.controls.turnKeys = Boolean(shown.turn_keys);
    this.controls.gamepads.enable(step.more_controls);
    this.controls.release();
    if (!isMouseSpeed(this.#speed)) {
      return setMouse(this.view, this.controls, labels, shown, (speed) => {
        this.#keepSpeed(speed);
        this.offer(step);
      });
    }
    const start = async () => {
      this.#sounds = shown.sounds && openSound();
      if (!(await this.#takeTheScreen())) return false;
      this.actions.send({ type: "reply", id: step.id });
      this.#isReady = step.together;
      showCard(step.together ? labels.partner_wait : labels.loading, [], { style: "narrow" });
      return true;
    };
    const colour = shown.teammate_colour ?? css(this.view.art.colours.seats[step.seat ? 0 : 1]);
    showReady(step, labels, colour, this.controls.gamepads, {
      start,
      leave: this.actions.menu,
      note: this.#interrupted ? labels.interrupted : "",
    });
    this.#interrupted = false;
  }

  /**
   * @param {import("../messages.js").WatchingStep} step
   * @param {() => void} done
   */
  offerRecording(step, done) {
    this.controls.gamepads.enable(true);
    this.watcher.offer(step, done);
  }

  /** @param {import("../types.js").Message} message */
  handleMessage(message) {
    this.watcher.handleMessage(message);
    if (["trial", "step", "lost"].includes(message.type)) this.#isReady = false;
    if (message.type === "trial" && this.#step) this.#begin(message, this.#step);
    else if (message.type === "lost" && this.#trial) this.#finish("unfinished", "");
    else if (message.type === "step" && message.kind !== "playing" && !this.busy) this.controls.release();
    else if (!this.#trial || !("run" in message) || message.run !== this.#trial.own.start.run) return;
    else if (message.type === "result") this.#finish(message.outcome, message.title);
    else this.#trial.handleMessage(message);
  }

  /** Give the screen back, whatever is on it. */
  abandon() {
    this.#isReady = false;
    this.watcher.abandon();
    this.#stopTrial();
    clearTimeout(this.#moment);
    this.busy = false;
  }

  /** @param {"A" | "Start"} pressed */
  #handleGamepadButton(pressed) {
    if (this.controls.active) return pressed === "Start" && this.controls.release();
    if (this.watcher.isPlaying) return pressed === "Start" && this.watcher.pause();
    this.#byGamepad = true;
    pressSpace();
    this.#byGamepad = false;
  }

  /** Take the controls, and the full screen if the study asks for it. Says whether it has the controls. */
  async #takeTheScreen() {
    if (!(await this.controls.capture(this.#byGamepad))) return false;
    if (this.study.fullscreen) fillTheScreen();
    return true;
  }

  /** @param {number} speed */
  #keepSpeed(speed) {
    this.#speed = speed;
    stored(this.mouseName, String(speed));
  }

  /**
   * @param {import("../types.js").Start} start
   * @param {import("../types.js").PlayingStep} step
   */
  #begin(start, step) {
    const [shown, speed] = [step.presentation, this.#speed];
    const setting = { title: step.title, shown, speed, sounds: this.#sounds, tellsDevices: step.more_controls };
    clearCard();
    [this.busy, byId("escape").hidden] = [true, true];
    this.#trial = new Trial(this.view, this.controls, start, setting, this.study.labels, this.actions.send);
    if (!this.controls.active) this.#pause();
  }

  #pause() {
    const [trial, { labels }] = [this.#trial, this.study];
    if (!trial) return;
    trial.pause(true);
    const resume = async () => {
      const taken =
        (await this.#takeTheScreen()) || ((await this.controls.outwaitRefusal()) && (await this.#takeTheScreen()));
      if (!taken) return false;
      // A group's trial may have ended while the browser was asked.
      if (trial !== this.#trial) this.controls.release();
      else {
        trial.changeMouse(this.#speed);
        trial.pause(false);
      }
      return true;
    };
    const slider = speedSlider(labels, this.#speed, (speed) => this.#keepSpeed(speed));
    const mouse = make("div", { className: "mouse-speed" }, make("b", { dir: "auto" }, labels.mouse), ...slider);
    const settings = this.#step?.practice && this.#step.more_controls ? mouse : null;
    const note = trial.own.start.together ? labels.not_paused : "";
    // No browser grants full screen at a press of Esc.
    const options = { settings, escapeResumes: !this.study.fullscreen };
    openMenu(labels, { resume, leave: this.actions.leave, inGroup: Boolean(this.#step?.in_group), note }, options);
  }

  #stopTrial() {
    const trial = this.#trial;
    this.#trial = null;
    trial?.stop();
    this.controls.release();
    if (trial) closeMenu();
    return trial;
  }

  /**
   * @param {string} outcome
   * @param {string} title Empty if the study gives no feedback.
   */
  #finish(outcome, title) {
    const [trial, { labels }] = [this.#stopTrial(), this.study];
    const done = () => {
      this.busy = false;
      clearCard();
      this.actions.done();
    };
    this.#interrupted = outcome === "unfinished";
    if (!trial || this.#interrupted) return done();
    if (this.#sounds) play(outcome);
    const showResult = () => {
      const shown = { ...trial.shown, pointers: false };
      if (shown.view === "first-person") this.view.draw(turnedForTheResult(this.view.art, trial.scene), shown);
      const map = shown.feedback === "path" && make("canvas", { width: 816, height: 616 });
      if (map) {
        const names = trial.scene.herders.map((_, seat) =>
          seat === trial.scene.seat ? labels.you : shown.teammate_name,
        );
        drawMap(map, this.view.art, trial.scene, { trail: trial.trail, names });
      }
      const row = buttons(button(labels.proceed, done, true), button(labels.leave, this.actions.menu));
      byId("escape").hidden = false;
      showCard(title, [map, row], {
        style: "aside",
        space: done,
        titleStyle: outcome === "contained" ? "accent" : "alarm",
      });
    };
    this.#moment = setTimeout(title ? showResult : done, MOMENT_MS);
  }
}
