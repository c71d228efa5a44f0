"""Acting on what the experimenter does to a study's folder while it is served."""

import asyncio
import logging
import os
from collections.abc import Collection, Iterator
from contextlib import AsyncExitStack, suppress
from pathlib import Path

from agents.errors import HerdlabError
from game.online.server.export_job import ExportJob
from game.online.server.people.roster import Entry
from game.online.server.study_server import StudyServer
from game.online.server_messages import Refused
from trials.files.text_files import read_text
from trials.participants.erasure import erasures_asked_for, finish_erasure
from trials.study.design.loading import STUDY_FILE
from trials.study.folders import FOLDERS, is_a_copy
from trials.study.ledgers.withdrawals import Withdrawals, read_withdrawals
from trials.study.records import read_record
from trials.study.status import outcome_of

_LISTING_EVERY_S, _DESKS_EVERY_S, _RETRY_AFTER_S = 1.0, 5.0, 5.0
_MOST_DESKS = 50
_Stamp = tuple[int, int] | None


class FolderWatcher:
    """Notices withdrawals, erasures, folders that come and go, and edits of the study.

    Attributes
    ----------
    notices
        What the experimenter should know.
    """

    def __init__(self, server: StudyServer, export: ExportJob) -> None:
        self._server, self._export, self._study = server, export, server.study
        self._parent = server.study.folder / FOLDERS[server.kind]
        self._withdrawals: Withdrawals | None = None
        self._listed: _Stamp = None
        self._listed_at = self._desks_read_at = self._failed_at = -float("inf")
        self._stamps = {name: _stamp_of(self._study.origin / name) for name in self._study.files()}
        recordings = (each for block in self._study.recordings.values() for each in block.values())
        self._recording_files = {name: each.files for each in recordings for name in each.files}
        self._lock = asyncio.Lock()
        self.notices: list[str] = []

    async def poll(self) -> None:
        """Catch up. When nothing has changed, this costs a look at a few files' times."""
        async with self._lock:
            try:
                self._notice_edits()
                await self._follow_withdrawals()
                await self._follow_folders()
            except Exception as error:
                self._failed_at = self._server.clock.seconds()
                self._server.faults.report("the study's folder", error)

    def _notice_edits(self) -> None:
        study = self._study
        edited = [name for name, stamp in self._stamps.items() if _stamp_of(study.origin / name) != stamp]
        with suppress(HerdlabError):
            edited += [STUDY_FILE] if read_text(study.folder / STUDY_FILE) != study.text else []
        advice = "has changed since the server started. Newcomers still get the old one: restart the server to use it."
        recorded = self._recording_files.keys() & edited
        notices = [f"{name} {advice}" for name in edited if name not in recorded]
        notices += self._notices_of_recordings({self._recording_files[name] for name in recorded})
        for notice in notices:
            if notice not in self.notices:
                logging.getLogger("herdlab").warning("%s", notice)
        self.notices = notices

    def _notices_of_recordings(self, touched: Collection[tuple[str, ...]]) -> Iterator[str]:
        """A recording is read when it is shown, so nobody gets an old one. An erased one's name may hold an ID."""
        gone = [files for files in touched if not all((self._study.origin / name).exists() for name in files)]
        advice = "Restart the server to plan newcomers' trials with the recordings as they are now."
        if gone:
            yield (
                f"{len(gone)} recording(s) have been deleted since the server started. "
                f"Whoever has yet to watch them, newcomers too, goes on without them. {advice}"
            )
        for log, *_ in sorted(files for files in touched if files not in gone):
            yield (
                f"{log} has changed since the server started. "
                f"If its rows differ, whoever has yet to watch it, newcomers too, goes on without it. {advice}"
            )

    async def _follow_withdrawals(self) -> None:
        server, listed = self._server, read_withdrawals(self._study.folder)
        if listed is self._withdrawals or server.clock.seconds() - self._failed_at < _RETRY_AFTER_S:
            return
        # An export that was begun before may have their data.
        await self._export.discard()
        for name in (each.participant for each in listed.withdrawals if each.kind == server.kind and each.participant):
            if (entry := server.roster.get(name)) and entry.state != "withdrawn":
                await self._withdraw(name)
        for name in erasures_asked_for(self._study.folder):
            await self._erase(name)
        self._withdrawals = listed

    async def _withdraw(self, name: str) -> None:
        if (visitor := self._server.visitors.get(name)) and visitor.flow:
            await self._server.leave(visitor, "withdraw")
        else:
            await self._read_again(name)

    async def _erase(self, name: str) -> None:
        server = self._server
        while visitor := server.visitors.get(name):
            if connection := visitor.connection:
                leaving = server.presenter.leaving(
                    outcome_of(visitor.record) if visitor.record else "withdrawn", visitor.claim
                )
                visitor.send(Refused(text=visitor.session.protocol.labels.withdrawn, **dict(leaving)))
                connection.close("erased", 1000)
                server.hang_up(visitor, "a player left")
            await server.release(visitor)
            await asyncio.sleep(0.02)
        async with server.admission.lock, server.groups.lock, AsyncExitStack() as held:
            partners = [
                each
                for each in server.visitors.values()
                if each.flow and each.record and each.record.group and name in each.record.group.members
            ]
            for each in partners:
                await held.enter_async_context(each.busy)
            await asyncio.to_thread(finish_erasure, self._study.folder, name)
            await asyncio.to_thread(server.identities.reload)
            server.roster.remove(name)
            server.groups.forget(name)
            server.faults.forget(name)
            for each in partners:
                each.session.record = await asyncio.to_thread(read_record, each.session.folder)
                server.groups.handle_arrival(each)

    async def _follow_folders(self) -> None:
        server, now = self._server, self._server.clock.seconds()
        if now - self._listed_at >= _LISTING_EVERY_S and (stamp := _stamp_of(self._parent)) != self._listed:
            self._listed, self._listed_at, known = stamp, now, server.roster.names()
            for name in await asyncio.to_thread(lambda: known ^ self._folder_names(known)):
                await self._read_again(name)
        if now - self._desks_read_at >= _DESKS_EVERY_S:
            self._desks_read_at = now
            for name in sorted(server.roster.at_a_desk)[-_MOST_DESKS:]:
                await self._read_again(name)

    def _folder_names(self, known: set[str]) -> set[str]:
        names = set(os.listdir(self._parent)) if self._parent.is_dir() else set()  # noqa: PTH208 - far quicker
        new = (self._parent / name for name in names - known if not name.startswith("."))
        return (names & known) | {path.name for path in new if path.is_dir() and not is_a_copy(path)}

    async def _read_again(self, name: str) -> None:
        """Someone who is connected keeps the roster up to date by themselves."""
        server, folder = self._server, self._parent / name
        if not folder.is_dir():
            server.roster.remove(name)
        elif name not in server.visitors:
            entry = await asyncio.to_thread(Entry.read, folder, self._study, server.kind, server.clock.now())
            if name not in server.visitors and entry != server.roster.get(name):
                server.roster.put(name, entry)


def _stamp_of(path: Path) -> _Stamp:
    try:
        return (found := path.stat()).st_mtime_ns, found.st_size
    except OSError:
        return None
