"""Who took part, in which cell and with whom, and which of their blocks are whole enough to be scored."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from agents.errors import HerdlabError
from analysis.data.dataset import BY_A_RULE, Dataset, Entry
from analysis.data.design_table import planned_block
from analysis.data.watched import Watched
from trials.export.factors import own_levels
from trials.files.packed_files import without_gz
from trials.logs.sidecar import Sidecar
from trials.participants.copies import each_once
from trials.study.design.plan import PlannedTrial
from trials.study.folders import ENROLMENT_FILE
from trials.study.records import DELETED_LOG, ParticipantRecord, read_record
from trials.study.status import final_state

NOT_SHOWN = "a recording could not be shown"
WITHDREW = "withdrew"
_UNFINISHED = ("incomplete", "abandoned")
_LOG_LOST = {
    "unreadable": "unreadable",
    "withdrawn": "shared with someone who withdrew",
    "deleted": "shared with someone whose folder is gone",
}
_LEFT = {
    "withdrawn": WITHDREW,
    "screened_out": "were screened out",
    "no_partner": "had no partner",
    "left_group": "left their group",
    "abandoned": "left without finishing a block",
    "complete": "finished, but had no usable log",
}


class Place(NamedTuple):
    """A trial's block and session in the analysis, and the block that it was played in."""

    block: str
    session: int
    planned_block: str


@dataclass(eq=False)
class Participant:
    """One person.

    Attributes
    ----------
    unit
        What counts once in a test: their own ID, or their group's members.
    record
        Their folder in a study. Plain logs have none.
    trials, played
        How many of their trials are analysed and how many they finished, by block. Practice is in neither.
    places
        Where each trial that is analysed belongs, by its position in their study.
    cut_short, with_stand_ins
        The blocks that they left before the end, and those in which a model took a partner's seat.
    listed_because
        The reasons that the experimenter's list gives for leaving out trials of theirs.
    missing
        The positions of trials that they must have played, as they played later ones, but whose files are gone.
    """

    name: str
    unit: str
    condition: str = ""
    record: ParticipantRecord | None = None
    trials: Counter[str] = field(default_factory=Counter)
    played: Counter[str] = field(default_factory=Counter)
    places: dict[int, Place] = field(default_factory=dict)
    cut_short: set[str] = field(default_factory=set)
    with_stand_ins: set[str] = field(default_factory=set)
    stand_in_logs: set[Path] = field(default_factory=set)
    listed_because: list[str] = field(default_factory=list)
    reasons: Counter[str] = field(default_factory=Counter)
    missing: set[int] = field(default_factory=set)

    @cached_property
    def plan(self) -> dict[int, PlannedTrial]:
        """The trials of their study, by position."""
        return {trial.order: trial for trial in self.record.trials} if self.record else {}

    @cached_property
    def levels(self) -> dict[str, str]:
        """Their level of each factor that their study varies between people."""
        return own_levels(self.record) if self.record else {}

    @property
    def state(self) -> str:
        """How their study ended."""
        if self.record is None:
            return "incomplete" if self.cut_short else "complete"
        state, remaining = final_state(self.record), {trial.order for trial in self.record.remaining}
        return "complete" if self.missing and remaining == self.missing and state in _UNFINISHED else state

    @property
    def is_bot(self) -> bool:
        """Whether a model took part in their name."""
        return bool(self.record and self.record.enrolment.bot)

    @property
    def scored_blocks(self) -> set[str]:
        """The blocks that they played to the end, as the study meant them to be played."""
        return self.trials.keys() - self.cut_short - self.with_stand_ins

    @property
    def scored(self) -> bool:
        """Whether any block of theirs is whole."""
        return bool(self.scored_blocks)

    @property
    def why_not_scored(self) -> str:
        """The chief reason, in words that follow a number of people."""
        if self.state in ("withdrawn", "screened_out"):
            return _LEFT[self.state]
        if any(reason.startswith(BY_A_RULE) for reason in self.reasons):
            return "were excluded by the rules of the analysis plan"
        if self.listed_because and not self.trials:
            reasons = "; ".join(dict.fromkeys(filter(None, self.listed_because)))
            return "were excluded by the experimenter" + (f" ({reasons})" if reasons else "")
        if self.with_stand_ins - self.cut_short:
            return "had a model in place of a partner"
        if self.state == "no_partner" and self.record and self.record.group and self.record.group.state == "broken":
            return "lost their partner"
        return _LEFT.get(self.state, "had no finished block to analyse")


def people_of(dataset: Dataset, source: Path) -> dict[str, Participant]:
    """Everyone of the kind that is analysed, also those who left before they played."""
    damaged: list[Path] = []
    people = {
        name: Participant(name, name, record.enrolment.condition or "", record)
        for record in _records(dataset, source, damaged)
        for name in [record.enrolment.participant]
    }
    together: dict[object, set[str]] = defaultdict(set)
    for entry in dataset.entries:
        if (trial := entry.summary) and trial.sidecar.context.get("kind", dataset.kind) == dataset.kind:
            name, context = trial.sidecar.participant, trial.sidecar.context
            person = people.setdefault(name, Participant(name, name))
            person.condition = context.get("condition") or person.condition
            if trial.seat == trial.players[0] or len(trial.sidecar.seated) > 1:
                # A virtual participant fills every seat of a team, and has still played one trial.
                _count(person, entry, trial.sidecar)
            if not entry.excluded:
                together[context.get("group") or entry.path].add(name)
    for each in dataset.watched:
        if each.sidecar.context["kind"] == dataset.kind and (watcher := people.get(each.sidecar.participant)):
            watcher.condition = each.sidecar.context.get("condition") or watcher.condition
            _count(watcher, each, each.sidecar)
            if not each.excluded and (group := each.sidecar.context.get("group")):
                together[group].add(watcher.name)
    for each in dataset.unlogged:
        if not (each.excluded or each.practice) and (judge := people.get(each.sidecar.participant)):
            _place(judge, each.sidecar)
    _count_lost_logs(dataset, people.values(), damaged)
    _join_units(people, list(together.values()))
    _mark_cut_short(list(people.values()))
    return dict(sorted(people.items()))


