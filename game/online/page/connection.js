/** @file The connection to the server, which mends itself. */

import { byId } from "./dom.js";

const PROTOCOL = 2;
const SILENCE_MS = 12_000;

export class Connection {
  /** @type {?WebSocket} */
  #socket = null;
  #heardAt = 0;
  #failures = 0;
  #over = false;

  /**
   * @param {{key: string, other_keys: string[], fit: boolean}} greeting
   * @param {(message: import("./types.js").Message) => void} onMessage It also gets `lost` when the connection drops.
   */
  constructor(greeting, onMessage) {
    this.greeting = greeting;
    this.onMessage = onMessage;
    document.addEventListener("visibilitychange", () => this.send({ type: document.hidden ? "hidden" : "visible" }));
    // A connection can die without closing. The server pings every second, so silence shows that.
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
      const about = { agent: navigator.userAgent.slice(0, 300), visible: !document.hidden };
      this.send({ type: "hello", protocol: PROTOCOL, client: "browser", ...this.greeting, ...about, query });
    };
    socket.onclose = () => this.#drop();
    socket.onmessage = (event) => {
      /** @type {import("./types.js").Message} */
      const message = JSON.parse(event.data);
      [this.#heardAt, this.#failures, byId("offline").hidden] = [performance.now(), 0, true];
      this.#over ||= ["refused", "replaced", "idle"].includes(message.type);
      if (message.type === "ping") this.send({ type: "pong" });
      else this.onMessage(message);
    };
  }

  /** @param {import("./messages.js").ClientMessage} message It is dropped if the connection is down. */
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
