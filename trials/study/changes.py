"""How a study differs now from what a participant began with."""

from collections.abc import Iterator

from trials.study.design.loading import Study
from trials.study.records import Enrolment

_SHORT = 30


def changes_since(enrolment: Enrolment, study: Study) -> list[str]:
    """Each changed setting by name. Comments and layout do not count."""
    found = list(_differences("", enrolment.protocol.model_dump(), study.protocol.model_dump()))
    for block, then in enrolment.sets.items():
        now = study.sets.get(block, then)
        if now != then:
            changed = sorted(
                {trial.id for trial in (*then.trials, *now.trials) if (trial in then.trials) != (trial in now.trials)}
            )
            which = f"trial {', '.join(map(str, changed[:10]))}" if changed else "its order or settings"
            found.append(f"the trial set of block {block!r} changed: {which}")
    return found


def _differences(key: str, then: object, now: object) -> Iterator[str]:
    if isinstance(then, dict) and isinstance(now, dict):
        for name in then | now:
            yield from _differences(f"{key}.{name}".lstrip("."), then.get(name), now.get(name))
    elif isinstance(then, tuple) and isinstance(now, tuple) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True), 1):
            yield from _differences(f"{key}[{number}]", *pair)
    elif then != now:
        before, after = ("not set" if value is None else repr(value) for value in (then, now))
        yield f"{key} was {before}, is now {after}" if max(len(before), len(after)) <= _SHORT else f"{key} changed"
