/** @file Questions, as real forms. */

import { button, buttons, showCard } from "./cards.js";
import { filled, line, make } from "./dom.js";
import { readingsOf } from "./numbers.js";
import { prose } from "./prose.js";
import { readAll } from "./texts.js";

/**
 * @typedef {import("./types.js").Answer} Answer
 * @typedef {import("./types.js").Labels} Labels
 * @typedef {import("./types.js").Question} Question
 * @typedef {{element: HTMLElement, read: () => Answer | undefined, draft?: () => Answer, readings?: () => number[], mark?: () => void}} Field
 *   `read` gives undefined for a wrong entry, and `draft` then gives it as it is. `readings` are all the numbers
 *   that it may mean. `mark` shows where an answer is lacking.
 */

/**
 * @typedef {object} Widget How one type of question is shown.
 * @property {(question: Question, given: Answer, labels: Labels) => Field} field
 * @property {(question: Question) => string} [style] The card's classes.
 * @property {(labels: Labels) => string} [hint] The words under the question.
 * @property {(labels: Labels, question: Question) => string} [complaint] Those for an answer that is not accepted.
 */

const [LETTERS_A_LINE, MOST_LISTED] = [1000, 40];

/** @type {Record<Question["type"], Widget>} */
const WIDGETS = {
  text: { field: typed },
  number: { field: typedNumber, complaint: (labels, { limits }) => filled(labels.number_needed, { limits }) },
  choice: { field: (...shown) => options(...shown, true) },
  multiple: { field: (...shown) => options(...shown, false), hint: (labels) => labels.pick_any },
  scale: { field: scale, style: (question) => (hasManyPoints(question) ? "wide many" : "") },
  slider: { field: slider, complaint: (labels) => labels.slider_needed },
  matrix: {
    field: (question, given) => matrix(question, /** @type {Record<string, number>} */ (given ?? {})),
    style: (question) => (hasManyPoints(question) ? "wide many" : "wide"),
    complaint: (labels) => labels.rows_needed,
  },
};

/**
 * Ask a question, and any before it that they go back to.
 * @param {import("./messages.js").AskingStep} step
 * @param {Labels} labels
 * @param {import("./storage.js").Drafts} drafts
 * @param {(id: string, answer: Answer, seconds: number) => void} store
 */
export function ask(step, labels, drafts, store) {
  const asked = [...step.earlier, step];
  /** @param {number} at */
  const show = (at) => {
    const [own, began] = [asked[at], performance.now()];
    const { question } = own;
    const widget = WIDGETS[question.type];
    const field = widget.field(question, drafts.get(own.id) ?? own.given, labels);
    const complaint = make("p", { className: "complaint", role: "alert" });
    /** @param {Answer} answer */
    const give = (answer) => {
      const changed = JSON.stringify(answer) !== JSON.stringify(own.given);
      if (own === step || changed) store(own.id, answer, (performance.now() - began) / 1000);
      own.given = answer;
      drafts.set(own.id, answer);
      if (own !== step) show(at + 1);
    };
    const text = Object.assign(prose(own.sheets.flat(), "question"), { id: "asked" });
    field.element.setAttribute("aria-labelledby", "asked");
    const form = make(
      "form",
      { noValidate: true },
      text,
      widget.hint !== undefined && line(widget.hint(labels), "muted"),
      field.element,
      complaint,
      buttons(
        at > 0 && button(labels.back, () => show(at - 1)),
        make("button", { className: "primary" }, labels.next),
        !question.required && button(labels.skip, () => give(null)),
      ),
      own === step &&
        step.instructions.length > 0 &&
        buttons(button(labels.reread, () => readAll(step.instructions, labels, showForm))),
    );
    form.oninput = field.element.onclick = () => {
      drafts.set(own.id, field.draft?.() ?? field.read() ?? null);
      if ((field.read() ?? null) !== null) complaint.textContent = "";
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      const [answer, readings] = [field.read(), field.readings?.() ?? []];
      if (readings.length > 1) {
        const choices = readings.map((number) => button(String(number), () => give(number)));
        const content = [line(String(field.draft?.()), "muted"), buttons(...choices, button(labels.back, showForm))];
        return showCard(labels.which_number, content, { style: "narrow" });
      }
      if (answer !== undefined && (answer !== null || !question.required)) return give(answer);
      complaint.textContent = widget.complaint?.(labels, question) ?? labels.answer_needed;
      field.mark?.();
    };
    const style = widget.style?.(question) ?? "";
    const showForm = () => showCard(own.title, [form], { style, titleStyle: "muted" });
    showForm();
  };
  show(asked.length - 1);
}

/**
 * @param {Question} question
 * @param {Answer} given
 * @returns {Field}
 */
function scale(question, given) {
  const { element, read } = points(question, "scale", given);
  return { element: make("fieldset", {}, element, ends(question)), read };
}

/** @param {Question} question */
const hasManyPoints = (question) => (question.max ?? 0) - (question.min ?? 0) > 10;

/** @param {Question} question */
function ends(question) {
  const [low, high] = [question.low, question.high].map((words) => make("span", { dir: "auto" }, words));
  return make("div", { className: "ends" }, low, high);
}

/**
 * @param {Question} question
 * @param {Answer} given
 * @returns {Field}
 */
function typed(question, given) {
  const shared = { value: String(given ?? ""), maxLength: LETTERS_A_LINE * question.lines, dir: "auto" };
  const element =
    question.lines > 1
      ? make("textarea", { ...shared, rows: question.lines })
      : make("input", { ...shared, type: "text", autocomplete: "off" });
  return { element, read: () => element.value.trim() || null, draft: () => element.value, mark: () => element.focus() };
}

