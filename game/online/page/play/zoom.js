/**
 * @file Keeps the mouse's counts free of the page's zoom.
 *
 * Other browsers see to that themselves. Firefox divides each movement by the zoom and rounds it, so that slow ones
 * are lost. A frame whose own zoom undoes the page's gets them whole.
 */

import { make } from "../dom.js";
import { stored } from "../storage.js";

const IS_FIREFOX = "mozInnerScreenX" in window;
const SCREEN_SCALES = [1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3];
/** Few screens have these, so they must fit clearly better than the others. */
const [RARE_SCALES, RARENESS] = [[1.75, 2.25], 0.3];
const ZOOMS = [0.67, 1.33, ...Array.from({ length: 28 }, (_, step) => (step + 3) / 10)];
/** In CSS pixels at 100% zoom, as most desktops are set. */
const USUAL_SCREEN_WIDTH = 1600;

/** @param {number} ratio Firefox rounds a pixel ratio so that a pixel is a whole number of sixtieths. */
const sixtieths = (ratio) => Math.round(60 / ratio);

/**
 * The screen's own share of a pixel ratio, which is its scale times the zoom. Firefox tells neither alone.
 * @param {number} ratio
 * @param {number} widthPx The screen's, in its own pixels.
 */
export function guessScreenScale(ratio, widthPx) {
  /** @param {number} other */
  const gives = (other) => sixtieths(other) === sixtieths(ratio);
  if (SCREEN_SCALES.some(gives)) return ratio;
  /** @param {number} scale */
  const oddness = (scale) =>
    Math.abs(Math.log(widthPx / scale / USUAL_SCREEN_WIDTH)) + (RARE_SCALES.includes(scale) ? RARENESS : 0);
  const possible = SCREEN_SCALES.filter((scale) => ZOOMS.some((zoom) => gives(scale * zoom)));
  const [likeliest] = possible.sort((one, other) => oddness(one) - oddness(other));
  return likeliest ? 60 / sixtieths(likeliest) : ratio;
}

/** Guessed once for a screen, so that any later change of the ratio is known to be zoom. */
function screenScale() {
  const widthPx = screen.width * devicePixelRatio;
  const [knownWidthPx, known] = (stored("screen", undefined, "sessionStorage") ?? "").split(" ").map(Number);
  if (Math.abs(knownWidthPx - widthPx) < 0.01 * widthPx && known > 0) return known;
  const guessed = guessScreenScale(devicePixelRatio, widthPx);
  stored("screen", `${widthPx} ${guessed}`, "sessionStorage");
  return guessed;
}

export class PointerHolder {
  #scale = IS_FIREFOX ? screenScale() : 1;
  #frame;

  /**
   * @param {HTMLElement} usual What holds the pointer while no zoom is in the way.
   * @param {(holder: Document) => void} listen Is given each document that may get the mouse's events.
   */
  constructor(usual, listen) {
    this.usual = usual;
    // Made now, as a key press or a click earns the pointer only for the frames that are there already.
    this.#frame = IS_FIREFOX ? usual.appendChild(make("iframe", { id: "unzoomed", tabIndex: -1 })) : null;
    for (const each of this.#documents()) listen(each);
  }

  get locked() {
    return this.#documents().some((each) => each.pointerLockElement);
  }

  /** The element to lock the pointer to, at the present zoom. */
  element() {
    if (!this.#frame) return this.usual;
    this.#scale = screenScale();
    const zoom = devicePixelRatio / this.#scale;
    if (Math.abs(zoom - 1) < 0.01) return this.usual;
    this.#frame.style.zoom = String(1 / zoom);
    // Asking for its place makes the zoom apply now.
    this.#frame.getBoundingClientRect();
    return this.#frame.contentDocument?.body ?? this.usual;
  }

  release() {
    for (const each of this.#documents()) if (each.pointerLockElement) each.exitPointerLock();
  }

  /**
   * A movement across, as it would be at 100% zoom. Any zoom that the frame has not undone is multiplied out.
   * @param {MouseEvent} event
   */
  countsOf(event) {
    return IS_FIREFOX ? (event.movementX * (event.view ?? window).devicePixelRatio) / this.#scale : event.movementX;
  }

  #documents() {
    return this.#frame?.contentDocument ? [document, this.#frame.contentDocument] : [document];
  }
}
