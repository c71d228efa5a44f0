/** @file A trial as its events have left it. What is so at a tick holds for that tick's picture and for its input. */

import { sceneOf } from "../draw/scene.js";

/**
 * @typedef {import("../types.js").Start} Start
 * @typedef {import("../types.js").Presentation} Presentation
 */

/**
 * @param {Start} start
 * @param {number} tick
 */
const changeAt = (start, tick) => start.changes?.findLast((change) => change.tick <= tick);

/**
 * The start, with the fog, the herder's speed and the animals' reach of a tick.
 * @param {Start} start
 * @param {number} tick
 * @returns {Start}
 */
export function startAt(start, tick) {
  const change = changeAt(start, tick);
  if (!change) return start;
  const { sight_m, herder_speed, influence_radius } = change;
  return { ...start, influence_radius, field: { ...start.field, sight_m, herder_speed } };
}

/**
 * @param {Start} start
 * @param {number} tick
 * @param {Presentation} first As it is before any event.
 */
export const shownAt = (start, tick, first) => changeAt(start, tick)?.presentation ?? first;

/**
 * Draw each look that an event will bring, unseen. A shader's first use stalls, which would give the event away.
 * The caller must draw the real picture before the browser shows one.
 * @param {import("../draw/view.js").View} view
 * @param {Start} start
 * @param {Presentation} first
 */
export function rehearseChanges(view, start, first) {
  const drawn = new Set();
  for (const { tick, sight_m, presentation } of start.changes ?? []) {
    const look = JSON.stringify([sight_m === null, { ...presentation, sensitivity: first.sensitivity }]);
    if (drawn.has(look)) continue;
    drawn.add(look);
    view.draw(sceneOf(view.art, startAt(start, tick), presentation, { ...start.state, time: 0 }, null), presentation);
  }
  if (drawn.size) view.finish();
}
