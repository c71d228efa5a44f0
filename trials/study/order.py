"""The order of a study. It stands here alone, and follows from a participant's record alone."""

from collections import Counter
from collections.abc import Iterator

from trials.study.design.labels import filled
from trials.study.design.plan import PlannedTrial
from trials.study.records import SIMULATED, Record
from trials.study.steps import Asking, Ending, Playing, Reading, Resting, Step


def next_step(record: Record) -> Step:
    """The first step that a record does not show as done."""
    return next(_Order(record).steps())


def reminders(record: Record) -> list[Reading]:
    """The instructions that someone has read already, and needs for their next trial."""
    return _Order(record).reminders()


class _Order:
    def __init__(self, record: Record) -> None:
        self._record, self._plan = record, record.enrolment.plan
        self._protocol = record.enrolment.protocol
        self._labels, self._texts = self._protocol.labels, self._protocol.texts
        self._begun = {sidecar.context["order"] for _, sidecar in record.attempts}

    def steps(self) -> Iterator[Step]:
        yield from self._questions("before")
        finished, totals, counts = self._record.finished, Counter(t.practice for t in self._plan), Counter[bool]()
        for previous, trial in zip((None, *self._plan), self._plan, strict=False):
            counts[trial.practice] += 1
            if trial.order not in finished:
                yield from (step for step in self._lead_in(previous, trial) if not self._passed(step, trial))
                phrase = self._labels.practice if trial.practice else self._labels.trial
                yield Playing(filled(phrase, number=counts[trial.practice], total=totals[trial.practice]), trial)
        yield from self._questions("after")
        yield Ending("complete", self._labels.debrief, self._texts.debrief)

    def reminders(self) -> list[Reading]:
        if not (remaining := self._record.remaining):
            return []
        first = next(trial for trial in self._plan if trial.block == remaining[0].block)
        read = ((self._instructions(), self._plan[0]), (self._block_instructions(first), first))
        return [step for steps, trial in read for step in steps if self._passed(step, trial)]

    def _passed(self, step: Reading | Resting, before: PlannedTrial) -> bool:
        # The first release noted no texts or breaks, so a trial that was begun stands for those before it.
        return step.key in self._record.passed or before.order in self._begun

    def _lead_in(self, previous: PlannedTrial | None, trial: PlannedTrial) -> Iterator[Reading | Resting]:
        if previous is None:
            yield from self._instructions()
        if previous and trial.break_s is not None:
            yield Resting(f"rest/{trial.order}", self._labels.rest, self._texts.rest, trial.break_s)
        if previous and previous.practice and not trial.practice:
            yield from _reading(f"practice-over/{trial.order}", "", self._labels.practice_over)
        if previous is None or previous.block != trial.block:
            yield from self._block_instructions(trial)

    def _instructions(self) -> list[Reading]:
        return _reading("instructions", self._labels.instructions, self._texts.instructions)

    def _block_instructions(self, trial: PlannedTrial) -> list[Reading]:
        text = next(block.instructions for block in self._protocol.blocks if block.name == trial.block)
        return _reading(f"instructions/{trial.block}", self._labels.instructions, text)

    def _questions(self, when: str) -> Iterator[Asking]:
        if self._record.enrolment.kind in SIMULATED:
            return
        asked = [question for question in self._protocol.questions if question.when == when]
        for number, question in enumerate(asked, 1):
            if question.key not in self._record.answers:
                yield Asking(filled(self._labels.question, number=number, total=len(asked)), question)


def _reading(key: str, title: str, text: str) -> list[Reading]:
    """An empty text has no screen."""
    return [Reading(key, title, text)] if text else []
