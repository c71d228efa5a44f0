/** @file Who this browser is, and its line to the server, which mends itself. */

import { byId } from "./dom.js";

const PROTOCOL = 1;
const SILENCE_MS = 12_000;

/**
 * Storage that a browser may refuse, as in some private windows.
 * @param {string} name
 * @param {string} [value] Stored if it is given.
 */
export function stored(name, value) {
  try {
    if (value !== undefined) localStorage.setItem(name, value);
    return localStorage.getItem(name);
  } catch {
    return null;
  }
}

/**
 * The secret by which this browser owns its ID in one study. A participant's own link brings it in the fragment,
 * which no server or proxy logs.
 * @param {import("./types.js").Study} study
 */
export function ownKey(study) {
  const wanted = study.id_parameters.map((name) => name.toLowerCase());
  const ids = [...new URLSearchParams(location.search)].filter(([name]) => wanted.includes(name.toLowerCase()));
  const name = `herdlab/${study.study}/${ids.map(([, value]) => value).join("/")}`;
  const fresh = [...crypto.getRandomValues(new Uint8Array(24))].map((byte) => byte.toString(16).padStart(2, "0"));
  const key = /^#key=([\w-]{32,128})$/.exec(location.hash)?.[1] ?? stored(name) ?? fresh.join("");
  // Without storage, the address is what survives a reload.
  if (stored(name, key) === null) history.replaceState(null, "", `#key=${key}`);
  return key;
}

export class Connection {
  /** @type {?WebSocket} */
  #socket = null;
  #heardAt = 0;
  #failures = 0;
  #over = false;

  /**
   * @param {{key: string, fit: boolean}} greeting
   * @param {(message: any) => void} onMessage It also gets `lost` when the line drops.
   */
  constructor(greeting, onMessage) {
    this.greeting = greeting;
    this.onMessage = onMessage;
    document.addEventListener("visibilitychange", () => this.send({ type: document.hidden ? "hidden" : "visible" }));
    // A line can die without closing. The server pings every second, so silence shows that.
    setInterval(() => performance.now() - this.#heardAt > SILENCE_MS && this.#drop(), 2000);
    this.open();
  }

  open() {
    const address = new URL("socket", location.href);
    address.protocol = address.protocol.replace("http", "ws");
    const socket = new WebSocket(address);
    [this.#socket, this.#heardAt, this.#over] = [socket, performance.now(), false];
    socket.onopen = () => {
      const given = [...new URLSearchParams(location.search)].slice(0, 30);
      const query = Object.fromEntries(given.map((pair) => pair.map((text) => text.slice(0, 300))));
      const about = { client: "browser", agent: navigator.userAgent.slice(0, 300), visible: !document.hidden };
      this.send({ type: "hello", protocol: PROTOCOL, ...this.greeting, ...about, query });
    };
    socket.onclose = () => this.#drop();
    socket.onmessage = (event) => {
      const message = JSON.parse(event.data);
      [this.#heardAt, this.#failures, byId("offline").hidden] = [performance.now(), 0, true];
      this.#over ||= ["refused", "replaced", "idle"].includes(message.type);
      if (message.type === "ping") this.send({ type: "pong" });
      else this.onMessage(message);
    };
  }

  /** @param {object} message It is dropped if the line is down. */
  send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  #drop() {
    const socket = this.#socket;
    if (!socket) return;
    this.#socket = socket.onclose = socket.onmessage = socket.onopen = null;
    socket.close();
    if (this.#over) return;
    byId("offline").hidden = false;
    this.onMessage({ type: "lost" });
    // At random, so that a restarted server is not met by everyone at once.
    setTimeout(() => this.open(), Math.min(250 * 1.5 ** this.#failures++, 4000) * (1 + Math.random()));
  }
}
