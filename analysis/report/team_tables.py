"""How teams shared the work."""

from collections.abc import Iterator

import pandas as pd

from analysis.data.comparison import Row
from analysis.data.dataset import Dataset
from analysis.data.factors import factor_columns
from analysis.data.trial_summary import TrialSummary
from analysis.measures.pushes import first_targets, handovers, owners
from analysis.report.writing import Section
from trials.export.factors import levels_of


def teams(dataset: Dataset) -> list[Section]:
    """Nothing, if everyone played alone."""
    logs = {trial.path: trial for trial in dataset.usable() if len(trial.sidecar.seats) > 1}
    if not logs:
        return []
    factors = dataset.factors
    rows = (row | factors.cells(levels_of(trial.sidecar)) for trial in logs.values() for row in _rows(trial))
    table = factors.in_order(pd.DataFrame(rows))
    means = table.groupby(["condition", "block", *factor_columns(table), "seat", "herder"], observed=True).agg(
        trials=("trial", "size"),
        push_share=("push_share", "mean"),
        pushes=("pushes", "mean"),
        cows_owned=("owned_count", "mean"),
        handovers=("handovers", "mean"),
        distance_kept_m=("distance_kept_m", "mean"),
    )
    text = (
        "Means over trials. A push is an unbroken time within reach of a cow, the nearest if there are several. Its "
        "owner pushed it for longest. A hand-over counts for the herder who pushes a cow that another pushed last. The "
        "distance is to the nearest teammate. tables/teams.csv has each trial, with first cows and owners."
    )
    shown = means.reset_index()
    tables, folded = {"teams": table, "team_means": shown}, "How the work was shared."
    return [Section("Teams", text, tables=tables, shown={"team_means": shown}, folded=folded)]


def _rows(trial: TrialSummary) -> Iterator[Row]:
    sidecar, pushes = trial.sidecar, trial.team_pushes
    first, owner, taken = first_targets(pushes), owners(pushes), handovers(pushes)
    total, singly = sum(push.duration_s for push in pushes), not trial.is_flock
    for seat, filled_by in enumerate(sidecar.seats):
        own = [push.duration_s for push in pushes if push.seat == seat]
        owned = [str(cow + 1) for cow, by in owner.items() if by == seat and singly]
        yield {
            "file": trial.path.name,
            "condition": sidecar.context.get("condition") or "",
            "block": sidecar.context.get("block") or "",
            "trial": sidecar.trial.id,
            "seat": seat + 1,
            "participant": sidecar.seated.get(seat, sidecar.participant * (seat in trial.players)),
            "herder": filled_by.herder,
            "push_time_s": round(sum(own), 2),
            "push_share": sum(own) / total if total else float("nan"),
            "pushes": len(own),
            "first_cow": str(first[seat] + 1) if seat in first and singly else "",
            "owned_cows": " ".join(owned),
            "owned_count": len(owned) if singly else float("nan"),
            "handovers": taken[seat] if singly else float("nan"),
            "distance_kept_m": trial.distances_kept_m[seat],
            "position": sidecar.as_seen_by(sidecar.seated.get(seat, "")).context.get("order"),
        }
