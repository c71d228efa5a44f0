"""The experimenter's own list of participants and trials to leave out."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from agents.errors import HerdlabError
from trials.files.tables import Row, Table, read_table
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.logs.sidecar import Sidecar


@dataclass(frozen=True)
class Exclusion:
    """One row of the list. With no trial, it stands for all of a participant's."""

    place: str
    participant: str
    trial: int | None
    block: str
    reason: str

    def covers(self, sidecar: Sidecar) -> bool:
        """Whether a log is meant."""
        return (
            self.participant == sidecar.participant
            and self.trial in (None, sidecar.trial.id)
            and self.block in ("", sidecar.context.get("block"))
        )

    def unmatched(self, sidecars: Sequence[Sidecar]) -> HerdlabError:
        """The error for a row that covers no log, with what was probably meant."""
        ids = sorted({sidecar.participant for sidecar in sidecars})
        if self.participant in ids:
            own = [sidecar for sidecar in sidecars if sidecar.participant == self.participant]
            blocks = sorted({str(sidecar.context.get("block", "")) for sidecar in own})
            advice = "they have no such trial" + f" or block; their blocks are: {', '.join(blocks)}" * bool(self.block)
        elif near := [name for name in ids if name.casefold() == self.participant.casefold()]:
            advice = f"did you mean {near[0]!r}? Letter case counts"
        elif near := [name for name in ids if name.lstrip("0") == self.participant.lstrip("0")]:
            advice = f"did you mean {near[0]!r}? A spreadsheet drops leading zeros unless the column is text"
        else:
            near = get_close_matches(self.participant, ids, 1)
            advice = f"did you mean {near[0]!r}?" if near else "check the ID, and its leading zeros"
        return HerdlabError(f"{self.place}: no log of participant {self.participant!r} matches; {advice}")


def read_exclusions(path: Path) -> list[Exclusion]:
    """Load a table with `participant`, and optionally `trial`, `block` and `reason`."""
    table = read_table(path, lambda names: "participant" in names, "a participant column", MAX_SETTINGS_BYTES)
    trial_column = next((name for name in ("trial", "trial_id") if name in table.columns), "trial")
    # A misspelt `trial` must not turn one trial's exclusion into a whole participant's.
    unknown = [name for name in table.columns if name not in ("participant", "block", "reason", "")]
    if unknown and trial_column not in table.columns:
        advice = "if it holds trials, call it trial, and otherwise add an empty column of that name"
        raise table.error(table.header_row, unknown[0], f"this column is not known; {advice}")
    found = []
    for row in table.rows():
        cells = dict(zip(table.columns, row.cells, strict=False))
        if not cells.get("participant"):
            raise table.error(row.number, "participant", "the ID is missing")
        place, trial = f"{path}: row {row.number}", whole_number_in(table, row, trial_column)
        found.append(
            Exclusion(place, id_in(cells["participant"]), trial, cells.get("block", ""), cells.get("reason", ""))
        )
    return found


def id_in(cell: str) -> str:
    """A participant's ID as a spreadsheet saved it."""
    return unicodedata.normalize("NFC", cell.removeprefix("'"))


def whole_number_in(table: Table, row: Row, column: str) -> int | None:
    """None if there is no such column, or its cell is blank."""
    if not dict(zip(table.columns, row.cells, strict=False)).get(column):
        return None
    if not (number := table.number(row, table.columns.index(column))).is_integer():
        raise table.error(row.number, column, f"{number:g} is not a {column.removesuffix('_id')}'s ID")
    return int(number)
