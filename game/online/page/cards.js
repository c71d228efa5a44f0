/** @file The card in the middle of the page, which every screen but a trial is. */

import { byId, line, make } from "./dom.js";

const DOUBLE_CLICK_MS = 600;
const TYPED_IN = "input:not([type=range], [type=radio], [type=checkbox]), textarea, select";
let shownAt = 0;
/** @type {?() => void} */
let onSpace = null;

// The second click of a double click belongs to the card before.
addEventListener(
  "click",
  (event) => {
    if (event.detail > 1 && performance.now() - shownAt < DOUBLE_CLICK_MS) {
      event.preventDefault();
      event.stopPropagation();
    }
  },
  true,
);
addEventListener("keydown", (event) => {
  const within = (/** @type {string} */ selector) => event.target instanceof Element && event.target.closest(selector);
  const isLetter = event.key?.length === 1 && event.key !== " " && !(event.ctrlKey || event.metaKey || event.altKey);
  // Firefox would open its search, which then takes the keys that follow.
  if (isLetter && !within(TYPED_IN)) event.preventDefault();
  if (event.code !== "Space" || event.repeat || !onSpace) return;
  if (within("button, input:not([type=range]), textarea, a, dialog")) return;
  event.preventDefault();
  onSpace();
});

export const isMenuOpen = () => /** @type {HTMLDialogElement} */ (byId("menu")).open;

/** Do what Space does on the menu or the card, as a gamepad's button asks. */
export function pressSpace() {
  if (isMenuOpen()) byId("menu").querySelector("button")?.click();
  else onSpace?.();
}

/**
 * Show a card in place of the last. The keyboard starts at its top, so that a stray key decides nothing.
 * @param {string} title
 * @param {(Node | null | false)[]} content
 * @param {{style?: string, space?: () => void, titleStyle?: string}} [options] `space` is what that key does.
 */
export function showCard(title, content, { style = "", space, titleStyle = "" } = {}) {
  const heading = make("h1", { tabIndex: -1, dir: "auto", className: titleStyle }, title);
  const card = make("section", { className: `card ${style}` }, heading, ...content);
  byId("screen").replaceChildren(card);
  byId("screen").scrollTop = 0;
  const typing = /** @type {?HTMLElement} */ (card.querySelector("input[type=text], textarea"));
  (typing ?? heading).focus({ preventScroll: true });
  shownAt = performance.now();
  onSpace = space ?? null;
}

export function clearCard() {
  byId("screen").replaceChildren();
  onSpace = null;
}

/**
 * @param {string} label
 * @param {() => void} action
 * @param {boolean} [primary]
 */
export function button(label, action, primary = false) {
  return make("button", { type: "button", className: primary ? "primary" : "", onclick: action, dir: "auto" }, label);
}

/** @param {(Node | null | false)[]} items */
export function buttons(...items) {
  return make("div", { className: "buttons" }, ...items);
}

/**
 * The menu over everything: go on, quit, or withdraw after a second question.
 * @param {import("./types.js").Labels} labels
 * @param {{resume: () => Promise<boolean>, leave: import("./types.js").Leave, inGroup: boolean, note?: string}} actions
 *   `resume` says whether it worked.
 * @param {{settings?: ?HTMLElement, escapeResumes?: boolean}} [options] `settings` stands above the buttons.
 */
export function openMenu(
  labels,
  { resume, leave, inGroup, note = "" },
  { settings = null, escapeResumes = true } = {},
) {
  const menu = /** @type {HTMLDialogElement} */ (byId("menu"));
  const complaint = make("p", { className: "complaint", role: "alert" });
  const goOn = async () => {
    if (await resume()) menu.close();
    else complaint.textContent = labels.click_again;
  };
  /** @type {import("./types.js").Leave} */
  const go = (how) => {
    menu.close();
    leave(how);
  };
  /**
   * @param {string} title
   * @param {(Node | null)[]} content
   */
  const fill = (title, ...content) => {
    menu.replaceChildren(make("div", {}, make("h1", { dir: "auto" }, title), ...content));
    if (!menu.open) menu.showModal();
    menu.querySelector("button")?.focus();
    shownAt = performance.now();
  };
  const first = () => {
    const quit = button(labels.quit.replace(/\s*\(Q\)/, ""), () => go("quit"));
    const choices = buttons(button(labels.resume, goOn, true), quit, button(labels.withdraw, second));
    fill(
      labels.paused,
      line(note),
      line(inGroup ? labels.quit_group_note : labels.quit_note, "muted"),
      settings,
      complaint,
      choices,
    );
  };
  const second = () => {
    const choices = buttons(
      button(labels.back, first, true),
      button(labels.withdraw_confirm, () => go("withdraw")),
    );
    fill(labels.withdraw, line(labels.withdraw_note), choices);
  };
  menu.onclose = () => menu.open || settings?.remove();
  menu.onkeydown = (event) => {
    // The slider has no use for Space, and the button still says that it resumes.
    if (event.key !== "Escape" && !(event.code === "Space" && event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    event.stopPropagation();
    if (escapeResumes || event.key !== "Escape") goOn();
  };
  first();
}

export function closeMenu() {
  /** @type {HTMLDialogElement} */ (byId("menu")).close();
}
