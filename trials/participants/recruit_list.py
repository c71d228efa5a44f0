"""The one file that holds the recruiting service's IDs."""

import re
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from trials.files.spreadsheets import csv_text, unguarded
from trials.files.storage import append_durably, replace_atomically
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.participants.server_file import SERVER_FILE, read_server_file

RECRUITS_FILE, BONUSES_FILE = "recruits.csv", "bonuses.csv"
VERSION = 1
RECRUIT_ID = re.compile(r"[A-Za-z0-9][\w.@-]{0,99}")
PROLIFIC_ID = re.compile(r"[0-9a-f]{24}", re.IGNORECASE)
_COLUMNS = ("participant", "recruit_id", "study_id", "session_id", "arrived_at", "version")
_MOST_ROWS_EACH, _MOST_LOST_ZEROS = 50, 6


class Recruit(NamedTuple):
    """What a recruiting service's link says. Each part of a study in several parts has its own two other IDs."""

    recruit_id: str
    study_id: str = ""
    session_id: str = ""


class RecruitList:
    """The file, with a row for each part that someone came to. Adding a row does not depend on how many there are."""

    def __init__(self, path: Path) -> None:
        self._path, self._columns, self._is_as_written = path, list(_COLUMNS), False
        self._stamp: tuple[int, int] | None = None
        self._rows: dict[str, list[dict[str, str]]] = {}
        self._read()

    def recruit_id(self, participant: str) -> str:
        """Empty for someone who came from no service."""
        return rows[0].get("recruit_id", "") if (rows := self._rows.get(participant)) else ""

    def recruit_ids(self) -> dict[str, str]:
        """Everyone's, by participant."""
        return {participant: self.recruit_id(participant) for participant in self._rows if participant}

    def add(self, participant: str, recruit: Recruit) -> None:
        """Store an arrival, unless it is there."""
        if self._stamp != self._stamp_now():
            # The experimenter has sorted, edited or deleted it, or someone was erased.
            self._read()
        own = self._rows[participant]
        if len(own) >= _MOST_ROWS_EACH or any(recruit._asdict().items() <= row.items() for row in own):
            return
        arrived = datetime.now().astimezone().isoformat(timespec="seconds")
        new = dict(zip(_COLUMNS, (participant, *recruit, arrived, str(VERSION)), strict=True))
        if self._is_as_written:
            append_durably(self._path, csv_text([self._cells(new)], for_people=False))
        else:
            rows = [*(row for each in self._rows.values() for row in each), new]
            replace_atomically(self._path, csv_text([self._columns, *map(self._cells, rows)]))
        own.append(new)
        self._stamp, self._is_as_written = self._stamp_now(), True

    def _cells(self, row: dict[str, str]) -> list[str]:
        return [row.get(name, "") for name in self._columns]

    def _stamp_now(self) -> tuple[int, int] | None:
        return (found.st_mtime_ns, found.st_size) if self._path.exists() and (found := self._path.stat()) else None

    def _read(self) -> None:
        stamp, columns, rows = self._stamp_now(), list(_COLUMNS), defaultdict(list)
        if stamp:
            table = read_table(
                self._path, {"participant", "recruit_id"}.issubset, ", ".join(_COLUMNS), MAX_SETTINGS_BYTES
            )
            # A column that the experimenter has added is kept.
            columns += [name for name in table.columns if name and name not in columns]
            for row in table.rows():
                cells = dict(zip(table.columns, map(unguarded, row.cells), strict=False))
                rows[cells.get("participant", "")].append(cells)
        content = self._path.read_bytes() if stamp else b""
        self._is_as_written = content.startswith(csv_text([columns]).encode()) and content.endswith(b"\n")
        self._stamp, self._columns, self._rows = stamp, columns, rows


def recruit_ids_in(study_folder: Path) -> dict[str, str]:
    """Everyone's ID by their pseudonym, from the list and from any like `recruits-2.csv` that another server made."""
    found: dict[str, str] = {}
    for path in sorted(study_folder.glob("recruits*.csv"), key=lambda path: path.name == RECRUITS_FILE):
        found |= RecruitList(path).recruit_ids()
    if server := read_server_file(study_folder / SERVER_FILE):
        for participant, given in found.items():
            # A spreadsheet drops the zeros that a number starts with, and the pseudonym tells how many there were.
            padded = ("0" * zeros + given for zeros in range(_MOST_LOST_ZEROS + 1) if given.isdigit())
            found[participant] = next((each for each in padded if server.pseudonym(each) == participant), given)
    return found
