"""Tables with a row for each file or trial: quality, learning and phases."""

from pathlib import Path

import pandas as pd

from analysis.data.dataset import Dataset
from analysis.data.factors import by_cell, factor_columns
from analysis.data.groups import TrialsByStart
from analysis.measures.trial_measures import LEARNING_CURVES, PHASES
from trials.export.factors import levels_of

_LONE_AMONG = 6


def flag_outliers(dataset: Dataset, groups: list[TrialsByStart]) -> None:
    """Note unusual paths on their entries. They stay in the analysis."""
    entries = {entry.summary: entry for entry in dataset.entries}
    for group in groups:
        for route in group.routes:
            for member in route.outliers():
                entries[member].flags.append("outlier: far from the mean path")
            if len(route.members) == 1 and len(group.members) >= _LONE_AMONG:
                entries[route.members[0]].flags.append("outlier: the only one on this route")


def quality(dataset: Dataset, root: Path) -> pd.DataFrame:
    """Every file, once for each of its players, and what became of it."""
    return pd.DataFrame(
        {
            "file": entry.path.relative_to(root).as_posix() if root in entry.path.parents else entry.path.name,
            "participant": entry.summary.sidecar.participant if entry.summary else "",
            "trial": str(entry.summary.sidecar.trial.id) if entry.summary else "",
            "use": "excluded" if entry.excluded else "practice" if entry.practice else "analysed",
            "reason": entry.excluded,
            "flags": "; ".join(entry.flags),
            "seat": str(entry.summary.seat + 1) if entry.summary else "",
            "position": str(entry.summary.sidecar.context.get("order", "")) if entry.summary else "",
        }
        | dataset.factors.cells(levels_of(entry.summary.sidecar) if entry.summary else {})
        for entry in dataset.entries
    )


def learning(table: pd.DataFrame) -> pd.DataFrame:
    """Time and path length by position in the session, in each cell of the design."""
    if table.empty:
        return table
    by_position = table.groupby(["condition", "position", "block", *factor_columns(table)], observed=True)
    return (
        by_position.agg(
            participants=("participant", "nunique"),
            practice_share=("practice", "mean"),
            **{f"{each.name}_{how}": (each.name, how) for each in LEARNING_CURVES for how in ("mean", "sem")},
        )
        .reset_index("block")
        .pipe(lambda means: means.assign(block=means.pop("block")))
        .reset_index()
    )


def phases(table: pd.DataFrame) -> pd.DataFrame:
    """The quartiles of the approach and corral phases, over the trials that count, in each cell of the design."""
    if table.empty or (table.practice | table.idle).all():
        return pd.DataFrame()
    names = ("lower_quartile", "median", "upper_quartile")
    return pd.DataFrame(
        {"measure": name, **dict(zip(names, own[name].quantile([0.25, 0.5, 0.75]), strict=True))} | cell
        for cell, own in by_cell(table[~table.practice])
        for name in (measure.name for measure in PHASES)
    )
