/** @file The words round the field, in a trial or a recording. */

import { byId } from "../dom.js";

/**
 * @param {string} title
 * @param {string} hint
 */
export function showHud(title, hint) {
  byId("title").textContent = title;
  byId("hint").textContent = hint;
  byId("hud").hidden = false;
}

export function hideHud() {
  byId("hud").hidden = true;
}

/**
 * @param {import("../types.js").State} state
 * @param {?number} seconds None for no clock.
 * @param {string} [banner]
 */
export function writeHud(state, seconds, banner = "") {
  const whole = Math.floor(seconds ?? 0);
  const clock = `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
  const [words, bar] = /** @type {[HTMLElement, HTMLProgressElement]} */ ([...byId("hold").children]);
  /** @type {[HTMLElement, string][]} */
  const texts = [
    [byId("clock"), seconds === null ? "" : clock],
    [byId("progress"), state.progress],
    [byId("banner"), banner],
    [words, state.hold?.[0] ?? ""],
  ];
  for (const [element, text] of texts) if (element.textContent !== text) element.textContent = text;
  byId("hold").hidden = !state.hold;
  bar.value = state.hold?.[1] ?? 0;
}
