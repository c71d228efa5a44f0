"""Tables with a row for each file or trial: quality, measures, learning and phases."""

from collections import Counter
from pathlib import Path

import pandas as pd

from analysis.data.comparison import measures_row
from analysis.data.dataset import Dataset
from analysis.data.groups import Group

_LONE_AMONG = 6
PHASES = ("approach_time_s", "approach_length_m", "corral_time_s", "corral_length_m", "first_influence_angle_deg")


def flag_outliers(dataset: Dataset, groups: list[Group]) -> None:
    """Note unusual paths on their entries. They stay in the analysis."""
    entries = {entry.path: entry for entry in dataset.entries}
    for group in groups:
        for route in group.routes:
            for member in route.outliers():
                entries[member.path].flags.append("outlier: far from the mean path")
            if len(route.members) == 1 and len(group.members) >= _LONE_AMONG:
                entries[route.members[0].path].flags.append("outlier: the only one on this route")


def quality(dataset: Dataset, root: Path) -> pd.DataFrame:
    """Every file, and what became of it."""
    return pd.DataFrame(
        {
            "file": entry.path.relative_to(root).as_posix() if root in entry.path.parents else entry.path.name,
            "participant": entry.digest.sidecar.participant if entry.digest else "",
            "trial": str(entry.digest.sidecar.trial.id) if entry.digest else "",
            "use": "excluded" if entry.excluded else "practice" if entry.practice else "analysed",
            "reason": entry.excluded,
            "flags": "; ".join(entry.flags),
        }
        for entry in dataset.entries
    )


def trials(dataset: Dataset, groups: list[Group]) -> pd.DataFrame:
    """The measures of every trial that is not excluded. `position` counts each participant's trials from 1."""
    routes = {
        member.path: (group, route, index)
        for group in groups
        for route in group.routes
        for index, member in enumerate(route.members)
    }
    practice = {entry.path for entry in dataset.entries if entry.practice}
    played: Counter[str] = Counter()
    rows = []
    for found in sorted(
        dataset.usable(with_practice=True),
        key=lambda each: (each.sidecar.participant, each.sidecar.context.get("order", 0), each.sidecar.started_at),
    ):
        context = found.sidecar.context
        played[found.sidecar.participant] += 1
        row = measures_row(found) | {"condition": context.get("condition") or "", "block": context.get("block") or ""}
        row |= {"position": context.get("order", played[found.sidecar.participant]), "practice": found.path in practice}
        row |= {"targets": len(found.sidecar.trial.targets), "route": "", "dtw_from_mean_m": float("nan")}
        if found.path in routes:
            _, route, index = routes[found.path]
            row |= {"route": route.name} | ({"dtw_from_mean_m": route.errors[index]} if route.enough else {})
        rows.append(row | {"file": found.path.name})
    return pd.DataFrame(rows)


def learning(table: pd.DataFrame) -> pd.DataFrame:
    """Time and path length by position in the session."""
    if table.empty:
        return table
    by_position = table.groupby(["condition", "position"])
    return by_position.agg(
        participants=("participant", "nunique"),
        practice_share=("practice", "mean"),
        duration_s_mean=("duration_s", "mean"),
        duration_s_sem=("duration_s", "sem"),
        path_length_m_mean=("path_length_m", "mean"),
        path_length_m_sem=("path_length_m", "sem"),
    ).reset_index()


def phases(table: pd.DataFrame) -> pd.DataFrame:
    """The quartiles of the approach and corral phases, over the trials that count."""
    if table.empty or table.practice.all():
        return pd.DataFrame()
    quartiles = table[~table.practice][list(PHASES)].quantile([0.25, 0.5, 0.75]).T
    return quartiles.set_axis(["lower_quartile", "median", "upper_quartile"], axis=1).reset_index(names="measure")
