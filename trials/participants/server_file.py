"""A served study's secret, from which its pseudonyms and the experimenter's address follow."""

import hmac
import secrets
from pathlib import Path
from typing import Literal

from pydantic import Field

from trials.files.storage import replace_atomically
from trials.files.text_files import read_versioned_json
from trials.files.validation import validated
from trials.sets.trial import Frozen

SERVER_FILE = "server.json"
VERSION = 1
_LETTERS = "bcdfghjkmnpqrstvwxz"


class ServerFile(Frozen):
    """The file.

    Attributes
    ----------
    closed
        Whether the experimenter has stopped enrolment.
    keys
        The SHA-256 of a key, and the folder that it opens. A participant's first key is in their own folder
        instead, unless they enrolled with a release that had no `attendance.json`.
    """

    format: Literal["herdlab-server"] = "herdlab-server"
    version: int = VERSION
    secret: str = Field(default_factory=lambda: secrets.token_urlsafe(32), min_length=32)
    closed: bool = False
    keys: dict[str, str] = {}

    def token(self, purpose: str) -> str:
        """An unguessable word, which is the same for a purpose at every start."""
        return hmac.new(self.secret.encode(), purpose.encode(errors="replace"), "sha256").hexdigest()[:32]

    def pseudonym(self, given: str) -> str:
        """It ends in no number, so its cell is chosen by arrival."""
        return "R-" + "".join(_LETTERS[byte % len(_LETTERS)] for byte in bytes.fromhex(self.token(f"id/{given}"))[:10])


def read_server_file(path: Path) -> ServerFile | None:
    """None for a study that has not been served."""
    return validated(ServerFile, read_versioned_json(path, "herdlab-server", VERSION), path) if path.exists() else None


def write_server_file(content: ServerFile, path: Path) -> None:
    """Only its owner may read it."""
    replace_atomically(path, content.model_dump_json(indent=1))
    path.chmod(0o600)
