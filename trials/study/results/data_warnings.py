"""What is amiss in one participant's data, in words for the experimenter."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from trials.logs.sidecar import MOSTLY_IDLE
from trials.study.design.advice.ordinals import which_trials
from trials.study.folders import SIMULATED
from trials.study.records import DELETED_LOG, EARLY_DEBRIEF, ParticipantRecord

ERASURE_UNFINISHED = "their erasure was cut short; run `herdlab erase` again"
_LATE_MIN = 5


def warnings_of(record: ParticipantRecord) -> Iterator[str]:
    """Each kind of problem once, with the trials that have it."""
    by_problem: dict[str, list[int]] = defaultdict(list)
    for problem, order in (*_of_played_trials(record), *_of_recordings(record)):
        by_problem[problem].append(order)
    for problem, orders in by_problem.items():
        yield f"{problem}: {which_trials(orders)}"
    yield from _of_staircases(record)
    if record.withdrawal and record.withdrawal.erasing:
        yield ERASURE_UNFINISHED


def _of_played_trials(record: ParticipantRecord) -> Iterator[tuple[str, int]]:
    finished = record.finished
    for order, (path, sidecar) in finished.items():
        yield from ((problem, order) for problem in sidecar.timing_problems())
        if not path.exists():
            yield "the shared log was deleted" if path.name == DELETED_LOG else "the log's CSV is missing", order
        for player, share in sidecar.idle_shares.items():
            if share > MOSTLY_IDLE:
                whose = "idle" if player == record.enrolment.participant else "a partner was idle"
                yield f"{whose} for over {MOSTLY_IDLE:.0%} of the time", order
        if sidecar.context.get("stand_ins"):
            yield "a model stood in for a partner", order
        if _is_after_the_debrief(record, sidecar.started_at):
            yield "played after quitting and reading the debrief", order
    for _, sidecar in record.attempts:
        if sidecar.outcome == "unfinished" and sidecar.context["order"] in finished:
            yield "started again", sidecar.context["order"]


def _of_recordings(record: ParticipantRecord) -> Iterator[tuple[str, int]]:
    for order, watched_at in record.watched.items():
        if _is_after_the_debrief(record, watched_at):
            yield "watched after quitting and reading the debrief", order
    showings = record.showings
    for order in (order for order, ends in showings.items() if len(ends) > 1):
        yield "shown again, as they had stopped before its questions", order
    late = set()
    for each in record.responses:
        if each.order and each.order in showings and each.answered_at:
            answered = datetime.fromisoformat(each.answered_at)
            if all(end > answered or answered - end > timedelta(minutes=_LATE_MIN) for end in showings[each.order]):
                late.add(each.order)
    yield from ((f"answered over {_LATE_MIN} minutes after the recording", order) for order in sorted(late))
    for order in record.not_shown:
        yield "passed over, as the recording was missing, changed or withdrawn", order


def _of_staircases(record: ParticipantRecord) -> Iterator[str]:
    if not (staircases := record.staircases):
        return
    going_on = {trial.staircase_track for trial in record.remaining if trial.staircase}
    caveat = ". A model played, and people may differ" if record.enrolment.kind in SIMULATED else ""
    in_block = Counter(block for block, _ in staircases)
    for (block, levels), state in staircases.items():
        if not state.is_over and (block, levels) not in going_on:
            which = f" ({', '.join(levels)})" if in_block[block] > 1 else ""
            found = f"{len(state.reversal_values)} of its {state.staircase.reversals} reversals"
            lack = ", and so has no threshold" if state.threshold is None else ""
            yield f"the staircase of block {block}{which} reached max_trials with {found}{lack}{caveat}"


def _is_after_the_debrief(record: ParticipantRecord, moment: str) -> bool:
    debriefed = record.passed.get(EARLY_DEBRIEF)
    return debriefed is not None and datetime.fromisoformat(moment) > datetime.fromisoformat(debriefed)
