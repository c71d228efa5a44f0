"""A connection to a server that mends itself, for code that is not asynchronous."""

import asyncio
import hmac
import json
import queue
import secrets
import threading
import time
from contextlib import suppress
from types import TracebackType
from typing import Literal, Self
from urllib.parse import parse_qsl, urljoin, urlsplit

import aiohttp
import platformdirs

from agents.errors import HerdlabError
from game.online import server_messages
from game.online.messages import PROTOCOL, SILENCE_S, Hello, Message, Signal
from game.online.server_messages import Call, Go, Notice, PublicStudy, Refused, ServerMessage
from trials.files.storage import prepare_folder, scratch_folder, writing
from trials.files.text_files import MEGABYTE
from trials.files.validation import validated

_FIRST_CONTACT_S, _RETURN_S, _RETRY_S = 5.0, 600.0, 0.3
_LARGEST_FILE = 40 * MEGABYTE


class ReceivedGo(Go):
    """With the moment at which it came, which may be well before it is read."""

    received_at: float


class Link:
    """Use it in a `with` block. After a drop it gives the notice `lost`, and greets the server again when it can.

    Attributes
    ----------
    study
        What the server tells anyone about its study.
    call
        What a group that is waiting for this participant says now.
    """

    def __init__(self, url: str, participant: str | None, client: Literal["desktop", "bot"], agent: str) -> None:
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise HerdlabError(f"{url}: an address looks like http://127.0.0.1:8000/")
        self._url = parts._replace(path=parts.path.rstrip("/") + "/", query="", fragment="").geturl()
        self._query = dict(parse_qsl(parts.query)) | ({"participant": participant} if participant else {})
        self._client, self._agent, self.call = client, agent, Call()
        self._given_key = dict(parse_qsl(parts.fragment)).get("key")
        self._inbox: queue.Queue[ServerMessage] = queue.Queue()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._socket: aiohttp.ClientWebSocketResponse | None = None

    def __enter__(self) -> Self:
        self._thread.start()
        try:
            self.study = self._first_contact()
            who = json.dumps([self.study.study, self._query or secrets.token_hex()])
            key = self._given_key or hmac.new(_own_secret(), who.encode(), "sha256").hexdigest()
            about = {"client": self._client, "agent": self._agent, "query": self._query}
            protocol = min(PROTOCOL, self.study.protocol)
            self._hello = validated(Hello, {"type": "hello", "protocol": protocol, "key": key} | about)
        except BaseException:
            self._close_loop()
            raise
        self._keeping = asyncio.run_coroutine_threadsafe(self._keep_connected(), self._loop)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        asyncio.run_coroutine_threadsafe(self._hang_up(), self._loop).result()
        self._close_loop()

    def send(self, message: Message) -> None:
        """Send a message, or drop it if the connection is down."""
        asyncio.run_coroutine_threadsafe(self._send(message), self._loop)

    def receive(self, wait_s: float = 0) -> ServerMessage | None:
        """The next message, if one comes in time. Being turned away is raised."""
        try:
            message = self._inbox.get(timeout=wait_s) if wait_s > 0 else self._inbox.get_nowait()
        except queue.Empty:
            return None
        match message:
            case Refused(text=text, code=code):
                raise HerdlabError(f"{text} {self.study.labels.code} {code}" if code else text)
            case Notice(type="replaced"):
                raise HerdlabError(self.study.labels.other_tab)
            case Notice(type="idle"):
                raise HerdlabError("the server closed the connection after a long time with no activity")
        return message

    def fetch(self, name: str) -> bytes:
        """One of the server's files."""
        return asyncio.run_coroutine_threadsafe(self._fetch(name), self._loop).result()

    def _first_contact(self) -> PublicStudy:
        deadline = time.monotonic() + _FIRST_CONTACT_S
        while True:
            try:
                return PublicStudy.model_validate_json(self.fetch("study.json"))
            except ValueError:
                raise HerdlabError(f"{self._url}: this is not a Herdlab study") from None
            except HerdlabError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(_RETRY_S)

    async def _fetch(self, name: str) -> bytes:
        if not (address := urljoin(self._url, name)).startswith(self._url):
            raise HerdlabError(f"{self._url}: it names a file on another server")
        try:
            async with aiohttp.request(
                "GET", address, raise_for_status=True, allow_redirects=False, timeout=aiohttp.ClientTimeout(30)
            ) as response:
                # A proxy that compresses a file does not say how long it is.
                content = bytearray()
                async for chunk in response.content.iter_any():
                    content += chunk
                    if len(content) > _LARGEST_FILE:
                        raise HerdlabError(f"{self._url}: this is not a Herdlab study")
                return bytes(content)
        except (aiohttp.ClientError, TimeoutError) as error:
            raise HerdlabError(f"{self._url}: no study answers there ({error or 'it took too long'})") from None

    async def _send(self, message: Message) -> None:
        if self._socket:
            with suppress(ConnectionError, aiohttp.ClientError):
                await self._socket.send_str(message.model_dump_json(exclude_defaults=True))

    async def _keep_connected(self) -> None:
        connected_at = time.monotonic()
        async with aiohttp.ClientSession() as session:
            while time.monotonic() - connected_at < _RETURN_S:
                with suppress(aiohttp.ClientError, OSError, TimeoutError):
                    async with session.ws_connect(f"{self._url}socket", max_msg_size=16 * MEGABYTE) as socket:
                        try:
                            await self._listen(socket)
                        finally:
                            self._socket, connected_at = None, time.monotonic()
                            self.call = Call()
                            self._inbox.put(Notice(type="lost"))
                await asyncio.sleep(_RETRY_S)
        self._inbox.put(Refused(text=f"{self._url}: the server did not come back; join again later"))

    async def _listen(self, socket: aiohttp.ClientWebSocketResponse) -> None:
        await socket.send_str(self._hello.model_dump_json(exclude_defaults=True))
        self._socket = socket
        while (received := await socket.receive(SILENCE_S)).type == aiohttp.WSMsgType.TEXT:
            try:
                message = server_messages.parse(received.data)
            except ValueError:
                message = Refused(text="This client and the server are different releases of Herdlab. Please upgrade.")
            match message:
                case None:
                    pass
                case Notice(type="ping"):
                    await self._send(Signal(type="pong"))
                case Call():
                    self.call = message
                case Go():
                    self._inbox.put(ReceivedGo(run=message.run, received_at=time.perf_counter()))
                case Refused() | Notice():
                    self._inbox.put(message)
                    await asyncio.Event().wait()
                case _:
                    self._inbox.put(message)

    async def _hang_up(self) -> None:
        others = asyncio.all_tasks() - {asyncio.current_task()}
        await asyncio.sleep(0.05)
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    def _close_loop(self) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


def _own_secret() -> bytes:
    """This computer's, from which each participant's key follows, so that the same command resumes."""
    path = platformdirs.user_config_path("herdlab", appauthor=False) / "join-secret-v1"
    if not path.exists():
        prepare_folder(path.parent)
        with writing(path), scratch_folder(path.parent) as scratch, suppress(FileExistsError):
            # Linked into place whole, so that two clients that start together end up with one secret.
            (scratch / "new").touch(0o600)
            (scratch / "new").write_text(secrets.token_hex())
            path.hardlink_to(scratch / "new")
    return path.read_bytes()
