"""Everyone who has enrolled, held in memory, so that no arrival has to look at the other people's folders."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from pathlib import Path

from agents.errors import HerdlabError
from trials.participants.filling import cell_key
from trials.study.design.loading import Study
from trials.study.ledgers.attendance import read_attendance
from trials.study.records import ParticipantRecord, read_record
from trials.study.states import MEANINGS, Kind, Meaning, State, Tally
from trials.study.status import CellKey, Progress, abandoned_from, damaged, progress_of, state_of


@dataclass(frozen=True)
class Entry:
    """One person's.

    Attributes
    ----------
    abandoned_from
        When they will count as abandoned, if they are away.
    keys
        The digests of the keys that open their ID.
    next_with_the_group
        The place in their group's plan of their next trial in it. It is infinite when they have played all.
    """

    progress: Progress
    state: State
    abandoned_from: datetime | None = None
    keys: tuple[str, ...] = ()
    next_with_the_group: float = 0

    @classmethod
    def of(cls, record: ParticipantRecord, study: Study, now: datetime, present: bool | None = None) -> "Entry":
        """The entry that a record gives."""
        online = study.protocol.online
        state = state_of(record, online, present, now)
        deadline = abandoned_from(record, online) if state == "interrupted" else None
        keys = record.attendance.keys if record.attendance else ()
        return cls(progress_of(record, study, state), state, deadline, keys, _next_with_the_group(record))

    @classmethod
    def of_damage(cls, folder: Path, kind: Kind, error: Exception, study: Study) -> "Entry":
        """Their keys still let them in, so that they can be told and given a code."""
        progress = damaged(folder, kind, error, study)
        try:
            keys = attendance.keys if (attendance := read_attendance(folder)) else ()
        except HerdlabError:
            keys = ()
        return cls(progress, "withdrawn" if progress.state == "withdrawn" else "damaged", keys=keys)

    @classmethod
    def read(cls, folder: Path, study: Study, kind: Kind, now: datetime) -> "Entry":
        """The entry of someone who is not connected."""
        try:
            return cls.of(read_record(folder), study, now)
        except HerdlabError as error:
            return cls.of_damage(folder, kind, error, study)


def _next_with_the_group(record: ParticipantRecord) -> float:
    if record.group is None:
        return 0
    following = next((trial.identity for trial in record.remaining if trial.is_with_the_group), None)
    return next((place for place, trial in enumerate(record.group.plan) if trial.identity == following), math.inf)


class Roster:
    """The entries and their counts. No method takes longer as it grows. Only the event loop may use it.

    Attributes
    ----------
    tallies
        How many have finished, are in progress and are lost, by cell.
    at_a_desk
        Those in progress whom no server has timed, and whose folders may therefore change at any moment.
    """

    def __init__(self) -> None:
        self.tallies: Counter[tuple[CellKey, Tally]] = Counter()
        self.at_a_desk: set[str] = set()
        self._entries: dict[str, Entry] = {}
        self._by_lower_case: dict[str, str] = {}
        self._by_key: dict[str, str] = {}
        self._deadlines: list[tuple[datetime, str]] = []

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, name: str) -> Entry | None:
        """None for someone who has no folder."""
        return self._entries.get(name)

    def names(self) -> set[str]:
        """Everyone's. This is the one thing that does take longer."""
        return set(self._entries)

    def meaning_for(self, name: str) -> Meaning:
        """What follows from someone's state."""
        return MEANINGS[entry.state if (entry := self.get(name)) else "deleted"]

    def spelling_of(self, name: str) -> str | None:
        """The ID that someone has, which is this one in any letter case."""
        return self._by_lower_case.get(name.casefold())

    def owner_of(self, key_digest: str) -> str | None:
        """Whom a key lets in."""
        return self._by_key.get(key_digest)

    def latest(self, count: int) -> Iterator[Entry]:
        """The entries that changed last, the newest first."""
        return islice(reversed(self._entries.values()), count)

    def places_held(self) -> Counter[int]:
        """How many people fill each cell, from 0. Those who fit none are under -1, and so count towards the cap."""
        held: Counter[int] = Counter()
        for (cell, tally), count in self.tallies.items():
            held[cell - 1 if isinstance(cell, int) else -1] += count if tally != "lost" else 0
        return held

    def put(self, name: str, entry: Entry) -> None:
        """Add someone, or bring them up to date."""
        before = self.get(name)
        self.remove(name)
        self._entries[name], self._by_lower_case[name.casefold()] = entry, name
        self._by_key |= dict.fromkeys(entry.keys, name)
        self._count(entry, 1)
        if entry.abandoned_from and not (before and before.abandoned_from == entry.abandoned_from):
            heapq.heappush(self._deadlines, (entry.abandoned_from, name))
        if not entry.keys and MEANINGS[entry.state].tally == "in_progress":
            self.at_a_desk.add(name)

    def remove(self, name: str) -> None:
        """Forget someone whose folder is gone."""
        if entry := self._entries.pop(name, None):
            self._by_lower_case.pop(name.casefold(), None)
            self.at_a_desk.discard(name)
            self._count(entry, -1)
            for key in entry.keys:
                self._by_key.pop(key, None)

    def abandon_overdue(self, now: datetime) -> None:
        """Free the places of those who have been away too long."""
        while self._deadlines and self._deadlines[0][0] <= now:
            deadline, name = heapq.heappop(self._deadlines)
            if (entry := self.get(name)) and entry.abandoned_from == deadline:
                progress = replace(entry.progress, state="abandoned")
                self.put(name, replace(entry, progress=progress, state="abandoned", abandoned_from=None))

    def _count(self, entry: Entry, change: int) -> None:
        if cell := cell_key(entry.progress):
            self.tallies[cell, MEANINGS[entry.state].tally] += change
