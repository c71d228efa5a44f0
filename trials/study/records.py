"""What a participant's folder holds, and how far they have come. This module only reads."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Literal, TypeAlias

from agents.errors import HerdlabError
from trials.code.names import with_names_marked
from trials.files.text_files import MEGABYTE, read_versioned_json
from trials.files.validation import validated
from trials.logs.sidecar import Sidecar, read_sidecar
from trials.sets.trial import Frozen, TrialSet
from trials.study.course import Course, Track, TrialsAtValues
from trials.study.design.bonus import Bonus
from trials.study.design.plan import PlannedTrial
from trials.study.design.protocol import Protocol
from trials.study.design.questionnaire.questions import Answer
from trials.study.design.variation.staircase import StaircaseState
from trials.study.folders import ENROLMENT_FILE, LOG_FOLDER, STEPS_FILE, SUMMARY_FILE
from trials.study.groups import Group, read_group
from trials.study.ledgers.attendance import Attendance, read_attendance
from trials.study.ledgers.shared_trials import SharedTrial, read_shared_trials, shared_trials_in_summary
from trials.study.ledgers.withdrawals import Withdrawal, read_withdrawals
from trials.study.responses import Response, read_responses
from trials.study.states import GroupEnding, Kind

VERSION = 4
"""Version 4 adds all that came with version 3 of a study, such as fields and factors. Without any, 3 is written."""
STEPS_VERSION = 1
WITHDRAWN, ENDING, EARLY_DEBRIEF, QUIT_GROUP = "withdrawn", "ending", "debrief-on-quitting", "quit-group"
"""Keys among the steps that are passed."""
WATCHED, NOT_SHOWN = "watched/", "not-shown/"
"""They begin the key of a recording that was watched, or could not be shown. Its order follows."""
WATCHED_AGAIN = "watched-again/"
"""It begins the key of a later showing. The order follows, and then which showing it was."""
DELETED_LOG = "(deleted)"
"""In place of the name of a shared log that is gone."""
_LONGEST_GAP_S = 600
_MAX_ENROLMENT_BYTES = 200 * MEGABYTE


class Enrolment(Frozen):
    """All that was settled when a participant began. It is written once, and a resumed session follows it."""

    format: Literal["herdlab-participant"] = "herdlab-participant"
    version: int = 3
    participant: str
    kind: Kind
    software_version: str
    enrolled_at: str
    consented: bool
    cell: int
    condition: str | None
    protocol: Protocol
    sets: dict[str, TrialSet]
    plan: tuple[PlannedTrial, ...]
    bot: str | None = None
    """The model that took part over the network, if it was no person."""

    @property
    def context(self) -> dict[str, object]:
        """What each of their logs says of them."""
        return {"study": self.protocol.name, "kind": self.kind, "condition": self.condition}

    def is_source_of(self, sidecar: Sidecar) -> bool:
        """Whether a log with their ID may be theirs, as it names no other study or kind of session."""
        return all(sidecar.context.get(key, self.context[key]) == self.context[key] for key in ("study", "kind"))


class Passed(Frozen):
    """When each text was read, each break taken and each later session begun, by its key."""

    format: Literal["herdlab-steps"] = "herdlab-steps"
    version: int = STEPS_VERSION
    passed: dict[str, str] = {}


@dataclass
class ParticipantRecord:
    """A participant's folder as it is on the disk. The sidecars alone say which trials are done.

    Attributes
    ----------
    attempts
        Each log's path and sidecar, in the order they were started. A shared log that was deleted is still here.
    shared
        Their own notes of the trials that they finished in a group.
    withdrawal
        Their entry in the study's list of withdrawals.
    """

    folder: Path
    enrolment: Enrolment
    responses: list[Response]
    attempts: list[tuple[Path, Sidecar]]
    passed: dict[str, str]
    group: Group | None = None
    attendance: Attendance | None = None
    shared: list[SharedTrial] = field(default_factory=list)
    withdrawal: Withdrawal | None = None
    _at_values: TrialsAtValues = field(default_factory=dict, repr=False, compare=False)

    @property
    def finished(self) -> dict[int, tuple[Path, Sidecar]]:
        """The finished trials by their order."""
        return {
            sidecar.context["order"]: (path, sidecar)
            for path, sidecar in self.attempts
            if sidecar.outcome != "unfinished"
        }

    @property
    def done(self) -> set[int]:
        """The orders of the trials that are behind them: finished, watched, or not shown."""
        return {*self.finished, *self.watched, *self.not_shown}

    @property
    def watched(self) -> dict[int, str]:
        """When each recording had been watched, by its order."""
        return self._passed_orders(WATCHED)

    @property
    def showings(self) -> dict[int, list[datetime]]:
        """When each whole showing of a recording ended, by its order."""
        found = {order: [datetime.fromisoformat(at)] for order, at in self.watched.items()}
        for key, at in self.passed.items():
            if key.startswith(WATCHED_AGAIN):
                found.setdefault(int(key.split("/")[1]), []).append(datetime.fromisoformat(at))
        return found

    @property
    def watched_s(self) -> dict[int, float]:
        """The length of each recording that was watched, by its order."""
        trials = self.trials if (watched := self.watched) else ()
        return {trial.order: trial.clip.length_s for trial in trials if trial.clip and trial.order in watched}

    @property
    def not_shown(self) -> dict[int, str]:
        """When each recording was passed over because it could not be shown, by its order."""
        return self._passed_orders(NOT_SHOWN)

    def _passed_orders(self, prefix: str) -> dict[int, str]:
        return {int(key.removeprefix(prefix)): at for key, at in self.passed.items() if key.startswith(prefix)}

    @property
    def answers(self) -> dict[str, Answer]:
        """The last answer to each question that is asked only once."""
        return {each.key: each.answer for each in self.responses if each.block is None}

    @property
    def trials(self) -> list[PlannedTrial]:
        """The plan as their results have settled it so far. See `Course`."""
        return self._course().trials

    @property
    def staircases(self) -> dict[Track, StaircaseState]:
        """Where each of their staircases stands, by its block and levels."""
        return self._course().staircases

    def _course(self) -> Course:
        shared = iter(self.group.plan if self.group else ())
        plan = (next(shared, own) if own.is_with_the_group else own for own in self.enrolment.plan)
        return Course(plan, {order: sidecar for order, (_, sidecar) in self.finished.items()}, self._at_values)

    @property
    def remaining(self) -> list[PlannedTrial]:
        """The trials still to do, at most."""
        done = self.done
        return [trial for trial in self.trials if trial.order not in done]

    @property
    def departure(self) -> "Departure | None":
        """Why they are out of the study, if they are."""
        if self.withdrawal or WITHDRAWN in self.passed:
            return "withdrawn"
        if not (last := next((each for each in self.responses if each.verdict == "screened_out"), None)):
            return None
        asked = (question for question in self.enrolment.protocol.questions if question.key == last.key)
        return "failed_check" if any(question.is_eligible(last.answer) for question in asked) else "screened_out"

    @property
    def group_ending(self) -> GroupEnding | None:
        """Why they cannot play their group's remaining trials, if there are any and they cannot."""
        ending = self.group.ending_for(self.enrolment.participant) if self.group else None
        return ending if ending and self.needs_partners else None

    @property
    def needs_partners(self) -> bool:
        """Whether any trial that is left is played in a group."""
        return any(trial.is_with_the_group for trial in self.remaining)

    @property
    def idle_shares(self) -> dict[int, float]:
        """For each finished trial that was served, by its order: the share of it in which they touched nothing."""
        found = {each.order: each.idle_share for each in self.shared}
        for order, (_, sidecar) in self.finished.items():
            found[order] = sidecar.idle_shares.get(self.enrolment.participant, found.get(order))
        return {order: share for order, share in found.items() if share is not None}

    def estimated_attendance(self) -> Attendance:
        """For someone whom no server timed: their trials, and the gaps between their steps of up to ten minutes."""
        moments = [self.enrolment.enrolled_at, *self.passed.values(), *(each.answered_at for each in self.responses)]
        spans = [(datetime.fromisoformat(moment).timestamp(), 0.0) for moment in moments if moment]
        spans += [(datetime.fromisoformat(each.started_at).timestamp(), each.duration_s) for _, each in self.attempts]
        spans += [(datetime.fromisoformat(self.watched[n]).timestamp() - s, s) for n, s in self.watched_s.items()]
        gaps = (later - start - lasted for (start, lasted), (later, _) in pairwise(sorted(spans)))
        worked_s = sum(gap for gap in gaps if 0 < gap <= _LONGEST_GAP_S) + sum(lasted for _, lasted in spans)
        return Attendance(
            last_seen=datetime.fromtimestamp(sum(max(spans))).astimezone(), worked_s=round(worked_s, 2), estimated=True
        )

    def bonus(self, rates: Bonus) -> Decimal:
        """What they have earned so far. Practice earns nothing."""
        saved = (
            sidecar.time_limit_s - sidecar.duration_s
            for _, sidecar in self.finished.values()
            if sidecar.outcome == "contained" and not sidecar.context.get("practice")
        )
        return rates.amount(saved, self.attendance.waited_s if self.attendance else 0)


