"""A newcomer's cell, so that the study fills evenly and stops at its cap, and a member's seat. It only decides."""

import math
from collections import Counter

from trials.study.design.counterbalance import cell_count, choose_cell, group_size_of, treatment_count
from trials.study.design.plan import PlannedTrial
from trials.study.design.protocol import Protocol
from trials.study.groups import Group


def cell_for_a_newcomer(
    protocol: Protocol, participant: str, held: Counter[int], unmatched: Counter[int]
) -> int | None:
    """None if there is no place for them.

    Parameters
    ----------
    held
        How many people fill each cell.
    unmatched
        How many of those are at the study now, and have no group yet.
    """
    cap = protocol.online.max_participants
    if held.total() >= cap:
        return None
    if not protocol.has_groups:
        return choose_cell(protocol, participant, held)
    by_treatment = [group_size_of(protocol, cell) for cell in treatment_cells(protocol)]
    sizes = [by_treatment[cell % len(by_treatment)] for cell in range(cell_count(protocol))]
    lacking = {cell: -count % sizes[cell] for cell, count in unmatched.items() if cell < len(sizes)}
    for cell in sorted(filter(lacking.get, lacking), key=lacking.__getitem__):
        if _places_needed(cell, lacking[cell], held, sizes) <= cap:
            return cell
    emptiest = min(range(len(sizes)), key=held.__getitem__)
    # Someone whose partners could not get in would wait in vain, unless a model can take their seats.
    needed = 1 if protocol.online.no_partner == "model" else min(sizes[emptiest], cap)
    return emptiest if held.total() + needed <= cap else None


def treatment_cells(protocol: Protocol) -> range:
    """The first cells, which have each condition at each level between people. The others differ only in order."""
    return range(treatment_count(protocol))


def seat_in(group: Group, member: str, trial: PlannedTrial) -> int:
    """A member's, from 0. It is the same on a field of their own, if that has so many."""
    place = group.members.index(member)
    return place if place < len(trial.setup.seats) else trial.setup.trial.player_seat


def _places_needed(cell: int, more: int, held: Counter[int], sizes: list[int]) -> int:
    """With so many more people in one cell, and enough in each other to come within one group of it."""
    size = sizes[cell]
    least = math.ceil((held[cell] + more) / size) - 1
    behind = (max(least - math.ceil(held[other] / size), 0) for other in range(len(sizes)) if other != cell)
    return held.total() + more + size * sum(behind)
