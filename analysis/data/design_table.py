"""The experimenter's table of who was in which condition, for logs that do not say."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from agents.errors import HerdlabError
from analysis.data.exclusions import Exclusion, id_in, whole_number_in
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.logs.sidecar import Sidecar

_WHO, _TEXTS = ("participant", "trial", "trial_id"), ("condition", "block", "group")


@dataclass(frozen=True)
class Assignment:
    """One row. With no participant it stands for everyone, and with no trial for all of theirs."""

    place: str
    participant: str
    trial: int | None
    context: dict[str, str | int]


def read_design(path: Path) -> list[Assignment]:
    """Load a table with `participant` or `trial` or both, and any of `condition`, `block`, `session` and `group`."""
    wanted = "a participant or trial column, and one for condition, block, session or group"
    table = read_table(path, _is_header, wanted, MAX_SETTINGS_BYTES)
    trial_column = "trial_id" if "trial_id" in table.columns else "trial"
    found, spellings = [], dict[tuple[str, str], str]()
    for row in table.rows():
        cells = dict(zip(table.columns, row.cells, strict=False))
        participant, trial = id_in(cells.get("participant", "")), whole_number_in(table, row, trial_column)
        if not participant and trial is None:
            raise table.error(row.number, None, "it names neither a participant nor a trial")
        # "Slow" and "slow" are one level, under the first spelling.
        context: dict[str, str | int] = {
            name: spellings.setdefault((name, cells[name].casefold()), cells[name])
            for name in _TEXTS
            if cells.get(name)
        }
        if (session := whole_number_in(table, row, "session")) is not None:
            context["session"] = session
        found.append(Assignment(f"{path}: row {row.number}", participant, trial, context))
    if not found:
        raise HerdlabError(f"{path}: the table has no rows")
    return found


def assigned(sidecars: Sequence[Sidecar], design: Sequence[Assignment]) -> list[Sidecar]:
    """The sidecars, with the table's values in their context."""
    rows: dict[tuple[str, int | None], list[Assignment]] = defaultdict(list)
    for row in design:
        rows[row.participant, row.trial].append(row)
    changed, used, conditions = [], set[str](), dict[str, object]()
    for sidecar in sidecars:
        context, who = dict[str, str | int](), sidecar.participant
        for row in (*rows[who, None], *rows["", sidecar.trial.id], *rows[who, sidecar.trial.id]):
            used.add(row.place)
            for name, value in row.context.items():
                if context.setdefault(name, value) != value:
                    raise HerdlabError(f"{row.place}: an earlier row gives {who} the {name} {context[name]!r}")
            if "condition" in context and conditions.setdefault(who, context["condition"]) != context["condition"]:
                raise HerdlabError(
                    f"{row.place}: {who} is in two conditions; call what one person does in turn a block"
                )
        changed.append(sidecar.model_copy(update={"context": sidecar.context | context}))
    for row in design:
        if row.participant and row.place not in used:
            raise Exclusion(row.place, row.participant, row.trial, "", "").unmatched(sidecars)
    return changed


def _is_header(names: list[str]) -> bool:
    return any(name in names for name in _WHO) and any(name in names for name in (*_TEXTS, "session"))
