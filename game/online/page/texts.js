/** @file The screens that are read: texts, breaks and last words. */

import { button, buttons, showCard } from "./cards.js";
import { filled, line, make } from "./dom.js";
import { prose } from "./prose.js";

/**
 * @typedef {import("./types.js").Labels} Labels
 */

/**
 * Show a text page by page. Its last page has the `endings`, and Space presses a lone one.
 * @param {import("./messages.js").Text & {note?: string}} step
 * @param {Labels} labels
 * @param {HTMLElement[]} endings
 * @param {(Node | null)[]} [after] What stands below the last page.
 */
export function read(step, labels, endings, after = []) {
  const count = step.sheets.length;
  /** @param {number} at */
  const show = (at) => {
    const last = at === count - 1;
    const onward = last ? endings : [button(labels.next, () => show(at + 1), true)];
    const row = [at > 0 && button(labels.back, () => show(at - 1)), ...onward].filter(Boolean);
    const content = [
      line(at ? "" : (step.note ?? ""), "alarm"),
      prose(step.sheets[at]),
      ...(last ? after : []),
      line(count > 1 ? `${at + 1} / ${count}` : "", "muted"),
      row.length > 0 && buttons(...row),
    ];
    showCard(step.title, content, { space: onward.length === 1 ? () => onward[0].click() : undefined });
  };
  show(0);
}

/**
 * @param {import("./messages.js").RestingStep} step
 * @param {Labels} labels
 * @param {() => void} done
 */
export function rest(step, labels, done) {
  const [end, left] = [performance.now() + 1000 * step.least_s, make("p", { className: "accent" })];
  const onward = button(labels.proceed, done, true);
  const count = () => {
    const seconds = Math.max(Math.ceil((end - performance.now()) / 1000), 0);
    left.textContent = seconds ? filled(labels.rest_wait, { seconds }) : "";
    onward.disabled = seconds > 0;
    if (seconds && left.isConnected) setTimeout(count, 200);
  };
  showCard(step.title, [prose(step.sheets.flat()), left, buttons(onward)], {
    style: "narrow",
    space: () => onward.click(),
  });
  count();
}

/**
 * Show texts one after another, and then go on.
 * @param {import("./messages.js").Text[]} texts
 * @param {Labels} labels
 * @param {() => void} done
 */
export function readAll([first, ...rest], labels, done) {
  if (first) read(first, labels, [button(labels.proceed, () => readAll(rest, labels, done), true)]);
  else done();
}

/**
 * The completion code as text, as the button may not work for everyone.
 * @param {?string} code
 * @param {string} words
 */
function codeLine(code, words) {
  return code ? make("p", { className: "code", dir: "auto" }, `${words} `, make("code", {}, code)) : null;
}

/**
 * The way back to a recruiting service, if there is one.
 * @param {?string} address
 * @param {Labels} labels
 */
function wayBack(address, labels) {
  return address ? [make("a", { className: "button primary", href: address }, labels.return_to_recruiter)] : [];
}

/**
 * @param {import("./messages.js").EndingStep} step
 * @param {Labels} labels
 * @param {string} link Their own, for coming back.
 */
export function end(step, labels, link) {
  const [back, mayReturn] = [wayBack(step.redirect, labels), step.reason === "quit" && step.enrolled];
  read(step, labels, back, [
    ...(mayReturn ? ownLink(labels, link) : []),
    codeLine(step.code, mayReturn ? labels.quit_code : labels.code),
    line(back.length ? "" : labels.close_page, "muted"),
  ]);
}

/**
 * @param {import("./messages.js").Refused} refusal
 * @param {Labels} labels
 */
export function turnAway({ text, code, redirect }, labels) {
  const back = wayBack(redirect, labels);
  showCard("", [line(text), codeLine(code, labels.code), back.length > 0 && buttons(...back)], { style: "narrow" });
}

/**
 * @param {import("./messages.js").WaitingStep} step
 * @param {Labels} labels
 * @param {string} link
 * @param {() => void} goOn
 */
export function sendHome(step, labels, link, goOn) {
  const opens = new Date(Date.parse(step.opens_at) + 60_000);
  const day = opens.toLocaleDateString([], { dateStyle: "full" });
  const time = `${opens.toLocaleTimeString([], { hour: "numeric", minute: "2-digit", timeZoneName: "short" })}, ${day}`;
  const onward = step.may_go_on ? "Pilot: go on now" : step.is_open && labels.next;
  const row = [...wayBack(step.redirect, labels), ...(onward ? [button(onward, goOn)] : [])];
  const told = line(filled(step.words, { number: step.session, time }));
  const code = codeLine(step.code, labels.code);
  showCard(step.title, [told, ...ownLink(labels, link), code, row.length > 0 && buttons(...row)]);
}

/**
 * @param {Labels} labels
 * @param {string} link
 */
function ownLink(labels, link) {
  // A link to the very address that is open would do nothing.
  const onclick = () => {
    if (location.href === link) location.reload();
  };
  return [line(labels.return_link, "muted"), make("p", {}, make("a", { href: link, onclick }, link))];
}