Departure: TypeAlias = Literal["withdrawn", "screened_out", "failed_check"]


def read_passed(folder: Path) -> dict[str, str]:
    """When the participant in a folder passed each step, by its key."""
    if not (path := folder / STEPS_FILE).exists():
        return {}
    return dict(validated(Passed, read_versioned_json(path, "herdlab-steps", STEPS_VERSION), path).passed)


def withdrawal_of(folder: Path, kind: str, participant: str, enrolled_at: str | None) -> Withdrawal | None:
    """Someone's entry in the list of any study that a folder lies in, as a backup inside a study does too."""
    lists = map(read_withdrawals, folder.absolute().parents)
    return next(filter(None, (each.find(kind, participant, enrolled_at) for each in lists)), None)


def read_enrolment(folder: Path) -> Enrolment:
    """Load what was settled for the participant in a folder."""
    path = folder / ENROLMENT_FILE
    content = read_versioned_json(path, "herdlab-participant", VERSION, _MAX_ENROLMENT_BYTES)
    return validated(Enrolment, with_names_marked(content, path), path)


def read_record(folder: Path, damaged: list[Path] | None = None) -> ParticipantRecord:
    """Load a participant's folder. A sidecar that cannot be read is an error, or is added to `damaged` if given."""
    enrolment, group = read_enrolment(folder), read_group(folder)
    record = ParticipantRecord(
        folder,
        enrolment,
        read_responses(folder),
        list(_attempts(folder, enrolment.participant, group, damaged)),
        read_passed(folder),
        group,
        withdrawal=withdrawal_of(folder, enrolment.kind, enrolment.participant, enrolment.enrolled_at),
    )
    if group:
        _add_deleted_logs(record, group)
    # Of a log and its copy, which began at the same moment, the one that is finished and has its own name counts.
    record.attempts.sort(key=lambda attempt: (attempt[1].outcome != "unfinished", -len(attempt[0].name)))
    once = {(sidecar.context["order"], sidecar.started_at): (path, sidecar) for path, sidecar in record.attempts}
    record.attempts = [once[key] for key in sorted(once)]
    try:
        record.attendance = read_attendance(folder)
    except HerdlabError:
        # It holds none of their data, so its loss must not cost them their ending.
        record.attendance = record.estimated_attendance()
    return record


