"""Noting a withdrawal that reaches the experimenter, whether or not the person is at the study."""

from contextlib import suppress
from pathlib import Path

from agents.errors import HerdlabError
from trials.participants.lookup import Person
from trials.study.design.loading import Study
from trials.study.flow import Flow
from trials.study.folders import FOLDERS
from trials.study.ledgers.withdrawals import note_withdrawal
from trials.study.records import read_record
from trials.study.session import Session
from trials.study.states import Kind
from trials.study.status import Progress, damaged, earned_outcome, progress_of


def list_as_withdrawn(study_folder: Path, participant: str, kind: Kind, erasing: bool = False) -> None:
    """Put someone on the study's list. That is enough for it to hold, and a running server acts on it."""
    enrolled_at = earned = None
    with suppress(HerdlabError):
        record = read_record(study_folder / FOLDERS[kind] / participant)
        enrolled_at, earned = record.enrolment.enrolled_at, earned_outcome(record)
    note_withdrawal(study_folder, kind, participant, enrolled_at, earned, erasing)


def withdraw_person(study: Study, person: Person) -> Progress:
    """Withdraw someone's first kind of data: a participant's before a pilot's."""
    kind: Kind = next(iter(person.folders), "participant")
    folder = study.folder / FOLDERS[kind] / person.participant
    list_as_withdrawn(study.folder, person.participant, kind)
    # Their own folder says so too, unless it is damaged or in use.
    with suppress(HerdlabError):
        if folder.exists():
            with Session(study, person.participant, kind, even_if_over=True) as session:
                Flow(session).withdraw()
    try:
        return progress_of(read_record(folder), study)
    except HerdlabError as error:
        return damaged(folder, kind, error, study)
