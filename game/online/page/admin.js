/** @file The experimenter's page: who is where, and a view of any room. */

import { byId, fetchJson, make } from "./dom.js";
import { drawMap } from "./draw/map.js";
import { sceneOf } from "./draw/scene.js";

const [STATE_EVERY_MS, ROOM_EVERY_MS] = [1000, 120];
const studyLink = new URL("../..", location.href).href;
let closed = false;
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

/** @param {any} person */
function connection(person) {
  if (!person.online) return "";
  const parts = [
    person.client,
    person.round_trip_ms !== null && `${person.round_trip_ms} ms`,
    person.frame_rate_hz && `${Math.round(person.frame_rate_hz)} frames/s`,
    person.substituted_inputs && `${person.substituted_inputs} inputs late`,
  ];
  const poor = person.round_trip_ms > 300 || (person.frame_rate_hz ?? 60) < 25;
  return make("span", { className: poor ? "alarm" : "" }, parts.filter(Boolean).join(" · "));
}

/** @param {string} participant */
async function giveLink(participant) {
  const { key } = await (await fetch(`links/${encodeURIComponent(participant)}`, { method: "POST" })).json();
  byId("notice").textContent = `Send this link to ${participant} alone: ${studyLink}#key=${key}`;
  byId("notice").scrollIntoView();
}

/** @param {any} state */
function show(state) {
  const [people, late] = [/** @type {any[]} */ (state.people), state.ticks.late / Math.max(state.ticks.all, 1)];
  const count = (/** @type {(person: any) => boolean} */ test) => people.filter(test).length;
  closed = state.closed;
  byId("name").textContent = state.name + (state.kind === "pilot" ? " (pilot)" : "");
  byId("enrolment").textContent = closed ? "Open enrolment" : "Close enrolment";
  const counts = `${count((person) => person.online)} online, ${count((person) => person.state === "complete")} complete`;
  const load = late > 0.01 ? `The server is overloaded: ${(100 * late).toFixed(1)}% of ticks were late.` : "";
  const enrolment = closed ? "Enrolment is closed." : `Enrolment is open, up to ${state.cap}.`;
  update("summary", [new Text(`${counts}. ${enrolment} Participants open ${studyLink}`)]);
  byId("faults").textContent = [load, ...state.faults].join("\n").trim();
  const cells = /** @type {any[]} */ (state.cells);
  table(
    "cells",
    ["Cell", "Condition", "Blocks", "People"],
    cells.map((cell) => [cell.cell, cell.condition, cell.blocks.join(", "), cell.participants.length]),
  );
  const waiting = people.filter((person) => person.where?.startsWith("Lobby"));
  table(
    "lobby",
    ["Participant", "Condition", "Waited"],
    waiting.map((person) => [person.participant, person.condition, `${person.waited_s} s`]),
  );
  const rows = people.map((person) => [
    person.participant + (person.bot ? " (bot)" : ""),
    person.condition,
    person.group,
    person.online ? person.where : (person.state ?? "").replace("_", " "),
    person.state && `${person.trials_done} of ${person.trials_planned}`,
    connection(person),
    make("span", { className: "alarm" }, person.warnings?.join("; ")),
    person.state && make("button", { type: "button", onclick: () => giveLink(person.participant) }, "New link"),
  ]);
  table("people", ["Participant", "Condition", "Group", "Where", "Trials", "Connection", "Warnings", ""], rows);
  const rooms = /** @type {{run: number, title: string, players: string[]}[]} */ (state.rooms);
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
  show(await fetchJson("state"));
};
byId("export").onclick = async () => {
  byId("notice").textContent = "Making the export…";
  const response = await fetch("export.zip");
  byId("notice").textContent = response.ok ? "" : await response.text();
  if (response.ok)
    make("a", { href: URL.createObjectURL(await response.blob()), download: "herdlab-export.zip" }).click();
};
const art = await fetchJson("../../art/art.json");
repeat(async () => show(await fetchJson("state")), STATE_EVERY_MS);
repeat(async () => {
  const [map, room] = [
    /** @type {HTMLCanvasElement} */ (byId("map")),
    watched && (await fetchJson(`rooms/${watched}`)),
  ];
  map.hidden = !room;
  if (!room) return;
  const scene = sceneOf(art, room, { palette: "clear", teammate_colour: null }, { ...room.state, time: 0 }, null);
  drawMap(map, art, scene, { names: scene.herders.map((_, seat) => room.names[seat] ?? "model") });
}, ROOM_EVERY_MS);
