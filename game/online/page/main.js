/** @file The participant's page: checks the device, and shows whatever step the server says is next. */

import { button, buttons, closeMenu, openMenu, showCard } from "./cards.js";
import { Connection, ownKey } from "./connection.js";
import { byId, fetchJson, line } from "./dom.js";
import { View } from "./draw/view.js";
import { Game } from "./play/game.js";
import { ask } from "./questions.js";
import { end, read, rest, sendHome, wayBack } from "./texts.js";

/** @typedef {import("./types.js").Step} Step */

const LEAST_SIZE = [760, 420];

function hasKeyboardAndMouse() {
  const handheld = /Android|iPhone|iPad|Mobile/.test(navigator.userAgent);
  const touchOnly = navigator.maxTouchPoints > 0 && !matchMedia("(any-pointer: fine)").matches;
  return "requestPointerLock" in Element.prototype && !handheld && !touchOnly;
}

/** @param {import("./types.js").Labels} labels */
async function largeEnough(labels) {
  while (innerWidth < LEAST_SIZE[0] || innerHeight < LEAST_SIZE[1]) {
    showCard("", [line(labels.small_window)]);
    await new Promise((resolve) => addEventListener("resize", resolve, { once: true }));
  }
}

class Sitting {
  /** @type {?Step} The step on the screen. */
  #shown = null;
  /** @type {?() => void} What to show once a trial and its result are over. */
  #next = null;
  /** @type {?{type: string, id?: string}} To send again, if the line drops before the server has taken it. */
  #unconfirmed = null;
  #wasLost = false;
  #reminded = false;

  /**
   * @param {import("./types.js").Study} study
   * @param {?View} view None on an unfit device, which is then turned away.
   */
  constructor(study, view) {
    this.labels = study.labels;
    const key = ownKey(study);
    this.link = `${location.origin}${location.pathname}#key=${key}`;
    this.connection = new Connection({ key, fit: view !== null }, (message) => this.#notice(message));
    const actions = {
      send: (/** @type {object} */ message) => this.connection.send(message),
      leave: (/** @type {string} */ how) => this.#leave(how),
      menu: () => this.#openMenu(),
      done: () => this.#next?.(),
    };
    this.game = view && new Game(study, view, actions);
    Object.assign(byId("escape"), { textContent: this.labels.escape_hint, onclick: () => this.#openMenu() });
    byId("offline").textContent = this.labels.reconnecting;
    addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || byId("escape").hidden) return;
      event.preventDefault();
      this.#openMenu();
    });
  }

  /** @param {any} message */
  #notice(message) {
    const { labels } = this;
    this.game?.notice(message);
    if (message.type === "labels") Object.assign(labels, message.labels);
    else if (message.type === "lost") this.#wasLost = true;
    else if (message.type === "step") this.#whenFree(() => this.#show(message));
    else if (message.type === "lobby") this.#whenFree(() => this.#showLobby(message.title, message.text));
    else if (message.type === "refused") this.#stop(message.text, wayBack(message.redirect, labels));
    else if (message.type === "replaced" || message.type === "idle") {
      const words = message.type === "idle" ? labels.quit_note : labels.other_tab;
      this.#stop(words, [button(labels.continue_here, () => location.reload(), true)]);
    }
  }

  /** @param {() => void} show */
  #whenFree(show) {
    this.#next = () => {
      this.#next = null;
      show();
    };
    if (!this.game?.busy) this.#next();
  }

  /**
   * @param {string} words
   * @param {HTMLElement[]} row
   */
  #stop(words, row) {
    this.game?.abandon();
    closeMenu();
    byId("escape").hidden = true;
    showCard("", [line(words), row.length > 0 && buttons(...row)], { style: "narrow" });
  }

  #openMenu() {
    openMenu(this.labels, { resume: async () => true, leave: (how) => this.#leave(how) });
  }

  /** @param {string} how */
  #leave(how) {
    this.game?.abandon();
    this.#shown = null;
    this.#send({ type: how });
  }

  /** @param {{type: string, id?: string, value?: unknown, time_s?: number}} message */
  #send(message) {
    this.#unconfirmed = message;
    this.connection.send(message);
  }

  /**
   * @param {string} title
   * @param {string} text
   */
  #showLobby(title, text) {
    const count = document.getElementById("lobby");
    this.#shown = null;
    byId("escape").hidden = false;
    if (count) count.textContent = text;
    else showCard(title, [Object.assign(line(text, "accent") ?? new Text(), { id: "lobby" })], { style: "narrow" });
  }

  /** @param {Step} step */
  #show(step) {
    const [again, lost] = [this.#unconfirmed, this.#wasLost];
    this.#wasLost = false;
    if (lost && again && (again.id === step.id || (!again.id && step.kind !== "ending")))
      return this.connection.send(again);
    // After a dropped line, what they have typed stays.
    if (step.id === this.#shown?.id && step.reason === this.#shown.reason && step.kind !== "playing") return;
    [this.#shown, this.#unconfirmed] = [step, null];
    byId("escape").hidden = ["declined", "withdrawn"].includes(step.reason);
    this.game?.showPasture();
    const reminders = this.#reminded ? [] : [...(step.reminders ?? [])];
    this.#reminded = true;
    const remind = () => {
      const reminder = reminders.shift();
      if (reminder) read(reminder, this.labels, [button(this.labels.proceed, remind, true)]);
      else this.#showItself(step);
    };
    remind();
  }

  /** @param {Step} step */
  #showItself(step) {
    const { labels } = this;
    /** @param {unknown} [value] */
    const reply = (value = null) => this.#send({ type: "reply", id: step.id, value });
    const screens = {
      consent: () =>
        read(step, labels, [button(labels.agree, () => reply(true)), button(labels.decline, () => reply(false))]),
      reading: () => read(step, labels, [button(labels.proceed, () => reply(), true)]),
      asking: () =>
        ask(step, labels, (id, value, seconds) => this.#send({ type: "reply", id, value, time_s: seconds })),
      resting: () => rest(step, labels, () => reply()),
      playing: () => this.game?.offer(step),
      waiting: () => sendHome(step, labels, this.link, () => reply()),
      ending: () => end(step, labels, this.link),
    };
    if (step.kind === "ending" && document.fullscreenElement) document.exitFullscreen();
    screens[/** @type {keyof screens} */ (step.kind)]();
  }
}

async function begin() {
  /** @type {import("./types.js").Study} */
  const study = await fetchJson("study.json");
  const handy = hasKeyboardAndMouse();
  if (handy) await largeEnough(study.labels);
  showCard(study.labels.loading, [], { style: "narrow" });
  new Sitting(study, handy ? await View.open() : null);
}

begin().catch(() =>
  showCard("", [line("The study could not be loaded."), buttons(button("Try again", () => location.reload(), true))]),
);
