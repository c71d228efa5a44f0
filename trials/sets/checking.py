"""Checks that a trial set makes sense, whichever file format it came from."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from agents.catalogue import HERDERS, POPULATIONS, herder_class, population_class
from agents.errors import HerdlabError
from agents.field import HALF_HEIGHT, HALF_WIDTH
from agents.parameters import Parameters
from agents.population import PopulationParameters
from trials.files.validation import Place, Problem, joined, problems_of
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import ByModel

_NEAR_WALL_M = 3.0


def checked_set(content: Mapping[str, Any], locate: Callable[[Place], str]) -> TrialSet:
    """Build a set, or raise an error that lists its faults. `locate` names a place in the user's file."""
    try:
        trial_set = TrialSet.model_validate(content)
        problems = list(_problems(trial_set))
    except ValidationError as error:
        problems = problems_of(error, TrialSet)
    if problems:
        raise joined([f"{locate(problem.place)}: {problem.cause}" for problem in problems])
    return trial_set


def default_parameters(model: str) -> Parameters:
    """The defaults of a herder or a population."""
    if model in HERDERS or model.startswith("dpmp-"):
        return herder_class(model).defaults
    if model in POPULATIONS:
        return default_population(model)
    raise HerdlabError(f"unknown model {model!r}; there are: {', '.join([*HERDERS, *POPULATIONS])}")


def parameter_problems(values: ByModel, place: Place) -> Iterator[Problem]:
    """Faults in parameter values. Those of users' own classes are found when the class is used."""
    for model, overrides in values.items():
        try:
            if ":" not in model:
                default_parameters(model).changed(overrides)
        except HerdlabError as error:
            yield Problem((*place, model), str(error))


def _problems(trial_set: TrialSet) -> Iterator[Problem]:
    try:
        default_population(trial_set.population)
    except HerdlabError as error:
        yield Problem(("population",), str(error))
        return
    yield from parameter_problems(trial_set.parameters, ("parameters",))
    seen: set[int] = set()
    for index, trial in enumerate(trial_set.trials):
        if trial.id in seen:
            yield Problem(("trials", index, "id"), f"the ID {trial.id} is used twice")
        seen.add(trial.id)
        yield from parameter_problems(trial.parameters, ("trials", index, "parameters"))
        # Only its own code knows the zone of a user's population.
        radius = -1 if ":" in trial_set.population else zone_radius(trial_set, trial)
        for number, target in enumerate(trial.targets):
            if math.hypot(target.x, target.y) <= radius:
                cause = f"the target at ({target.x:g}, {target.y:g}) starts inside the zone"
                yield Problem(("trials", index, "targets", number, "x"), cause)


def zone_radius(trial_set: TrialSet, trial: Trial) -> float:
    """The radius of a trial's zone, as far as the set tells."""
    radius = default_population(trial_set.population).zone_radius
    for values in (trial_set.parameters, trial.parameters):
        given = values.get(trial_set.population, {}).get("zone_radius")
        radius = given if isinstance(given, int | float) else radius
    return radius


def doubts(trial_set: TrialSet) -> Iterator[str]:
    """Starts that are allowed, but are probably not meant."""
    if ":" in trial_set.population:
        yield f"the population {trial_set.population} is code of its own, which is loaded only when the set is run"
    reach = default_population(trial_set.population).influence_radius
    for trial in trial_set.trials:
        for number, target in enumerate(trial.targets, 1):
            if any(math.hypot(target.x - seat.x, target.y - seat.y) < reach for seat in trial.herders):
                yield f"trial {trial.id}: target {number} starts within a herder's influence"
            if min(HALF_WIDTH - abs(target.x), HALF_HEIGHT - abs(target.y)) < _NEAR_WALL_M:
                yield f"trial {trial.id}: target {number} starts by a wall, where it is hard to get behind"


def default_population(name: str) -> PopulationParameters:
    """The first preset of a built-in population. One that is users' code is not loaded, and gets the base values."""
    if ":" in name:
        return PopulationParameters()
    return next(iter(population_class(name).presets.values()))
