/** @file The participant's page: checks the device, and shows whatever step the server says is next. */

import { button, buttons, closeMenu, openMenu, showCard } from "./cards.js";
import { Connection } from "./connection.js";
import { byId, fetchJson, filled, line, make } from "./dom.js";
import { View } from "./draw/view.js";
import { identify, remember } from "./identity.js";
import { Game } from "./play/game.js";
import { ask } from "./questions.js";
import { Drafts } from "./storage.js";
import { end, read, readAll, rest, sendHome, turnAway } from "./texts.js";

/**
 * @typedef {import("./types.js").Step} Step
 * @typedef {import("./messages.js").Reply | import("./messages.js").Signal} Unconfirmed
 */

/** The field needs so many of the screen's own pixels, and the cards so many of the page's, which zooming enlarges. */
const LEAST_SIZE = { field: [760, 420], cards: [560, 280] };
const callLine = byId("call");

function hasKeyboardAndMouse() {
  const handheld = /Android|iPhone|iPad|Mobile/.test(navigator.userAgent);
  const touchOnly = navigator.maxTouchPoints > 0 && !matchMedia("(any-pointer: fine)").matches;
  return "requestPointerLock" in Element.prototype && !handheld && !touchOnly;
}

/**
 * What to do about a page that is too small, or nothing if it is large enough.
 * @param {import("./types.js").Labels} labels
 */
function adviceOnSize(labels) {
  /** @type {(least: number[], scale: number) => boolean} */
  const fits = ([width, height], scale) => innerWidth * scale >= width && innerHeight * scale >= height;
  if (!fits(LEAST_SIZE.field, Math.max(devicePixelRatio, 1))) return labels.small_window;
  if (fits(LEAST_SIZE.cards, 1)) return null;
  return filled(labels.zoom_out, { key: /Macintosh/.test(navigator.userAgent) ? "Command" : "Ctrl" });
}

/** @param {import("./types.js").Labels} labels */
async function largeEnough(labels) {
  for (let advice = adviceOnSize(labels); advice !== null; advice = adviceOnSize(labels)) {
    showCard("", [line(advice)], { style: "narrow" });
    await new Promise((resolve) => addEventListener("resize", resolve, { once: true }));
  }
}

class Sitting {
  /** @type {?Step} The step on the screen. */
  #shown = null;
  /** @type {?() => void} What to show once a trial and its result are over. */
  #next = null;
  /** @type {?Unconfirmed} To send again, if the connection drops before the server has taken it. */
  #unconfirmed = null;
  #wasLost = false;
  #reminded = false;
  #inGroup = false;

  /**
   * @param {import("./types.js").Study} study
   * @param {import("./identity.js").Identity} identity
   * @param {?View} view None on an unfit device, which is then turned away.
   */
  constructor(study, identity, view) {
    this.labels = study.labels;
    this.identity = identity;
    this.drafts = new Drafts(`${identity.ownName}/drafts`);
    this.link = `${location.origin}${location.pathname}#key=${identity.key}`;
    const greeting = { key: identity.key, other_keys: identity.otherKeys, fit: view !== null };
    this.connection = new Connection(greeting, (message) => this.#handleMessage(message));
    this.game =
      view &&
      new Game(study, view, identity.ownName, {
        send: (message) => this.connection.send(message),
        leave: (how) => this.#leave(how),
        menu: () => this.#openMenu(),
        done: () => this.#next?.(),
      });
    Object.assign(byId("escape"), { textContent: this.labels.escape_hint, onclick: () => this.#openMenu() });
    byId("offline").textContent = this.labels.reconnecting;
    addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || byId("escape").hidden) return;
      event.preventDefault();
      this.#openMenu();
    });
  }

  /** @param {import("./types.js").Message} message */
  #handleMessage(message) {
    const { labels } = this;
    this.game?.handleMessage(message);
    if (message.type === "labels") Object.assign(labels, message.labels);
    if (message.type === "labels" || (message.type === "step" && message.enrolled)) remember(this.identity);
    // Someone who was given up on a result card is told at once.
    if (message.type === "step" && message.kind === "ending" && message.reason === "left_group") this.game?.abandon();
    if (message.type === "step") this.#whenFree(() => this.#show(message));
    else if (message.type === "lobby") this.#whenFree(() => this.#showLobby(message.title, message.text));
    else if (message.type === "call") showCall(message.text, message.title);
    else if (message.type === "lost") {
      this.#wasLost = true;
      showCall("", "");
    } else if (message.type === "refused") {
      this.#stop();
      turnAway(message, labels);
    } else if (message.type === "replaced" || message.type === "idle") {
      this.#stop();
      const again = buttons(button(labels.continue_here, () => location.reload(), true));
      showCard("", [line(message.type === "idle" ? labels.idle_note : labels.other_tab), again], { style: "narrow" });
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

  #stop() {
    this.game?.abandon();
    closeMenu();
    showCall("", "");
    byId("escape").hidden = true;
  }

