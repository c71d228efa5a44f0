/** @file The experimenter's page: who is where, and a view of any room. */

import { byId, fetchJson, make } from "./dom.js";
import { drawMap } from "./draw/map.js";
import { sceneOf } from "./draw/scene.js";

/**
 * @typedef {import("./messages.js").Overview} Overview
 * @typedef {import("./messages.js").PersonRow} PersonRow
 */

const [STATE_EVERY_MS, ROOM_EVERY_MS] = [1000, 120];
const studyLink = new URL("../..", location.href).href;
const search = /** @type {HTMLInputElement} */ (byId("search"));
let closed = false;
let wantsTheExport = false;
/** @type {?number} */
let watched = null;

/**
 * Replace an element's content only when it changes, so that a click or a selection is not lost.
 * @param {string} id
 * @param {Node[]} content
 */
function update(id, content) {
  const fresh = make("div", {}, ...content);
  if (fresh.innerHTML !== byId(id).innerHTML) byId(id).replaceChildren(...fresh.childNodes);
}

/**
 * @param {string} id
 * @param {string[]} headings
 * @param {(Node | string | number | null | undefined)[][]} rows
 */
function table(id, headings, rows) {
  const head = make("tr", {}, ...headings.map((heading) => make("th", {}, heading)));
  const body = rows.map((row) =>
    make("tr", {}, ...row.map((cell) => make("td", {}, cell instanceof Node ? cell : String(cell ?? "")))),
  );
  update(id, rows.length ? [head, ...body] : [make("tr", {}, make("td", { className: "muted" }, "Nobody"))]);
}

/**
 * Someone's condition, or a cell's, with its level of each factor between people.
 * @param {{condition: ?string, levels?: Record<string, string>}} row
 */
function conditionOf({ condition, levels = {} }) {
  return [condition, ...Object.entries(levels).map(([name, level]) => `${name}: ${level}`)].filter(Boolean).join(" · ");
}

/** @param {PersonRow} person */
function connection(person) {
  if (!person.online) return "";
  const parts = [
    person.client,
    person.round_trip_ms !== null && `${person.round_trip_ms} ms`,
    person.frame_rate_hz && `${Math.round(person.frame_rate_hz)} frames/s`,
    person.substituted_inputs && `${person.substituted_inputs} inputs late`,
  ];
  const poor = (person.round_trip_ms ?? 0) > 300 || (person.frame_rate_hz ?? 60) < 25;
  return make("span", { className: poor ? "alarm" : "" }, parts.filter(Boolean).join(" · "));
}

/** @param {string} participant */
async function giveLink(participant) {
  const { key } = await (await fetch(`links/${encodeURIComponent(participant)}`, { method: "POST" })).json();
  byId("notice").textContent = `Send this link to ${participant} alone: ${studyLink}#key=${key}`;
  byId("notice").scrollIntoView();
}

/** @param {Overview} state */
function showSummary(state) {
  const finished = state.cells.reduce((sum, cell) => sum + cell.finished, 0);
  const counts = `${state.people.filter((person) => person.online).length} online, ${finished} complete`;
  const open = state.full ? `The study is full, at ${state.cap}.` : `Enrolment is open, up to ${state.cap}.`;
  const late = state.ticks.recently_late;
  const load = late > 0.01 ? `The server is overloaded: ${(100 * late).toFixed(1)}% of the last ticks were late.` : "";
  closed = state.closed;
  byId("name").textContent = state.name + (state.kind === "pilot" ? " (pilot)" : "");
  byId("enrolment").textContent = closed ? "Open enrolment" : "Close enrolment";
  update("summary", [new Text(`${counts}. ${closed ? "Enrolment is closed." : open} Participants open ${studyLink}`)]);
  byId("faults").textContent = [load, ...state.notices, ...state.faults].join("\n").trim();
}

/** @param {Overview["export"]} job */
function showExport(job) {
  const [words, bar] = /** @type {[HTMLElement, HTMLProgressElement]} */ ([...byId("progress").children]);
  const isReading = job !== null && job.total > 0 && job.done < job.total;
  byId("progress").hidden = job === null || job.ready || Boolean(job.error);
  words.textContent = isReading ? `Making the export: ${job.done} of ${job.total} logs.` : "Making the export…";
  if (isReading) Object.assign(bar, { max: job.total, value: job.done });
  else bar.removeAttribute("value");
  if (!wantsTheExport || !byId("progress").hidden) return;
  wantsTheExport = false;
  if (job?.ready) make("a", { href: "export.zip", download: "herdlab-export.zip" }).click();
  else byId("notice").textContent = job?.error ?? "The export was stopped, as someone withdrew. Ask for it again.";
}