/**
 * @param {Question} question
 * @param {Answer} given
 * @returns {Field}
 */
function typedNumber(question, given) {
  const field = typed(question, given);
  const [least, most] = [question.min ?? -1e299, question.max ?? 1e299];
  const readings = () => readingsOf(String(field.draft?.())).filter((number) => number >= least && number <= most);
  return { ...field, readings, read: () => (field.read() === null ? null : readings()[0]) };
}

/**
 * @param {Question} question
 * @param {Answer} given
 * @param {Labels} labels
 * @param {boolean} alone Whether only one can be picked.
 * @returns {Field}
 */
function options(question, given, labels, alone) {
  const picked = /** @type {unknown[]} */ ([given].flat());
  const inputs = question.options.map((value) =>
    make("input", { type: alone ? "radio" : "checkbox", name: "option", value, checked: picked.includes(value) }),
  );
  const rows = inputs.map((input) => make("label", { className: "option", dir: "auto" }, input, input.value));
  const read = () => {
    const chosen = question.options.filter((_, index) => inputs[index].checked);
    return chosen.length ? (alone ? chosen[0] : chosen) : null;
  };
  return { element: make("fieldset", {}, ...(rows.length > MOST_LISTED ? searched(rows, labels) : rows)), read };
}

/** @param {string} text */
const searchable = (text) =>
  text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "");

/**
 * A line to type in, the options that match it, and what is picked.
 * @param {HTMLLabelElement[]} rows
 * @param {Labels} labels
 */
function searched(rows, labels) {
  const box = make("input", {
    type: "text",
    autocomplete: "off",
    dir: "auto",
    placeholder: labels.search,
    ariaLabel: labels.search,
  });
  const [list, status] = [make("div", { className: "matches" }), make("p", { className: "accent", role: "status" })];
  const entries = rows.map((row) => ({
    row,
    text: searchable(row.textContent ?? ""),
    input: /** @type {HTMLInputElement} */ (row.firstChild),
  }));
  const tell = () => {
    const chosen = entries.filter(({ input }) => input.checked).map(({ input }) => input.value);
    status.textContent = entries.some(({ row }) => !row.hidden) ? chosen.join(", ") : labels.no_match;
  };
  const filter = () => {
    const sought = searchable(box.value.trim());
    for (const { row, text } of entries) row.hidden = !text.includes(sought);
    const first = entries.toSorted((a, b) => Number(b.text.startsWith(sought)) - Number(a.text.startsWith(sought)));
    list.replaceChildren(...first.map(({ row }) => row));
    list.scrollTop = 0;
    tell();
  };
  box.oninput = filter;
  box.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    /** @type {?HTMLElement} */ (list.querySelector("label:not([hidden]) input"))?.focus();
  };
  list.onchange = tell;
  filter();
  return [box, list, status];
}

/**
 * @param {Question} question
 * @param {string} name
 * @param {Answer | undefined} given
 */
function points(question, name, given) {
  const [low, high] = [question.min ?? 1, question.max ?? 7];
  const inputs = Array.from({ length: high - low + 1 }, (_, index) =>
    make("input", { type: "radio", name, value: String(low + index), checked: given === low + index }),
  );
  const labels = inputs.map((input) => make("label", {}, input, input.value));
  const read = () => {
    const index = inputs.findIndex((input) => input.checked);
    return index < 0 ? null : low + index;
  };
  return { element: make("div", { className: "points", role: "radiogroup" }, ...labels), read };
}

/**
 * @param {Question} question
 * @param {Record<string, number>} given
 * @returns {Field}
 */
function matrix(question, given) {
  const items = Object.entries(question.items).map(([key, text]) => ({
    key,
    text,
    ...points(question, key, given[key]),
  }));
  const rows = items.map(({ text, element }) => {
    element.setAttribute("aria-label", text);
    element.oninput = () => element.removeAttribute("aria-invalid");
    return make("div", { className: "row" }, make("span", { dir: "auto" }, text), element);
  });
  const mark = () => {
    const missing = items.filter((item) => item.read() === null);
    for (const { element } of missing) element.setAttribute("aria-invalid", "true");
    missing[0]?.element.scrollIntoView({ block: "nearest" });
  };
  const draft = () => {
    const filledIn = items.filter((item) => item.read() !== null);
    return filledIn.length ? Object.fromEntries(filledIn.map((item) => [item.key, item.read() ?? 0])) : null;
  };
  const read = () => (question.required && items.some((item) => item.read() === null) ? undefined : draft());
  return {
    element: make("fieldset", {}, make("div", { className: "row" }, make("span"), ends(question)), ...rows),
    read,
    draft,
    mark,
  };
}

/**
 * It has no handle until it is touched, as a handle's first place would draw answers to it.
 * @param {Question} question
 * @param {Answer} given
 * @param {Labels} labels
 * @returns {Field}
 */
function slider(question, given, labels) {
  const limits = { min: String(question.min), max: String(question.max), step: String(question.step) };
  const input = make("input", { type: "range", ...limits, className: "untouched" });
  const shown = make("output", { value: labels.slider_hint, dir: "auto" });
  const touch = () => {
    input.className = "";
    shown.value = input.value;
  };
  input.setAttribute("aria-labelledby", "asked");
  input.value = String(given ?? ((question.min ?? 0) + (question.max ?? 0)) / 2);
  // A click on the very place of the hidden handle changes no value, and so fires no input event.
  input.oninput = input.onclick = touch;
  if (given !== null) touch();
  return {
    element: make("fieldset", {}, shown, input, ends(question)),
    read: () => (input.className ? null : input.valueAsNumber),
  };
}
