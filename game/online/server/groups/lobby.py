"""Who plays with whom, and how long a group waits for one of its members. This module only decides."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from game.online.server.people.visitor import Visitor
from trials.study.design.counterbalance import between_levels
from trials.study.design.online import Online


def queues(visitors: Iterable[Visitor]) -> list[list[Visitor]]:
    """Those in the lobby who could play together, the longest waiting first.

    They have one condition, the same levels between people, and one order of blocks.
    """
    alike: dict[Hashable, list[Visitor]] = defaultdict(list)
    waiting = (each for each in visitors if each.lobby_since is not None and not each.busy.locked())
    for each in sorted(waiting, key=lambda each: each.lobby_since or 0):
        enrolment = each.session.enrolled_record.enrolment
        # Each has a shuffle of their own, and a group takes its first member's.
        shape = tuple((trial.block, trial.is_with_the_group, trial.practice) for trial in enrolment.plan)
        levels = tuple(between_levels(enrolment.protocol, enrolment.cell).items())
        alike[enrolment.condition, levels, shape, each.group_size, each.is_blind].append(each)
    return list(alike.values())


def new_groups(queue: list[Visitor], online: Online, now: float) -> Iterator[list[Visitor]]:
    """Full groups of those who are looking, and then a short one if somebody's wait has run out."""
    size = queue[0].group_size
    looking = [each for each in queue if each.visible]
    while len(looking) >= size:
        yield looking[:size]
        looking = looking[size:]

    def is_overdue(visitor: Visitor) -> bool:
        return lobby_time_left(visitor, online, now) <= 0

    if overdue := list(filter(is_overdue, looking)):
        yield from [looking] if online.no_partner == "model" else ([each] for each in overdue)
    yield from ([each] for each in queue if not each.visible and is_overdue(each))


def lobby_time_left(visitor: Visitor, online: Online, now: float) -> float:
    """How much longer someone in the lobby waits at most."""
    return online.lobby_wait_s - (now - (now if visitor.lobby_since is None else visitor.lobby_since))


def deadline_for(awaited_since: float, is_present: bool, left_at: float | None, online: Online) -> float:
    """When a group gives up a member who is not ready.

    Parameters
    ----------
    left_at
        When they lost their connection. None if they have not been here since the server started or since their last
        session, and so may be on their way.
    """
    if is_present:
        return awaited_since + online.lobby_wait_s
    if left_at is None:
        return awaited_since + max(online.lobby_wait_s, online.partner_wait_s)
    return max(awaited_since, left_at) + online.partner_wait_s
