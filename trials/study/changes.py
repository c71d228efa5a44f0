"""How a study differs now from what a participant began with, or from one participant to another."""

from collections.abc import Iterator, Mapping
from typing import Any

from trials.sets.trial import TrialSet
from trials.study.design.loading import Study
from trials.study.design.protocol import Texts
from trials.study.records import Enrolment

_SHORT = 30
_PARTS_OF_A_SET = {
    "field": "its walls",
    "obstacles": "its obstacles",
    "fences": "its fences",
    "settings": "its settings",
}
_BESIDE_THE_TASK: dict[str, Any] = {
    **dict.fromkeys(("version", "description", "font", "online", "labels"), True),
    "texts": set(Texts.model_fields) - {"instructions"},
}


def changes_since(enrolment: Enrolment, study: Study) -> list[str]:
    """Each changed setting by name. Comments and layout do not count."""
    found = list(_differences("", enrolment.protocol.model_dump(), study.protocol.model_dump()))
    return [*found, *_in_the_sets(enrolment.sets, study.sets)]


def changes_to_the_task(first: Enrolment, later: Enrolment) -> list[str]:
    """The same between two participants, less what bears on no result, such as the consent or the codes."""
    if first.protocol == later.protocol and first.sets == later.sets:
        return []
    then, now = (each.protocol.model_dump(exclude=_BESIDE_THE_TASK) for each in (first, later))
    return [*_differences("", then, now), *_in_the_sets(first.sets, later.sets)]


def _in_the_sets(earlier: Mapping[str, TrialSet], later: Mapping[str, TrialSet]) -> Iterator[str]:
    for block, then in earlier.items():
        now = later.get(block, then)
        if now != then:
            changed = sorted(
                {trial.id for trial in (*then.trials, *now.trials) if (trial in then.trials) != (trial in now.trials)}
            )
            parts = [f"trial {', '.join(map(str, changed[:10]))}"] if changed else []
            parts += [words for key, words in _PARTS_OF_A_SET.items() if getattr(then, key) != getattr(now, key)]
            which = "; ".join(parts) or "its order or settings"
            yield f"the trial set of block {block!r} changed: {which}"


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
