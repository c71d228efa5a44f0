"""How the people of a study fill its cells, and who is in none."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from trials.study.design.counterbalance import Assignment
from trials.study.design.loading import Study
from trials.study.folders import main_kind
from trials.study.ledgers.withdrawals import read_withdrawals
from trials.study.states import Kind, Tally
from trials.study.status import Cell, CellKey, Progress, counted_cell, counted_cells, meaning_of


@dataclass(frozen=True)
class Filling:
    """Everyone is counted once.

    Attributes
    ----------
    removed_cells
        What people had who fit no present cell, as the study was edited after they began.
    lost_without_a_cell
        How many were erased, withdrew and have no folder, or have an enrolment that cannot be read.
    """

    cells: list[Cell]
    removed_cells: list[Cell]
    lost_without_a_cell: int


def filling_of(study: Study, everyone: list[Progress]) -> Filling:
    """By participants, or by tests while there are none."""
    kind = main_kind({each.kind for each in everyone} or _kinds_withdrawn(study))
    own = [each for each in everyone if each.kind == kind]
    names, tallies = defaultdict[CellKey, list[str]](list), Counter[tuple[CellKey, Tally]]()
    for each in own:
        if key := cell_key(each):
            tallies[key, meaning_of(each).tally] += 1
            names[key] += [each.participant] if meaning_of(each).holds_a_place else []
    return Filling(
        [replace(cell, participants=names[n]) for n, cell in enumerate(counted_cells(study, tallies), 1)],
        [replace(cell, participants=names[key]) for key, cell in removed_cells(tallies).items()],
        sum(cell_key(each) is None for each in own) + withdrawn_and_gone(study, kind, own),
    )


def cell_key(progress: Progress) -> CellKey | None:
    """Where someone is counted. None if that is not known."""
    had = Assignment(progress.condition, tuple(progress.levels.items()), tuple(progress.blocks))
    return progress.cell or (had if had.blocks else None)


def removed_cells(tallies: Mapping[tuple[CellKey, Tally], int]) -> dict[Assignment, Cell]:
    """Those that anyone is in, with their counts."""
    keys = (key for (key, _), count in tallies.items() if count and isinstance(key, Assignment))
    return {key: counted_cell(None, key, tallies) for key in keys}


def withdrawn_and_gone(study: Study, kind: Kind, listed: Iterable[Progress]) -> int:
    """How many withdrawals are of nobody who is listed. An erasure does not keep someone's cell."""
    withdrawals = read_withdrawals(study.folder)
    here = {withdrawals.find(kind, each.participant) for each in listed if each.state == "withdrawn"}
    return sum(each.kind == kind and each not in here for each in withdrawals.withdrawals)


def _kinds_withdrawn(study: Study) -> set[Kind]:
    return {each.kind for each in read_withdrawals(study.folder).withdrawals}
