/** @file A recording from its ready screen to its end, with its pauses. It needs neither the pointer nor the keys. */

import { button, buttons, clearCard, closeMenu, isMenuOpen, openMenu, showCard } from "../cards.js";
import { byId, fillTheScreen, line, make } from "../dom.js";
import { pasture } from "../draw/scene.js";
import { stored } from "../storage.js";
import { Showing } from "./showing.js";

/** @typedef {import("../messages.js").WatchingStep} WatchingStep */

export class Watcher {
  /** @type {?{step: WatchingStep, done: () => void}} */
  #offered = null;
  /** @type {import("../messages.js").ClipPart[]} */
  #parts = [];
  /** Whether they have pressed Watch, and wait for the rest of the recording. */
  #isReady = false;
  /** @type {?Showing} */
  #showing = null;
  /** The step whose showing has begun and not reached its end. */
  #begunId = "";

  /**
   * @param {import("../types.js").Study} study
   * @param {import("../draw/view.js").View} view
   * @param {string} begunName What that step is stored under, to outlast a reload.
   * @param {{send: import("../types.js").Send, leave: import("../types.js").Leave, menu: () => void}} actions
   */
  constructor(study, view, begunName, actions) {
    this.begunName = begunName;
    this.#begunId = stored(begunName) ?? "";
    this.study = study;
    this.view = view;
    this.actions = actions;
    addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || !this.isPlaying) return;
      event.preventDefault();
      this.pause();
    });
    addEventListener("blur", () => this.pause());
    document.addEventListener("visibilitychange", () => document.hidden && this.pause());
    // In full screen, a browser keeps Esc for itself.
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.pause());
  }

  get isPlaying() {
    return this.#showing !== null && !isMenuOpen();
  }

  /**
   * Show the ready screen, and fetch the recording behind it.
   * @param {WatchingStep} step
   * @param {() => void} done Called once all of it has been shown.
   */
  offer(step, done) {
    const { labels } = this.study;
    this.abandon();
    this.#offered = { step, done };
    this.actions.send({ type: "watch", id: step.id, part: 0 });
    const start = () => {
      if (this.study.fullscreen) fillTheScreen();
      this.#isReady = true;
      showCard(labels.loading, [], { style: "narrow" });
      this.#beginIfReady();
    };
    const note = step.id === this.#begunId ? step.interrupted : "";
    const row = buttons(button(step.start, start, true), button(labels.leave, this.actions.menu));
    const content = [line(step.briefing.task), make("p", { className: "complaint", role: "alert" }, note), row];
    showCard(step.title, content, { style: "narrow", space: start });
  }

  /** @param {import("../types.js").Message} message */
  handleMessage(message) {
    if (message.type === "lost" || message.type === "step") this.abandon();
    if (message.type !== "clip" || message.id !== this.#offered?.step.id || message.part !== this.#parts.length) return;
    this.#parts.push(message);
    if (this.#parts.length < message.parts)
      this.actions.send({ type: "watch", id: message.id, part: message.part + 1 });
    else this.#beginIfReady();
  }

  pause() {
    const showing = this.#showing;
    if (!showing || !this.#offered || !this.isPlaying) return;
    showing.pause();
    const resume = async () => {
      if (this.study.fullscreen) fillTheScreen();
      showing.play();
      return true;
    };
    const actions = { resume, leave: this.actions.leave, inGroup: this.#offered.step.in_group };
    // No browser grants full screen at a press of Esc.
    openMenu(this.study.labels, actions, { escapeResumes: !this.study.fullscreen });
  }

  #beginIfReady() {
    const [offered, [first]] = [this.#offered, this.#parts];
    if (!(offered && this.#isReady && first?.start && this.#parts.length === first.parts)) return;
    const { step, done } = offered;
    const clip = { start: first.start, states: this.#parts.flatMap((part) => part.states) };
    const setting = { title: step.title, hint: this.study.labels.pause_hint, shown: step.presentation };
    // They may have turned away, or opened the menu, while it was loading.
    const isAway = document.hidden || isMenuOpen();
    clearCard();
    closeMenu();
    byId("escape").hidden = true;
    this.#noteAsBegun(step.id);
    this.#showing = new Showing(this.view, clip, setting, () => {
      this.#noteAsBegun("");
      this.abandon();
      done();
    });
    if (isAway) this.pause();
    else this.#showing.play();
  }

  /** @param {string} id */
  #noteAsBegun(id) {
    this.#begunId = id;
    stored(this.begunName, id);
  }

  /** Give the screen back. The recording is shown from its start if its step comes again. */
  abandon() {
    if (this.#showing && this.#offered) {
      this.#showing.stop();
      closeMenu();
      byId("escape").hidden = false;
      // At once, so that nobody sees the last picture for longer on a slow connection.
      this.view.drawBackdrop(pasture(this.view.art, this.#offered.step.presentation.palette));
    }
    [this.#offered, this.#parts, this.#isReady, this.#showing] = [null, [], false, null];
  }
}
