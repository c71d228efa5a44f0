"""Each value that a setting takes in a study, where it comes from, and which trials have it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from agents.parameters import Value
from trials.files.validation import key_path
from trials.settings.declaration import TrialSettings, by_key
from trials.settings.layers import DEFAULT
from trials.study.design.advice.erased_differences import in_ranges
from trials.study.design.loading import Study, Variant
from trials.study.design.variation.recordings import SHOWN_IN_A_CLIP
from trials.study.preview.block_lines import time_in_words
from trials.study.preview.schedule import levels_in_words


@dataclass(frozen=True)
class BlockTrials:
    """Some trials of a block, as people in one condition meet them."""

    condition: str | None
    block: str
    ids: list[int]


@dataclass(frozen=True)
class BlockTrialsAtLevels(BlockTrials):
    """The same, at only some levels of the factors."""

    levels: dict[str, str]


@dataclass(frozen=True)
class SettingInUse:
    """One value of a setting from one source.

    Attributes
    ----------
    source
        `default`, `set`, `study`, `condition NAME`, `block NAME`, `level NAME of FACTOR`,
        `staircase of block NAME`, or `trial` for each trial's own value.
    trials, applies_to
        The trials that have it, as data and in words.
    """

    setting: str
    value: Value | None
    source: str
    trials: list[BlockTrials]
    applies_to: str


_Ids = dict[tuple[str | None, str], list[int]]
_Row = tuple[str, Value | None, str]


class _Place(NamedTuple):
    """One trial at one combination of levels."""

    condition: str | None
    block: str
    trial_id: int
    levels: tuple[tuple[str, str], ...]

    def levels_of(self, factors: Collection[str]) -> tuple[tuple[str, str], ...]:
        return tuple(pair for pair in self.levels if pair[0] in factors)


def settings_in_use(study: Study) -> list[SettingInUse]:
    """In the order in which the settings are declared. A parameter is listed only where something sets it."""
    found: dict[_Row, list[_Place]] = defaultdict(list)
    every, factors = list[_Place](), {factor.name for factor in study.protocol.factors}
    for variant in study.variants():
        condition = variant.condition.name if variant.condition else None
        every.append(_Place(condition, variant.block.name, variant.trial.id, tuple(variant.levels.items())))
        for row in dict.fromkeys(_values(study, variant)):
            found[row].append(every[-1])
    order = list(TrialSettings.model_fields)
    rows = sorted(found.items(), key=lambda row: (order.index(row[0][0].partition(".")[0]), row[0][0]))
    return [_setting_in_use(row, places, every, factors) for row, places in rows]


def _setting_in_use(row: _Row, places: list[_Place], every: list[_Place], factors: set[str]) -> SettingInUse:
    """It names the levels of only those factors on which it depends."""
    lacking = set(every) - set(places)

    def without(factor: str, some: Iterable[_Place]) -> set[_Place]:
        return {place._replace(levels=place.levels_of(factors - {factor})) for place in some}

    deciding = {factor for factor in factors if lacking and without(factor, places) & without(factor, lacking)}
    trials, words, everyone = list[BlockTrials](), list[str](), _ids_by_levels(every, deciding)
    for levels, ids in _ids_by_levels(places, deciding).items():
        if not levels:
            trials += [BlockTrials(*where, own) for where, own in ids.items()]
            words.append(_in_words(ids, _ids_by_levels(every, ())[()]))
        else:
            trials += [BlockTrialsAtLevels(*where, own, dict(levels)) for where, own in ids.items()]
            which = _in_words(ids, everyone[levels])
            words.append(levels_in_words(dict(levels)) + ("" if which == "all" else f" in {which}"))
    return SettingInUse(*row, trials, "; ".join(words))


def _ids_by_levels(places: Iterable[_Place], factors: Collection[str]) -> dict[tuple[tuple[str, str], ...], _Ids]:
    found: dict[tuple[tuple[str, str], ...], _Ids] = defaultdict(lambda: defaultdict(list))
    for condition, block, trial_id, levels in dict.fromkeys(
        each._replace(levels=each.levels_of(factors)) for each in places
    ):
        found[levels][condition, block].append(trial_id)
    return found


def _values(study: Study, variant: Variant) -> Iterator[_Row]:
    block, chosen = variant.block, variant.settings

    def own(source: str) -> str:
        return "trial" if source == variant.trial.layer.source else source

    if block.watch:
        # The rest is the recording's.
        yield from ((name, getattr(chosen, name), chosen.source_of(name)) for name in SHOWN_IN_A_CLIP)
        return
    setup = study.setup(block, variant.trial, chosen)
    values = {name: getattr(chosen, name) for name in TrialSettings.model_fields if name != "events"} | {
        "physics": setup.physics,
        "time_limit_s": setup.time_limit_s,
        "teammates": len(setup.seats) - chosen.players,
        "parameters": {model: chosen.parameters.get(model, {}) for model in (chosen.population, chosen.herder)},
    }
    rows = {key: (value, own(chosen.source_of(*key))) for key, value in by_key(values).items()}
    if rule := block.staircase:
        rows[rule.key] = rule.start if variant.practice else f"from {rule.start:g}", f"staircase of block {block.name}"
    for key, (value, source) in rows.items():
        yield key_path(key), value, "set" if (key, source) == (("teammates",), DEFAULT) else source
    for event in setup.scheduled_events:
        layer, _ = chosen.origin_of_event(event.number - 1)
        yield "events", f"at {time_in_words(event)}: {event.in_words(setup.population)}", own(layer.source)


def _in_words(ids: _Ids, every: _Ids) -> str:
    """Such as "all", "condition fog", or "trials 1-4 of main"."""
    if ids == every:
        return "all"
    parts: dict[str | None, list[str]] = defaultdict(list)
    for (condition, block), own in ids.items():
        whole = own == every[condition, block]
        parts[condition].append(f"block {block}" if whole else f"{in_ranges(own)} of {block}")
    by_block = {block: own for (_, block), own in ids.items()}
    if all(ids.get(where) == by_block.get(where[1]) for where in every):
        return "; ".join(dict.fromkeys(part for own in parts.values() for part in own))
    return "; ".join(
        f"condition {condition}"
        if all(ids.get(where) == own for where, own in every.items() if where[0] == condition)
        else f"{' and '.join(own_parts)} in condition {condition}"
        for condition, own_parts in parts.items()
    )
