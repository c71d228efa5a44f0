"""How long someone has been at a served study, when they were last there, and the keys that let them back in."""

from pathlib import Path
from typing import Literal

from pydantic import AwareDatetime, Field

from trials.files.storage import replace_atomically
from trials.files.text_files import read_versioned_json
from trials.files.validation import validated
from trials.sets.trial import Frozen

ATTENDANCE_FILE = "attendance.json"
VERSION = 1


class Attendance(Frozen):
    """The file. Only those who came through a server have one.

    Attributes
    ----------
    present
        Whether they were still there at `last_seen`. After a kill of the server it stays true.
    worked_s, waited_s
        With the study in view: going through it, and waiting for other people.
    keys
        The SHA-256 of each secret key that opens their ID.
    codes
        The completion codes that they were shown, by outcome.
    estimated
        Whether some of their time was not measured.
    """

    format: Literal["herdlab-attendance"] = "herdlab-attendance"
    version: int = VERSION
    last_seen: AwareDatetime
    present: bool = False
    worked_s: float = Field(0, ge=0)
    waited_s: float = Field(0, ge=0)
    keys: tuple[str, ...] = ()
    codes: dict[str, str] = {}
    estimated: bool = False


def read_attendance(folder: Path) -> Attendance | None:
    """That of the participant in a folder, if they have one."""
    if not (path := folder / ATTENDANCE_FILE).exists():
        return None
    return validated(Attendance, read_versioned_json(path, "herdlab-attendance", VERSION), path)


def write_attendance(attendance: Attendance, folder: Path) -> None:
    """Give a participant's folder the file."""
    replace_atomically(folder / ATTENDANCE_FILE, attendance.model_dump_json(indent=1))
