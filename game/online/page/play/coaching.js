/** @file The tutorial's panel at the top of the view: the step, what to do, and any hint. */

import { byId, filled, make } from "../dom.js";
import { letterAt } from "./ready.js";

let shown = "";

/** @param {?import("../messages.js").SentCoaching} [coaching] None outside the tutorial. */
export function showCoaching(coaching) {
  byId("coaching").classList.toggle("low", Boolean(coaching?.at_the_bottom));
  const words = coaching ? [coaching.heading, coaching.text, coaching.hint, coaching.done].join("\n") : "";
  if (words === shown) return;
  [shown, byId("coaching").hidden] = [words, !coaching];
  if (!coaching) return;
  const letters = Object.fromEntries([..."wasd"].map((word) => [word, letterAt(word.toUpperCase())]));
  for (const part of /** @type {const} */ (["heading", "text", "hint"])) {
    const [element, text] = [byId(`coaching-${part}`), filled(coaching[part], letters)];
    // A screen reader would read out a text again each time that it is set.
    if (element.textContent !== text) element.textContent = text;
  }
  const bars = Array.from({ length: coaching.total }, (_, index) => {
    const own = index + 1 === coaching.number ? (coaching.done ?? 0) : 0;
    const bar = make("i");
    bar.style.setProperty("--done", `${100 * (index + 1 < coaching.number ? 1 : own)}%`);
    return bar;
  });
  byId("coaching-steps").replaceChildren(...bars);
}
