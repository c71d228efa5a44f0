"""Who plays with whom, and when to stop waiting for someone. It only decides; the hall acts."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping

from game.online.server.visitor import Visitor
from trials.study.design.counterbalance import cell_count, cell_of
from trials.study.design.online import Online
from trials.study.design.protocol import Protocol
from trials.study.groups import Group
from trials.study.steps import Ending, Resting


def cell_for_a_newcomer(protocol: Protocol, taken: Iterable[int], visitors: Iterable[Visitor]) -> int | None:
    """In a study of groups: a cell in which someone lacks a partner, or else the emptiest. Otherwise None."""
    if not protocol.has_groups:
        return None
    filled, count = Counter(taken), cell_count(protocol)
    ungrouped = Counter(
        record.enrolment.cell
        for each in visitors
        if each.line and (record := each.record) and not (record.group or record.departure)
    )
    for cell, waiting in ungrouped.most_common():
        if cell < count and waiting % max(protocol.group_sizes(cell_of(protocol, cell)[0]), default=1):
            return cell
    return min(range(count), key=lambda cell: filled[cell])


def queues(visitors: Iterable[Visitor]) -> list[list[Visitor]]:
    """Those in the lobby who could play together, the longest waiting first: one condition, one order of blocks."""
    alike: dict[Hashable, list[Visitor]] = defaultdict(list)
    for each in sorted(
        (each for each in visitors if each.lobby_since is not None), key=lambda each: each.lobby_since or 0
    ):
        enrolment = each.session.enrolled_record.enrolment
        shape = tuple((trial.block, trial.players, trial.practice) for trial in enrolment.plan)
        alike[enrolment.condition, shape].append(each)
    return list(alike.values())


def new_groups(queue: list[Visitor], online: Online, now: float) -> Iterator[list[Visitor]]:
    """Full groups of those who are looking, and then a short one if somebody's wait has run out."""
    size = queue[0].trial.trial.players
    looking = [each for each in queue if each.visible]
    while len(looking) >= size:
        yield looking[:size]
        looking = looking[size:]

    def is_overdue(visitor: Visitor) -> bool:
        return now - (visitor.lobby_since or now) >= online.lobby_wait_s

    if overdue := list(filter(is_overdue, looking)):
        yield from [looking] if online.no_partner == "model" else ([each] for each in overdue)
    yield from ([each] for each in queue if not each.visible and is_overdue(each))


def given_up(
    group: Group, visitors: Mapping[str, Visitor], last_seen: Mapping[str, float], online: Online, now: float
) -> list[str]:
    """The members whom the rest, who are ready, should wait for no longer."""
    members = {name: visitors.get(name) for name in group.present}
    waits = [each.ready_since for each in members.values() if each and each.ready_since is not None]
    found = []
    for name, visitor in members.items() if waits else ():
        if visitor and visitor.record and visitor.record.departure:
            found.append(name)
        elif visitor and visitor.line and not isinstance(visitor.step, Ending):
            resting = visitor.step.least_s if isinstance(visitor.step, Resting) else 0
            found += [name] * (visitor.ready_since is None and now - min(waits) >= online.lobby_wait_s + resting)
        elif name in last_seen:
            found += [name] * (now - max(min(waits), last_seen[name]) >= online.partner_wait_s)
        else:
            # Not seen since the server started, or since their last session: they may be on their way.
            found += [name] * (now - min(waits) >= max(online.lobby_wait_s, online.partner_wait_s))
    return found
