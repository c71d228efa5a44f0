/** @file A trial from its ready screen to its result, with its pauses. */

import { button, buttons, clearCard, closeMenu, openMenu, showCard } from "../cards.js";
import { stored } from "../connection.js";
import { byId, css, make } from "../dom.js";
import { drawMap } from "../draw/map.js";
import { pasture } from "../draw/scene.js";
import { Controls } from "./controls.js";
import { DEGREES_PER_COUNT, setMouse, showReady } from "./ready.js";
import { openSound, play } from "./sounds.js";
import { Trial } from "./trial.js";

const MOMENT_MS = 800;

export class Game {
  /** Whether a trial or its result has the screen, so that the next step must wait. */
  busy = false;
  /** @type {?Trial} */
  #trial = null;
  /** @type {?import("../types.js").Step} */
  #step = null;
  #interrupted = false;
  #sounds = false;
  #speed = 0;
  #moment = 0;

  /**
   * @param {import("../types.js").Study} study
   * @param {import("../draw/view.js").View} view
   * @param {{send: import("../types.js").Send, leave: (how: string) => void, menu: () => void, done: () => void}} actions
   */
  constructor(study, view, actions) {
    this.study = study;
    this.view = view;
    this.actions = actions;
    this.controls = new Controls(byId("stage"));
    this.controls.onUnlock = () => this.#pause();
    this.#speed = Number(stored(`herdlab/${study.study}/mouse`));
    this.showPasture();
  }

  showPasture() {
    this.view.drawBackdrop(pasture(this.view.art));
  }

  /** @param {import("../types.js").Step} step */
  offer(step) {
    const [{ labels }, shown] = [this.study, step.presentation];
    this.#step = step;
    this.controls.unlock();
    if (!(this.#speed >= 0.25 && this.#speed <= 4)) {
      return setMouse(this.view, this.controls, labels, shown.sensitivity, (speed) => {
        this.#speed = speed;
        stored(`herdlab/${this.study.study}/mouse`, String(speed));
        this.offer(step);
      });
    }
    const start = async () => {
      this.#sounds = shown.sounds && openSound();
      if (!(await this.controls.lock())) return false;
      if (this.study.fullscreen && !document.fullscreenElement)
        document.documentElement.requestFullscreen?.().catch(() => {});
      this.actions.send({ type: "reply", id: step.id });
      showCard(step.together ? labels.partner_wait : labels.loading, [], { style: "narrow" });
      return true;
    };
    const colour = shown.teammate_colour ?? css(this.view.art.colours.seats[step.seat ? 0 : 1]);
    showReady(step, labels, colour, {
      start,
      leave: this.actions.menu,
      note: this.#interrupted ? labels.interrupted : "",
    });
    this.#interrupted = false;
  }

  /** @param {any} message */
  notice(message) {
    if (message.type === "trial" && this.#step) this.#begin(message, this.#step);
    else if (message.type === "lost" && this.#trial) this.#finish("unfinished", "");
    else if (message.type === "step" && message.kind !== "playing" && !this.busy) this.controls.unlock();
    else if (!this.#trial || message.run !== this.#trial.own.start.run) return;
    else if (message.type === "result") this.#finish(message.outcome, message.title);
    else this.#trial.notice(message);
  }

  /** Give the screen back, whatever is on it. */
  abandon() {
    this.#stopTrial();
    clearTimeout(this.#moment);
    this.busy = false;
  }

  /**
   * @param {import("../types.js").Start} start
   * @param {import("../types.js").Step} step
   */
  #begin(start, step) {
    const shown = step.presentation;
    const gain = Math.round(1e6 * DEGREES_PER_COUNT * shown.sensitivity * this.#speed) / 1e6;
    const setting = { title: step.title, shown, gain, sounds: this.#sounds };
    clearCard();
    [this.busy, byId("escape").hidden] = [true, true];
    this.#trial = new Trial(this.view, this.controls, start, setting, this.study.labels, this.actions.send);
    if (!this.controls.locked) this.#pause();
  }

  #pause() {
    const [trial, { labels }] = [this.#trial, this.study];
    if (!trial) return;
    trial.pause(true);
    const resume = async () => {
      if (await this.controls.lock()) trial.pause(false);
      return this.controls.locked;
    };
    openMenu(labels, { resume, leave: this.actions.leave, note: trial.own.start.together ? labels.not_paused : "" });
  }

  #stopTrial() {
    const trial = this.#trial;
    this.#trial = null;
    trial?.stop();
    this.controls.unlock();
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
      const map = trial.setting.shown.feedback === "path" && make("canvas", { width: 816, height: 616 });
      if (map) {
        const names = trial.scene.herders.map((_, seat) =>
          seat === trial.scene.seat ? labels.you : trial.setting.shown.teammate_name,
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
