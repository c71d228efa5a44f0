"""People who took part and were erased. Only the study's list of withdrawals still knows of them."""

from collections.abc import Collection
from pathlib import Path

from analysis.design.people import Participant
from trials.study.folders import FOLDERS
from trials.study.ledgers.withdrawals import read_withdrawals
from trials.study.states import Kind


def count_erased(people: Collection[Participant], kind: Kind, source: Path) -> int:
    """Those on the list who have no folder. They are not counted if only some folders of a study are analysed."""
    holders = {each.record.folder.absolute().parent for each in people if each.record}
    gone, present = set(), set()
    for holder in (each for each in holders if each.name == FOLDERS[kind] and each.is_relative_to(source.absolute())):
        listed = read_withdrawals(holder.parent)
        gone |= {each.id_digest for each in listed.withdrawals if each.kind == kind}
        present |= {listed.digest(folder.name) for folder in holder.iterdir()}
    return len(gone - present)
