"""A trial's or a person's level of each factor, as the columns of a table."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from trials.logs.sidecar import Sidecar
from trials.study.design.counterbalance import between_levels
from trials.study.records import ParticipantRecord

_OWN = "herdlab_"
Row = dict[str, Any]


def levels_of(sidecar: Sidecar) -> dict[str, str]:
    """A log's levels: those of its study, and the trial's own, which it also has outside a study."""
    in_a_study = sidecar.context.get("factors")
    levels = (in_a_study if isinstance(in_a_study, dict) else {}) | sidecar.trial.factors
    return {name: str(level) for name, level in levels.items()}


def own_levels(record: ParticipantRecord) -> dict[str, str]:
    """A participant's level of each factor between people."""
    return between_levels(record.enrolment.protocol, record.enrolment.cell)


def factor_names(records: Iterable[ParticipantRecord]) -> list[str]:
    """Every factor in some participants' plans."""
    return list(dict.fromkeys(name for each in records for trial in each.enrolment.plan for name in trial.factors))


def displaced_name(column: str, factors: Collection[str]) -> str:
    """What a table's own column is called when a factor has taken its name."""
    while column in factors:
        column = _OWN + column
    return column


def dictionary(factors: Collection[str], of_logs: Collection[str], log_columns: Collection[str]) -> Iterator[str]:
    """What the factors' columns mean, and where a column of such a name is something else."""
    if factors:
        yield f"These columns are factors of the design, whose cells are the names of levels: {', '.join(factors)}."
    for name in factors:
        if name in of_logs and (own := displaced_name(name, of_logs)) in log_columns:
            yield f"What is said of {name} above holds for the column {own}."
        elif name not in of_logs and name in log_columns:
            yield f"But no trial that was played has a level of {name}, so in their files that column is Herdlab's own."


def with_levels(row: Mapping[str, Any], factors: Collection[str], levels: Mapping[str, str]) -> Row:
    """A row with a column for each factor, which is blank where it has no level.

    A factor that is named like one of the row's columns takes its place, and that column goes to the end.
    """
    displaced = {displaced_name(name, factors): value for name, value in row.items() if name in factors}
    return {**row, **{name: levels.get(name, "") for name in factors}, **displaced}
