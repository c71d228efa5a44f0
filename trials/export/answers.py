"""The tables of what participants answered, and of who they are."""

from collections.abc import Iterable, Mapping, Sequence

from trials.export.factors import factor_names, own_levels, with_levels
from trials.study.records import ParticipantRecord
from trials.study.status import final_state, mean_idle_share

Rows = list[Sequence[object]]
_AtLevels = tuple[Sequence[object], Mapping[str, str]]


def answer_rows(records: list[ParticipantRecord]) -> Rows:
    """The last answers to the questions that are asked once."""
    rows: list[_AtLevels] = []
    for record in records:
        questions, levels = (
            {question.key: question for question in record.enrolment.protocol.questions},
            own_levels(record),
        )
        for response in {each.key: each for each in record.responses if each.block is None}.values():
            rows += [
                ((record.enrolment.participant, *pair), levels) for pair in response.rows(questions.get(response.key))
            ]
    return _table(("participant", "question", "answer"), _between_people(records), rows)


def response_rows(records: list[ParticipantRecord]) -> Rows:
    """Every answer with its place, each attempt at a check included, and a row for each item of a matrix."""
    rows: list[_AtLevels] = []
    for record in records:
        enrolment, own = record.enrolment, own_levels(record)
        questions = {question.key: question for question in enrolment.protocol.questions}
        of_trials = {trial.order: trial.factors for trial in record.trials}
        for each in (response for response in record.responses if not response.replaced):
            place = (enrolment.participant, enrolment.condition, each.session, each.block, each.order)
            levels = of_trials.get(each.order or 0, own)
            rows += [((*place, *pair, each.response_time_s), levels) for pair in each.rows(questions.get(each.key))]
    columns = ("participant", "condition", "session", "block", "order", "key", "answer", "response_time_s")
    return _table(columns, factor_names(records), rows)


def participant_rows(records: list[ParticipantRecord]) -> Rows:
    """Who is in the export, and how their study ended."""
    rows: list[_AtLevels] = []
    for record in records:
        enrolment = record.enrolment
        cells = (
            enrolment.participant,
            enrolment.kind,
            enrolment.condition,
            enrolment.cell + 1,
            final_state(record),
            record.group and record.group.name,
            enrolment.bot,
            mean_idle_share(record, record.idle_shares),
        )
        rows.append((cells, own_levels(record)))
    columns = ("participant", "kind", "condition", "cell", "state", "group", "bot", "idle_share")
    return _table(columns, _between_people(records), rows)


def _between_people(records: Iterable[ParticipantRecord]) -> list[str]:
    return list(dict.fromkeys(name for record in records for name in own_levels(record)))


def _table(columns: Sequence[str], factors: list[str], rows: Iterable[_AtLevels]) -> Rows:
    header = list(with_levels(dict.fromkeys(columns), factors, {}))
    whole = (with_levels(dict(zip(columns, cells, strict=True)), factors, levels) for cells, levels in rows)
    return [header, *(list(row.values()) for row in whole)]
