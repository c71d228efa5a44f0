"""A participant's own note of each trial that they finished in a group.

The log lies in one member's folder, and may be deleted with it. The note names nobody else, and stays.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Self

from trials.files.storage import replace_atomically
from trials.files.tables import parse_number, read_table
from trials.files.text_files import MAX_SETTINGS_BYTES, read_versioned_json
from trials.files.validation import validated
from trials.logs.sidecar import Sidecar
from trials.sets.trial import Frozen
from trials.study.design.plan import PlannedTrial

SHARED_FILE = "shared-trials.json"
VERSION = 1


class SharedTrial(Frozen):
    """How one trial went. `order` is its place in this participant's study."""

    order: int
    block: str
    repeat: int
    trial_id: int
    outcome: Literal["contained", "timeout"]
    duration_s: float
    started_at: str
    idle_share: float | None = None

    @classmethod
    def of(cls, sidecar: Sidecar, idle_share: float | None) -> Self:
        """The note of a finished log."""
        place = {name: sidecar.context[name] for name in ("order", "block", "repeat")}
        result = sidecar.model_dump(include={"outcome", "duration_s", "started_at"})
        return cls(**place, **result, trial_id=sidecar.trial.id, idle_share=idle_share)

    def as_sidecar(self, planned: PlannedTrial, participant: str, context: dict[str, object]) -> Sidecar:
        """All that can still be said of the log, once it is gone."""
        place = planned.model_dump(include={"block", "practice", "repeat", "session"}) | {"order": self.order}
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


def write_shared_trials(trials: Iterable[SharedTrial], folder: Path) -> None:
    """Give a participant's folder the file."""
    replace_atomically(folder / SHARED_FILE, _Stored(trials=tuple(trials)).model_dump_json(indent=1))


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
            found.append(validated(SharedTrial, {name: cells.get(name) for name in SharedTrial.model_fields}, path))
    return found
