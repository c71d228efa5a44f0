"""Changes to a set. Each returns a new one, which shares every record that it does not change."""

import itertools
from collections.abc import Callable
from typing import Any

from agents.catalogue import DEFAULT_POPULATION
from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, Walls
from game.editor.model.layout import Layout
from trials.sets.trial import MAX_TRIALS, HerderStart, Start, Trial, TrialSet
from trials.settings.layers import ResolvedSettings

_OPEN_COURSE = {"field": Walls(x=STANDARD_FIELD.x, y=STANDARD_FIELD.y), "obstacles": (), "fences": ()}
COURSE = tuple(_OPEN_COURSE)
"""The keys that a set may give for all of its trials."""
Change = Callable[[TrialSet, int], TrialSet]
"""A change at the position of a trial."""
_ID_LIMIT = 10**9


def new_set(name: str) -> TrialSet:
    """A set of one simple trial."""
    return TrialSet(name=name, trials=(_simple_trial(1, STANDARD_FIELD),))


def has_a_course(owner: TrialSet | Trial) -> bool:
    """Whether it gives walls, obstacles or fences itself."""
    return owner.field is not None or owner.obstacles is not None or owner.fences is not None


def with_layout(trial_set: TrialSet, index: int, layout: Layout, shared: bool) -> TrialSet:
    """With another layout for a trial. If `shared`, what is new in the course goes to the set.

    A key that would say nothing is left out, so that a set stays of version 1 while it can.
    """
    trial = trial_set.trials[index]
    was = Layout.of(trial_set, trial)
    if layout == was:
        return trial_set
    course = {key: getattr(layout, key) for key in COURSE if getattr(layout, key) != getattr(was, key)}
    own: dict[str, Any] = {"herders": layout.herders, "targets": layout.targets}
    if shared:
        trial_set = trial_set.model_copy(update=_unless_open(course))
    else:
        inherited = {key: getattr(trial_set, key) or _OPEN_COURSE[key] for key in COURSE}
        own |= {key: None if value == inherited[key] else value for key, value in course.items()}
    return _spliced(trial_set, index, trial.model_copy(update=own))


def course_given_to_all(trial_set: TrialSet, index: int) -> TrialSet:
    """With one trial's course as the set's, and no trial with its own."""
    layout = Layout.of(trial_set, trial_set.trials[index])
    course = _unless_open({key: getattr(layout, key) for key in COURSE})
    return trial_set.model_copy(update={**course, "trials": tuple(map(_without_a_course, trial_set.trials))})


def own_course_dropped(trial_set: TrialSet, index: int) -> TrialSet:
    """With a trial on the set's course."""
    return _spliced(trial_set, index, _without_a_course(trial_set.trials[index]))


def with_setting(trial_set: TrialSet, index: int, name: str, value: object) -> TrialSet:
    """With a setting for one trial. It is left out if the trial would have that value anyway."""
    trial = trial_set.trials[index]
    inherited = getattr(ResolvedSettings.of(trial_set.layers(trial)), name)
    settings = trial.settings.model_copy(update={name: None if value == inherited else value})
    return _spliced(trial_set, index, trial.model_copy(update={"settings": settings}))


def trial_added(trial_set: TrialSet, index: int) -> TrialSet:
    """With a simple trial on the set's course, after another. A flock takes that one's starts."""
    before, trial = trial_set.trials[index], _simple_trial(_free_id(trial_set), trial_set.field or STANDARD_FIELD)
    if trial_set.settings_of(trial).population != DEFAULT_POPULATION:
        trial = trial.model_copy(update={"herders": before.herders, "targets": before.targets})
    return _spliced(trial_set, index, before, trial)


def trial_copied(trial_set: TrialSet, index: int) -> TrialSet:
    """With a copy after a trial, under a new ID."""
    trial = trial_set.trials[index]
    return _spliced(trial_set, index, trial, trial.model_copy(update={"id": _free_id(trial_set)}))


def trial_deleted(trial_set: TrialSet, index: int) -> TrialSet:
    """Without a trial. The others keep their IDs."""
    if len(trial_set.trials) == 1:
        raise HerdlabError("A set needs at least one trial.")
    return _spliced(trial_set, index)


def _simple_trial(number: int, walls: Walls) -> Trial:
    herder = HerderStart(x=round(0.7 * walls.x[0]), y=round(0.6 * walls.y[0]), heading_deg=45)
    return Trial(id=number, herders=(herder,), targets=(Start(x=round(0.6 * walls.x[0]), y=round(0.4 * walls.y[1])),))


def _free_id(trial_set: TrialSet) -> int:
    taken = {trial.id for trial in trial_set.trials}
    first = max(taken) + 1 if max(taken) + 1 < _ID_LIMIT else 1
    return next(number for number in itertools.count(first) if number not in taken)


def _unless_open(course: dict[str, Any]) -> dict[str, Any]:
    return {key: None if value == _OPEN_COURSE[key] else value for key, value in course.items()}


def _without_a_course(trial: Trial) -> Trial:
    return trial.model_copy(update=dict.fromkeys(COURSE)) if has_a_course(trial) else trial


def _spliced(trial_set: TrialSet, index: int, *instead: Trial) -> TrialSet:
    trials = (*trial_set.trials[:index], *instead, *trial_set.trials[index + 1 :])
    if len(trials) > MAX_TRIALS:
        raise HerdlabError(f"A set may have at most {MAX_TRIALS:,} trials.")
    return trial_set.model_copy(update={"trials": trials})
