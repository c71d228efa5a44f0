/** @file Who is at this browser: the secret key by which they own their ID in one study. */

import { button, buttons, showCard } from "./cards.js";
import { filled, line } from "./dom.js";
import { stored } from "./storage.js";

/**
 * @typedef {{key: string, began: ?number}} Earlier Someone who has begun here, by a link that has no ID.
 * @typedef {object} Identity
 * @property {string} key
 * @property {string[]} otherKeys Those of personal links, one of which may own the ID in this link.
 * @property {string} ownName What this person's settings are stored under.
 * @property {?string} listName Where to note them once they have begun, if their link has no ID.
 */

const [MOST_KEPT, MOST_OFFERED] = [20, 4];

// Someone's own link may differ from this page's address by its fragment alone, and then loads nothing by itself.
addEventListener("hashchange", () => location.reload());

function newKey() {
  return [...crypto.getRandomValues(new Uint8Array(24))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {string} listName
 * @returns {Earlier[]} The latest first.
 */
function earlierPeople(listName) {
  // A page of an earlier release kept one key here, and no list.
  const kept = stored(listName) ?? "[]";
  return kept.startsWith("[") ? JSON.parse(kept) : [{ key: kept, began: null }];
}

/**
 * A participant's own link brings their key in the fragment, which no server or proxy logs.
 * @param {import("./types.js").Study} study
 * @returns {Promise<Identity>}
 */
export async function identify(study) {
  const wanted = study.id_parameters.map((name) => name.toLowerCase());
  const ids = [...new URLSearchParams(location.search)].filter(([name]) => wanted.includes(name.toLowerCase()));
  const listName = `herdlab/${study.study}/`;
  const name = listName + ids.map(([, value]) => value).join("/");
  const [earlier, isBare] = [earlierPeople(listName), name === listName];
  const key =
    /^#key=([\w-]{32,128})$/.exec(location.hash)?.[1] ??
    (isBare ? await keyForABareLink(listName, earlier, study.labels) : stored(name)) ??
    newKey();
  // Without storage, the address is what survives a reload.
  if (stored(name, key, isBare ? "sessionStorage" : "localStorage") === null)
    history.replaceState(null, "", `#key=${key}`);
  const otherKeys = isBare ? [] : earlier.map((each) => each.key);
  return { key, otherKeys, ownName: listName + key.slice(0, 12), listName: isBare ? listName : null };
}

/**
 * Such a link does not say who has opened it. After a reload it is the same person, and otherwise they are asked.
 * @param {string} listName
 * @param {Earlier[]} earlier
 * @param {import("./types.js").Labels} labels
 * @returns {Promise<?string>} Null for someone new.
 */
async function keyForABareLink(listName, earlier, labels) {
  const [how] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  const inThisTab = how?.type === "reload" ? stored(listName, undefined, "sessionStorage") : null;
  if (inThisTab || !earlier.length) return inThisTab;
  return new Promise((resolve) => {
    const choices = earlier.slice(0, MOST_OFFERED).map(({ key, began }) => {
      const time = new Date(began ?? 0).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
      return button(began ? filled(labels.same_person, { time }) : labels.continue_here, () => resolve(key));
    });
    const row = buttons(
      ...choices,
      button(labels.new_person, () => resolve(null)),
    );
    row.classList.add("stacked");
    showCard("", [line(labels.who, "question"), row], { style: "narrow" });
  });
}

/**
 * Note that someone has begun, so that they can be offered again.
 * @param {Identity} identity
 */
export function remember({ key, listName }) {
  if (!listName) return;
  const earlier = earlierPeople(listName);
  if (earlier.some((each) => each.key === key)) return;
  stored(listName, JSON.stringify([{ key, began: Date.now() }, ...earlier].slice(0, MOST_KEPT)));
}
