"""A participant's own note of each trial that they finished in a group.

The log lies in one member's folder, and may be deleted with it. The note names nobody else, and stays.
"""

import operator
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

from pydantic import Field

from trials.files.storage import replace_atomically
from trials.files.tables import parse_number, read_table
from trials.files.text_files import MAX_SETTINGS_BYTES, read_versioned_json
from trials.files.validation import validated
from trials.logs.sidecar import Sidecar
from trials.sets.trial import Frozen
from trials.study.design.plan import PlannedTrial, with_staircase_value

SHARED_FILE = "shared-trials.json"
VERSION = 2
"""Version 2 adds levels, staircases and stand-ins. A study without factors or staircases gets version 1."""
_SINCE_VERSION_2 = ("factors", "staircase_value", "stand_ins")
_IN_THE_SUMMARY = ("order", "block", "repeat", "trial_id", "outcome", "duration_s", "started_at", "idle_share")


class SharedTrial(Frozen):
    """How one trial went.

    Attributes
    ----------
    order
        Its place in this participant's study.
    stand_ins
        The seats, from 1, in which a model played for a lost partner. They are noted only beside levels.
    """

    order: int
    block: str
    repeat: int
    trial_id: int
    outcome: Literal["contained", "timeout"]
    duration_s: float
    started_at: str
    idle_share: float | None = None
    factors: dict[str, str] = Field({}, exclude_if=operator.not_)
    staircase_value: float | None = Field(None, exclude_if=lambda value: value is None)
    stand_ins: tuple[int, ...] = Field((), exclude_if=operator.not_)

    @classmethod
    def of(cls, sidecar: Sidecar, idle_share: float | None) -> Self:
        """The note of a finished log."""
        place = {name: sidecar.context[name] for name in ("order", "block", "repeat")}
        result = sidecar.model_dump(include={"outcome", "duration_s", "started_at"})
        design = {name: sidecar.context[name] for name in _SINCE_VERSION_2 if name in sidecar.context}
        if "factors" not in design:
            design.pop("stand_ins", None)
        return cls(**place, **result, **design, trial_id=sidecar.trial.id, idle_share=idle_share)

    def is_of(self, planned: PlannedTrial) -> bool:
        """Whether it is the note of a trial in a group's plan."""
        own = self.block, self.repeat, self.trial_id, self.factors
        return own == (planned.block, planned.repeat, planned.setup.trial.id, planned.factors)

    def as_sidecar(self, planned: PlannedTrial, participant: str, context: dict[str, object]) -> Sidecar:
        """All that can still be said of the log, once it is gone."""
        if self.staircase_value is not None:
            planned = with_staircase_value(planned, self.staircase_value)
        place = planned.model_dump(include={"block", "practice", "repeat", "session"}) | {"order": self.order}
        place |= self.factors | self.model_dump(mode="json", include={*_SINCE_VERSION_2})
        return Sidecar.begin(planned.setup, participant, context=context | place).model_copy(
            update=self.model_dump(include={"outcome", "duration_s", "started_at"})
        )


class _Stored(Frozen):
    format: Literal["herdlab-shared-trials"] = "herdlab-shared-trials"
    version: int = VERSION
    trials: tuple[SharedTrial, ...] = ()


def read_shared_trials(folder: Path) -> list[SharedTrial] | None:
    """None if the folder has no such file."""
    if not (path := folder / SHARED_FILE).exists():
        return None
    return list(validated(_Stored, read_versioned_json(path, "herdlab-shared-trials", VERSION), path).trials)


def write_shared_trials(trials: Sequence[SharedTrial], folder: Path) -> None:
    """Give a participant's folder the file."""
    version = VERSION if any(each.factors or each.staircase_value is not None for each in trials) else 1
    replace_atomically(folder / SHARED_FILE, _Stored(version=version, trials=tuple(trials)).model_dump_json(indent=1))


def shared_trials_in_summary(path: Path) -> list[SharedTrial]:
    """The same facts from a `summary.csv`, which is all that a folder had of them before this file."""
    if not path.exists():
        return []
    table = read_table(path, lambda names: "trial_id" in names, "trial_id", MAX_SETTINGS_BYTES)
    found = []
    for row in table.rows():
        cells: dict[str, object] = dict(zip(table.columns, row.cells, strict=False))
        if str(cells.get("log")).startswith("../"):
            cells |= {"duration_s": parse_number(str(cells.get("duration_s"))), "idle_share": None}
            found.append(validated(SharedTrial, {name: cells.get(name) for name in _IN_THE_SUMMARY}, path))
    return found
