"""Trials in which a model took the seat of a missing partner. They are not trials with a person."""

from dataclasses import replace

from analysis.data.dataset import Dataset, Entry
from analysis.data.design_table import planned_block


def with_stand_ins_apart(dataset: Dataset) -> Dataset:
    """Those trials get a block of their own, so that no table pools them with the trials of the real one."""
    return replace(dataset, entries=list(map(_apart, dataset.entries)))


def _apart(entry: Entry) -> Entry:
    if not (entry.summary and (context := entry.summary.sidecar.context).get("stand_ins")):
        return entry
    block = context.get("block") or ""
    changes = {"block": f"{block} (with a stand-in)", "meant_block": block, "planned_block": planned_block(context)}
    sidecar = entry.summary.sidecar.model_copy(update={"context": context | changes})
    return replace(entry, summary=replace(entry.summary, sidecar=sidecar))