/** @param {PersonRow[]} people */
function showPeople(people) {
  const rows = people.map((person) => [
    person.participant + (person.bot ? " (bot)" : ""),
    conditionOf(person),
    person.group,
    person.online ? person.where : (person.state ?? "").replace("_", " "),
    person.state && `${person.trials_done} of ${person.trials_planned}`,
    person.idle_share === null ? "" : `${Math.round(100 * person.idle_share)}%`,
    connection(person),
    make("div", { className: "alarm" }, ...person.warnings.map((warning) => make("div", {}, warning))),
    person.state && make("button", { type: "button", onclick: () => giveLink(person.participant) }, "New link"),
  ]);
  table("people", ["Participant", "Condition", "Group", "Where", "Trials", "Idle", "Connection", "Warnings", ""], rows);
}

async function refresh() {
  const [sought, exportWasAskedFor] = [search.value.trim(), wantsTheExport];
  /** @type {Overview} */
  const state = await fetchJson("state");
  /** @type {?PersonRow} */
  const found = sought ? await (await fetch("find", { method: "POST", body: sought })).json() : null;
  showSummary(state);
  // A state from before the click knows nothing of the export.
  if (exportWasAskedFor === wantsTheExport) showExport(state.export);
  table(
    "cells",
    ["Cell", "Condition", "Blocks", "Finished", "In progress", "Lost"],
    state.cells.map((each) => [
      each.cell ?? "removed",
      conditionOf(each),
      each.blocks.join(", "),
      each.finished,
      each.in_progress,
      each.lost,
    ]),
  );
  const waiting = state.people.filter((person) => person.waited_s !== null);
  table(
    "lobby",
    ["Participant", "Condition", "Waited"],
    waiting.map((person) => [person.participant, conditionOf(person), `${person.waited_s} s`]),
  );
  showPeople(sought ? (found ? [found] : []) : state.people);
  const unlisted = sought ? 0 : state.enrolled - state.people.filter((person) => person.state).length;
  byId("more").textContent = unlisted > 0 ? `${unlisted} more were here earlier. Find one by their ID.` : "";
  showRooms(state.rooms);
}

/** @param {Overview["rooms"]} rooms */
function showRooms(rooms) {
  if (!rooms.some((room) => room.run === watched)) watched = rooms[0]?.run ?? null;
  const choices = rooms.map(({ run, title, players }) => {
    const onclick = () => {
      watched = run;
    };
    const look = { className: run === watched ? "primary" : "", value: String(run) };
    return make("button", { type: "button", onclick, ...look }, `${players.join(", ")}: ${title}`);
  });
  update("rooms", choices.length ? choices : [make("p", { className: "muted" }, "Nobody is playing.")]);
}

/**
 * @param {() => Promise<void>} work
 * @param {number} pause
 */
async function repeat(work, pause) {
  await work().catch(() => update("summary", [make("span", { className: "alarm" }, "The server does not answer.")]));
  setTimeout(repeat, pause, work, pause);
}

byId("enrolment").onclick = async () => {
  await fetch(`enrolment/${closed ? "open" : "close"}`, { method: "POST" });
  await refresh();
};
byId("export").onclick = async () => {
  byId("notice").textContent = "";
  await fetch("export", { method: "POST" });
  wantsTheExport = true;
  await refresh();
};
const art = await fetchJson("../../art/art.json");
repeat(refresh, STATE_EVERY_MS);
repeat(async () => {
  const map = /** @type {HTMLCanvasElement} */ (byId("map"));
  /** @type {?import("./messages.js").RoomView} */
  const room = watched ? await fetchJson(`rooms/${watched}`) : null;
  map.hidden = !room;
  if (!room) return;
  const scene = sceneOf(art, room, { palette: "clear", teammate_colour: null }, { ...room.state, time: 0 }, null);
  drawMap(map, art, scene, { names: scene.herders.map((_, seat) => room.names[seat] ?? "model") });
}, ROOM_EVERY_MS);