def _count(person: Participant, entry: Entry | Watched, sidecar: Sidecar) -> None:
    context, is_a_copy = sidecar.context, entry.excluded.startswith("a copy")
    block = context.get("block") or ""
    if not (entry.practice or is_a_copy or (isinstance(entry, Entry) and sidecar.outcome == "unfinished")):
        person.played[block] += 1
    if entry.excluded:
        # Leaving out a copy takes nothing from its owner.
        person.reasons.update([] if is_a_copy else [entry.excluded])
        person.listed_because += [] if entry.listed_because is None else [entry.listed_because]
    elif not entry.practice:
        _place(person, sidecar)
        if isinstance(entry, Entry) and context.get("stand_ins"):
            person.stand_in_logs.add(entry.path)


def _place(person: Participant, sidecar: Sidecar) -> None:
    """Note a trial that is analysed."""
    context = sidecar.context
    block = context.get("block") or ""
    if context.get("stand_ins"):
        person.with_stand_ins.add(context.get("meant_block", block))
    else:
        person.trials[block] += 1
    if "order" in context:
        person.places[context["order"]] = Place(block, context.get("session", 1), planned_block(context))


def _count_lost_logs(dataset: Dataset, people: Iterable[Participant], damaged: list[Path]) -> None:
    """A trial whose log cannot be used was played all the same."""
    lost = {_whatever_its_ending(each.path): each.excluded for each in dataset.entries if not each.summary}
    for person in people:
        if not (record := person.record):
            continue
        finished = record.finished
        for path, sidecar in finished.values():
            cause = "deleted" if path.name == DELETED_LOG else lost.get(_whatever_its_ending(path), "")
            if (reason := _LOG_LOST.get(cause.partition(":")[0])) and not sidecar.context.get("practice"):
                person.played[sidecar.context.get("block") or ""] += 1
                person.reasons[reason] += 1
        last, names = max(record.done, default=0), [each.name for each in damaged if record.folder in each.parents]
        for trial in record.remaining:
            is_damaged = any(f"_{trial.order:03d}_" in name.removeprefix(person.name) for name in names)
            # Only a group's trials are ever passed over.
            if is_damaged or (trial.order < last and not trial.is_with_the_group):
                person.missing.add(trial.order)
                if not trial.practice:
                    person.played[trial.block] += 1
                    person.reasons["unreadable" if is_damaged else "missing"] += 1
        person.reasons.update(NOT_SHOWN for order in record.not_shown if not person.plan[order].practice)


def _whatever_its_ending(log: Path) -> Path:
    return without_gz(log.absolute()).with_suffix("")


def _records(dataset: Dataset, source: Path, damaged: list[Path]) -> list[ParticipantRecord]:
    holders = {entry.path.absolute().parent.parent for entry in dataset.entries}
    holders |= {each.folder.absolute() for each in dataset.watched}
    holders = {folder for folder in holders if (folder / ENROLMENT_FILE).exists()}
    beside = (
        path.parent for parent in {each.parent for each in holders} for path in parent.glob(f"[!.]*/{ENROLMENT_FILE}")
    )
    records = []
    for folder in sorted(holders | {each for each in beside if each.is_relative_to(source.absolute())}):
        # If anything but a sidecar is damaged, the folder's logs are still analysed, as plain ones.
        with suppress(HerdlabError):
            records.append(read_record(folder, damaged))
    return [record for record in each_once(records) if record.enrolment.kind == dataset.kind]


def _join_units(people: dict[str, Participant], groups: list[set[str]]) -> None:
    """People who played together are one unit, and so are those whom a third played with."""
    members = {name: {name} for name in people}
    for group in groups:
        joined = set().union(*(members[name] for name in group))
        members |= dict.fromkeys(joined, joined)
    for name, person in people.items():
        person.unit = " + ".join(sorted(members[name]))


def _mark_cut_short(people: list[Participant]) -> None:
    """Without a plan to go by, someone with under half of their cell's usual number of trials left early."""
    counts: dict[tuple[str, str], list[int]] = defaultdict(list)
    for person in people:
        for block in person.trials:
            counts[person.condition, block].append(person.played[block])
    usual = {cell: statistics.median(own) for cell, own in counts.items()}
    for person in people:
        if person.record:
            left = (trial for trial in person.record.remaining if trial.order not in person.missing)
            planned = {trial.block for trial in left if not trial.practice}
            # A design table may have dealt a block's trials out to other blocks.
            dealt_to = {place.block for place in person.places.values() if place.planned_block in planned}
            person.cut_short = planned | (dealt_to & person.trials.keys())
        else:
            person.cut_short = {
                block for block in person.trials if person.played[block] < usual[person.condition, block] / 2
            }
