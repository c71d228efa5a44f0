"""Users' text as it goes into file names."""

import re
import unicodedata
from typing import Annotated

from pydantic import AfterValidator

from agents.errors import HerdlabError
from trials.files.toml_faults import WRITE_A_PATH

GUEST = "guest"
MAX_ID_LENGTH = 40
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", re.IGNORECASE)


def participant_id(text: str) -> str:
    """Check an ID. It stays text, and is safe as a file name on every system and as a spreadsheet cell."""
    name = unicodedata.normalize("NFC", text.strip())
    if not name:
        raise HerdlabError("the participant ID is empty")
    if len(name) > MAX_ID_LENGTH:
        raise HerdlabError(f"a participant ID may have at most {MAX_ID_LENGTH} characters")
    if not (name[0].isalnum() and all(_is_letter(character) or character in "_-" for character in name)):
        raise HerdlabError(
            f"the participant ID {name!r} must start with a letter or digit, and hold only letters, digits, - and _"
        )
    if _WINDOWS_DEVICES.fullmatch(name):
        raise HerdlabError(f"the participant ID {name!r} cannot be a file name on Windows; choose another")
    return name


def _checked_id(text: str) -> str:
    try:
        return participant_id(text)
    except HerdlabError as error:
        raise ValueError(str(error)) from None


ParticipantId = Annotated[str, AfterValidator(_checked_id)]
"""For a stored ID that is used as a folder's name."""


def portable_path(text: str) -> str:
    """A file's name from a settings file, which then leads to the same file on every system."""
    if re.search(r"[\x00-\x1f]", text):
        raise ValueError(f"between double quotes, a backslash and a letter are one special character; {WRITE_A_PATH}")
    return text.replace("\\", "/") if "\\" in text else text


def slug(text: str) -> str:
    """Any text as one short, safe part of a file name."""
    kept = "".join(character if _is_letter(character) else " " for character in text)
    name = "-".join(kept.split()).encode()[:48].decode(errors="ignore") or "unnamed"
    return f"{name}_" if _WINDOWS_DEVICES.fullmatch(name) else name


def _is_letter(character: str) -> bool:
    return character.isalnum() or unicodedata.category(character).startswith("M")
