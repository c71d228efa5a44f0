"""How often each selection policy predicts the order that people took (the paper's Table 2)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.compiled import Floats
from agents.herders.policies import POLICIES, SCA

THRESHOLDS_DEG = np.arange(0, 61)


class Decision(NamedTuple):
    """One whole order.

    Attributes
    ----------
    starts
        The herder's start, and then the targets'.
    when_contained
        As in `TrialSummary`. None where there is no log, so that the dynamic policies cannot be scored.
    """

    participant: str
    starts: Floats
    order: tuple[int, ...]
    when_contained: Mapping[int, Floats] | None = None


def matching_policies(decision: Decision) -> list[str]:
    """The policies that predict the whole order."""
    herder, targets = decision.starts[0], decision.starts[1:]
    return [
        name
        for name, policy in POLICIES.items()
        if (policy.timing != "dynamic" or decision.when_contained is not None)
        and policy.order(herder, targets, when_contained=decision.when_contained) == decision.order
    ]


def policy_scores(matches: Sequence[Sequence[str]]) -> pd.DataFrame:
    """Every policy's counts, the best first. Exclusively, a decision counts for the best policy that it matches."""
    counts = Counter(name for names in matches for name in names)
    ranked = sorted(POLICIES, key=lambda name: -counts[name])
    exclusive = Counter(min(names, key=ranked.index, default="other") for names in matches)
    counts["other"] = exclusive["other"]
    table = pd.DataFrame({"policy": [*ranked, "other"]})
    for kind, numbers in (("exclusive", exclusive), ("non_exclusive", counts)):
        table[f"{kind}_n"] = [numbers[name] for name in table.policy]
        table[f"{kind}_share"] = table[f"{kind}_n"] / len(matches)
    return table


def best_policies(decisions: Sequence[Decision], matches: Sequence[Sequence[str]]) -> pd.DataFrame:
    """Each participant's best policy. Several are listed if they tie."""
    own: dict[str, list[Sequence[str]]] = defaultdict(list)
    for decision, names in zip(decisions, matches, strict=True):
        own[decision.participant].append(names)
    rows = []
    for participant, theirs in own.items():
        counts = Counter(name for names in theirs for name in names)
        most = max(counts.values(), default=0)
        best = "; ".join(name for name in POLICIES if most and counts[name] == most)
        rows.append(
            {"participant": participant, "trials": len(theirs), "best_policy": best, "best_share": most / len(theirs)}
        )
    return pd.DataFrame(rows)


def threshold_curves(decisions: Sequence[Decision]) -> pd.DataFrame:
    """The share of each participant's orders that SCA predicts, at each collinearity threshold."""
    predicted: dict[bytes, list[tuple[int, ...]]] = {}
    hits: dict[str, list[list[bool]]] = defaultdict(list)
    for participant, starts, order, _ in decisions:
        if (key := starts.round(1).tobytes()) not in predicted:
            predicted[key] = [POLICIES[SCA].order(starts[0], starts[1:], angle) for angle in THRESHOLDS_DEG.tolist()]
        hits[participant].append([prediction == order for prediction in predicted[key]])
    return pd.concat(
        pd.DataFrame({"participant": participant, "threshold_deg": THRESHOLDS_DEG, "share": np.mean(own, axis=0)})
        for participant, own in hits.items()
    )


def best_thresholds(curves: pd.DataFrame) -> pd.DataFrame:
    """The first range of thresholds that does best for each participant. It is blank if all do equally well."""
    rows = []
    for participant, own in curves.groupby("participant", sort=False):
        shares = own.share.to_numpy()
        best = np.append(shares == shares.max(), False)
        low = int(best.argmax())
        ends = THRESHOLDS_DEG[[low, low + int(best[low:].argmin()) - 1]] if np.ptp(shares) else np.full(2, np.nan)
        span = {"threshold_deg": ends.mean(), "from_deg": float(ends[0]), "to_deg": float(ends[1])}
        rows.append({"participant": participant, **span, "sca_share": shares.max()})
    return pd.DataFrame(rows)
