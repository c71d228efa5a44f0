"""Each player's best time at each trial, kept between runs. Every new best is a new file, so none is overwritten."""

import hashlib
import json
import logging
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from agents.compiled import Floats
from agents.errors import HerdlabError
from trials.engine.setup import Setup
from trials.files.names import slug
from trials.files.storage import write_new
from trials.files.text_files import read_versioned_json
from trials.files.validation import Frozen, validated

FORMAT, VERSION = "herdlab-best", 1
_DECIDING: dict[str, Any] = {
    **dict.fromkeys(("population", "physics", "population_parameters", "seats", "seed", "field"), True),
    "scheduled_events": True,
    "trial": {"id", "herders", "targets"},
}
"""What makes two trials the same. The set's name, the time limit, the view and the aids do not."""
_Metres = Annotated[float, Field(ge=-1000, le=1000)]


class Best(Frozen):
    """A finished try. It has its own copy of the path, as a log may be moved."""

    duration_s: float = Field(ge=0, le=1e6)
    path: tuple[tuple[_Metres, _Metres], ...] = Field(min_length=2)

    @classmethod
    def of(cls, duration_s: float, path: Floats) -> "Best":
        """With the path to the centimetre."""
        return cls(duration_s=duration_s, path=path.round(2).tolist())


class Bests:
    """One player's, under a folder. A fault in reading or writing them is a warning, and stops nobody playing."""

    def __init__(self, folder: Path, participant: str) -> None:
        self._folder, self._participant = folder, participant
        self._known: dict[Path, Best | None] = {}

    def of(self, setup: Setup) -> Best | None:
        """The best at a trial, if they have ever finished it."""
        if (folder := self.folder_of(setup)) not in self._known:
            self._known[folder] = min(_read_all(folder), key=lambda best: best.duration_s, default=None)
        return self._known[folder]

    def offer(self, setup: Setup, finished: Best) -> None:
        """Keep a try, if it is their quickest."""
        if (best := self.of(setup)) and best.duration_s <= finished.duration_s:
            return
        self._known[self.folder_of(setup)] = finished
        about = {"participant": self._participant, "set": setup.set_name, "trial": setup.trial.id}
        content = {"format": FORMAT, "version": VERSION, **about, **finished.model_dump()}
        try:
            write_new(self.folder_of(setup) / "best.json", json.dumps(content, separators=(",", ":")) + "\n")
        except HerdlabError as error:
            logging.getLogger("herdlab").warning("%s\nThe new best is not kept for next time.", error)

    def folder_of(self, setup: Setup) -> Path:
        """Where a trial's bests are."""
        setup = setup.model_copy(update={"scheduled_events": tuple(setup.felt_events)})
        # With the name, as some systems take Ann and ann for one folder.
        deciding = json.dumps([self._participant, setup.model_dump(mode="json", include=_DECIDING)], sort_keys=True)
        return self._folder / slug(self._participant) / hashlib.sha256(deciding.encode()).hexdigest()[:20]


def _read_all(folder: Path) -> list[Best]:
    found = []
    try:
        paths = sorted(folder.glob("best*.json"))
    except OSError:
        paths = []
    for path in paths:
        try:
            content = read_versioned_json(path, FORMAT, VERSION)
            found.append(validated(Best, {key: content[key] for key in content.keys() & Best.model_fields}, path))
        except HerdlabError as error:
            logging.getLogger("herdlab").warning("%s\nThis best is left out.", error)
    return found
