"""What each version of `study.toml` means. No other module asks which version a study has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pydantic import BaseModel

from trials.files.validation import Place, Problem
from trials.sets.toml_sets import VERSION as SET_VERSION
from trials.settings.declaration import FIRST_VERSION, Overrides
from trials.settings.layers import DEFAULT, Layer
from trials.study.design.questionnaire.questions import Question


@dataclass(frozen=True)
class Conventions:
    """All that follows from a study's version. The defaults are today's."""

    defaults: Layer = Layer(DEFAULT, {"palette": "clear", "turn_keys": True})  # noqa: RUF009 - it is never changed
    """The settings of a study that gives none, where they differ from the declared defaults."""

    plain_texts: bool = False
    """Texts are shown as they stand, and are not Markdown."""
    one_click_answers: bool = False
    """A click on a choice or a scale answers it, with no Next button."""
    briefs_the_task_alone: bool = False
    """The screen before a trial names neither the time limit nor the teammates."""
    hold_timer_in_status: bool = False
    """A flock's hold timer is a part of the status line, and has no bar of its own."""
    plain_results: bool = False
    """A trial's result comes at once, in the middle of the usual backdrop, with no names on its map."""

    offers_more_controls: bool = True
    """A gamepad works, and the mouse's speed can be changed at a pause in practice."""

    debriefs_on_quitting: bool = True
    """Someone who stops partway reads the debrief, even if they may come back."""
    ending_can_be_resumed: bool = True
    """Someone whose last words were cut short may come back for them."""
    herder_plays_dry_runs: bool = False
    """The setting `herder` also takes the participant's seat in a dry run, and not only the teammates'."""
    models_answer_questions: bool = True
    """Dry runs and virtual participants make up answers."""
    has_sessions: bool = True
    """Each log's context names its session."""
    has_repeated_questions: bool = True
    """A question may be asked more than once, so a Psych-DS export has a table of all responses."""

    latest_set_version: int = SET_VERSION
    """Of the trial sets that its blocks may use."""
    checks_the_design: bool = True
    """Conditions, criteria, checks and the number of cells must fit together."""
    checks_the_font_for_default_labels: bool = True
    """The font must also have the letters of the labels that the study leaves as they are."""
    refuses_mistakes: bool = True
    """A key that does nothing is an error, and not a warning."""
    refuses_doubts: bool = True
    """So is a setting that erases a difference or is never used, and a word in braces that is never filled in."""


TODAY = Conventions()
_VERSION_2 = replace(
    TODAY,
    defaults=Layer(DEFAULT, {"palette": "clear"}),
    offers_more_controls=False,
    latest_set_version=1,
    refuses_doubts=False,
)
_VERSION_1 = replace(
    _VERSION_2,
    defaults=Layer(DEFAULT, {"start_in_pen": True}),
    plain_texts=True,
    one_click_answers=True,
    briefs_the_task_alone=True,
    hold_timer_in_status=True,
    plain_results=True,
    debriefs_on_quitting=False,
    ending_can_be_resumed=False,
    herder_plays_dry_runs=True,
    models_answer_questions=False,
    has_sessions=False,
    has_repeated_questions=False,
    checks_the_design=False,
    checks_the_font_for_default_labels=False,
    refuses_mistakes=False,
)
_SINCE_VERSION_2 = {
    "Protocol": {"session_gap_h"},
    "Texts": {"screened_out"},
    "Condition": {"instructions"},
    "Block": {"conditions", "session", "until"},
    "Question": {"blocks", "step", "lines", "items", "reverse", "correct", "attempts", "reread", "eligible"},
}
_SINCE_VERSION_3 = {
    "Protocol": {"factors", "markers", "analysis"},
    "Online": {"blind"},
    "Block": {"tutorial", "max_run", "staircase", "watch", "clip_s"},
    "Question": {"judges"},
}


def conventions_of(version: int) -> Conventions:
    """Those of a study's file, of a participant's copy of it, or of a step that a server sent."""
    return {1: _VERSION_1, 2: _VERSION_2}.get(version, TODAY)


def too_new(record: BaseModel, version: int, place: Place = ()) -> Iterator[Problem]:
    """What a study, or the part of it at `place`, says that its version does not have."""
    for key, value in record:
        if (needed := _first_version(record, key)) > version:
            yield Problem((*place, key), f"this needs version = {needed} at the top of the file")
        elif isinstance(value, BaseModel):
            yield from too_new(value, version, (*place, key))
        elif isinstance(value, tuple):
            for index, part in enumerate(value):
                yield from too_new(part, version, (*place, key, index)) if isinstance(part, BaseModel) else ()


def uses_keys_of_version_3(*records: BaseModel) -> bool:
    """Whether any of a study's tables has a value for one, the settings aside."""
    return any(getattr(record, key) for record in records for key in _SINCE_VERSION_3.get(type(record).__name__, ()))


def _first_version(record: BaseModel, key: str) -> int:
    if key not in record.model_fields_set:
        return 1
    if isinstance(record, Overrides):
        return FIRST_VERSION[key]
    if isinstance(record, Question) and key == "type":
        return record.rules.since_version
    if isinstance(record, Question) and key == "when":
        return 2 if record.when.startswith("after-") else 1
    if key in _SINCE_VERSION_3.get(type(record).__name__, ()):
        return 3
    return 2 if key in _SINCE_VERSION_2.get(type(record).__name__, ()) else 1
