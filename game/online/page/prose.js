/** @file A study's texts, which come as paragraphs and pictures, as elements. */

import { make } from "./dom.js";

/** @param {import("./types.js").Paragraph} paragraph */
function styled(paragraph) {
  return paragraph.runs.map(([text, bold, italic]) => {
    const inner = italic ? make("em", {}, text) : text;
    return bold ? make("strong", {}, inner) : inner;
  });
}

/**
 * @param {import("./types.js").Sheet} sheet
 * @param {string} [style]
 */
export function prose(sheet, style = "") {
  const whole = make("div", { className: `prose ${style}` });
  /** @type {HTMLElement[]} The lists that are open, the outermost first. */
  const lists = [];
  for (const part of sheet) {
    if ("picture" in part) {
      whole.append(make("img", { src: part.picture, alt: part.description }));
      lists.length = 0;
      continue;
    }
    const [depth, tag] = [part.kind === "heading" ? 0 : part.level, part.marker === "•" ? "ul" : "ol"];
    lists.length = Math.min(lists.length, depth);
    if (part.marker && lists.length === depth && lists.at(-1)?.localName !== tag) lists.pop();
    const holder = lists.at(-1)?.lastElementChild ?? whole;
    if (part.marker && depth) {
      if (lists.length < depth) {
        const list = tag === "ul" ? make("ul") : make("ol", { start: Number.parseInt(part.marker, 10) });
        lists.push(holder.appendChild(Object.assign(list, { dir: "auto" })));
      }
      lists.at(-1)?.append(make("li", {}, ...styled(part)));
    } else {
      const heading = part.level > 1 ? "h3" : "h2";
      const kind = part.kind === "heading" ? heading : part.kind === "quote" ? "blockquote" : "p";
      holder.append(make(kind, { dir: "auto" }, ...styled(part)));
    }
  }
  return whole;
}
