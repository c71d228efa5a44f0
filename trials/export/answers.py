"""The tables of what participants answered, and of who they are."""

from collections.abc import Sequence

from trials.study.records import ParticipantRecord
from trials.study.status import final_state, mean_idle_share

Rows = list[Sequence[object]]


def answer_rows(records: list[ParticipantRecord]) -> Rows:
    """The last answers to the questions that are asked once."""
    rows: Rows = [("participant", "question", "answer")]
    for record in records:
        questions = {question.key: question for question in record.enrolment.protocol.questions}
        for response in {each.key: each for each in record.responses if each.block is None}.values():
            rows += [(record.enrolment.participant, *pair) for pair in response.rows(questions.get(response.key))]
    return rows


def response_rows(records: list[ParticipantRecord]) -> Rows:
    """Every answer with its place, each attempt at a check included, and a row for each item of a matrix."""
    rows: Rows = [("participant", "condition", "session", "block", "order", "key", "answer", "response_time_s")]
    for record in records:
        enrolment = record.enrolment
        questions = {question.key: question for question in enrolment.protocol.questions}
        for each in (response for response in record.responses if not response.replaced):
            place = (enrolment.participant, enrolment.condition, each.session, each.block, each.order)
            rows += [(*place, *pair, each.response_time_s) for pair in each.rows(questions.get(each.key))]
    return rows


def participant_rows(records: list[ParticipantRecord]) -> Rows:
    """Who is in the export, and how their study ended."""
    rows: Rows = [("participant", "kind", "condition", "cell", "state", "group", "bot", "idle_share")]
    for record in records:
        enrolment = record.enrolment
        group = record.group and record.group.name
        rows.append(
            (
                enrolment.participant,
                enrolment.kind,
                enrolment.condition,
                enrolment.cell + 1,
                final_state(record),
                group,
                enrolment.bot,
                mean_idle_share(record, record.idle_shares),
            )
        )
    return rows
