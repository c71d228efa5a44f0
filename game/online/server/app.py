"""The web server: its addresses, its guards, and starting and stopping it."""

import asyncio
import gc
import os
import signal
import socket
import sys
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import Future
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

from aiohttp import web
from filelock import FileLock, Timeout

from agents.errors import HerdlabError
from game.online import messages
from game.online.server.admin import Admin
from game.online.server.files import served_files
from game.online.server.hall import Hall
from game.online.server.line import Line
from trials.files.storage import prepare_folder
from trials.runs.run import rehearse
from trials.study.design.loading import Study
from trials.study.design.plan import make_plan
from trials.study.groups import Group

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache, private",
    "Server": "Herdlab",
}


@dataclass(frozen=True)
class Addresses:
    """The link for participants, and the experimenter's own."""

    url: str
    admin_url: str


@asynccontextmanager
async def serving(study: Study, host: str, port: int, pilot: bool) -> AsyncIterator[Addresses]:
    """Serve a study for the length of a block. Port 0 takes any that is free."""
    prepare_folder(study.folder)
    try:
        lock = FileLock(study.folder / ".server.lock").acquire(timeout=2)
    except Timeout:
        raise HerdlabError(f"{study.folder}: another Herdlab is serving this study") from None
    with lock:
        hall = Hall(study, "pilot" if pilot else "participant")
        admin = Admin(hall)
        runner = web.AppRunner(_application(hall, admin), access_log=None, shutdown_timeout=2, keepalive_timeout=30)
        _compile(study)
        await runner.setup()
        clocks = [asyncio.create_task(hall.keep_time()), asyncio.create_task(hall.keep_matching())]
        try:
            try:
                await web.TCPSite(runner, host, port, backlog=1024).start()
            except (OSError, UnicodeError) as error:
                cause = (
                    os.strerror(error.errno or 0) if isinstance(error, OSError) and (error.errno or 0) > 0 else error
                )
                raise HerdlabError(
                    f"cannot listen on {host}, port {port}: {cause}; choose another --port or --host"
                ) from None
            shown = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
            url = f"http://{shown}:{runner.addresses[0][1]}/"
            yield Addresses(url, f"{url}admin/{admin.token}/")
        finally:
            for site in runner.sites:
                await site.stop()
            with suppress(TimeoutError):
                await asyncio.wait_for(hall.stop(), 10)
            for clock in clocks:
                clock.cancel()
            await runner.cleanup()


def serve_until_stopped(study: Study, host: str, port: int, pilot: bool, ready: Callable[[Addresses], None]) -> None:
    """Serve until Ctrl-C, or the system asks the process to end."""

    async def main() -> None:
        stopped = asyncio.Event()
        async with serving(study, host, port, pilot) as addresses:
            # Collecting all that the imports left behind would hold up a tick or two.
            gc.collect()
            gc.freeze()
            # A tick lets other threads run several times, and must not wait the usual 5 ms after each.
            sys.setswitchinterval(0.0005)
            with suppress(NotImplementedError, RuntimeError):
                for number in (signal.SIGINT, signal.SIGTERM):
                    asyncio.get_running_loop().add_signal_handler(number, stopped.set)
            ready(addresses)
            await stopped.wait()

    with suppress(KeyboardInterrupt):
        if not _a_loop_is_running():
            asyncio.run(main())
            return
        with serving_beside(study, host, port, pilot) as addresses:
            ready(addresses)
            threading.Event().wait()


def _a_loop_is_running() -> bool:
    """As in a notebook."""
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False


@contextmanager
def serving_beside(study: Study, host: str, port: int, pilot: bool) -> Iterator[Addresses]:
    """Serve on another thread for the length of a block."""
    started: Future[Addresses] = Future()
    stopped: Future[None] = Future()

    async def main() -> None:
        try:
            async with serving(study, host, port, pilot) as addresses:
                started.set_result(addresses)
                await asyncio.wrap_future(stopped)
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)

    thread = threading.Thread(target=lambda: asyncio.run(main()), daemon=True)
    thread.start()
    try:
        yield started.result()
    finally:
        stopped.set_result(None)
        thread.join()


def _compile(study: Study) -> None:
    """One trial of each kind is rehearsed, as a cold compile would stop every room for seconds."""
    kinds = {}
    for cell in range(len(study.protocol.conditions) or 1):
        for trial in make_plan(study, "rehearsal", cell, with_person=True):
            for setup in (trial.setup, Group.of([], []).setup_of(trial)):
                kinds[setup.population, *(seat.herder for seat in setup.seats)] = setup
    for setup in kinds.values():
        rehearse(setup)


def _application(hall: Hall, admin: Admin) -> web.Application:
    files = served_files(hall)

    def file(request: web.Request, name: str) -> web.Response:
        if name not in files:
            raise web.HTTPNotFound
        content, media_type, tag = files[name]
        headers = {"ETag": f'"{tag}"', "Content-Type": media_type}
        if tag in request.headers.get("If-None-Match", ""):
            return web.Response(status=304, headers=headers)
        return web.Response(body=content, headers=headers)

    async def page(request: web.Request) -> web.Response:
        name = request.match_info["name"] or "index.html"
        return file(request, "" if name == "admin.html" else name)

    async def admin_page(request: web.Request) -> web.Response:
        admin.check(request)
        return file(request, "admin.html")

    async def socket_of(request: web.Request) -> web.StreamResponse:
        _check_origin(request)
        if len(hall.lines) >= messages.MAX_CONNECTIONS:
            raise web.HTTPServiceUnavailable
        connection = web.WebSocketResponse(max_msg_size=messages.MAX_MESSAGE_BYTES, compress=False, timeout=1)
        await connection.prepare(request)
        await hall.serve(Line(connection, request.transport))
        return connection

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    application = web.Application(client_max_size=1024)
    application.on_response_prepare.append(add_headers)
    application.add_routes(
        [
            web.get("/socket", socket_of),
            web.get("/admin/{token}/", admin_page),
            web.get("/admin/{token}/state", admin.state),
            web.get("/admin/{token}/rooms/{run}", admin.room),
            web.get("/admin/{token}/export.zip", admin.export),
            web.post("/admin/{token}/enrolment/{change:close|open}", admin.enrolment),
            web.post("/admin/{token}/links/{participant}", admin.link),
            web.get("/{name:.*}", page),
        ]
    )
    return application


def _check_origin(request: web.Request) -> None:
    """Another site's page must not open a socket here. A client that is no browser sends no origin."""
    if (origin := request.headers.get("Origin")) is not None:
        with suppress(ValueError):
            if urlsplit(origin).netloc.lower() == request.host.lower():
                return
        raise web.HTTPForbidden
