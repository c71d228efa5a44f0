/** @file A participant's own mouse speed: its slider, and the screen on which it is first set. */

import { button, buttons, showCard } from "../cards.js";
import { line, make } from "../dom.js";
import { pasture } from "../draw/scene.js";

const DEGREES_PER_COUNT = 0.1;
const [SLOWEST, FASTEST] = [0.25, 4];
const LONGEST_FRAME_S = 0.25;

/** @typedef {import("../types.js").Labels} Labels */

/** @param {number} speed */
export const isMouseSpeed = (speed) => speed >= SLOWEST && speed <= FASTEST;

/**
 * The degrees of turn for one count.
 * @param {number} sensitivity The study's own.
 * @param {number} speed The participant's.
 */
export const gainOf = (sensitivity, speed) => Math.round(1e6 * DEGREES_PER_COUNT * sensitivity * speed) / 1e6;

/**
 * A slider whose steps are equal ratios, under the speed that it stands at.
 * @param {Labels} labels
 * @param {number} first
 * @param {(speed: number) => void} change
 */
export function speedSlider(labels, first, change) {
  const [min, max, value] = [SLOWEST, FASTEST, first].map((speed) => Math.log2(speed).toFixed(1));
  const slider = make("input", { type: "range", min, max, step: "0.1", value, ariaLabel: labels.mouse_speed });
  const shown = make("output", {}, `${labels.mouse_speed} ${first}×`);
  slider.oninput = () => {
    const speed = Math.round(100 * 2 ** slider.valueAsNumber) / 100;
    shown.value = `${labels.mouse_speed} ${speed}×`;
    change(speed);
  };
  return [shown, slider];
}

/**
 * @param {import("../draw/view.js").View} view
 * @param {import("./controls.js").Controls} controls
 * @param {Labels} labels
 * @param {import("../types.js").Presentation} shown The speed multiplies its sensitivity.
 * @param {(speed: number) => void} done
 */
export function setMouse(view, controls, labels, { sensitivity, palette }, done) {
  let [speed, drawnAt] = [1, 0];
  const slider = speedSlider(labels, speed, (chosen) => {
    speed = chosen;
  });
  const [scene, complaint] = [pasture(view.art, palette), make("p", { className: "complaint", role: "alert" })];
  const turn = () => {
    if (!controls.active) return show();
    const now = performance.now() / 1000;
    const degrees = controls.take(gainOf(sensitivity, speed), Math.min(now - drawnAt, LONGEST_FRAME_S))[2];
    scene.herders[0].heading += (degrees * Math.PI) / 180;
    drawnAt = now;
    view.drawInTime(scene, null);
    requestAnimationFrame(turn);
  };
  const tryIt = async () => {
    complaint.textContent = (await controls.capture()) ? "" : labels.click_again;
    if (!controls.active) return;
    showCard("", [line(labels.mouse_trying)], { style: "trying" });
    controls.onClick = () => controls.release();
    turn();
  };
  const show = () => {
    controls.onClick = () => {};
    const row = buttons(
      button(labels.mouse_try, tryIt),
      button(labels.proceed, () => done(speed), true),
    );
    showCard(labels.mouse, [line(labels.mouse_note), ...slider, complaint, row], {
      style: "narrow",
      space: () => done(speed),
    });
  };
  show();
}
