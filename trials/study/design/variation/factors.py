"""Factors: named tables of settings that vary within people or between them."""

import math
import operator
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, ValidationInfo, field_validator

from trials.files.validation import AnyCase, Frozen, Place
from trials.sets.factor_names import MAX_LEVELS, FactorName, LevelName, check_for_points
from trials.settings.declaration import Overrides
from trials.study.design.variation.remedies import OWN_INSTRUCTIONS

MAX_SHARE = 100
Levels: TypeAlias = Mapping[str, str]
"""A level for each of some factors, by the factor's name."""
_EXAMPLE = "levels = { clear = {}, foggy = { sight_m = 20 } }"


class Factor(Frozen):
    """One `[[factors]]` table.

    Attributes
    ----------
    blocks
        The blocks in which a factor within people varies; all but the tutorial if it is empty.
    levels
        Each level's settings. The first is the reference.
    shares
        How many times a trial is played at a level, if not once.
    """

    name: FactorName
    varies: Annotated[Literal["within", "between"], AnyCase]
    blocks: tuple[str, ...] = ()
    levels: dict[LevelName, Overrides] = Field(max_length=MAX_LEVELS)
    shares: dict[LevelName, Annotated[int, Field(ge=1, le=MAX_SHARE)]] = Field({}, exclude_if=operator.not_)

    @field_validator("levels", mode="before")
    @classmethod
    def _are_tables_of_settings(cls, levels: Any, info: ValidationInfo) -> Any:
        check_for_points(levels)
        if not (isinstance(levels, dict) and all(isinstance(each, dict | Overrides) for each in levels.values())):
            raise ValueError(f"each level is a name and a table of settings, as in {_EXAMPLE}")
        if any(isinstance(each, dict) and "settings" in each for each in levels.values()):
            raise ValueError(f"a level holds its settings itself, without the word settings, as in {_EXAMPLE}")
        if any(isinstance(each, dict) and "instructions" in each for each in levels.values()):
            is_between = info.data.get("varies") == "between"
            advice = OWN_INSTRUCTIONS if is_between else "write a block for each level, with its own instructions"
            raise ValueError(f"a level holds only settings, and no instructions; {advice}")
        if len(levels) < 2:
            raise ValueError(f"a factor needs at least two levels, as in {_EXAMPLE}")
        return levels

    @field_validator("shares", mode="before")
    @classmethod
    def _are_whole(cls, shares: Any, info: ValidationInfo) -> Any:
        check_for_points(shares)
        given = shares.values() if isinstance(shares, dict) else ()
        if all(isinstance(each, int | float) and 0 < each <= MAX_SHARE for each in given) and any(n % 1 for n in given):
            others = [level for level in info.data.get("levels", ()) if level not in shares]
            rest = (1 - sum(given)) / len(others) if others and sum(given) < 1 else 1
            raise ValueError(
                "a share is how many times each trial is played at a level, so it is a whole number"
                + suggested_shares(shares | dict.fromkeys(others, rest))
            )
        return shares

    def share_of(self, level: str) -> int:
        """How many times a trial is played at a level."""
        return self.shares.get(level, 1)

    def given_keys(self) -> dict[Place, str]:
        """Each setting or parameter that any level gives, with the first level that does."""
        found: dict[Place, str] = {}
        for level, settings in self.levels.items():
            found |= {key: level for key in settings.by_key() if key not in found}
        return found

    def varied_keys(self) -> dict[Place, str]:
        """The same, without those to which all levels give one value."""
        tables = [settings.by_key() for settings in self.levels.values()]
        return {key: level for key, level in self.given_keys().items() if differ(each.get(key) for each in tables)}


def suggested_shares(shares: Mapping[str, float]) -> str:
    """To end a message with: the smallest whole numbers in about the same proportions, if there are any."""
    least = min(shares.values())
    for times in range(1, MAX_SHARE + 1):
        scaled = {level: share / least * times for level, share in shares.items()}
        if all(each <= MAX_SHARE and math.isclose(each, round(each), rel_tol=0.02) for each in scaled.values()):
            listed = ", ".join(f"{as_a_key(level)} = {round(each)}" for level, each in scaled.items())
            return f"; did you mean shares = {{ {listed} }}?"
    return ""


def as_a_key(name: str) -> str:
    """A name as TOML needs it."""
    return name if name.isascii() and name.replace("-", "").replace("_", "").isalnum() else f'"{name}"'


def combinations(factors: Iterable[Factor]) -> list[dict[str, str]]:
    """Every combination of some factors' levels. The first has each reference level, and no factors have one."""
    pairs = ([(factor.name, level) for level in factor.levels] for factor in factors)
    return [dict(combination) for combination in product(*pairs)]


def combination_count(factors: Iterable[Factor]) -> int:
    """How many there are, without listing them."""
    return math.prod(len(factor.levels) for factor in factors)


def plays_of_a_trial(factors: Iterable[Factor]) -> int:
    """How many times some factors within people have one trial played."""
    return math.prod(sum(map(factor.share_of, factor.levels)) for factor in factors)


def replacing(settings: Overrides) -> dict[Place, Any]:
    """The values that take the place of weaker ones. Events do so only as `[]`, and otherwise add up."""
    return {key: value for key, value in settings.by_key().items() if key != ("events",) or not value}


def differ(values: Iterable[object]) -> bool:
    """Whether some settings are not all equal. Events cannot be put in a set."""
    listed = list(values)
    return any(value != listed[0] for value in listed)


def levels_in_words(levels: Levels) -> str:
    """Such as "speed = slow, cows = three"."""
    return ", ".join(f"{name} = {level}" for name, level in levels.items())
