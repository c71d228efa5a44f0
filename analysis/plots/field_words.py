"""Fields in a few words, for captions, labels and notes."""

import math
from collections.abc import Collection, Sequence

from agents.field import STANDARD_FIELD, Field
from analysis.plots.headings import counted, span


def size_in_words(fields: Collection[Field]) -> str:
    """Such as "120 × 90 m", or "(80 to 120) × 90 m" for several."""
    sides = (span(sizes) for sizes in zip(*(field.size for field in fields), strict=True))
    return " × ".join(f"({side})" if " " in side else side for side in sides) + " m"


def off_centre_m(field: Field) -> float:
    """How far the zone is from the middle of the field."""
    return round(math.hypot(*field.centre), 1)


def told_apart(groups: Sequence[Collection[Field]]) -> list[str]:
    """For each group of fields, the traits in which the groups differ. They are empty if only places differ."""
    traits = [_traits(fields) for fields in groups]
    differing = [words for words in zip(*traits, strict=True) if len(set(words)) > 1]
    return [", ".join(words[index] for words in differing) for index in range(len(groups))]


def caption_of(field: Field) -> str:
    """How a field differs from the standard one."""
    return told_apart([[field], [STANDARD_FIELD]])[0]


def _traits(fields: Collection[Field]) -> list[str]:
    offsets, sights = {off_centre_m(field) for field in fields}, {field.sight_m for field in fields}
    fog = f"fog at {span(filter(None, sights))} m" if any(sights) else "no fog"
    return [
        size_in_words(fields),
        f"zone {span(offsets)} m off-centre" if any(offsets) else "zone in the centre",
        counted(span(len(field.obstacles) for field in fields), "obstacle"),
        counted(span(len(field.fences) for field in fields), "fence"),
        f"{fog} or none" if any(sights) and None in sights else fog,
        f"herders at {span(field.herder_speed for field in fields)} m/s",
    ]