def _attempts(
    folder: Path, participant: str, group: Group | None, damaged: list[Path] | None
) -> Iterator[tuple[Path, Sidecar]]:
    # A group's log lies with its first player, and counts for all who are named in it.
    for holder in [folder, *(folder.parent / name for name in (group.members if group else ()) if name != participant)]:
        for path in (holder / LOG_FOLDER).glob("[!.]*.json"):
            try:
                sidecar = read_sidecar(log := path.with_suffix(".csv"))
            except HerdlabError:
                if holder == folder:
                    if damaged is None:
                        raise
                    damaged.append(path)
                continue  # Damage in a partner's folder is the partner's alone.
            if "order" in sidecar.context and (holder == folder or participant in sidecar.seated.values()):
                yield log, sidecar.as_seen_by(participant)


def _add_deleted_logs(record: ParticipantRecord, group: Group) -> None:
    """What they finished stays finished when a partner's folder goes, and takes the logs with it."""
    noted = read_shared_trials(record.folder)
    if noted is None and not all(any((record.folder.parent / name).glob("*.json")) for name in group.members):
        noted = shared_trials_in_summary(record.folder / SUMMARY_FILE)
    record.shared, finished = noted or [], record.finished
    for each in record.shared:
        if each.order not in finished and (planned := next(filter(each.is_of, group.plan), None)):
            sidecar = each.as_sidecar(planned, record.enrolment.participant, record.enrolment.context)
            record.attempts.append((record.folder / LOG_FOLDER / DELETED_LOG, sidecar))
