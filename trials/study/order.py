"""The order of a study. It stands here alone, and follows from a participant's record alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Literal

from trials.study.design.captions import title_of_lesson
from trials.study.design.labels import filled
from trials.study.design.plan import PlannedTrial
from trials.study.design.questionnaire.questions import Answer, When
from trials.study.folders import SIMULATED
from trials.study.records import QUIT_GROUP, WATCHED, WATCHED_AGAIN, Departure, ParticipantRecord
from trials.study.responses import Response, Slot
from trials.study.states import GroupEnding
from trials.study.steps import Asking, Ending, Playing, Reading, Resting, Step, Waiting, Watching

FRESH_IN_MIND = timedelta(seconds=30)
"""Someone who is back so soon after a recording, as after reloading the page, does not get a second look."""


def next_step(record: ParticipantRecord) -> Step:
    """The first step that a record does not show as done."""
    return next(Order(record).steps())


class Order:
    """A participant's way through their study, as far as their record has settled it."""

    def __init__(self, record: ParticipantRecord) -> None:
        self._record, self._trials, self._finished = record, record.trials, record.finished
        self._done = record.done
        self._protocol = record.enrolment.protocol
        self._labels, self._texts = self._protocol.labels, self._protocol.texts
        self._begun = {sidecar.context["order"] for _, sidecar in record.attempts} | self._done
        self._responses: dict[tuple[str, str | None, int | None], list[Response]] = defaultdict(list)
        for response in record.responses:
            self._responses[response.key, response.block, response.order].append(response)

    def steps(self) -> Iterator[Step]:
        """What is left, if every answer to come is right and no criterion is met early."""
        if departure := self._record.departure:
            yield self.ending(departure)
            return
        trials, group_ending, not_shown = self._trials, self._record.group_ending, self._record.not_shown
        yield from self._questions("before", Slot(session=trials[0].session))
        for previous, trial, following in zip((None, *trials), trials, (*trials[1:], None), strict=False):
            if trial.order not in self._done:
                if trial.is_with_the_group and group_ending:
                    yield self.ending(group_ending)
                    return
                yield from self._lead_in(previous, trial)
                title = self._title(trial)
                yield Watching(f"{WATCHED}{trial.order}", title, trial) if trial.clip else Playing(title, trial)
            if following is None or following.order not in self._begun:
                if not trial.practice and trial.order not in not_shown:
                    yield from self._questions("after-trial", self._slot(trial, trial.order))
                if following is None or following.block != trial.block:
                    yield from self._questions("after-block", self._slot(trial))
        yield from self._questions("after", Slot(session=trials[-1].session))
        yield self.ending("complete")

    def ending(self, why: Departure | GroupEnding | Literal["complete", "quit"]) -> Ending:
        """The last words, with the bonus filled in."""
        labels, texts, group = self._labels, self._texts, self._record.group
        title, own, debrief, between = labels.debrief, "", texts.debrief, "\n\n"
        match why:
            case "withdrawn":
                title = labels.withdrawn
            case "screened_out" | "failed_check":
                title, own = labels.screened_out, (why == "failed_check" and texts.failed_check) or texts.screened_out
                # Someone who has played may have been deceived, and is owed the debrief too.
                debrief, between = debrief if self._begun else "", "\n\n---\n\n"
            case "left_group" if QUIT_GROUP in self._record.passed:
                title, own = labels.own_or("quit_group", "left_group"), texts.left_group
            case "left_group":
                title, own = labels.left_group, texts.left_group
            case "no_partner" if group and group.state == "broken":
                title, own = labels.own_or("partner_left", "no_partner"), texts.partner_left
            case "no_partner":
                title, own = labels.no_partner, texts.no_partner
        text = between.join(filter(None, (own, debrief)))
        if rates := self._protocol.bonus:
            text = filled(text, bonus=rates.in_words(self._record.bonus(rates)))
        return Ending("screened_out" if why == "failed_check" else why, title, text)

    def reminders(self) -> list[Reading]:
        """The instructions that they have read already, and need for their next trial."""
        if self._record.departure or not (remaining := self._record.remaining):
            return []
        first = next(trial for trial in self._trials if trial.block == remaining[0].block)
        read = ((self._instructions(), self._trials[0]), (self._block_instructions(first), first))
        return [step for steps, trial in read for step in steps if self._passed(step.key, trial)]

    def recording_to_repeat(self) -> Watching | None:
        """For someone who comes back to a question on a recording that they saw a while ago."""
        if not (showings := self._record.showings):
            return None
        step = next(self.steps())
        order = step.slot.order if isinstance(step, Asking) else None
        if order is None or order not in showings or datetime.now().astimezone() - max(showings[order]) < FRESH_IN_MIND:
            return None
        trial = self._trials[order - 1]
        return Watching(f"{WATCHED_AGAIN}{order}/{len(showings[order]) + 1}", self._title(trial), trial)

    def earlier(self, step: Asking) -> list[tuple[Asking, Answer]]:
        """The questions just before one that may be answered again, with their answers. A check is final."""
        group = self._group(step.question.when, step.slot)
        found: list[tuple[Asking, Answer]] = []
        for asking in group[: [each.question for each in group].index(step.question)]:
            found = [] if asking.question.is_check else [*found, (asking, self._given(asking)[-1].answer)]
        return found

    def _passed(self, key: str, before: PlannedTrial) -> bool:
        # The first release noted no texts or breaks, so a trial that was begun stands for those before it.
        return key in self._record.passed or before.order in self._begun

    def _lead_in(self, previous: PlannedTrial | None, trial: PlannedTrial) -> Iterator[Step]:
        def unseen(*steps: Reading | Resting | Waiting) -> Iterator[Step]:
            return (step for step in steps if not self._passed(step.key, trial))

        if previous is None:
            yield from unseen(*self._instructions())
            yield from self._questions("after-instructions", Slot(session=trial.session), self._instructions())
        elif previous.session != trial.session:
            yield from unseen(self._wait(previous, trial))
        if previous and trial.break_s is not None:
            yield from unseen(Resting(f"rest/{trial.order}", self._labels.rest, self._texts.rest, trial.break_s))
        if previous and previous.practice and not trial.practice:
            yield from unseen(*_reading(f"practice-over/{trial.order}", "", self._practice_over(trial)))
        if previous is None or previous.block != trial.block:
            own = self._block_instructions(trial)
            yield from unseen(*own)
            yield from self._questions("after-instructions", self._slot(trial), own or self._instructions())

    def _practice_over(self, trial: PlannedTrial) -> str:
        labels = self._labels
        if not any(later.practice for later in self._trials[trial.order :]):
            return labels.practice_over
        # A study that has its own words for the last practice, and none for this, is not given English ones.
        own = labels.model_dump(exclude_defaults=True)
        return "" if "practice_over" in own and "practice_pause" not in own else labels.practice_pause

    def _wait(self, previous: PlannedTrial, trial: PlannedTrial) -> Waiting:
        moments = [self._record.enrolment.enrolled_at]
        moments += [each.answered_at for each in self._record.responses if each.answered_at]
        moments += self._record.watched.values()
        ends = [datetime.fromisoformat(moment) for moment in moments]
        for _, sidecar in self._finished.values():
            lasted = sidecar.duration_s * (sidecar.source == "played") + sum(p.duration_s or 0 for p in sidecar.pauses)
            ends.append(datetime.fromisoformat(sidecar.started_at) + timedelta(seconds=lasted))
        opens_at = max(ends) + timedelta(hours=self._protocol.session_gap_h)
        return Waiting(f"session/{trial.session}", self._labels.session_over, trial.session, opens_at, previous.session)

    def _title(self, trial: PlannedTrial) -> str:
        if trial.lesson:
            return title_of_lesson(self._labels, trial.lesson)
        alike = [other for other in self._trials if (other.practice, other.session) == (trial.practice, trial.session)]
        alike = [other for other in alike if not other.lesson and bool(other.clip) == bool(trial.clip)]
        counts = Counter(other.order <= trial.order for other in alike)
        open_ended = any((other.until or other.staircase) and other.order not in self._finished for other in alike)
        labels = self._labels
        counted = labels.recording if trial.clip else labels.trial_open if open_ended else labels.trial
        phrase = labels.practice if trial.practice else counted
        return filled(phrase, number=counts[True], total=len(alike))

    def _instructions(self) -> list[Reading]:
        own = (each.instructions for each in self._protocol.conditions if each.name == self._record.enrolment.condition)
        title = self._labels.instructions
        return _reading("instructions", title, self._texts.instructions) + _reading("condition", title, next(own, ""))

    def _block_instructions(self, trial: PlannedTrial) -> list[Reading]:
        text = next(block.instructions for block in self._protocol.blocks if block.name == trial.block)
        return _reading(f"instructions/{trial.block}", self._labels.instructions, text)

    @staticmethod
    def _slot(trial: PlannedTrial, order: int | None = None) -> Slot:
        return Slot(session=trial.session, block=trial.block, order=order)

    def _group(self, when: When, slot: Slot) -> list[Asking]:
        if self._record.enrolment.kind in SIMULATED and not self._protocol.conventions.models_answer_questions:
            return []
        # After the study's instructions come the questions that name no block; elsewhere those are for every block
        # but the tutorial.
        everywhere = when != "after-instructions" or slot.block is None
        everywhere &= not any(block.tutorial and block.name == slot.block for block in self._protocol.blocks)
        asked = [
            question
            for question in self._protocol.questions
            if question.when == when and (slot.block in question.blocks if question.blocks else everywhere)
        ]
        return [
            Asking(filled(self._labels.question, number=number, total=len(asked)), question, slot)
            for number, question in enumerate(asked, 1)
        ]

    def _given(self, asking: Asking) -> list[Response]:
        return self._responses[asking.question.key, asking.slot.block, asking.slot.order]

    def _questions(self, when: When, slot: Slot, instructions: list[Reading] | None = None) -> Iterator[Step]:
        for asking in self._group(when, slot):
            given = self._given(asking)
            if given and given[-1].verdict != "wrong":
                continue
            if given:
                again = [(each.key, each.title, each.text) for each in instructions or ()]
                for index, (key, title, text) in enumerate(again or [("", "", self._labels.try_again)]):
                    key = f"again/{asking.question.key}/{slot.block or ''}/{slot.order or ''}/{len(given)}/{key}"
                    if key not in self._record.passed:
                        yield Reading(key, title, text, self._labels.wrong if again and not index else "")
            in_reach = instructions if asking.question.correct is not None and asking.question.reread else None
            yield Asking(asking.heading, asking.question, slot, len(given) + 1, tuple(in_reach or ()))


def _reading(key: str, title: str, text: str) -> list[Reading]:
    """An empty text has no screen."""
    return [Reading(key, title, text)] if text else []
