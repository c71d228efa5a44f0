"""One client's connection. Sending never waits, so a stalled client delays nobody else."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncIterator
from contextlib import suppress

from aiohttp import WSCloseCode, WSMsgType, web

from game.online import messages
from game.online.messages import Message, Signal
from game.online.server_messages import Notice, ServerMessage

_PING_S = 1.0
_MOST_QUEUED = 200


class ClientConnection:
    """Reads checked messages within the limits, and measures the round trip.

    Attributes
    ----------
    round_trips_ms
        One for each ping. A page answers pings as they come, so also when its tab is hidden and its timers are not run.
    """

    def __init__(self, socket: web.WebSocketResponse, transport: asyncio.Transport | None) -> None:
        self._socket, self._transport = socket, transport
        self._queue: deque[str] = deque()
        self._state: str | None = None
        self._wake = asyncio.Event()
        self._closing: tuple[int, str] | None = None
        self._pinged: deque[float] = deque(maxlen=64)
        self._opened = self._heard = self._active = time.monotonic()
        self._last_ping = 0.0
        self._allowance = float(messages.MESSAGE_BURST)
        self._has_spoken = self._is_being_served = False
        self.round_trips_ms: list[float] = []
        self._writer = asyncio.create_task(self._write())

    def send(self, message: ServerMessage) -> None:
        """Queue a message."""
        self.send_text(message.model_dump_json())

    def send_text(self, text: str) -> None:
        """Queue a message that is written out already."""
        self._queue += [*filter(None, [self._state]), text]
        self._state = None
        if len(self._queue) > _MOST_QUEUED:
            self._queue.clear()
            self.close("it does not read")
        self._wake.set()

    def send_state(self, text: str) -> None:
        """Queue a state of the world, in place of any that has not gone yet."""
        self._state = text
        self._wake.set()

    def close(self, reason: str = "", code: int = WSCloseCode.POLICY_VIOLATION) -> None:
        """Close once what is queued has gone."""
        self._closing = self._closing or (code, reason)
        self._wake.set()

    def keep_alive(self) -> None:
        """Ping when it is time, and give up on a client that is silent or idle."""
        now = time.monotonic()
        # While the server is busy with a message it reads no other, and that silence is not the client's.
        if now - self._heard > messages.SILENCE_S and self._transport and not self._is_being_served:
            self._transport.abort()
        elif not self._has_spoken and now - self._opened > messages.HELLO_S:
            self.close("no greeting")
        elif now - self._active > messages.IDLE_S:
            self.send(Notice(type="idle"))
            self.close("idle")
        elif now - self._last_ping >= _PING_S and self._has_spoken:
            self._last_ping = now
            self._pinged.append(now)
            self.send(Notice(type="ping"))

    async def messages(self) -> AsyncIterator[Message]:
        """Until the client goes, falls silent or breaks a rule."""
        while not self._closing:
            received = await self._socket.receive()
            if received.type != WSMsgType.TEXT or self._closing:
                return
            now = time.monotonic()
            self._allowance = (
                min(self._allowance + (now - self._heard) * messages.MESSAGES_PER_S, messages.MESSAGE_BURST) - 1
            )
            self._heard = now
            try:
                message = messages.parse(received.data)
            except ValueError:
                self.close("not a valid message")
                return
            if self._allowance < 0:
                self.close("too many messages")
            elif isinstance(message, Signal) and message.type == "pong":
                self.round_trips_ms += [1000 * (now - self._pinged.popleft())] if self._pinged else []
            else:
                self._active, self._has_spoken, self._is_being_served = now, True, True
                yield message
                self._heard, self._is_being_served = time.monotonic(), False

    async def finish(self) -> None:
        """Send what is left, for a moment, and let go."""
        self.close(code=WSCloseCode.OK)
        with suppress(TimeoutError):
            await asyncio.wait_for(self._writer, 2)

    async def _write(self) -> None:
        with suppress(ConnectionError, RuntimeError):
            while self._queue or not self._closing:
                if self._queue:
                    await self._socket.send_str(self._queue.popleft())
                elif state := self._state:
                    self._state = None
                    await self._socket.send_str(state)
                else:
                    await self._wake.wait()
                    self._wake.clear()
            await self._socket.close(code=self._closing[0], message=self._closing[1].encode())
