"""What the experimenter's page asks for. Its address holds the token."""

import asyncio
import hmac
import statistics
from contextlib import suppress
from typing import Any

from aiohttp import web

from agents.errors import HerdlabError
from game.online.admin_messages import CellRow, Overview, PersonRow, RoomRow, RoomView
from game.online.server.export_job import ExportJob
from game.online.server.folder_watcher import FolderWatcher
from game.online.server.people.visitor import Visitor
from game.online.server.study_server import StudyServer
from game.online.server_messages import Sent
from trials.participants.filling import removed_cells
from trials.study.design.advice.recruiting import texts_for_a_lab
from trials.study.status import counted_cells
from trials.study.steps import Asking, Playing, Watching

MOST_LISTED = 100
"""Of those who are not connected. Any other is found by their ID."""
_CATCH_UP_S, _CHUNK_BYTES = 1.0, 2**20


class Admin:
    """The handlers under `admin/TOKEN/`."""

    def __init__(self, server: StudyServer, watcher: FolderWatcher, export: ExportJob) -> None:
        self._server, self._watcher, self._export = server, watcher, export
        self.token = server.identities.token("admin")
        self._doubts = [f"In study.toml, {doubt}." for doubt in texts_for_a_lab(server.study.protocol)]

    def check(self, request: web.Request) -> None:
        """Answer a wrong token as any unknown address is answered."""
        if not hmac.compare_digest(request.match_info["token"].encode(errors="replace"), self.token.encode()):
            raise web.HTTPNotFound

    async def state(self, request: web.Request) -> web.Response:
        """Who is where, the cells, the lobby and the rooms."""
        await self._catch_up(request)
        server = self._server
        names = [*server.visitors, *(entry.progress.folder.name for entry in server.roster.latest(MOST_LISTED))]
        rooms = [
            RoomRow(run=number, title=room.step.title, players=[each.name for each in room.players.values()])
            for room, number in server.rooms.numbers.items()
        ]
        cells = [*counted_cells(server.study, server.roster.tallies), *removed_cells(server.roster.tallies).values()]
        overview = Overview(
            name=server.study.protocol.name,
            kind=server.kind,
            closed=server.identities.closed,
            full=server.admission.is_full,
            cap=server.study.protocol.online.max_participants,
            enrolled=len(server.roster),
            people=[self._row(name) for name in dict.fromkeys(names)],
            cells=[CellRow(**vars(cell)) for cell in cells],
            rooms=rooms,
            ticks=server.rooms.lateness.summary(server.clock.seconds()),
            export=self._export.progress,
            notices=[*self._watcher.notices, *self._doubts],
            faults=server.faults.lines(),
        )
        return _response(overview)

    async def find(self, request: web.Request) -> web.Response:
        """One person, by their ID or the recruiter's. That comes in the body, which no proxy logs."""
        await self._catch_up(request)
        name = self._server.identities.find((await request.read()).decode(errors="replace"))
        return _response(self._row(name) if name else None)

    async def room(self, request: web.Request) -> web.Response:
        """One room's field."""
        self.check(request)
        for room, number in self._server.rooms.numbers.items():
            if str(number) == request.match_info["run"]:
                names = {str(seat): each.name for seat, each in room.players.items()}
                return _response(RoomView(**dict(room.start()) | {"run": number}, names=names))
        return _response(None)

    async def enrolment(self, request: web.Request) -> web.Response:
        """Close enrolment, or open it again. Those who have begun go on."""
        self.check(request)
        async with self._server.admission.lock:
            await asyncio.to_thread(self._server.identities.set_closed, request.match_info["change"] == "close")
        return web.json_response({"closed": self._server.identities.closed})

    async def link(self, request: web.Request) -> web.Response:
        """A new key for a participant who has lost theirs."""
        await self._catch_up(request)
        async with self._server.admission.lock:
            if not (name := self._server.identities.find(request.match_info["participant"])):
                raise web.HTTPNotFound
            return web.json_response({"key": await asyncio.to_thread(self._server.identities.new_key, name)})

    async def start_export(self, request: web.Request) -> web.Response:
        """Begin the export. The state says how far it is."""
        await self._catch_up(request)
        await self._export.start()
        return _response(self._export.progress)

    async def export(self, request: web.Request) -> web.StreamResponse:
        """The tidy export with the answers, as a zip file."""
        await self._catch_up(request)
        try:
            archive = await self._export.archive()
        except HerdlabError as error:
            raise web.HTTPConflict(text=str(error)) from None
        response = web.StreamResponse(headers={"Content-Disposition": 'attachment; filename="herdlab-export.zip"'})
        response.content_type, response.content_length = "application/zip", archive.stat().st_size
        try:
            with archive.open("rb") as file:
                await response.prepare(request)
                while chunk := await asyncio.to_thread(file.read, _CHUNK_BYTES):
                    await response.write(chunk)
        finally:
            await self._export.discard()
        return response

    async def _catch_up(self, request: web.Request) -> None:
        """With what was done to the folder a moment ago, unless that takes long."""
        self.check(request)
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.shield(self._watcher.poll()), _CATCH_UP_S)

    def _row(self, name: str) -> PersonRow:
        entry, visitor = self._server.roster.get(name), self._server.visitors.get(name)
        stored = vars(entry.progress) | {"state": entry.state} if entry else {}
        return PersonRow(**stored | (self._live(visitor) if visitor else {}) | {"participant": name})

    def _live(self, visitor: Visitor) -> dict[str, Any]:
        connection, now = visitor.connection, self._server.clock.seconds()
        trips = connection.round_trips_ms[-10:] if connection else []
        live = {
            "where": _where(visitor) + ("" if visitor.visible else " (tab hidden)"),
            "online": visitor.is_present,
            "waited_s": None if visitor.lobby_since is None else round(now - visitor.lobby_since),
            "client": visitor.hello.client,
            "round_trip_ms": round(statistics.median(trips)) if trips else None,
        }
        if seated := self._server.rooms.seats.get(visitor.name):
            live |= seated[0].client(seated[1]).model_dump(include={"frame_rate_hz", "substituted_inputs"})
        return live


def _where(visitor: Visitor) -> str:
    if visitor.lobby_since is not None:
        return "Lobby"
    match step := visitor.step:
        case None:
            return "Arriving"
        case Asking():
            return step.heading
        case Watching():
            return f"{step.title}: {'watching' if visitor.showing else 'ready screen'}"
        case Playing() if visitor.playing:
            return f"{step.title}: playing"
        case Playing():
            return f"{step.title}: {'ready screen' if visitor.ready_since is None else 'waiting for partners'}"
    return step.title or "Reading"


def _response(content: Sent | None) -> web.Response:
    return web.json_response(text=content.model_dump_json() if content else "null")
