"""What the experimenter's page asks for. Its address holds the token."""

import asyncio
import hmac
import shutil
import statistics
import sys
import time
from asyncio.subprocess import DEVNULL, PIPE
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from aiohttp import web

from agents.errors import HerdlabError
from game.online.server.hall import Hall
from game.online.server.visitor import Visitor
from trials.files.storage import scratch_folder
from trials.study.records import FOLDERS, read_record
from trials.study.status import Progress, cells_of, progress_in, progress_of
from trials.study.steps import Asking, Ending, Playing

_STALE_S = 2.0


class Admin:
    """The handlers under `admin/TOKEN/`."""

    def __init__(self, hall: Hall) -> None:
        self._hall = hall
        self.token = hall.identities.token("admin")
        # Every folder is read once. After that only those of people who have been here since can change.
        self._progress = {each.participant: each for each in progress_in(hall.study) if each.kind == hall.kind}
        self._read_at, self._exporting = 0.0, asyncio.Lock()

    def check(self, request: web.Request) -> None:
        """Answer a wrong token as any unknown address is answered."""
        if not hmac.compare_digest(request.match_info["token"].encode(errors="replace"), self.token.encode()):
            raise web.HTTPNotFound

    async def state(self, request: web.Request) -> web.Response:
        """Who is where, the cells, the lobby and the rooms."""
        self.check(request)
        hall = self._hall
        if time.monotonic() - self._read_at > _STALE_S:
            self._read_at, changed, hall.departed = time.monotonic(), hall.departed, set()
            await asyncio.to_thread(self._refresh, changed, list(hall.visitors.values()))
        people = {name: _row(each) for name, each in self._progress.items()}
        for name, visitor in hall.visitors.items():
            people[name] = people.get(name, {"participant": name}) | self._live(visitor)
        late, ticks = sum(count for ms, count in hall.lateness.items() if ms >= 20), hall.lateness.total()
        return web.json_response(
            {
                "name": hall.study.protocol.name,
                "kind": hall.kind,
                "closed": hall.identities.closed,
                "cap": hall.study.protocol.online.max_participants,
                "people": list(people.values()),
                "cells": [asdict(cell) for cell in cells_of(hall.study, list(self._progress.values()))],
                "rooms": [
                    {
                        "run": room.number,
                        "title": room.step.title,
                        "players": [each.name for each in room.players.values()],
                    }
                    for room in dict.fromkeys(room for room, _ in hall.rooms.values())
                ],
                "ticks": {"all": ticks, "late": late, "latest_ms": max(hall.lateness, default=0)},
                "faults": hall.faults,
            }
        )

    async def room(self, request: web.Request) -> web.Response:
        """One room's field."""
        self.check(request)
        for room, _ in self._hall.rooms.values():
            if str(room.number) == request.match_info["run"]:
                names = {seat: each.name for seat, each in room.players.items()}
                return web.json_response(room.start() | {"names": names})
        return web.json_response(None)

    async def enrolment(self, request: web.Request) -> web.Response:
        """Close enrolment, or open it again. Those who have begun go on."""
        self.check(request)
        await asyncio.to_thread(self._hall.identities.set_closed, request.match_info["change"] == "close")
        return web.json_response({"closed": self._hall.identities.closed})

    async def link(self, request: web.Request) -> web.Response:
        """A new key for a participant who has lost theirs."""
        self.check(request)
        if (name := request.match_info["participant"]) not in self._progress:
            raise web.HTTPNotFound
        return web.json_response({"key": await asyncio.to_thread(self._hall.identities.new_key, name)})

    async def export(self, request: web.Request) -> web.Response:
        """The tidy export with the answers, as a zip file."""
        self.check(request)
        hall = self._hall
        async with self._exporting:
            with scratch_folder(hall.study.folder) as scratch:
                # In a process of its own, as reading every log would hold up the ticks.
                source, out = hall.study.folder / FOLDERS[hall.kind], scratch / "export"
                command = ("-m", "herdlab", "export", "--answers", "--out", out, "--", source)
                process = await asyncio.create_subprocess_exec(
                    sys.executable, "-P", *command, stdout=DEVNULL, stderr=PIPE
                )
                if (said := (await process.communicate())[1]) and process.returncode:
                    raise web.HTTPConflict(text=said.decode(errors="replace"))
                archive = await asyncio.to_thread(shutil.make_archive, str(out), "zip", out)
                content = await asyncio.to_thread(Path(archive).read_bytes)
        headers = {"Content-Disposition": 'attachment; filename="herdlab-export.zip"'}
        return web.Response(body=content, content_type="application/zip", headers=headers)

    def _refresh(self, departed: set[str], visitors: list[Visitor]) -> None:
        study, found = self._hall.study, {}
        for name in departed:
            with suppress(HerdlabError):
                found[name] = progress_of(read_record(study.folder / FOLDERS[self._hall.kind] / name), study)
        found |= {each.name: progress_of(each.record, study) for each in visitors if each.record}
        self._progress = self._progress | found

    def _live(self, visitor: Visitor) -> dict[str, Any]:
        step, trips = visitor.step, visitor.line.round_trips_ms[-10:] if visitor.line else []
        where = step.heading if isinstance(step, Asking) else (step.title or "Reading") if step else "Arriving"
        if isinstance(step, Playing):
            where += (
                ": playing"
                if visitor.playing
                else ": waiting for partners"
                if visitor.ready_since
                else ": ready screen"
            )
        live = {
            "where": "Lobby" + " (tab hidden)" * (not visitor.visible) if visitor.lobby_since else where,
            "online": visitor.line is not None and not isinstance(step, Ending),
            "waited_s": visitor.lobby_since and round(time.monotonic() - visitor.lobby_since),
            "client": visitor.hello.client,
            "round_trip_ms": round(statistics.median(trips)) if trips else None,
        }
        if visitor.name in self._hall.rooms:
            room, seat = self._hall.rooms[visitor.name]
            live |= room.client(seat).model_dump(include={"frame_rate_hz", "substituted_inputs"})
        return live


def _row(progress: Progress) -> dict[str, Any]:
    return {name: value for name, value in asdict(progress).items() if name != "folder"}
