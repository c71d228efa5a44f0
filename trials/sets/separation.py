"""Starts on which two selection policies predict different orders, as in figure 5 of the paper."""

import numpy as np

from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.herders.policies import Policy, policy_named
from trials.sets.generating import checked_rng, random_trial
from trials.sets.trial import Trial, TrialSet

_MOST_TARGETS = 12
_DRAWS_PER_TRIAL = 4000
_NUDGES, _NUDGE_M = 12, 0.7
_THRESHOLDS_DEG = (15.0, 25.0)
"""Most people's thresholds lie between these, so a prediction must hold at both."""


def separating_trials(
    first: str, second: str, count: int, *, targets: int = 3, herders: int = 1, spacing: float = 2.0, seed: int = 0
) -> TrialSet:
    """Make starts that tell two policies apart. Each trial's label gives both predictions.

    No start is borderline: both predictions survive small shifts of everyone, and thresholds from 15° to 25°.
    """
    policies = policy_named(first), policy_named(second)
    if any(policy.timing == "dynamic" for policy in policies):
        raise HerdlabError("a dynamic policy's order depends on the play, so no start can separate it")
    if policies[0] == policies[1] or not 2 <= targets <= _MOST_TARGETS:
        raise HerdlabError(f"separating needs two different policies, and from 2 to {_MOST_TARGETS} targets")
    rng = checked_rng(count, targets, herders, spacing, seed)
    trials = []
    for number in range(1, count + 1):
        draws = (random_trial(rng, number, herders, targets, spacing) for _ in range(_DRAWS_PER_TRIAL))
        trial = next(filter(None, (_if_separating(draw, policies, rng) for draw in draws)), None)
        if trial is None:
            raise HerdlabError(f"found no start with {targets} targets on which {first} and {second} clearly differ")
        trials.append(trial)
    return TrialSet(name="separating", trials=tuple(trials))


def starts_of(trial: Trial) -> Floats:
    """The player's start, and then the targets'."""
    return np.array([(start.x, start.y) for start in (trial.herders[trial.player_seat], *trial.targets)])


def _if_separating(trial: Trial, policies: tuple[Policy, Policy], rng: np.random.Generator) -> Trial | None:
    starts = starts_of(trial)
    orders = [policy.order(starts[0], starts[1:]) for policy in policies]
    if orders[0] == orders[1]:
        return None
    for nudge in range(_NUDGES):
        moved = starts + rng.normal(0, _NUDGE_M, starts.shape) * (nudge > 1)
        if [policy.order(moved[0], moved[1:], _THRESHOLDS_DEG[nudge % 2]) for policy in policies] != orders:
            return None
    told = (
        f"{policy.name} {'-'.join(str(target + 1) for target in order)}"
        for policy, order in zip(policies, orders, strict=True)
    )
    return trial.model_copy(update={"label": " vs ".join(told)})
