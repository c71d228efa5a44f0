"""Letting people in: who may come, and giving each newcomer a place."""

import asyncio
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from game.online import messages
from game.online.messages import Hello
from game.online.server.people import releases
from game.online.server.people.clock import Clock
from game.online.server.people.faults import RefusalError
from game.online.server.people.identities import Claim, Identities
from game.online.server.people.placement import cell_for_a_newcomer
from game.online.server.people.roster import Entry, Roster
from game.online.server.people.visitor import Visitor
from trials.study.design.loading import Study
from trials.study.folders import FOLDERS
from trials.study.ledgers.attendance import Attendance
from trials.study.ledgers.withdrawals import read_withdrawals
from trials.study.records import ParticipantRecord
from trials.study.session import Session
from trials.study.states import Kind

Result = TypeVar("Result")


class Admission:
    """The door of a study.

    Attributes
    ----------
    visitors
        Everyone who has been let in, and whose folder is not yet closed again.
    lock
        Held to enrol someone, to open a folder, or to change the study's own files.
    """

    def __init__(self, study: Study, kind: Kind, roster: Roster, identities: Identities, clock: Clock) -> None:
        self._study, self._kind, self._labels = study, kind, study.protocol.labels
        self._roster, self._identities, self._clock = roster, identities, clock
        self.visitors: dict[str, Visitor] = {}
        self.lock = asyncio.Lock()

    def claim(self, hello: Hello) -> Claim:
        """Who a client says it is."""
        if hello.protocol not in (messages.PROTOCOL, messages.STANDARD_FIELD_PROTOCOL):
            raise RefusalError("This client and the server are different releases of Herdlab. Reload, or upgrade.")
        self.check_the_release(hello)
        if hello.client == "bot" and self._kind != "pilot":
            raise RefusalError("Only a server that was started with --pilot accepts bots.")
        if (claim := self._identities.claim(hello)) is None:
            raise RefusalError(self._labels.id_missing)
        return claim

    @cached_property
    def _needs(self) -> set[releases.Need]:
        return releases.needs_of_study(self._study)

    def check_the_release(self, hello: Hello, record: ParticipantRecord | None = None) -> None:
        """Refuse a client that would show the study wrongly, or the trials that are left in someone's record."""
        if releases.is_of_an_earlier_release(hello):
            releases.refuse_for(releases.needs_of_record(record) if record else self._needs, hello)

    def let_in(self, claim: Claim, hello: Hello) -> Visitor:
        """The visitor for a claim, who may be here already in another tab."""
        name, present = claim.participant, self.visitors.get(claim.participant)
        has_begun = self._roster.spelling_of(name) or (self._study.folder / FOLDERS[self._kind] / name).exists()
        withdrawal = read_withdrawals(self._study.folder).find(self._kind, name)
        if withdrawal and (withdrawal.erasing or not has_begun):
            raise RefusalError(self._labels.withdrawn, withdrawal.earned or "withdrawn")
        if not hello.fit:
            raise RefusalError(self._labels.unfit_device, None if has_begun else "device")
        if not has_begun:
            self._free_cell(name)
        # Before consent an ID is nobody's, so a second browser takes it over only once the first has gone.
        is_taken = present.claim.key != claim.key if present else has_begun
        if is_taken and not claim.proven:
            raise RefusalError(self._labels.id_taken)
        if present is None:
            session = Session(self._study, name, self._kind, even_if_over=True)
            session.bot = (hello.agent or "bot") if hello.client == "bot" else None
            present = self.visitors[name] = Visitor(claim, hello, session, saved_at=self._clock.seconds())
        present.claim = claim
        return present

    async def note_return(self, claim: Claim) -> None:
        """Store the recruiter's IDs of a later part of the study."""
        if claim.proven and claim.recruit:
            async with self.lock:
                if self._roster.get(claim.participant):
                    await asyncio.to_thread(self._identities.note_arrival, claim, is_new=False)

    async def enrol(self, visitor: Visitor, enrolling: Callable[[], Result]) -> Result:
        """Give a newcomer a place, and do what stores it. One at a time, so that no two get the same place."""
        session = visitor.session

        def store() -> tuple[Result, Entry]:
            self._identities.note_arrival(visitor.claim, is_new=True)
            return enrolling(), Entry.of(session.enrolled_record, self._study, self._clock.now(), present=True)

        async with self.lock:
            if self._roster.spelling_of(visitor.name):
                raise RefusalError(self._labels.id_taken)
            session.cell = self._free_cell(visitor.name)
            session.attendance = Attendance(last_seen=self._clock.now(), present=True, keys=(visitor.claim.key,))
            result, entry = await asyncio.to_thread(store)
            self._roster.put(visitor.name, entry)
        return result

    @property
    def is_full(self) -> bool:
        """Whether a newcomer would find no place."""
        return self._cell_for("") is None

    def _free_cell(self, name: str) -> int:
        if self._identities.closed or (cell := self._cell_for(name)) is None:
            raise RefusalError(self._labels.closed, "closed")
        return cell

    def _cell_for(self, name: str) -> int | None:
        self._roster.abandon_overdue(self._clock.now())
        unmatched = Counter(
            cell - 1
            for each in self.visitors.values()
            if each.is_present and (record := each.record) and not (record.group or each.is_being_grouped)
            if each.visible or each.lobby_since is None
            if (entry := self._roster.get(each.name)) and (cell := entry.progress.cell)
        )
        return cell_for_a_newcomer(self._study.protocol, name, self._roster.places_held(), unmatched)
