"""Checks that a trial set makes sense, whichever file format it came from."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from agents.catalogue import DEFAULT_HERDER, HERDERS, POPULATIONS, herder_class, population_class
from agents.errors import HerdlabError
from agents.parameters import Parameters
from agents.population import Population, PopulationParameters
from trials.code.names import is_a_file, path_of
from trials.files.validation import Place, Problem, in_ranges, joined, nearest, problems_of
from trials.sets.factor_names import MAX_FACTORS, MAX_LEVELS, spelt_alike, why_reserved
from trials.sets.field_checks import field_doubts, field_problems
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import ByModel, Overrides
from trials.settings.event_checks import event_problems, problems_in_any_trial


def checked_set(content: Mapping[str, Any], locate: Callable[[Place], str], as_draft: bool = False) -> TrialSet:
    """Build a set, or raise an error that lists its faults. `locate` names a place in the user's file.

    In a draft, it is no fault where things stand.
    """
    try:
        trial_set = TrialSet.model_validate(content)
        problems = list(_problems(trial_set, as_draft))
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


def _problems(trial_set: TrialSet, as_draft: bool) -> Iterator[Problem]:
    try:
        default_population(trial_set.population)
    except HerdlabError as error:
        yield Problem(("population",), str(error))
        return
    yield from parameter_problems(trial_set.parameters, ("parameters",))
    if faults := list(_setting_problems(trial_set.settings, trial_set.population, ("settings",))):
        yield from faults
        return
    yield from _factor_problems(trial_set)
    seen: set[int] = set()
    named: set[Problem] = set()
    for index, trial in enumerate(trial_set.trials):
        if trial.id in seen:
            yield Problem(("trials", index, "id"), f"the ID {trial.id} is used twice")
        seen.add(trial.id)
        yield from parameter_problems(trial.parameters, ("trials", index, "parameters"))
        population = trial_set.settings.population or trial_set.population
        if faults := list(_setting_problems(trial.settings, population, ("trials", index, "settings"))):
            yield from faults
            continue
        for problem in () if as_draft else trial_problems(trial_set, trial):
            is_the_sets = getattr(trial, str(problem.place[0])) is None
            # A fault of the set's own field is named once, and not for each trial.
            if not (is_the_sets and problem in named):
                yield problem if is_the_sets else Problem(("trials", index, *problem.place), problem.cause)
            named.add(problem)


def _factor_problems(trial_set: TrialSet) -> Iterator[Problem]:
    def place_of(name: str, level: str | None = None) -> Place:
        own = (trial.factors.get(name) for trial in trial_set.trials)
        return "trials", next(n for n, each in enumerate(own) if each and level in (None, each)), "factors", name

    factors = trial_set.factor_levels()
    if len(factors) > MAX_FACTORS:
        yield Problem(place_of(list(factors)[MAX_FACTORS]), f"a set may have at most {MAX_FACTORS} factors")
        return
    if names := spelt_alike(factors):
        yield Problem(place_of(names[1]), f"an earlier trial calls this factor {names[0]}; spell it one way")
    for name, levels in factors.items():
        if cause := why_reserved(name):
            yield Problem(place_of(name), cause)
        if len(levels) > MAX_LEVELS:
            yield Problem(place_of(name, levels[MAX_LEVELS]), f"a factor may have at most {MAX_LEVELS} levels")
        elif alike := spelt_alike(levels):
            cause = f"{alike[1]!r} would be another level than the earlier {alike[0]!r}; spell it one way"
            yield Problem(place_of(name, alike[1]), cause)


def trial_problems(trial_set: TrialSet, trial: Trial) -> Iterator[Problem]:
    """Faults in where one trial's starts and the parts of its field are, with their places within the trial."""
    chosen = trial_set.settings_of(trial)
    # Only its own code knows the zone and the bodies of a user's population.
    is_users = ":" in chosen.population
    radius = -1 if is_users else zone_radius(trial_set, trial)
    for number, target in enumerate(trial.targets):
        if math.hypot(target.x, target.y) <= radius:
            cause = f"the target at ({target.x:g}, {target.y:g}) starts inside the zone"
            yield Problem(("targets", number, "x"), cause)
    animals = Population if is_users else population_class(chosen.population)
    yield from field_problems(trial, trial_set.field_of(trial, chosen), animals, radius)  # type: ignore[type-abstract]


