"""How the built-in sets are made. `python -m trials.recipes` writes their files again.

The files are shipped, rather than made at each start, so that a set outlives changes in numpy's generator.
"""

from collections.abc import Callable

from trials.generate import generate_trials
from trials.library import BUILT_IN_FOLDER
from trials.toml_sets import toml_set_text
from trials.trial import TrialSet

RECIPES: dict[str, tuple[str, Callable[[], TrialSet]]] = {
    "single": ("One cow, as in the paper's first experiment", lambda: generate_trials(20, seed=1)),
    "multi": (
        "Three cows, as in the paper's second experiment",
        lambda: generate_trials(24, targets=3, seed=2),
    ),
}


def make_built_in(name: str) -> TrialSet:
    """Make a built-in set from its recipe."""
    description, make = RECIPES[name]
    return make().model_copy(update={"name": name, "description": description})


if __name__ == "__main__":
    for recipe in RECIPES:
        (BUILT_IN_FOLDER / f"{recipe}.toml").write_text(toml_set_text(make_built_in(recipe)), encoding="utf-8")
