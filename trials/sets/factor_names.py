"""The names of factors and of their levels, which become columns and cells of tables."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from trials.files.tables import tidy

MAX_FACTORS = 20
MAX_LEVELS = 50
NAME_PATTERN = r"^[A-Za-z][A-Za-z0-9_]{0,39}$"
RESERVED_NAMES = frozenset(
    """study kind condition order block practice repeat session group stand_ins tutorial factors staircase_value
    planned_block meant_block participant trial_id outcome duration_s attempts pauses dropped_frames p99_ms lag_s
    started_at log idle_share trial position file recording blind model_substituted_inputs""".split()  # noqa: SIM905
)
"""The keys of a log's context, the columns of summary.csv, and the columns by which tables are joined."""


def _checked_name(name: str) -> str:
    if not re.fullmatch(NAME_PATTERN, name):
        raise ValueError("a factor's name is a letter from a to z, and then up to 39 letters, digits and _")
    return name


def _as_text(level: object) -> object:
    """`cows = 3` means the level "3". An accent is one letter with its base, however it was typed."""
    if isinstance(level, int | float):
        return str(level).lower()
    return unicodedata.normalize("NFC", level) if isinstance(level, str) else level


def _checked_level(level: str) -> str:
    if not level or level != tidy(level):
        raise ValueError("a level needs a name, with no invisible characters and no spaces but single ones inside")
    return level


FactorName = Annotated[str, AfterValidator(_checked_name)]
LevelName = Annotated[str, Field(max_length=60), BeforeValidator(_as_text), AfterValidator(_checked_level)]


def check_for_points(table: object) -> None:
    """TOML reads `2.5 = …` as a key 5 in a table 2. No setting begins with a digit, so that was meant as a name."""
    for name, inner in table.items() if isinstance(table, dict) else ():
        for key in inner if isinstance(inner, dict) else ():
            if str(key)[:1].isdigit():
                raise ValueError(f'a name with a point goes in quotes, as in "{name}.{key}"')


def why_reserved(name: str) -> str | None:
    """Why a factor cannot have a name, if it cannot."""
    if name.lower() not in RESERVED_NAMES:
        return None
    return f"the tables have a column {name.lower()} of their own; call the factor otherwise, such as {name}_type"


def spelt_alike(names: Iterable[str]) -> tuple[str, str] | None:
    """The first two names that differ only in their capitals."""
    seen: dict[str, str] = {}
    for name in names:
        if (earlier := seen.setdefault(name.casefold(), name)) != name:
            return earlier, name
    return None
