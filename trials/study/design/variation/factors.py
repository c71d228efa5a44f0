"""Factors: named tables of settings that vary within people or between them."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from trials.files.validation import AnyCase, Frozen
from trials.sets.trial import FactorName, LevelName
from trials.settings.declaration import Overrides

Levels: TypeAlias = Mapping[str, str]
"""A level for each of some factors, by the factor's name."""


class Factor(Frozen):
    """One `[[factors]]` table.

    Attributes
    ----------
    blocks
        The blocks in which a factor within people varies; all but the tutorial if it is empty.
    levels
        Each level's settings. The first is the reference.
    """

    name: FactorName
    varies: Annotated[Literal["within", "between"], AnyCase]
    blocks: tuple[str, ...] = ()
    levels: dict[LevelName, Overrides] = Field(min_length=2, max_length=50)


def combinations(factors: Iterable[Factor]) -> list[dict[str, str]]:
    """Every combination of some factors' levels. The first has each reference level, and no factors have one."""
    pairs = ([(factor.name, level) for level in factor.levels] for factor in factors)
    return [dict(combination) for combination in product(*pairs)]
