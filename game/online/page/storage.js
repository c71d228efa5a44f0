/** @file What the browser keeps: for good, or for as long as a tab is open. A private window may refuse both. */

/**
 * @param {string} name
 * @param {string} [value] Stored if it is given.
 * @param {"localStorage" | "sessionStorage"} [place]
 */
export function stored(name, value, place = "localStorage") {
  try {
    if (value !== undefined) window[place].setItem(name, value);
    return window[place].getItem(name);
  } catch {
    return null;
  }
}

/** Answers that are being written, by their question's ID. They outlast a reload, and go with the tab. */
export class Drafts {
  /** @type {Record<string, import("./types.js").Answer>} */
  #answers;

  /** @param {string} name */
  constructor(name) {
    this.name = name;
    this.#answers = JSON.parse(stored(name, undefined, "sessionStorage") ?? "{}");
  }

  /** @param {string} id */
  get(id) {
    return this.#answers[id];
  }

  /**
   * @param {string} id
   * @param {import("./types.js").Answer} answer
   */
  set(id, answer) {
    this.#answers[id] = answer;
    stored(this.name, JSON.stringify(this.#answers), "sessionStorage");
  }

  /** @param {string} id The step that the server is at. It has stored the others. */
  keepOnly(id) {
    const answer = this.get(id) ?? null;
    this.#answers = {};
    this.set(id, answer);
  }
}