def event_faults(trial_set: TrialSet) -> Iterator[Problem]:
    """Events that do not fit their trials as the set stands. A study or a flag may still make them fit."""
    named: set[Place] = set()
    for index, trial in enumerate(trial_set.trials):
        chosen = trial_set.settings_of(trial)
        for (number, *keys), cause in event_problems(chosen, loads_code=False):
            layer, own_number = chosen.origin_of_event(int(number))
            place = (*(() if layer.source == "set" else ("trials", index)), "settings", "events", own_number, *keys)
            if place not in named:
                named.add(place)
                yield Problem(place, cause)


def _setting_problems(settings: Overrides, population: str, place: Place) -> Iterator[Problem]:
    """`population` is the one that applies unless the settings name another. Users' code is not loaded."""
    if not settings:
        return
    yield from parameter_problems(settings.parameters, (*place, "parameters"))
    for problem in problems_in_any_trial(
        settings.events or (), [settings.population or population, settings.herder or ""]
    ):
        yield Problem((*place, "events", *problem.place), problem.cause)
    if settings.players is not None:
        cause = "a group stays together for whole blocks, so give this in the study, a condition or a block, or a level"
        yield Problem((*place, "players"), cause)
    if is_a_file(herder := settings.herder or DEFAULT_HERDER):
        if not os.path.isfile(path_of(herder)):
            yield Problem((*place, "herder"), f"there is no file {path_of(herder)}")
    elif ":" not in herder and herder not in HERDERS:
        try:
            herder_class(herder)
        except HerdlabError as error:
            yield Problem((*place, "herder"), str(error))
    if ":" in (population := settings.population or population):
        return
    if population not in POPULATIONS:
        yield Problem((*place, "population"), f"unknown population {population!r}{nearest(population, POPULATIONS)}")
    elif settings.physics and settings.physics not in (presets := population_class(population).presets):
        cause = f"unknown physics {settings.physics!r} for {population}{nearest(settings.physics, presets)}"
        yield Problem((*place, "physics"), cause)


def zone_radius(trial_set: TrialSet, trial: Trial) -> float:
    """The radius of a trial's zone, as far as the set tells."""
    chosen = trial_set.settings_of(trial)
    given = chosen.parameters.get(chosen.population, {}).get("zone_radius")
    return given if isinstance(given, int | float) else default_population(chosen.population).zone_radius


def doubts(trial_set: TrialSet) -> Iterator[str]:
    """Starts that are allowed, but are probably not meant."""
    settings = [trial_set.settings_of(trial) for trial in trial_set.trials]
    for role in ("population", "herder"):
        for name in dict.fromkeys(getattr(chosen, role) for chosen in settings):
            if ":" in name and not is_a_file(name):
                yield f"the {role} {name} is code of its own, which is loaded only when the set is run"
    for name in trial_set.factor_levels():
        if lacking := [trial.id for trial in trial_set.trials if name not in trial.factors]:
            yield f"the factor {name} has no level in {in_ranges(lacking)}, which a study can then use only as practice"
    for trial in trial_set.trials:
        yield from (f"trial {trial.id}: {doubt}" for doubt in trial_doubts(trial_set, trial))


def trial_doubts(trial_set: TrialSet, trial: Trial) -> Iterator[str]:
    """The same for one trial."""
    chosen = trial_set.settings_of(trial)
    reach = default_population(chosen.population).influence_radius
    for number, target in enumerate(trial.targets, 1):
        if any(math.hypot(target.x - seat.x, target.y - seat.y) < reach for seat in trial.herders):
            yield f"target {number} starts within a herder's influence"
    if (mates := chosen.teammates) is not None and len(trial.herders) > mates + 1:
        yield f"with teammates = {mates}, only {mates + 1} of its {len(trial.herders)} herders will play"
    field, from_above = trial_set.field_of(trial, chosen), chosen.view == "top-down"
    yield from field_doubts(trial, field, zone_radius(trial_set, trial), reach, from_above)


def default_population(name: str) -> PopulationParameters:
    """The first preset of a built-in population. One that is users' code is not loaded, and gets the base values."""
    if ":" in name:
        return PopulationParameters()
    return next(iter(population_class(name).presets.values()))
