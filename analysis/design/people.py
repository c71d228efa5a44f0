"""Who took part, in which cell and with whom, and which of their blocks are whole enough to be scored."""

import statistics
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from agents.errors import HerdlabError
from analysis.data.dataset import Dataset
from trials.study.records import ENROLMENT_FILE, Record, read_record
from trials.study.status import final_state

_STATES = ("complete", "incomplete", "withdrawn", "screened_out", "no_partner", "left_group", "abandoned")


@dataclass(eq=False)
class Participant:
    """One person.

    Attributes
    ----------
    unit
        What counts once in a test: their own ID, or their group's members.
    record
        Their folder in a study. Plain logs have none.
    trials
        How many of their trials are analysed, by block.
    cut_short
        The blocks that they left before the end.
    """

    name: str
    unit: str
    condition: str = ""
    record: Record | None = None
    trials: Counter[str] = field(default_factory=Counter)
    cut_short: set[str] = field(default_factory=set)
    reasons: Counter[str] = field(default_factory=Counter)

    @property
    def state(self) -> str:
        """How their study ended."""
        if self.record is None:
            return "incomplete" if self.cut_short else "complete"
        return final_state(self.record)

    @property
    def is_bot(self) -> bool:
        """Whether a model took part in their name."""
        return bool(self.record and self.record.enrolment.bot)

    @property
    def scored(self) -> bool:
        """Whether any block of theirs is whole."""
        return bool(self.trials.keys() - self.cut_short)


def people_of(dataset: Dataset, source: Path) -> dict[str, Participant]:
    """Everyone of the kind that is analysed, also those who left before they played."""
    people = {
        name: Participant(name, name, record.enrolment.condition or "", record)
        for record in _records(dataset, source)
        for name in [record.enrolment.participant]
    }
    together: dict[object, set[str]] = defaultdict(set)
    for entry in dataset.entries:
        if (found := entry.digest) and found.sidecar.context.get("kind", dataset.kind) == dataset.kind:
            name, context = found.sidecar.participant, found.sidecar.context
            person = people.setdefault(name, Participant(name, name))
            person.condition = context.get("condition") or person.condition
            if entry.excluded:
                person.reasons["a copy" if entry.excluded.startswith("a copy") else entry.excluded] += 1
            elif not entry.practice:
                person.trials[context.get("block") or ""] += 1
            if not entry.excluded:
                together[context.get("group") or entry.path].add(name)
    _join_units(people, list(together.values()))
    _mark_cut_short(list(people.values()), dataset)
    return dict(sorted(people.items()))


def cells_table(people: list[Participant]) -> pd.DataFrame:
    """A row for each condition and order of blocks, with its counts."""
    cells: dict[tuple[str, str], list[Participant]] = defaultdict(list)
    for person in people:
        plan = person.record.enrolment.plan if person.record else ()
        blocks = [trial.block for trial in plan if not trial.practice] or sorted(person.trials)
        cells[person.condition, ", ".join(dict.fromkeys(blocks))].append(person)
    rows = []
    for (condition, order), members in sorted(cells.items()):
        states, scored = Counter(person.state for person in members), [each for each in members if each.scored]
        counts = {"participants": len(members), "analysed": len(scored), "units": len({each.unit for each in scored})}
        drop_outs = len(members) - states["complete"] - states["screened_out"]
        rows.append(
            {"condition": condition, "blocks": order, **counts, "drop_outs": drop_outs}
            | {state: states[state] for state in _STATES}
        )
    return pd.DataFrame(rows)


def left_out_table(people: list[Participant]) -> pd.DataFrame:
    """Everyone of whom something is left out of the contrasts, and why."""
    rows = []
    for person in people:
        reasons = [f"{reason} ({count} of their logs)" for reason, count in person.reasons.items()]
        if person.state in ("withdrawn", "screened_out"):
            reasons = [person.state.replace("_", " ")]
        elif person.cut_short:
            reasons.append("did not finish " + (", ".join(sorted(person.cut_short)) or "the trials"))
        if reasons or not person.scored:
            row = {"participant": person.name, "condition": person.condition}
            why = "; ".join(reasons) or "no trial beyond practice"
            rows.append(row | {"left_out": "in part" if person.scored else "wholly", "reason": why})
    return pd.DataFrame(rows)


def _records(dataset: Dataset, source: Path) -> list[Record]:
    holders = {entry.path.absolute().parent.parent for entry in dataset.entries}
    holders = {folder for folder in holders if (folder / ENROLMENT_FILE).exists()}
    beside = (
        path.parent for parent in {each.parent for each in holders} for path in parent.glob(f"[!.]*/{ENROLMENT_FILE}")
    )
    records = []
    for folder in sorted(holders | {each for each in beside if each.is_relative_to(source.absolute())}):
        # A damaged folder's logs are still analysed, as plain ones.
        with suppress(HerdlabError):
            records.append(read_record(folder))
    return [record for record in records if record.enrolment.kind == dataset.kind]


def _join_units(people: dict[str, Participant], groups: list[set[str]]) -> None:
    """People who played together are one unit, and so are those whom a third played with."""
    members = {name: {name} for name in people}
    for group in groups:
        joined = set().union(*(members[name] for name in group))
        members |= dict.fromkeys(joined, joined)
    for name, person in people.items():
        person.unit = " + ".join(sorted(members[name]))


def _mark_cut_short(people: list[Participant], dataset: Dataset) -> None:
    """Without a plan to go by, someone with under half of their cell's usual number of trials left early."""
    played = Counter(
        (entry.digest.sidecar.participant, entry.digest.sidecar.context.get("block") or "")
        for entry in dataset.entries
        if entry.digest and not entry.practice and entry.digest.sidecar.outcome != "unfinished"
    )
    counts: dict[tuple[str, str], list[int]] = defaultdict(list)
    for person in people:
        for block in person.trials:
            counts[person.condition, block].append(played[person.name, block])
    usual = {cell: statistics.median(own) for cell, own in counts.items()}
    for person in people:
        if person.record:
            person.cut_short = {trial.block for trial in person.record.remaining if not trial.practice}
        else:
            person.cut_short = {
                block for block in person.trials if played[person.name, block] < usual[person.condition, block] / 2
            }
