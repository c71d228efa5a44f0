/** @file One showing of a recording, in real time, on the page's own clock. */

import { sceneOf } from "../draw/scene.js";
import { rehearseChanges, startAt } from "../play/changes.js";
import { hideHud, showHud, writeHud } from "../play/hud.js";
import { herdersBetween, placesBetween } from "../play/paths.js";

/** After a longer stall the recording goes on from where it stood, so that no part of it is missed. */
const LONGEST_FRAME_S = 0.25;

/** @typedef {{start: import("../types.js").Start, states: import("../types.js").State[]}} Clip One state for each tick. */

export class Showing {
  #seconds = 0;
  #frame = 0;
  /** @type {?import("../draw/scene.js").Scene} */
  #scene = null;

  /**
   * It stands at its first picture until `play`.
   * @param {import("../draw/view.js").View} view
   * @param {Clip} clip
   * @param {{title: string, hint: string, shown: import("../types.js").Presentation}} setting
   * @param {() => void} onEnd
   */
  constructor(view, clip, setting, onEnd) {
    this.view = view;
    this.clip = clip;
    this.shown = setting.shown;
    this.onEnd = onEnd;
    showHud(setting.title, setting.hint);
    rehearseChanges(view, clip.start, setting.shown);
    this.#draw();
  }

  play() {
    this.pause();
    /** @type {?number} */
    let before = null;
    /** @param {number} now The frame's own time, which is more even than the moment of this call. */
    const frame = (now) => {
      const duration = (this.clip.states.length - 1) * this.view.art.physics.dt;
      if (this.#seconds >= duration) return this.onEnd();
      this.#seconds = Math.min(this.#seconds + Math.min((now - (before ?? now)) / 1000, LONGEST_FRAME_S), duration);
      before = now;
      this.#frame = requestAnimationFrame(frame);
      this.#draw();
    };
    this.#frame = requestAnimationFrame(frame);
  }

  pause() {
    cancelAnimationFrame(this.#frame);
  }

  stop() {
    this.pause();
    hideHud();
  }

  #draw() {
    const [{ art }, { start, states }, { shown }] = [this.view, this.clip, this];
    const ticks = this.#seconds / art.physics.dt;
    const tick = Math.min(Math.ceil(ticks), states.length - 1);
    const [earlier, later, share] = [states[Math.max(tick - 1, 0)], states[tick], ticks - tick + 1];
    const rows = {
      time: this.#seconds,
      herders: herdersBetween(earlier.herders, later.herders, share),
      animals: placesBetween(earlier.animals, later.animals, share),
      own: later.own,
    };
    this.#scene = sceneOf(art, startAt(start, tick), shown, rows, this.#scene);
    this.view.drawInTime(this.#scene, shown);
    writeHud(later, shown.status ? this.#seconds : null);
  }
}
