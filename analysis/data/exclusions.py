"""The experimenter's own list of participants and trials to leave out."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from agents.errors import HerdlabError
from trials.files.tables import Row, Table, read_table
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.logs.sidecar import Sidecar

_NARROWING = {"trial": "trial", "block": "block|phase", "session": "session|^day", "position": "position"}
"""The columns that say which of a participant's trials are meant, and what else they may have been called."""
_A_VERDICT = re.compile("exclu|inclu|keep|drop|omit|remove|valid|^use")
_YES_OR_NO = {"", "x", "y", "n", "yes", "no", "true", "false", "0", "1", "keep", "drop", "include", "exclude"}


@dataclass(frozen=True)
class Exclusion:
    """One row of the list. It stands for all of a participant's trials that fit what it gives.

    `unused_columns` are those of its table that were passed over.
    """

    place: str
    participant: str
    trial: int | None
    block: str
    reason: str
    session: int | None = None
    position: int | None = None
    unused_columns: tuple[str, ...] = ()

    def covers(self, sidecar: Sidecar) -> bool:
        """Whether a log is meant."""
        return (
            self.participant == sidecar.participant
            and self.trial in (None, sidecar.trial.id)
            and self.block in ("", sidecar.context.get("block"))
            and self.session in (None, sidecar.context.get("session", 1))
            and self.position in (None, sidecar.context.get("order"))
        )

    def check(self, sidecars: Sequence[Sidecar], factors: Collection[str]) -> None:
        """Raise an error if it covers no trial, or more than its row seems to say."""
        if named := [column for column in self.unused_columns if column in factors]:
            raise HerdlabError(
                f"{self.place}: the factor {named[0]} does not narrow a row, so the trials at all its levels would be "
                "left out; name each trial by its position, and delete this column"
            )
        if not any(map(self.covers, sidecars)):
            raise self.unmatched(sidecars)

    def unmatched(self, sidecars: Sequence[Sidecar]) -> HerdlabError:
        """The error for a row that covers no log, with what was probably meant."""
        ids = sorted({sidecar.participant for sidecar in sidecars})
        if self.participant in ids:
            own = [sidecar for sidecar in sidecars if sidecar.participant == self.participant]
            blocks = sorted({str(sidecar.context.get("block", "")) for sidecar in own})
            advice = "they have no such trial" + f" or block; their blocks are: {', '.join(blocks)}" * bool(self.block)
            if self.session is not None and all(self.session != each.context.get("session", 1) for each in own):
                advice = f"they have no session {self.session}"
            elif self.position is not None and not any("order" in each.context for each in own):
                advice = "their logs do not record a position, so name the trial by its ID"
        elif near := [name for name in ids if name.casefold() == self.participant.casefold()]:
            advice = f"did you mean {near[0]!r}? Letter case counts"
        elif near := [name for name in ids if name.lstrip("0") == self.participant.lstrip("0")]:
            advice = f"did you mean {near[0]!r}? A spreadsheet drops leading zeros unless the column is text"
        else:
            near = get_close_matches(self.participant, ids, 1)
            advice = f"did you mean {near[0]!r}?" if near else "check the ID, and its leading zeros"
        return HerdlabError(f"{self.place}: no log of participant {self.participant!r} matches; {advice}")


def read_exclusions(path: Path) -> list[Exclusion]:
    """Load a table with `participant`, and optionally `trial`, `block`, `session`, `position` and `reason`."""
    table = read_table(path, lambda names: "participant" in names, "a participant column", MAX_SETTINGS_BYTES)
    trial_column = next((name for name in ("trial", "trial_id") if name in table.columns), "trial")
    known = ("participant", trial_column, *_NARROWING, "reason", "")
    unused = tuple(name for name in table.columns if name not in known)
    for name in unused:
        if cause := _why_it_may_matter(table, name, has_trials=trial_column in table.columns):
            raise table.error(table.header_row, name, cause)
    found = []
    for row in table.rows():
        cells = dict(zip(table.columns, row.cells, strict=False))
        if not cells.get("participant"):
            raise table.error(row.number, "participant", "the ID is missing")
        trial, session, position = (whole_number_in(table, row, name) for name in (trial_column, "session", "position"))
        place, who = f"{path}: row {row.number}", id_in(cells["participant"])
        found.append(
            Exclusion(place, who, trial, cells.get("block", ""), cells.get("reason", ""), session, position, unused)
        )
    return found


def _why_it_may_matter(table: Table, column: str, has_trials: bool) -> str:
    """To pass over a column that narrows a row would leave out more than was meant."""
    at = table.columns.index(column)
    values = {"".join(row.cells[at : at + 1]).lower() for row in table.rows()}
    if _A_VERDICT.search(column) and len(values) > 1 and values <= _YES_OR_NO:
        return "every row of this table is left out, whatever this column says; delete it, and the rows to keep"
    for meant, pattern in _NARROWING.items():
        if re.search(pattern, column) and not (has_trials if meant == "trial" else meant in table.columns):
            return f"this column is not known; if it says which {meant} is meant, call it {meant}, or else delete it"
    if not has_trials:
        return "this column is not known; if it holds trials, call it trial, and otherwise call it reason or delete it"
    return ""


def id_in(cell: str) -> str:
    """A participant's ID as a spreadsheet saved it."""
    return unicodedata.normalize("NFC", cell.removeprefix("'"))


def whole_number_in(table: Table, row: Row, column: str) -> int | None:
    """None if there is no such column, or its cell is blank."""
    if not dict(zip(table.columns, row.cells, strict=False)).get(column):
        return None
    if not (number := table.number(row, table.columns.index(column))).is_integer():
        raise table.error(row.number, column, f"{number:g} is not a {column.removesuffix('_id')}'s number")
    return int(number)
