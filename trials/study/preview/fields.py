"""What `trials check` warns of, on the fields as a study's settings leave them."""

from collections import defaultdict

from agents.field import STANDARD_FIELD
from trials.sets.field_checks import field_doubts
from trials.study.design.loading import Study

_MOST_SHOWN, _MOST_TRIALS_NAMED = 10, 8


def doubts_of_the_fields(study: Study) -> list[str]:
    """Each doubt once for each block, with the trials that it is about. The standard field raises none."""
    trials_by_doubt: dict[tuple[str, str], set[int]] = defaultdict(set)
    for variant in study.variants():
        block, chosen = variant.block, variant.settings
        if block.watch or (setup := study.setup(block, variant.trial, chosen)).field == STANDARD_FIELD:
            continue
        radii = setup.population_parameters["zone_radius"], setup.population_parameters["influence_radius"]
        for doubt in field_doubts(setup.trial, setup.field, *radii, from_above=chosen.view == "top-down"):
            trials_by_doubt[block.name, doubt].add(variant.trial.id)
    lines = []
    for (name, doubt), ids in trials_by_doubt.items():
        named = ", ".join(map(str, sorted(ids)[:_MOST_TRIALS_NAMED])) + (" …" if len(ids) > _MOST_TRIALS_NAMED else "")
        lines.append(f"block {name}, trial {named}: {doubt}")
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN} more about the fields"]
    return lines
