"""One block of a schedule, in words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from trials.engine.events import ScheduledEvent
from trials.engine.setup import PERSON
from trials.study.design.plan import PlannedTrial
from trials.study.design.variation.recordings import SOURCE
from trials.study.steps import Asking, Playing, Resting, Step, Watching
from trials.tutorial.lessons import TYPICAL_LENGTH_S

_MOST_EVENTS_NAMED = 4


def block_line(name: str, steps: Sequence[Step]) -> str:
    """From the block's trials, and the breaks and questions between them."""
    trials = [step.trial for step in steps if isinstance(step, Playing | Watching)]
    if trials[0].lesson:
        return f"Block {name}: the tutorial, about {TYPICAL_LENGTH_S // 60} minutes"
    practice, counted = sum(trial.practice for trial in trials), [trial for trial in trials if not trial.practice]
    parts = [f"{practice} practice trial(s)"] if practice else []
    if counted:
        parts.append(_recordings(counted) if counted[0].clip else _trials(counted))
    if not trials[0].clip:
        parts += [*_company(trials), *_events(trials)]
    if asked := dict.fromkeys(step.question.key for step in steps if isinstance(step, Asking)):
        parts.append(f"after each: {', '.join(asked)}")
    if breaks := sum(isinstance(step, Resting) for step in steps):
        parts.append(f"{breaks} break(s)")
    return f"Block {name}: {'; '.join(parts)}"


def _trials(trials: list[PlannedTrial]) -> str:
    if until := trials[0].until:
        return f"up to {len(trials)} trials, until {until.contained} in a row"
    if rule := trials[0].staircase:
        count = len({trial.staircase_track for trial in trials})
        which, each = ("a staircase", "") if count == 1 else (f"{count} interleaved staircases", " each")
        steps = f"from {rule.start:g} in steps of {rule.step:g}"
        return (
            f"up to {len(trials)} trials, on {which} of {rule.setting} {steps}, until {rule.reversals} reversals{each}"
        )
    return f"{len(trials)} trial(s)"


def _recordings(trials: list[PlannedTrial]) -> str:
    lengths = [trial.clip.length_s for trial in trials if trial.clip]
    sources = sorted(Counter(trial.factors[SOURCE] for trial in trials).items())
    sides = ", ".join(f"{count} {source}" for source, count in sources)
    return f"{len(trials)} recording(s) of {_span(min(lengths), max(lengths))} to watch ({sides})"


def _company(trials: list[PlannedTrial]) -> Iterator[str]:
    by_size = Counter(trial.players for trial in trials)
    if len(by_size) > 1:
        kinds = (
            (count, f"in groups of {size}" if size > 1 else "on a field each")
            for size, count in sorted(by_size.items())
        )
        yield " and ".join(f"{count} {kind}" for count, kind in kinds)
    elif trials[0].players > 1:
        yield f"in groups of {trials[0].players}"
    if teammates := sorted({seat.herder for trial in trials for seat in trial.setup.seats} - {PERSON}):
        yield f"with {' and '.join(teammates)}"


def _events(trials: list[PlannedTrial]) -> Iterator[str]:
    counts = Counter(
        (_range_of(event), time_in_words(event), event.in_words(trial.setup.population))
        for trial in trials
        for event in trial.setup.scheduled_events
    )
    for (_, when, words), count in sorted(counts.items())[:_MOST_EVENTS_NAMED]:
        yield f"an event at {when} in {count} trial(s) ({words})"
    if len(counts) > _MOST_EVENTS_NAMED:
        yield f"{len(counts) - _MOST_EVENTS_NAMED} other event(s)"


def time_in_words(event: ScheduledEvent) -> str:
    """When an event may come, such as "5 to 10 s"."""
    return _span(*_range_of(event))


def _range_of(event: ScheduledEvent) -> tuple[float, float]:
    return event.range_s or (event.time_s, event.time_s)


def _span(least_s: float, most_s: float) -> str:
    return f"{least_s:g} s" if least_s == most_s else f"{least_s:g} to {most_s:g} s"
