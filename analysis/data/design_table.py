"""The experimenter's table of who was in which condition, for logs that do not say."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from agents.errors import HerdlabError
from analysis.data.exclusions import Exclusion, id_in, whole_number_in
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.files.validation import nearest
from trials.logs.sidecar import Sidecar

_WHO, _TEXTS = ("participant", "trial", "trial_id"), ("condition", "block", "group")


@dataclass(frozen=True)
class Assignment:
    """One row. With no participant it stands for everyone, and with no trial for all of theirs.

    `set_name` says whose trial is meant, where several sets have one with its ID. `unused_columns` are those of its
    table that were passed over.
    """

    place: str
    participant: str
    trial: int | None
    context: dict[str, str | int]
    set_name: str = ""
    unused_columns: tuple[str, ...] = ()


def read_design(path: Path) -> list[Assignment]:
    """Load a table with `participant` or `trial` or both, and any of `condition`, `block`, `session` and `group`."""
    wanted = "a participant or trial column, and one for condition, block, session or group"
    table = read_table(path, _is_header, wanted, MAX_SETTINGS_BYTES)
    trial_column = "trial_id" if "trial_id" in table.columns else "trial"
    unused = tuple(name for name in table.columns if name not in (*_WHO, *_TEXTS, "session", "set"))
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
        found.append(Assignment(f"{path}: row {row.number}", participant, trial, context, cells.get("set", ""), unused))
    if not found:
        raise HerdlabError(f"{path}: the table has no rows")
    return found


def planned_block(context: Mapping[str, Any]) -> str:
    """The block that a trial was played in, whatever the analysis calls it."""
    return str(context.get("planned_block", context.get("block") or ""))


def assigned(sidecars: Sequence[Sidecar], design: Sequence[Assignment]) -> list[Sidecar]:
    """The sidecars, with the table's values in their context."""
    rows: dict[tuple[str, int | None], list[Assignment]] = defaultdict(list)
    for row in design:
        rows[row.participant, row.trial].append(row)
    sets = _sets_meant(sidecars, design)
    contexts, used, conditions = [], set[str](), dict[str, str | int]()
    for sidecar in sidecars:
        context, who = dict[str, str | int](), sidecar.participant
        for row in (*rows[who, None], *rows["", sidecar.trial.id], *rows[who, sidecar.trial.id]):
            if row.place in sets and sidecar.set_name.casefold() not in sets[row.place]:
                continue
            used.add(row.place)
            for name, value in row.context.items():
                if context.setdefault(name, value) != value:
                    raise HerdlabError(f"{row.place}: an earlier row gives {who} the {name} {context[name]!r}")
            if "condition" in context and conditions.setdefault(who, context["condition"]) != context["condition"]:
                raise HerdlabError(
                    f"{row.place}: {who} is in two conditions; call what one person does in turn a block"
                )
        contexts.append(sidecar.context | {"planned_block": planned_block(sidecar.context)} | context)
    for row in design:
        if row.participant and row.place not in used:
            raise Exclusion(row.place, row.participant, row.trial, "", "").unmatched(sidecars)
    for sidecar, context in zip(sidecars, contexts, strict=True):
        # A condition is a person's, and so also that of their trials which no row names.
        context |= {"condition": conditions[sidecar.participant]} if sidecar.participant in conditions else {}
    _refuse_groups_across_conditions(design, contexts)
    return [each.model_copy(update={"context": context}) for each, context in zip(sidecars, contexts, strict=True)]


def _refuse_groups_across_conditions(design: Sequence[Assignment], contexts: Sequence[Mapping[str, Any]]) -> None:
    """A group counts once in a test, so it cannot be on both sides of one."""
    conditions: dict[object, set[str]] = defaultdict(set)
    for context in (each for each in contexts if each.get("condition")):
        conditions[context.get("group")].add(context["condition"])
    for row in (each for each in design if "group" in each.context):
        if len(own := sorted(conditions[row.context["group"]])) > 1:
            raise HerdlabError(
                f"{row.place}: the group {row.context['group']!r} has people in the conditions {' and '.join(own)}; a "
                "group is people who played together and count as one. To compare people, call the column condition"
            )


def _sets_meant(sidecars: Sequence[Sidecar], design: Sequence[Assignment]) -> dict[str, set[str]]:
    """For each row with a trial or a set. An ID means a trial that counts, and not the practice of another set."""
    everywhere = {each.set_name.casefold() for each in sidecars}
    counted: dict[tuple[str, int | None], set[str]] = defaultdict(set)
    for each in (sidecar for sidecar in sidecars if not sidecar.context.get("practice")):
        for key in product(("", each.participant), (None, each.trial.id)):
            counted[key].add(each.set_name.casefold())
    found = {}
    for row in design:
        if row.set_name:
            if row.set_name.casefold() not in everywhere:
                raise HerdlabError(
                    f"{row.place}: no log is of the set {row.set_name!r}{nearest(row.set_name, sorted(everywhere))}"
                )
            found[row.place] = {row.set_name.casefold()}
        elif row.trial is not None:
            if len(own := counted[row.participant, row.trial]) > 1 and row.context.keys() & {"block", "session"}:
                cause = f"the sets {' and '.join(sorted(own))} each have a trial {row.trial}"
                raise HerdlabError(f"{row.place}: {cause}; say which is meant in a column called set")
            found[row.place] = own or counted[row.participant, None]
    return found


def _is_header(names: list[str]) -> bool:
    return any(name in names for name in _WHO) and any(name in names for name in (*_TEXTS, "session"))