  #openMenu() {
    openMenu(this.labels, { resume: async () => true, leave: (how) => this.#leave(how), inGroup: this.#inGroup });
  }

  /** @type {import("./types.js").Leave} */
  #leave(how) {
    this.game?.abandon();
    this.#shown = null;
    this.#send({ type: how });
  }

  /** @param {Unconfirmed} message */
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
    if (count?.previousSibling?.textContent === title) count.textContent = text;
    else showCard(title, [make("p", { id: "lobby", className: "accent", dir: "auto" }, text)], { style: "narrow" });
  }

  /** @param {Step} step */
  #show(step) {
    const [again, lost] = [this.#unconfirmed, this.#wasLost];
    this.#wasLost = false;
    if (lost && again && isStillWanted(again, step)) return this.connection.send(again);
    // After a dropped connection, what they have typed stays.
    if (!["playing", "watching"].includes(step.kind) && this.#shown && isSame(step, this.#shown)) return;
    [this.#shown, this.#unconfirmed, this.#inGroup] = [step, null, step.in_group];
    byId("escape").hidden = step.kind === "ending" && ["declined", "withdrawn"].includes(step.reason);
    this.game?.showPasture(step.palette ?? "clear");
    this.drafts.keepOnly(step.id);
    readAll(this.#reminded ? [] : step.reminders, this.labels, () => this.#showItself(step));
    this.#reminded = true;
  }

  /** @param {Step} step */
  #showItself(step) {
    const { labels } = this;
    /** @param {unknown} [value] */
    const reply = (value = null) => this.#send({ type: "reply", id: step.id, value });
    switch (step.kind) {
      case "consent":
        return read(step, labels, [
          button(labels.agree, () => reply(true)),
          button(labels.decline, () => reply(false)),
        ]);
      case "reading":
        return read(step, labels, [button(labels.proceed, () => reply(), true)]);
      case "asking":
        return ask(step, labels, this.drafts, (id, value, time_s) => this.#send({ type: "reply", id, value, time_s }));
      case "resting":
        return rest(step, labels, () => reply());
      case "playing":
        return this.game?.offer(step);
      case "watching":
        return this.game?.offerRecording(step, () => reply());
      case "waiting":
        return sendHome(step, labels, this.link, () => reply());
      case "ending":
        closeMenu();
        if (document.fullscreenElement) document.exitFullscreen();
        return end(step, labels, this.link);
    }
  }
}

/**
 * @param {Step} step
 * @param {Step} other
 */
function isSame(step, other) {
  return step.id === other.id && (step.kind !== "ending" || other.kind !== "ending" || step.reason === other.reason);
}

/**
 * Whether a message that may have been lost should go again, given the step that the server is at.
 * @param {Unconfirmed} message
 * @param {Step} step
 */
function isStillWanted(message, step) {
  if (message.type === "reply") return message.id === step.id;
  return step.kind !== "ending" || (message.type === "withdraw" && !["withdrawn", "declined"].includes(step.reason));
}

/**
 * A group is waiting. The tab's title says so too, as they may be looking at another.
 * @param {string} text
 * @param {string} title
 */
function showCall(text, title) {
  const menu = /** @type {HTMLDialogElement} */ (byId("menu"));
  // An open menu covers all that is not inside it.
  (menu.open ? menu : document.body).append(Object.assign(callLine, { textContent: text, hidden: !text }));
  document.title = title || "Herdlab";
}

async function begin() {
  /** @type {import("./types.js").Study} */
  const study = await fetchJson("study.json");
  const handy = hasKeyboardAndMouse();
  if (handy) await largeEnough(study.labels);
  const identity = await identify(study);
  showCard(study.labels.loading, [], { style: "narrow" });
  new Sitting(study, identity, handy ? await View.open() : null);
}

begin().catch(() =>
  showCard("", [
    line("The study could not be loaded. Please check your connection."),
    buttons(button("Try again", () => location.reload(), true)),
  ]),
);
