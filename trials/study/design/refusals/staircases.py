"""Staircases that could not run, would change nothing, or would erase something else."""

from collections.abc import Iterator, Sequence

from pydantic import ValidationError

from agents.catalogue import herder_class
from agents.errors import HerdlabError
from agents.parameters import Parameters
from trials.engine.setup import Setup, check_playable, preset
from trials.files.validation import Place, Problem, nearest, problems_of
from trials.settings.declaration import Overrides, TrialSettings, by_key
from trials.study.design.counterbalance import group_size
from trials.study.design.protocol import Block
from trials.study.design.refusals.events import place_in_words
from trials.study.design.refusals.experience import Played
from trials.study.design.study import Study, Variant
from trials.study.design.variation.staircase import UNCOUNTED_REVERSALS, Staircase
from trials.study.design.variation.staircase_values import SETTINGS, setup_at

_CAN_SET = f"a staircase can set {', '.join(SETTINGS)}, or a parameter such as parameters.cows.alpha"


def rule_faults(staircase: Staircase) -> Iterator[Problem]:
    """Those that its own table shows, with places within it."""
    low, high, start = staircase.min, staircase.max, staircase.start
    if not round(staircase.step, 9):
        yield Problem(("step",), "a step of 0 never moves; give the change that makes the task harder")
    if low is not None and high is not None and low >= high:
        yield Problem(("min",), "min must be less than max")
    elif (low is not None and start < low) or (high is not None and start > high):
        yield Problem(("start",), f"{start:g} is not between min and max")
    if staircase.reversals <= UNCOUNTED_REVERSALS:
        cause = f"the threshold leaves out the first {UNCOUNTED_REVERSALS}, so it needs at least one more; 8 is usual"
        yield Problem(("reversals",), cause)
    if staircase.max_trials < (least := staircase.fewest_trials(UNCOUNTED_REVERSALS + 1)):
        yield Problem(("max_trials",), f"a threshold takes at least {least} trials with these rules, and usually 30")


def staircase_faults(study: Study, played: Sequence[Played]) -> Iterator[Problem]:
    """Those that show in the trials. Each staircase's first is named."""
    for index, block in enumerate(study.protocol.blocks):
        own = [(variant, setup) for variant, setup in played if variant.block is block and setup]
        if (block.until or block.staircase) and _have_own_outcomes(study, [variant for variant, _ in own]):
            yield Problem(
                ("blocks", index, "until" if block.until else "staircase"),
                "a group starts these trials together, but its members play some on fields of their own, so they "
                "would not end the block together; give the block a fixed number of trials",
            )
        elif block.staircase and (fault := next(_faults(block, block.staircase, own), None)):
            yield Problem(("blocks", index, "staircase", *fault.place), fault.cause)


def _have_own_outcomes(study: Study, variants: list[Variant]) -> bool:
    between = [factor.name for factor in study.protocol.between_factors]
    by_people: dict[tuple[object, ...], list[Variant]] = {}
    for each in variants:
        by_people.setdefault((each.condition and each.condition.name, *map(each.levels.get, between)), []).append(each)
    return any(
        study.start_together(own)
        and any(each.settings.players == 1 for each in own)
        and group_size(study.protocol, own[0].condition, own[0].levels) > 1
        for own in by_people.values()
    )


def _faults(block: Block, staircase: Staircase, played: list[tuple[Variant, Setup]]) -> Iterator[Problem]:
    for variant, setup in played:
        if not variant.practice and (cause := _why_unknown(staircase, variant, setup)):
            yield Problem(("setting",), cause)
    if other := _rival(block, staircase.key, [variant for variant, _ in played]):
        yield Problem(("setting",), f"{other} sets this too, and one would erase the other; remove it there")
    for variant, setup in played:
        yield from _value_faults(staircase, variant, setup)


def _parameters(model: str, variant: Variant, setup: Setup) -> Parameters | None:
    """Those of the animals or of the model teammate, if that is the model."""
    if model == setup.population:
        found: Parameters = preset(model, setup.physics).changed(setup.population_parameters)
        return found
    if model == variant.settings.herder and variant.herder_count > variant.settings.players:
        return herder_class(model).defaults.changed(setup.seats[0].parameters)
    return None


def _why_unknown(staircase: Staircase, variant: Variant, setup: Setup) -> str | None:
    name, *path = staircase.key
    if staircase.setting in SETTINGS:
        return None
    if name != "parameters" or len(path) != 2:
        if name in ("players", "teammates"):
            return f"the seats are settled before a block begins; {_CAN_SET}"
        if name in TrialSettings.model_fields:
            return f"{staircase.setting} is not a number; {_CAN_SET}"
        paths = (f"parameters.{setup.population}.{each}" for each in setup.population_parameters)
        meant = next((f"; did you mean {each!r}?" for each in paths if each.endswith(f".{staircase.key[-1]}")), None)
        advice = meant or nearest(staircase.setting, SETTINGS)
        return f"there is no setting {staircase.setting!r}" + (advice if "?" in advice else f"; {_CAN_SET}")
    if (parameters := _parameters(path[0], variant, setup)) is None:
        return f"{path[0]} does not play in trial {variant.trial.id}, whose animals are {setup.population}"
    if path[1] not in (values := parameters.model_dump()):
        return f"{path[0]} has no parameter {path[1]!r}{nearest(path[1], values)}"
    if isinstance(values[path[1]], bool) or not isinstance(values[path[1]], int | float):
        return f"{staircase.setting} is not a number; {_CAN_SET}"
    return None


def _rival(block: Block, key: Place, variants: list[Variant]) -> str | None:
    """A place that varies the setting too, or gives it for these trials alone."""
    beneath: dict[object, str] = {}
    for variant in variants:
        chosen = variant.settings
        for index, event in enumerate(chosen.events):
            if key in by_key(event.changes()):
                layer, number = chosen.origin_of_event(index)
                return place_in_words(block, layer, ("events", number))
        value, where = None, ""
        if giving := chosen.layer_of(*key):
            value, where = by_key(giving.values)[key], place_in_words(block, giving, key)
            if giving.place[:1] in (("blocks",), ("factors",)) or key in variant.trial.settings.by_key():
                return where
        if not variant.practice:
            beneath.setdefault(value, where)
    return max(beneath.values(), key=len) if len(beneath) > 1 else None


def _value_faults(staircase: Staircase, variant: Variant, setup: Setup) -> Iterator[Problem]:
    name, *path = staircase.key
    parameters = _parameters(path[0], variant, setup) if path else None
    if path and parameters is None:
        return  # Practice, with other animals.
    if parameters and isinstance(getattr(parameters, path[1]), int):
        for key in ("start", "step", "min", "max"):
            if (getattr(staircase, key) or 0) % 1:
                yield Problem((key,), f"{path[1]} is a whole number, so this must be one too")
    for key, value in zip(("start", "min", "max"), (staircase.start, *staircase.reach), strict=True):
        try:
            if parameters:
                parameters.changed({path[1]: value})
                check_playable(setup_at(setup, staircase, value, variant.settings.players))
            else:
                Overrides.model_validate({name: value})
        except (HerdlabError, ValidationError) as error:
            why = problems_of(error)[0].cause if isinstance(error, ValidationError) else str(error)
            advice = "" if getattr(staircase, key) == value else f"; give a {key} that keeps it within the limits"
            yield Problem(
                (key,), f"the staircase can reach {value:g}, which {staircase.setting} cannot be ({why}){advice}"
            )
