"""A relay on loopback that delays what passes, and can cut it."""

import asyncio
import random
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit


class SlowLine:
    """Each way takes half the round trip, and up to half the jitter more. Order is kept, as TCP keeps it."""

    def __init__(self, url, round_trip_s=0.0, jitter_s=0.0):
        self._port, self._least, self._jitter = urlsplit(url).port, round_trip_s / 2, jitter_s / 2
        self._loop, self._writers, self._random = asyncio.new_event_loop(), [], random.Random(0)
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._stalled_until = 0.0

    def __enter__(self):
        self._thread.start()
        listening = asyncio.start_server(self._relay, "127.0.0.1", 0)
        self._server = asyncio.run_coroutine_threadsafe(listening, self._loop).result()
        self.url = f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}/"
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def stall(self, seconds):
        self._stalled_until = time.monotonic() + seconds

    def cut(self):
        for writer in list(self._writers):
            self._loop.call_soon_threadsafe(writer.transport.abort)

    async def _close(self):
        self._server.close()
        self.cut()
        await asyncio.sleep(0.05)
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others, timeout=2)

    async def _relay(self, near_reader, near_writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._port)
        self._writers += [near_writer, far_writer]
        await asyncio.gather(self._carry(near_reader, far_writer), self._carry(far_reader, near_writer))

    async def _carry(self, reader, writer):
        parcels = asyncio.Queue()

        async def deliver():
            while parcel := await parcels.get():
                await asyncio.sleep(max(parcel[0], self._stalled_until) - time.monotonic())
                if not writer.is_closing():
                    writer.write(parcel[1])
            writer.close()

        delivering = asyncio.create_task(deliver())
        with suppress(ConnectionError):
            while data := await reader.read(65536):
                parcels.put_nowait((time.monotonic() + self._least + self._random.uniform(0, self._jitter), data))
        parcels.put_nowait(None)
        await delivering
