/** @file The screens before a trial: setting the mouse, and the task with its controls. */

import { button, buttons, clearCard, showCard } from "../cards.js";
import { line, make } from "../dom.js";
import { pasture } from "../draw/scene.js";

export const DEGREES_PER_COUNT = 0.1;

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

/**
 * @param {import("../draw/view.js").View} view
 * @param {import("./controls.js").Controls} controls
 * @param {Labels} labels
 * @param {number} usual The study's own sensitivity, which the speed multiplies.
 * @param {(speed: number) => void} done
 */
export function setMouse(view, controls, labels, usual, done) {
  const slider = make("input", {
    type: "range",
    min: "-2",
    max: "2",
    step: "0.1",
    value: "0",
    ariaLabel: labels.mouse_speed,
  });
  const [shown, complaint] = [make("output"), make("p", { className: "complaint", role: "alert" })];
  const speed = () => Math.round(100 * 2 ** slider.valueAsNumber) / 100;
  const scene = pasture(view.art);
  slider.oninput = () => {
    shown.value = `${labels.mouse_speed} ${speed()}×`;
  };
  const turn = () => {
    scene.herders[0].heading += (controls.take(DEGREES_PER_COUNT * usual * speed())[2] * Math.PI) / 180;
    if (!controls.locked) return show();
    view.drawInTime(scene, null);
    requestAnimationFrame(turn);
  };
  const tryIt = async () => {
    complaint.textContent = (await controls.lock()) ? "" : labels.click_again;
    if (!controls.locked) return;
    clearCard();
    addEventListener("mousedown", () => controls.unlock(), { once: true });
    turn();
  };
  const show = () => {
    const row = buttons(
      button(labels.mouse_try, tryIt),
      button(labels.proceed, () => done(speed()), true),
    );
    showCard(labels.mouse, [line(labels.mouse_note), shown, slider, complaint, row], {
      style: "narrow",
      space: () => done(speed()),
    });
  };
  slider.dispatchEvent(new Event("input"));
  show();
}

/**
 * @param {import("../types.js").PlayingStep} step
 * @param {Labels} labels
 * @param {string} teammateColour
 * @param {{start: () => Promise<boolean>, leave: () => void, note: string}} actions `start` says whether it worked.
 */
export function showReady(step, labels, teammateColour, { start, leave, note }) {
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
  const letters = [..."WASD"].map((letter) => layout?.get(`Key${letter}`)?.toUpperCase() ?? letter);
  const pictures = make(
    "div",
    { className: "controls" },
    control(keys(letters), labels.walk),
    control(keys([..."↑←↓→"]), labels.walk_arrows),
    control(make("div", { className: "mouse" }, "◀", make("i"), "▶"), labels.turn),
  );
  const [team, dot] = [line(step.briefing.team, "accent"), make("span", { className: "dot" })];
  dot.style.background = teammateColour;
  team?.append(dot);
  const row = buttons(button(labels.start, begin, true), button(labels.leave, leave));
  const content = [line(step.briefing.task), line(step.briefing.time_limit, "accent"), team, pictures, complaint, row];
  showCard(step.title, content, { style: "narrow", space: begin });
}
