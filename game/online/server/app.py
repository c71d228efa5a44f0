"""Starting and stopping the server, and the loops that keep it going."""

import asyncio
import gc
import logging
import os
import signal
import socket
import sys
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass

from aiohttp import web
from filelock import FileLock, Timeout

from agents.errors import HerdlabError
from game.online import messages
from game.online.server.admin import Admin
from game.online.server.export_job import ExportJob
from game.online.server.folder_watcher import FolderWatcher
from game.online.server.routes import web_application
from game.online.server.start_up import compile_trials
from game.online.server.study_server import StudyServer
from trials.files.storage import prepare_folder
from trials.participants.erasure import SERVER_LOCK
from trials.study.design.advice.recruiting import recruiting_doubts, texts_for_a_lab
from trials.study.design.loading import Study
from trials.study.folders import FOLDERS
from trials.study.unattended import warn_of_markers

_TICKING_S, _POLLING_S, _WATCHING_S = 0.005, 0.1, 0.25
_FILES_EACH, _FILES_SPARE = 5, 64
"""Someone in a trial has two sockets, a lock and a log that is open twice."""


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
        lock = FileLock(study.folder / SERVER_LOCK).acquire(timeout=2)
    except Timeout:
        raise HerdlabError(f"{study.folder}: another Herdlab is serving this study") from None
    with lock:
        for doubt in (*recruiting_doubts(study.protocol), *texts_for_a_lab(study.protocol)):
            logging.getLogger("herdlab").warning("Warning: %s", doubt)
        warn_of_markers(study.protocol)
        server = StudyServer(study, "pilot" if pilot else "participant")
        export = ExportJob(study.folder / FOLDERS[server.kind])
        watcher = FolderWatcher(server, export)
        admin = Admin(server, watcher, export)
        application = web_application(server, admin, _most_connections())
        runner = web.AppRunner(application, access_log=None, shutdown_timeout=2, keepalive_timeout=30)
        compile_trials(study)
        await watcher.poll()
        await runner.setup()
        loops = _start_loops(server, watcher)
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
                await asyncio.wait_for(server.stop(), 10)
            for loop in loops:
                loop.cancel()
            await export.discard()
            await runner.cleanup()


def _start_loops(server: StudyServer, watcher: FolderWatcher) -> list[asyncio.Task[None]]:
    """Each on its own, so that a slow disk in one holds up no other."""

    async def repeat(work: Callable[[], Awaitable[None] | None], pause_s: Callable[[], float]) -> None:
        while True:
            try:
                if waiting := work():
                    await waiting
            except Exception as error:
                server.faults.report("the server", error)
            await asyncio.sleep(pause_s())

    loops = (
        repeat(server.rooms.advance, lambda: _TICKING_S if server.rooms.seats else 4 * _TICKING_S),
        repeat(server.keep_time, lambda: _POLLING_S),
        repeat(server.groups.poll, lambda: _POLLING_S),
        repeat(watcher.poll, lambda: _WATCHING_S),
    )
    return list(map(asyncio.create_task, loops))


def _most_connections() -> int:
    """Raise the system's limit on open files as far as is needed. If it will not go so far, say what fits."""
    most = messages.MAX_CONNECTIONS
    if sys.platform != "win32":
        import resource

        needed, (soft, hard) = _FILES_SPARE + _FILES_EACH * most, resource.getrlimit(resource.RLIMIT_NOFILE)
        if soft != resource.RLIM_INFINITY and soft < needed:
            with suppress(ValueError, OSError):
                raised = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
                resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
                soft = raised
            if soft < needed:
                most = max((soft - _FILES_SPARE) // _FILES_EACH, 1)
                logging.getLogger("herdlab").warning(
                    "Warning: this system allows %d open files, so at most %d people can be connected at once. "
                    "For %d, raise the limit to %d (ulimit -n).",
                    *(soft, most, messages.MAX_CONNECTIONS, needed),
                )
    return most


def _stop_signals() -> list[signal.Signals]:
    """Also the closing of the terminal, unless `nohup` has asked to carry on."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    return numbers


def _give_way_to_ticks() -> None:
    """This thread keeps its share of a busy core, but no longer breaks into a tick each time that the disk wakes it."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def serve_until_stopped(study: Study, host: str, port: int, pilot: bool, ready: Callable[[Addresses], None]) -> None:
    """Serve until Ctrl-C, or the system asks the process to end."""

    async def main() -> None:
        stopped = asyncio.Event()
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(initializer=_give_way_to_ticks))
        async with serving(study, host, port, pilot) as addresses:
            # Collecting all that the imports left behind would hold up a tick or two.
            gc.collect()
            gc.freeze()
            # A tick lets other threads run several times, and must not wait the usual 5 ms after each.
            sys.setswitchinterval(0.0005)
            with suppress(NotImplementedError, RuntimeError):
                for number in _stop_signals():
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
