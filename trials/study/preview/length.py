"""How long a person would take over what a model has done."""

from trials.study.records import ParticipantRecord
from trials.tutorial.lessons import TUTORIAL, TYPICAL_LENGTH_S

_BETWEEN_TRIALS_S = 5.0
_PER_QUESTION_S = 10.0
_WORDS_PER_SECOND = 3.0


def estimated_length_s(record: ParticipantRecord) -> int:
    """The trials, the recordings and the shortest breaks, with time to read and to answer."""
    protocol, trials, finished = record.enrolment.protocol, record.trials, record.finished
    texts = [text for place, text in protocol.long_texts().items() if place[0] != "questions"]
    length_s = len(" ".join(texts).split()) / _WORDS_PER_SECOND + sum(record.watched_s.values())
    length_s += max(len(protocol.questions), len(record.responses)) * _PER_QUESTION_S
    has_two_kinds = any(trial.players > 1 for trial in trials) and any(trial.in_step for trial in trials)
    for trial in trials:
        played_s = finished[trial.order][1].duration_s if trial.order in finished else 0
        if trial.lesson:
            # A model goes through the tutorial without reading or learning.
            played_s = max(played_s, TYPICAL_LENGTH_S / len(TUTORIAL.trials))
        elif protocol.online.blind and has_two_kinds and trial.is_with_the_group:
            # Whoever finishes early waits out the limit.
            played_s = trial.setup.time_limit_s
        length_s += played_s + (trial.break_s or 0) + _BETWEEN_TRIALS_S
    return round(length_s)
