"""The study's own list of who withdrew, which holds whatever happens to their folders."""

import hashlib
import secrets
from collections.abc import Callable
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal

from filelock import FileLock
from pydantic import Field

from trials.files.names import ParticipantId
from trials.files.storage import replace_atomically, writing
from trials.files.text_files import read_versioned_json
from trials.files.validation import validated
from trials.sets.trial import Frozen
from trials.study.states import Kind

WITHDRAWALS_FILE = "withdrawals.json"
VERSION = 1


class Withdrawal(Frozen):
    """One person's. After an erasure only the digests are left, from which their ID cannot be read.

    Attributes
    ----------
    id_digest
        Of their ID, so that it cannot enrol again.
    enrolment_digest
        Of the time when they enrolled, which tells a copy of their folder from another person's with their ID.
    earned
        The outcome that they had reached before they withdrew, whose code they keep.
    erasing
        Whether an erasure has been asked for, and is not finished.
    """

    kind: Kind
    id_digest: str = ""
    enrolment_digest: str | None = None
    participant: ParticipantId | None = None
    at: str | None = None
    earned: str | None = None
    erasing: bool = False


class Withdrawals(Frozen):
    """The file."""

    format: Literal["herdlab-withdrawals"] = "herdlab-withdrawals"
    version: int = VERSION
    salt: str = Field(default_factory=lambda: secrets.token_hex(16))
    withdrawals: tuple[Withdrawal, ...] = ()

    def digest(self, text: str) -> str:
        """Letter case does not count, as it does not in every file system."""
        return hashlib.sha256(f"{self.salt}/{text.casefold()}".encode()).hexdigest()[:32]

    def find(self, kind: str, participant: str, enrolled_at: str | None = None) -> Withdrawal | None:
        """Someone's withdrawal. Without the time of an enrolment, any under that ID counts."""
        for each in self._by_id.get((kind, self.digest(participant)), ()) if self.withdrawals else ():
            if enrolled_at is None or each.enrolment_digest in (None, self.digest(enrolled_at)):
                return each
        return None

    @cached_property
    def _by_id(self) -> dict[tuple[str, str], list[Withdrawal]]:
        found: dict[tuple[str, str], list[Withdrawal]] = {}
        for each in self.withdrawals:
            found.setdefault((each.kind, each.id_digest), []).append(each)
        return found


_NONE = Withdrawals()


def read_withdrawals(study_folder: Path) -> Withdrawals:
    """A study's list. It is the same object for as long as the file is unchanged."""
    path = study_folder.absolute() / WITHDRAWALS_FILE
    try:
        found = path.stat()
    except OSError:
        return _NONE
    return _read(path, (found.st_ino, found.st_mtime_ns, found.st_size))


@lru_cache(maxsize=8)
def _read(path: Path, stamp: tuple[int, ...]) -> Withdrawals:
    return validated(Withdrawals, read_versioned_json(path, "herdlab-withdrawals", VERSION), path)


def note_withdrawal(
    study_folder: Path, kind: Kind, participant: str, enrolled_at: str | None, earned: str | None, erasing: bool = False
) -> None:
    """Add someone to the list. If they are on it, only `erasing` can change."""

    def changed(listed: Withdrawals) -> list[Withdrawal]:
        if found := listed.find(kind, participant, enrolled_at):
            update = {"erasing": True, "participant": participant} if erasing else {}
            return [each.model_copy(update=update) if each is found else each for each in listed.withdrawals]
        new = Withdrawal(
            kind=kind,
            id_digest=listed.digest(participant),
            enrolment_digest=enrolled_at and listed.digest(enrolled_at),
            participant=participant,
            at=datetime.now().astimezone().isoformat(timespec="seconds"),
            earned=earned,
            erasing=erasing,
        )
        return [*listed.withdrawals, new]

    _change(study_folder, changed)


def note_erased(study_folder: Path, participant: str) -> None:
    """Take someone's ID and time off the list, as the last step of an erasure."""
    nameless = {"participant": None, "at": None, "erasing": False}
    _change(
        study_folder,
        lambda listed: [
            each.model_copy(update=nameless) if each.participant == participant else each for each in listed.withdrawals
        ],
    )


def _change(study_folder: Path, changed: Callable[[Withdrawals], list[Withdrawal]]) -> None:
    path = study_folder / WITHDRAWALS_FILE
    with writing(path), FileLock(study_folder / ".withdrawals.lock"):
        # Past the cache, as two changes can fall within one tick of the file system's clock.
        before = _read.__wrapped__(path, ()) if path.exists() else Withdrawals()
        if (
            after := Withdrawals(salt=before.salt, withdrawals=tuple(changed(before)))
        ).withdrawals != before.withdrawals:
            replace_atomically(path, after.model_dump_json(indent=1))
            _read.cache_clear()
