"""How the built-in sets are made. `python -m trials.sets.recipes` writes their files again.

The files are shipped, rather than made at each start, so that a set outlives changes in numpy's generator.
"""

from collections.abc import Callable

from agents.herders.policies import SCA
from trials.sets.flock_starts import flock_trials
from trials.sets.generating import generate_trials
from trials.sets.library import BUILT_IN_FOLDER
from trials.sets.separation import separating_trials
from trials.sets.toml_sets import toml_set_text
from trials.sets.trial import TrialSet

_RIVALS = ("successive-collinear-distance", "initial-collinear-angle", "successive-closest-angle")


def _joined(*parts: TrialSet) -> TrialSet:
    trials = (trial for part in parts for trial in part.trials)
    return TrialSet(name="", trials=tuple(trial.model_copy(update={"id": n}) for n, trial in enumerate(trials, 1)))


def _policy_validation() -> TrialSet:
    tests = (separating_trials(SCA, rival, 6, spacing=6, seed=seed) for seed, rival in enumerate(_RIVALS, 4))
    return _joined(generate_trials(6, targets=3, spacing=6, seed=3), *tests)


def _team() -> TrialSet:
    return _joined(*(generate_trials(1, targets=3 + n % 3, herders=2, spacing=5, seed=100 + n) for n in range(24)))


RECIPES: dict[str, tuple[str, Callable[[], TrialSet]]] = {
    "single": ("One cow, as in the paper's first experiment", lambda: generate_trials(20, seed=1)),
    "multi": ("Three cows, as in the paper's second experiment", lambda: generate_trials(24, targets=3, seed=2)),
    "policy-validation": ("Three cows, placed to tell SCA from its rivals", _policy_validation),
    "merino": ("30 Merino sheep that scatter and pack", lambda: flock_trials("merino", 10, seed=7)),
    "foragers": ("8 sheep that graze patch by patch", lambda: flock_trials("foragers", 10, seed=8)),
    "harems": ("18 horses in three harems", lambda: flock_trials("harems", 10, seed=9)),
    "mares": ("6 mares, with you as the stallion", lambda: flock_trials("mares", 10, seed=10)),
    "team": ("Three to five cows, with a model teammate", _team),
    "rocks": ("One cow among eight rocks and trees", lambda: generate_trials(12, seed=11, obstacles=8)),
    "gate": ("One cow behind a fence with a gate", lambda: generate_trials(12, seed=12, gate_m=14)),
}


def make_built_in(name: str) -> TrialSet:
    """Make a built-in set from its recipe."""
    description, make = RECIPES[name]
    return make().model_copy(update={"name": name, "description": description})


if __name__ == "__main__":
    for recipe in RECIPES:
        (BUILT_IN_FOLDER / f"{recipe}.toml").write_text(toml_set_text(make_built_in(recipe)), encoding="utf-8")
