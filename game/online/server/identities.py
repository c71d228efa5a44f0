"""Who a client is. An ID is owned by a secret key, and a recruiting service's ID stands in one file alone."""

import hashlib
import hmac
import re
import secrets
import threading
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field

from agents.errors import HerdlabError
from game.online.messages import Hello
from trials.files.names import participant_id
from trials.files.spreadsheets import csv_text, unguarded
from trials.files.storage import replace_atomically
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES, read_versioned_json
from trials.files.validation import validated
from trials.study.design.online import Online
from trials.study.records import FOLDERS, Kind

SERVER_FILE, RECRUITS_FILE = "server.json", "recruits.csv"
VERSION = 1
_RECRUIT_COLUMNS = ("participant", "recruit_id", "study_id", "session_id", "arrived_at", "version")
_RECRUIT_ID = re.compile(r"[A-Za-z0-9][\w.@-]{0,99}")
_LETTERS = "bcdfghjkmnpqrstvwxz"


class RefusalError(HerdlabError):
    """Someone is turned away, in words for them."""


class _Stored(BaseModel):
    """`keys` has each key's SHA-256, and the folder of the participant that it opens."""

    format: Literal["herdlab-server"] = "herdlab-server"
    version: int = VERSION
    secret: str = Field(default_factory=lambda: secrets.token_urlsafe(32), min_length=32)
    closed: bool = False
    keys: dict[str, str] = {}


@dataclass(frozen=True)
class Claim:
    """Who a client says it is. `proven` if its key has been seen with that ID."""

    participant: str
    key: str
    proven: bool
    recruit: tuple[str, str, str] | None = None


class Identities:
    """A study's keys and pseudonyms. Its methods write to the disk, and may be called from any thread."""

    def __init__(self, folder: Path, kind: Kind, online: Online) -> None:
        self._folder, self._prefix, self._online = folder, f"{FOLDERS[kind]}/", online
        self._lock, path = threading.Lock(), folder / SERVER_FILE
        self._stored = _Stored()
        if path.exists():
            self._stored = validated(_Stored, read_versioned_json(path, "herdlab-server", VERSION), path)
        self._recruits = _read_recruits(folder / RECRUITS_FILE)
        self._save()

    def token(self, purpose: str) -> str:
        """An unguessable word, which is the same for a purpose at every start."""
        return hmac.new(self._stored.secret.encode(), purpose.encode(errors="replace"), "sha256").hexdigest()[:32]

    @property
    def closed(self) -> bool:
        """Whether the experimenter has stopped enrolment."""
        return self._stored.closed

    def set_closed(self, closed: bool) -> None:
        """Stop enrolment, or start it again."""
        with self._lock:
            self._stored.closed = closed
            self._save()

    def claim(self, hello: Hello) -> Claim | None:
        """None if the link has no usable ID, and needs one."""
        known = self._stored.keys.get(key := self._digest(hello.key))
        if known is not None:
            return Claim(participant_id(known.removeprefix(self._prefix)), key, proven=True)
        query = {name.lower(): value.strip() for name, value in hello.query.items()}
        given = next((query[name.lower()] for name in self._online.id_parameters if name.lower() in query), None)
        if given is not None:
            recruit = given, query.get("study_id", ""), query.get("session_id", "")
            return Claim(self._pseudonym(given), key, False, recruit) if _RECRUIT_ID.fullmatch(given) else None
        if "participant" in query:
            try:
                return Claim(participant_id(query["participant"]), key, proven=False)
            except HerdlabError:
                return None
        return None if self._online.recruiter else Claim(self._pseudonym(key), key, proven=False)

    def bind(self, claim: Claim) -> None:
        """Give an ID to a key for good, as its participant is enrolled."""
        with self._lock:
            if claim.recruit and claim.participant not in self._recruits:
                # Read again, as the experimenter may have deleted or sorted it.
                self._recruits = _read_recruits(self._folder / RECRUITS_FILE)
                arrived = datetime.now().astimezone().isoformat(timespec="seconds")
                recruits = self._recruits | {
                    claim.participant: [claim.participant, *claim.recruit, arrived, str(VERSION)]
                }
                replace_atomically(self._folder / RECRUITS_FILE, csv_text([_RECRUIT_COLUMNS, *recruits.values()]))
                self._recruits = recruits
            # A key that was left by an enrolment that failed must not open the next one.
            own = self._prefix + claim.participant
            self._stored.keys = {key: who for key, who in self._stored.keys.items() if who != own} | {claim.key: own}
            self._save()

    def new_key(self, participant: str) -> str:
        """A further key for someone who has lost theirs."""
        key = secrets.token_urlsafe(32)
        with self._lock:
            self._stored.keys[self._digest(key)] = self._prefix + participant
            self._save()
        return key

    def recruit_id(self, claim: Claim) -> str:
        """The recruiting service's ID for someone, if they came from one."""
        return claim.recruit[0] if claim.recruit else self._recruits.get(claim.participant, ["", ""])[1]

    def _digest(self, key: str) -> str:
        return hashlib.sha256((self._prefix + key).encode()).hexdigest()

    def _pseudonym(self, given: str) -> str:
        """It ends in no number, so its cell is chosen by arrival."""
        return "R-" + "".join(_LETTERS[byte % len(_LETTERS)] for byte in bytes.fromhex(self.token(f"id/{given}"))[:10])

    def _save(self) -> None:
        replace_atomically(self._folder / SERVER_FILE, self._stored.model_dump_json(indent=1))
        (self._folder / SERVER_FILE).chmod(0o600)


def _read_recruits(path: Path) -> dict[str, list[str]]:
    if not path.exists():
        return {}
    table = read_table(path, lambda names: "recruit_id" in names, ", ".join(_RECRUIT_COLUMNS), MAX_SETTINGS_BYTES)
    rows = (dict(zip(table.columns, map(unguarded, row.cells), strict=False)) for row in table.rows())
    return {row.get("participant", ""): [row.get(name, "") for name in _RECRUIT_COLUMNS] for row in rows}
