"""The conditions, the blocks and each factor's levels, in the experimenter's own order."""

from collections import defaultdict
from collections.abc import Collection

from analysis.data.dataset import Dataset
from analysis.data.factors import Factors, column_of
from analysis.design.people import Participant
from trials.export.factors import levels_of
from trials.study.design.cells import factor_levels


def factors_of(dataset: Dataset, people: Collection[Participant]) -> Factors:
    """As the study and its sets declare them. Logs with no study give the order of their trials, practice first."""
    levels: dict[str, dict[str, None]] = defaultdict(dict)
    enrolments = sorted((each.record.enrolment for each in people if each.record), key=lambda each: each.enrolled_at)
    for enrolment in enrolments:
        for name, own in factor_levels(enrolment.protocol, enrolment.sets).items():
            levels[name] |= dict.fromkeys(own)
    logs = [
        (not entry.practice, entry.summary.sidecar.trial.id, list(levels_of(entry.summary.sidecar).items()))
        for entry in dataset.entries
        if entry.summary and not entry.excluded
    ]
    for *_, pairs in sorted(logs):
        for name, level in pairs:
            levels[name][level] = None
    return Factors({name: tuple(own) for name, own in levels.items()})


def levels_as_written(dataset: Dataset, people: Collection[Participant]) -> dict[str, list[str]]:
    """By their column. The conditions and blocks are in the order of the design table, and then of the study file."""
    protocols = [each.record.enrolment.protocol for each in people if each.record]
    in_the_table = {
        name: [str(row.context[name]) for row in dataset.design if name in row.context]
        for name in ("condition", "block")
    }
    conditions = [each.name for protocol in protocols for each in protocol.conditions]
    if in_the_table["condition"]:
        # The table may have replaced them.
        conditions = [name for name in conditions if any(each.condition == name for each in people)]
    return {
        "condition": in_the_table["condition"] + conditions,
        "block": in_the_table["block"] + [each.name for protocol in protocols for each in protocol.blocks],
    } | {column_of(name): list(own) for name, own in dataset.factors.levels.items()}
