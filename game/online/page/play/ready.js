/** @file The screen before a trial: the task with its controls. */

import { button, buttons, showCard } from "../cards.js";
import { line, make } from "../dom.js";

/**
 * @typedef {import("../types.js").Labels} Labels
 * @typedef {{get: (code: string) => string | undefined}} Layout
 */

/** @type {?Layout} What this keyboard's keys are called, where a browser says. */
let layout = null;
/** @type {{keyboard?: {getLayoutMap: () => Promise<Layout>}}} */ (/** @type {unknown} */ (navigator)).keyboard
  ?.getLayoutMap()
  .then((found) => {
    layout = found;
  })
  .catch(() => {});

/** @param {string} letter That of a US keyboard. */
export const letterAt = (letter) => layout?.get(`Key${letter}`)?.toUpperCase() ?? letter;

/**
 * @param {import("../types.js").PlayingStep} step
 * @param {Labels} labels
 * @param {string} teammateColour
 * @param {import("./gamepad.js").Gamepads} gamepads
 * @param {{start: () => Promise<boolean>, leave: () => void, note: string}} actions `start` says whether it worked.
 */
export function showReady(step, labels, teammateColour, gamepads, { start, leave, note }) {
  const complaint = make("p", { className: "complaint", role: "alert" }, note);
  const begin = async () => {
    if (!(await start())) complaint.textContent = labels.click_again;
  };
  /**
   * @param {Node} picture
   * @param {string} caption
   */
  const control = (picture, caption) => make("div", {}, picture, line(caption, "muted"));
  /** @param {string[]} names */
  const keys = (names) => make("div", { className: "keys" }, ...names.map((name) => make("kbd", {}, name)));
  const letters = [..."WASD"].map(letterAt);
  const pictures = make(
    "div",
    { className: "controls" },
    control(keys(letters), labels.walk),
    control(keys([..."↑←↓→"]), step.presentation.turn_keys ? labels.turn_arrows : labels.walk_arrows),
    control(make("div", { className: "mouse" }, "◀", make("i"), "▶"), labels.turn),
  );
  const [team, dot] = [line(step.briefing.team, "accent"), make("span", { className: "dot" })];
  dot.style.background = teammateColour;
  team?.append(dot);
  const gamepad = make("p", { id: "gamepad", className: "muted", dir: "auto" }, labels.gamepad);
  gamepads.onChange = () => {
    gamepad.hidden = !gamepads.connected;
  };
  gamepads.onChange();
  const row = buttons(button(labels.start, begin, true), button(labels.leave, leave));
  const task = [line(step.briefing.task), line(step.briefing.time_limit, "accent"), team];
  showCard(step.title, [...task, pictures, gamepad, complaint, row], { style: "narrow", space: begin });
}
