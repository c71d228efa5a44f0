"""How a study differs now from what a participant began with, or from one participant to another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from agents.errors import HerdlabError
from trials.sets.trial import TrialSet
from trials.study.design.analysis_plan import AnalysisPlan
from trials.study.design.loading import Study
from trials.study.design.plan import PlannedTrial
from trials.study.design.protocol import Texts
from trials.study.design.variation.recordings import Clip, checksum_of
from trials.study.records import Enrolment

_SHORT = 30
_PARTS_OF_A_SET = {
    "field": "its walls",
    "obstacles": "its obstacles",
    "fences": "its fences",
    "settings": "its settings",
}
_BESIDE_THE_TASK: dict[str, Any] = {
    **dict.fromkeys(("version", "description", "font", "online", "labels", "analysis"), True),
    "texts": set(Texts.model_fields) - {"instructions"},
}


def changes_since(enrolment: Enrolment, study: Study) -> list[str]:
    """Each changed setting by name. Comments and layout do not count."""
    then, today = (each.protocol.model_dump(exclude={"analysis"}) for each in (enrolment, study))
    found = list(_differences("", then, today))
    if enrolment.protocol.analysis != study.protocol.analysis:
        found.append("the analysis plan changed")
    now = {block: {each.clip.sha256 for each in own.values()} for block, own in study.recordings.items()}
    if not now:
        # A study that is not loaded to be run has not looked for its recordings.
        now = _recordings(trial for trial in enrolment.plan if trial.clip and _is_unchanged(trial.clip, study.origin))
        now = {block: now.get(block, set()) for block in _recordings(enrolment.plan)}
    return [*found, *_in_the_sets(enrolment, study.sets), *_in_the_recordings(_recordings(enrolment.plan), now)]


def changes_to_the_task(first: Enrolment, later: Enrolment) -> list[str]:
    """The same between two participants, less what bears on no result, such as the consent or the codes."""
    recordings = list(_in_the_recordings(_recordings(first.plan), _recordings(later.plan)))
    if first.protocol == later.protocol and first.sets == later.sets and not first.protocol.factors:
        return recordings
    then, now = (each.protocol.model_dump(exclude=_BESIDE_THE_TASK) for each in (first, later))
    return [*_differences("", then, now), *_in_the_sets(first, later.sets), *recordings]


def changes_to_the_plan(first: AnalysisPlan, later: AnalysisPlan) -> list[str]:
    """The same between two analysis plans."""
    return list(_differences("", first.model_dump(), later.model_dump()))


def _recordings(plan: Iterable[PlannedTrial]) -> dict[str, set[str]]:
    """The checksums of each block's."""
    found = defaultdict(set)
    for trial in plan:
        if trial.clip:
            found[trial.block].add(trial.clip.sha256)
    return dict(found)


def _is_unchanged(clip: Clip, study_origin: Path) -> bool:
    try:
        found = (path := study_origin.absolute() / clip.file).stat()
        return _checksum(path, found.st_mtime_ns, found.st_size) == clip.sha256
    except (OSError, HerdlabError):
        return False


@lru_cache(maxsize=20_000)
def _checksum(path: Path, written_ns: int, size: int) -> str:
    """All of a study's participants have the same files."""
    return checksum_of(path)


def _in_the_recordings(earlier: Mapping[str, set[str]], later: Mapping[str, set[str]]) -> Iterator[str]:
    for block, then in earlier.items():
        now = later.get(block, then)
        counts = {"gone or altered": len(then - now), "new": len(now - then)}
        if which := ", ".join(f"{count} {words}" for words, count in counts.items() if count):
            yield f"the recordings of block {block!r} changed: {which}"


def _in_the_sets(earlier: Enrolment, later: Mapping[str, TrialSet]) -> Iterator[str]:
    watched = {block.name for block in earlier.protocol.blocks if block.watch}
    for block, then in earlier.sets.items():
        now = later.get(block, then)
        if block not in watched and now != then:
            changed = sorted(
                {trial.id for trial in (*then.trials, *now.trials) if (trial in then.trials) != (trial in now.trials)}
            )
            parts = [f"trial {', '.join(map(str, changed[:10]))}"] if changed else []
            parts += [words for key, words in _PARTS_OF_A_SET.items() if getattr(then, key) != getattr(now, key)]
            which = "; ".join(parts) or "its order or settings"
            yield f"the trial set of block {block!r} changed: {which}"


def _differences(key: str, then: object, now: object) -> Iterator[str]:
    if isinstance(then, dict) and isinstance(now, dict):
        # The first level is the reference, and a judging question's options stand for the levels in order.
        if key.endswith((".levels", ".watch")) and then.keys() == now.keys() and list(then) != list(now):
            yield f"the order of {key} changed"
        for name in then | now:
            yield from _differences(f"{key}.{name}".lstrip("."), then.get(name), now.get(name))
    elif isinstance(then, tuple) and isinstance(now, tuple) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True), 1):
            yield from _differences(f"{key}[{number}]", *pair)
    elif then != now:
        before, after = ("not set" if value is None else repr(value) for value in (then, now))
        yield f"{key} was {before}, is now {after}" if max(len(before), len(after)) <= _SHORT else f"{key} changed"
