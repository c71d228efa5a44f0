/** @file The screens that are read: texts, breaks and last words. */

import { button, buttons, showCard } from "./cards.js";
import { filled, line, make } from "./dom.js";
import { prose } from "./prose.js";

/**
 * @typedef {import("./types.js").Step} Step
 * @typedef {import("./types.js").Labels} Labels
 */

/**
 * Show a text page by page. Its last page has the `endings`, and Space presses a lone one.
 * @param {Step} step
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
 * @param {Step} step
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
 * The way back to a recruiting service, if there is one.
 * @param {?string} address
 * @param {Labels} labels
 */
export function wayBack(address, labels) {
  return address ? [make("a", { className: "button primary", href: address }, labels.return_to_recruiter)] : [];
}

/**
 * @param {Step} step
 * @param {Labels} labels
 * @param {string} link Their own, for coming back.
 */
export function end(step, labels, link) {
  const back = wayBack(step.redirect, labels);
  const after = step.reason === "quit" && step.enrolled ? ownLink(labels, link) : [];
  read(step, labels, back, [...after, line(back.length ? "" : labels.close_page, "muted")]);
}

/**
 * @param {Step} step
 * @param {Labels} labels
 * @param {string} link
 * @param {() => void} goOn
 */
export function sendHome(step, labels, link, goOn) {
  const opens = new Date(Date.parse(step.opens_at) + 60_000);
  const time = opens.toLocaleString([], { dateStyle: "full", timeStyle: "short" });
  const row = [...wayBack(step.redirect, labels), ...(step.may_go_on ? [button("Pilot: go on now", goOn)] : [])];
  const told = line(filled(labels.come_back, { number: step.session, time }));
  showCard(step.title, [told, ...ownLink(labels, link), row.length > 0 && buttons(...row)]);
}

/**
 * @param {Labels} labels
 * @param {string} link
 */
function ownLink(labels, link) {
  return [line(labels.return_link, "muted"), make("p", {}, make("a", { href: link }, link))];
}
