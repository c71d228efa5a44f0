"""The right to write in one participant's folder, and all the writing that is done there."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from filelock import FileLock, Timeout

from agents.errors import HerdlabError
from trials.engine.setup import Seat
from trials.files.names import participant_id, slug
from trials.files.storage import (
    move,
    prepare_folder,
    replace_atomically,
    scratch_folder,
    write_new,
    writing,
)
from trials.logs.sidecar import read_sidecar
from trials.runs.run import LogDestination
from trials.sets.toml_sets import toml_set_text
from trials.study import folders, records
from trials.study.changes import changes_since
from trials.study.clips import without_file_names
from trials.study.design.counterbalance import cell_of, choose_cell, id_doubt
from trials.study.design.loading import STUDY_FILE, Study
from trials.study.design.plan import PlannedTrial, make_plan
from trials.study.design.protocol import Protocol
from trials.study.design.questionnaire.questions import Answer
from trials.study.folders import FOLDERS, LOCK_FILE
from trials.study.groups import needs_later_formats
from trials.study.ledgers.attendance import Attendance, write_attendance
from trials.study.ledgers.withdrawals import note_withdrawal, read_withdrawals
from trials.study.order import next_step
from trials.study.records import Enrolment, ParticipantRecord, Passed
from trials.study.responses import ANSWERS_FILE, Answers, Response, Slot
from trials.study.results.summary import summarise
from trials.study.states import Kind
from trials.study.status import earned_outcome, taken_cells
from trials.study.steps import Ending
from trials.version import __version__
from trials.views import Palette


class IdInUseError(HerdlabError):
    """Another run has this participant, or another participant nearly this ID."""


class Session:
    """One participant of a study. Nothing is stored until `enrol`. Use it in a `with` block.

    Attributes
    ----------
    record
        None for someone who has not begun.
    bot
        The model that takes part over the network, if it is no person.
    cell, attendance
        What a server has settled for someone who is about to be enrolled. Without a `cell`, the study's rule picks it.
    """

    def __init__(self, study: Study, participant: str, kind: Kind, even_if_over: bool = False) -> None:
        self.study, self.kind, self._even_if_over = study, kind, even_if_over
        self.participant = participant_id(participant)
        self.folder = study.folder / FOLDERS[kind] / self.participant
        self.record: ParticipantRecord | None = None
        self.bot: str | None = None
        self.cell: int | None = None
        self.attendance: Attendance | None = None
        self._lock: FileLock | None = None

    def __enter__(self) -> Self:
        for other in folders.participant_folders(self.study.folder, self.kind):
            if other.name != self.participant and other.name.casefold() == self.participant.casefold():
                raise IdInUseError(f"there is a participant {other.name} already; IDs must differ in more than case")
        is_new = not self.folder.exists()
        if (
            is_new
            and self.kind == "participant"
            and read_withdrawals(self.study.folder).find(self.kind, self.participant)
        ):
            raise HerdlabError(f"{self.participant} has withdrawn from this study; give a new participant another ID")
        prepare_folder(self.folder.parent if self.folder.parent.exists() else self.study.folder)
        if not is_new:
            self.open()
            if not self._even_if_over and (reason := self._over()):
                self.close()
                raise HerdlabError(f"{self.participant} {reason} this study; nothing was changed")
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def open(self) -> None:
        """Lock and read the folder of someone who has begun. A `with` block does this, after checking the ID."""
        records.read_enrolment(self.folder)
        lock = FileLock(self.folder / LOCK_FILE, thread_local=False)
        with writing(self.folder):
            try:
                lock.acquire(timeout=0.5)
            except Timeout:
                raise IdInUseError(f"{self.participant} is being run by another Herdlab at this moment") from None
        self._lock = lock
        try:
            self.record = records.read_record(self.folder)
        except HerdlabError:
            self.close()
            raise
        summarise(self.record)

    def close(self) -> None:
        """Let others write in the folder."""
        if self._lock is not None:
            self._lock.release()

    @property
    def enrolled_record(self) -> ParticipantRecord:
        """The record of a participant who has been enrolled."""
        assert self.record is not None
        return self.record

    @property
    def protocol(self) -> Protocol:
        """The study as this participant began it."""
        return self.record.enrolment.protocol if self.record else self.study.protocol

    @property
    def palette(self) -> Palette:
        """That of their next trial, or else of their last, for the picture behind the screens."""
        if self.record is None:
            return self.study.first_palette
        return (self.record.remaining or self.record.trials[-1:])[0].presentation.palette

    def changes(self) -> list[str]:
        """How the study has changed since this participant began or, for a new one, since the last one did."""
        earlier = [self.record.enrolment] if self.record else self._enrolments()
        return changes_since(max(earlier, key=lambda each: each.enrolled_at), self.study) if earlier else []

    def doubt(self) -> str | None:
        """A warning about a new participant's ID."""
        others = (folder.name for folder in folders.participant_folders(self.study.folder, self.kind))
        return None if self.record else id_doubt(self.study.protocol, self.participant, others)

    def enrol(self, consented: bool, player: Seat | None = None) -> None:
        """Settle the plan, and make the participant's folder: whole, or not at all.

        `player` is a model to take the participant's seat, in place of the study's own.
        """
        prepare_folder(self.folder.parent)
        # One at a time, so that two arrivals are not given the same cell.
        with writing(self.folder), FileLock(self.folder.with_name(LOCK_FILE)):
            if self.folder.exists():
                raise HerdlabError(f"{self.participant} has just been started by another run of Herdlab")
            with scratch_folder(self.folder.parent) as draft:
                self._write_copies(draft, self._enrolment(consented, player))
                move(draft, self.folder)
            self.open()

    def answer(self, key: str, value: Answer, slot: Slot | None = None, **details: Any) -> None:
        """Store one answer at once. An earlier one that it replaces is kept, and marked."""
        record = self.enrolled_record
        new = Response(key=key, answer=value, answered_at=_now(), **(slot or Slot()).model_dump(), **details)
        responses = [
            each.model_copy(update={"replaced": True})
            if (each.key, each.block, each.order, each.verdict) == (key, new.block, new.order, None)
            else each
            for each in record.responses
        ] + [new]
        answers = replace(record, responses=responses).answers
        content = Answers(participant=self.participant, answers=answers, responses=tuple(responses))
        replace_atomically(self.folder / ANSWERS_FILE, content.model_dump_json(indent=2))
        record.responses[:] = responses

    def note_passed(self, key: str) -> None:
        """Store that a text, a recording or a break is behind them."""
        passed = Passed(passed=self.enrolled_record.passed | {key: self.enrolled_record.passed.get(key, _now())})
        replace_atomically(self.folder / folders.STEPS_FILE, passed.model_dump_json(indent=2))
        self.enrolled_record.passed.update(passed.passed)
        if key.startswith((records.WATCHED, records.WATCHED_AGAIN, records.NOT_SHOWN)):
            summarise(self.enrolled_record)

    def note_attendance(self, attendance: Attendance) -> None:
        """Store their time at a served study."""
        self.enrolled_record.attendance = attendance
        write_attendance(attendance, self.folder)

    def withdraw(self) -> None:
        """Store their withdrawal: first in the study's list, which outlasts their folder."""
        record = self.enrolled_record
        enrolled_at = record.enrolment.enrolled_at
        note_withdrawal(self.study.folder, self.kind, self.participant, enrolled_at, earned_outcome(record))
        record.withdrawal = read_withdrawals(self.study.folder).find(self.kind, self.participant, enrolled_at)
        self.note_passed(records.WITHDRAWN)

    def destination(self, step: PlannedTrial) -> LogDestination:
        """Where a step is logged."""
        enrolment = self.enrolled_record.enrolment
        name = f"{self.participant}_{step.order:03d}_{slug(step.block)}_trial-{step.setup.trial.id:02d}.csv"
        context = enrolment.context | step.model_dump(include={"order", "block", "practice", "repeat"})
        context |= {"session": step.session} if enrolment.protocol.conventions.has_sessions else {}
        if step.factors:
            context |= {"factors": step.factors, **step.factors}
        if step.staircase:
            context["staircase_value"] = step.staircase_value
        if step.lesson:
            context["tutorial"] = step.lesson
        return LogDestination(self.folder / folders.LOG_FOLDER / name, self.participant, context)

    def note(self, log: Path | None) -> None:
        """Take a trial's log into the record and the summary."""
        if log is not None:
            record = self.enrolled_record
            # A record that was read again during the trial has the log already, as unfinished.
            record.attempts[:] = [attempt for attempt in record.attempts if attempt[0] != log]
            record.attempts.append((log, read_sidecar(log).as_seen_by(self.participant)))
            summarise(record)

    def _over(self) -> str | None:
        step, record = next_step(self.enrolled_record), self.enrolled_record
        may_resume = self.protocol.conventions.ending_can_be_resumed and self.kind not in folders.SIMULATED
        owed = may_resume and records.ENDING not in record.passed
        if not isinstance(step, Ending) or (owed and step.reason == "complete"):
            return None
        return {
            "no_partner": "found no partner in",
            "left_group": "has left their group in",
            "withdrawn": "has withdrawn from",
            "screened_out": "was screened out of",
        }.get(step.reason, "has finished")

    def _enrolments(self) -> list[Enrolment]:
        found = []
        for folder in folders.participant_folders(self.study.folder, self.kind):
            # Another's damaged folder must not turn this participant away; `status` reports it.
            with suppress(HerdlabError):
                found.append(records.read_enrolment(folder))
        return found

    def _enrolment(self, consented: bool, player: Seat | None) -> Enrolment:
        protocol = self.study.protocol
        if (cell := self.cell) is None:
            cell = choose_cell(protocol, self.participant, taken_cells(self.study, self.kind))
        condition = cell_of(protocol, cell)[0]
        plan = make_plan(self.study, self.participant, cell, self.kind not in folders.SIMULATED, player)
        is_later = (
            protocol.has_later_keys
            or protocol.has_tutorial
            or any(each.format_version > 1 for each in self.study.sets.values())
            or any(map(needs_later_formats, plan))
            or any(trial.presentation.has_later_settings for trial in plan)
        )
        return Enrolment(
            version=records.VERSION if is_later else 3,
            participant=self.participant,
            kind=self.kind,
            software_version=__version__,
            enrolled_at=_now(),
            consented=consented and not self.bot,
            bot=self.bot,
            cell=cell,
            condition=condition.name if condition else None,
            protocol=protocol,
            sets=self.study.sets,
            # A server keeps its study in memory, and may still list a recording that has been erased.
            plan=without_file_names(plan, lambda clip: not (self.study.origin / clip.file).exists()),
        )

    def _write_copies(self, draft: Path, enrolment: Enrolment) -> None:
        write_new(draft / folders.ENROLMENT_FILE, enrolment.model_dump_json(indent=1))
        write_new(draft / STUDY_FILE, self.study.text)
        if self.attendance:
            write_attendance(self.attendance, draft)
        for block, trial_set in self.study.sets.items():
            write_new(draft / "sets" / f"{slug(block)}.toml", toml_set_text(trial_set))


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="milliseconds")
