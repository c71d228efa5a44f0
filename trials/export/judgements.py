"""The tables of what participants watched, and of what they took each trial for."""

from collections.abc import Iterator

from trials.export.factors import Row, factor_names, with_levels
from trials.study.design.plan import PlannedTrial
from trials.study.records import ParticipantRecord
from trials.study.results.done_trials import done_trials
from trials.study.results.judgements import Judgement, judgements

WATCHED_DICTIONARY = (
    "The table of watched trials has a row for each recording that someone watched, from from_s to to_s of it. "
    "recording is the first 12 characters of the SHA-256 of its file."
)
JUDGEMENTS_DICTIONARY = (
    "In the table of judgements, truth is the level that the participant met, judged_as is the level that their "
    "answer stands for, and right is 1 if the two are the same. Where a model stood in for a lost partner, stand_in is "
    "1, and truth may differ from the factor's column, which has the level that was planned."
)


def recording_name(trial: PlannedTrial) -> str:
    """A name that is the same for everyone, and does not tell whose recording it is, as its file's name may."""
    return trial.clip.code if trial.clip else ""


def judgement_cells(judgement: Judgement) -> Row:
    """What was judged, and how."""
    return {
        "key": judgement.question.key,
        "recording": recording_name(judgement.trial.planned),
        "truth": judgement.truth,
        "answer": judgement.question.options[judgement.levels.index(judgement.said)],
        "judged_as": judgement.said,
        "right": None if judgement.truth is None else judgement.said == judgement.truth,
        "response_time_s": judgement.response_time_s,
        "stand_in": bool(judgement.trial.stand_ins),
    }


def watched_rows(records: list[ParticipantRecord]) -> Iterator[Row]:
    """A row for each recording that someone watched."""
    factors = factor_names(records)
    for record in records:
        for trial in (each.planned for each in done_trials(record)):
            if clip := trial.clip:
                row = _place(record, trial) | {"practice": trial.practice, "recording": recording_name(trial)}
                row |= {"from_s": clip.from_s, "to_s": clip.to_s, "view": trial.presentation.view}
                yield with_levels(row, factors, trial.factors)


def judgement_rows(records: list[ParticipantRecord]) -> Iterator[Row]:
    """A row for each judgement."""
    factors = factor_names(records)
    for record in records:
        for each in judgements(record):
            trial = each.trial.planned
            yield with_levels(_place(record, trial) | judgement_cells(each), factors, trial.factors)


def _place(record: ParticipantRecord, trial: PlannedTrial) -> Row:
    enrolment = record.enrolment
    who = {"participant": enrolment.participant, "kind": enrolment.kind, "condition": enrolment.condition}
    return who | {"session": trial.session, "block": trial.block, "order": trial.order}
