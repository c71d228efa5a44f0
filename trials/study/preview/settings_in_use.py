"""Each value that a setting takes in a study, where it comes from, and which trials have it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from agents.parameters import Value
from trials.files.validation import key_path
from trials.sets.trial import Trial
from trials.settings.declaration import TrialSettings, by_key
from trials.settings.layers import DEFAULT
from trials.study.design.advice.erased_differences import in_ranges
from trials.study.design.loading import Study
from trials.study.design.protocol import Block, Condition


@dataclass(frozen=True)
class BlockTrials:
    """Some trials of a block, as people in one condition meet them."""

    condition: str | None
    block: str
    ids: list[int]


@dataclass(frozen=True)
class SettingInUse:
    """One value of a setting from one source.

    Attributes
    ----------
    source
        `default`, `set`, `study`, `condition NAME`, `block NAME`, or `trial` for each trial's own value.
    trials, applies_to
        The trials that have it, as data and in words.
    """

    setting: str
    value: Value | None
    source: str
    trials: list[BlockTrials]
    applies_to: str


_Ids = dict[tuple[str | None, str], list[int]]


def settings_in_use(study: Study) -> list[SettingInUse]:
    """In the order in which the settings are declared. A parameter is listed only where something sets it."""
    found: dict[tuple[str, Value | None, str], _Ids] = defaultdict(lambda: defaultdict(list))
    every: _Ids = defaultdict(list)
    for block, condition in study.protocol.blocks_by_condition():
        where = (condition.name if condition else None, block.name)
        for trial in study.sets[block.name].trials:
            every[where].append(trial.id)
            for row in _values(study, block, condition, trial):
                found[row][where].append(trial.id)
    order = list(TrialSettings.model_fields)
    rows = sorted(found.items(), key=lambda row: (order.index(row[0][0].partition(".")[0]), row[0][0]))
    return [
        SettingInUse(*row, [BlockTrials(*where, own) for where, own in ids.items()], _in_words(ids, every))
        for row, ids in rows
    ]


def _values(
    study: Study, block: Block, condition: Condition | None, trial: Trial
) -> Iterator[tuple[str, Value | None, str]]:
    chosen = study.settings(block, condition, trial)
    setup = study.setup(block, trial, chosen)
    values = {name: getattr(chosen, name) for name in TrialSettings.model_fields} | {
        "physics": setup.physics,
        "time_limit_s": setup.time_limit_s,
        "teammates": len(setup.seats) - chosen.players,
        "parameters": {model: chosen.parameters.get(model, {}) for model in (chosen.population, chosen.herder)},
    }
    for key, value in by_key(values).items():
        source = chosen.source_of(*key).replace(f"trial {trial.id}", "trial")
        yield key_path(key), value, "set" if (key, source) == (("teammates",), DEFAULT) else source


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
