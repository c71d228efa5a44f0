"""How long a group waits for a member who is not ready, and what everyone is told meanwhile."""

import math
from dataclasses import dataclass, field

from game.online.server.groups import lobby
from game.online.server.people.visitor import Visitor
from game.online.server_messages import Call, Lobby
from trials.study.design.captions import countdown
from trials.study.design.labels import filled
from trials.study.design.online import Online
from trials.study.groups import Group
from trials.study.steps import Resting

_CALL_AFTER_S, _URGENT_S = 5.0, 30.0


@dataclass
class Gathering:
    """A group of which someone is connected.

    Attributes
    ----------
    awaited_since
        For each member who is not ready: since when another has been. A break of theirs moves it later.
    starts_at
        In a blind study, the end of the delay that began when all were ready.
    """

    group: Group
    awaited_since: dict[str, float] = field(default_factory=dict)
    starts_at: float | None = None


class Countdowns:
    """Keeps the deadlines, and sends the calls.

    Attributes
    ----------
    left_at
        When each lost their connection.
    """

    def __init__(self, online: Online) -> None:
        self._online = online
        self.left_at: dict[str, float] = {}

    def deadlines(
        self, gathering: Gathering, awaited: list[str], present: list[Visitor], is_anyone_ready: bool, now: float
    ) -> dict[str, float]:
        """When each of the members who are `awaited` is given up."""
        since, here = gathering.awaited_since, {each.name: each for each in present}
        for name in gathering.group.present:
            if name not in awaited or not here.keys() - {name}:
                since.pop(name, None)
            elif is_anyone_ready:
                since.setdefault(name, now)
            if name in since and name in here and isinstance(step := here[name].step, Resting):
                since[name] = max(
                    since[name], min(here[name].shown_at, since[name] + self._online.lobby_wait_s) + step.least_s
                )
        return {
            name: lobby.deadline_for(since[name], name in here, self.left_at.get(name), self._online)
            for name in gathering.group.present
            if name in since
        }

    @staticmethod
    def tell(
        gathering: Gathering, deadlines: dict[str, float], present: list[Visitor], ready: list[Visitor], now: float
    ) -> None:
        """Call those who are awaited, and tell those who are ready how long they wait at most."""
        looking = {each.name for each in present if each.visible}
        for each in present:
            labels, left = each.session.protocol.labels, deadlines.get(each.name, math.inf) - now
            waited = now - gathering.awaited_since.get(each.name, math.inf)
            # Someone who is only a little slower is not hurried, and nor is someone in a trial of their own.
            # A model calls nobody, so in a blind study a call comes only when it must.
            is_slow = waited >= _CALL_AFTER_S and not (each.playing or each.showing or each.is_blind)
            if left <= _URGENT_S or is_slow or (waited >= 0 and not each.visible):
                time = countdown(left)
                each.call(Call(text=filled(labels.called, time=time), title=filled(labels.called_title, time=time)))
            else:
                each.call(Call())
            if each in ready and deadlines and not each.is_blind:
                note = labels.partner_note if deadlines.keys() <= looking else labels.partner_away
                each.tell_wait(
                    Lobby(title=labels.partner_wait, text=filled(note, time=countdown(max(deadlines.values()) - now)))
                )
