"""What people in each condition will go through, for the experimenter to check."""

from collections import defaultdict
from datetime import datetime
from itertools import groupby
from pathlib import Path

from trials.study.design.advice.recruiting import possible_outcomes
from trials.study.design.counterbalance import between_levels, cell_of, treatment_count
from trials.study.design.loading import Study
from trials.study.design.plan import make_plan
from trials.study.design.variation.factors import Levels
from trials.study.groups import Group
from trials.study.order import Order
from trials.study.preview.block_lines import block_line
from trials.study.records import Departure, Enrolment, ParticipantRecord
from trials.study.states import GroupEnding
from trials.study.steps import Asking, Ending, Playing, Reading, Resting, Step, Waiting, Watching


def example_record(study: Study, cell: int, participant: str = "example") -> ParticipantRecord:
    """That of someone in a cell who has just consented."""
    condition = cell_of(study.protocol, cell)[0]
    enrolment = Enrolment(
        participant=participant,
        kind="pilot",
        software_version="",
        enrolled_at=datetime.now().astimezone().isoformat(),
        consented=True,
        cell=cell,
        condition=condition.name if condition else None,
        protocol=study.protocol,
        sets=study.sets,
        plan=make_plan(study, participant, cell, with_person=True),
    )
    return ParticipantRecord(Path(), enrolment, [], [], {})


def foreseen(study: Study, cell: int) -> list[Step]:
    """The steps after consent of someone in a cell who passes every check, and meets no criterion early."""
    return list(Order(example_record(study, cell)).steps())


def other_endings(study: Study) -> dict[str, Ending]:
    """The last words of those who are screened out or lose their group, where the study can end so."""
    record, possible = example_record(study, 0), possible_outcomes(study.protocol)
    reasons: tuple[Departure | GroupEnding, ...] = ("screened_out", "failed_check", "no_partner", "left_group")
    found = {why.replace("_", "-"): Order(record).ending(why) for why in reasons if why in possible}
    if "screened-out" not in found and "failed-check" in found:
        found = {"screened-out": found.pop("failed-check")} | found
    if "no_partner" in possible:
        record.group = Group.of([], [], ended=True).model_copy(update={"left": {"partner": ""}})
        found["partner-left"] = Order(record).ending("no_partner")
    return found


def example_records(study: Study) -> list[ParticipantRecord]:
    """One for each pairing of a condition with levels between people, at the first order of blocks."""
    count = treatment_count(study.protocol)
    return [example_record(study, cell) for cell in range(count)]


def schedules(study: Study, examples: list[ParticipantRecord]) -> dict[str, list[str]]:
    """Each condition's first order of blocks, a line for each part. A study with none has one, called `everyone`.

    Levels between people get schedules of their own only where those differ.
    """
    consent = ["Consent"] if study.protocol.texts.consent else []
    by_condition: dict[str | None, dict[str, list[str]]] = defaultdict(dict)
    for record in examples:
        condition, levels = record.enrolment.condition, between_levels(study.protocol, record.enrolment.cell)
        name = ", ".join(filter(None, (condition, levels_in_words(levels))))
        by_condition[condition][name] = consent + _lines(list(Order(record).steps()), study)
    found: dict[str, list[str]] = {}
    for condition, own in by_condition.items():
        first, *others = own.values()
        found |= {condition or "everyone": first} if all(each == first for each in others) else own
    return found


def levels_in_words(levels: Levels) -> str:
    """Such as "view = top-down, speed = slow"."""
    return ", ".join(f"{name} = {level}" for name, level in levels.items())


def _lines(steps: list[Step], study: Study) -> list[str]:
    lines, block = [], ""

    def part(step: Step) -> str:
        """The trials of a block and what comes between them are one part."""
        nonlocal block
        between = isinstance(step, Resting) or (isinstance(step, Reading) and step.key.startswith("practice"))
        if isinstance(step, Playing | Watching):
            block = step.trial.block
        elif not (between or (isinstance(step, Asking) and step.question.when == "after-trial")):
            block = ""
        return block

    for name, group in groupby(steps, part):
        own = list(group)
        lines += [block_line(name, own)] if name else [line for step in own if (line := _line(step, study))]
    return lines


def _line(step: Step, study: Study) -> str:
    match step:
        case Asking(question=question):
            return f"{'Check' if question.is_check else 'Question'} {question.key} ({question.type})"
        case Waiting():
            return f"Session {step.session}, at least {study.protocol.session_gap_h:g} h later"
        case Resting():
            return "Break"
        case Reading(key=key):
            whose = {"instructions": "", "condition": " of the condition"}.get(key, f" of {key.partition('/')[2]}")
            return "" if key.startswith("practice") else f"Instructions{whose}"
    return "Debrief"
