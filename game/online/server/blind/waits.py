"""The waits of a blind study. No wait's length or words depend on whether a teammate was, or will be, a model."""

import math
import random
from collections import deque
from collections.abc import Sequence
from weakref import WeakKeyDictionary

from game.online.server.people.visitor import Visitor
from game.online.server.start_up import plans_of
from game.online.server_messages import Lobby
from trials.study.design.captions import countdown
from trials.study.design.labels import filled
from trials.study.design.loading import Study
from trials.study.design.plan import PlannedTrial

LOBBY_STAY_S, START_DELAY_S = (2.0, 5.0), (0.5, 2.5)
"""Everyone's least wait is drawn from these, so that even the last to come sees the lobby, and waits after Start."""
_REMEMBERED, _LONGEST_BORROWED_S = 200, 60.0
_OVERSTATED = 1.5
"""A countdown begins so much higher than the real limit. One that ran out would announce a stand-in."""
_SILENT_S = 10.0


class BlindWaits:
    """Says how long each wait is, and what is shown meanwhile.

    Someone with nobody to wait for is given one of the waits that people with a partner have had.
    """

    def __init__(self, study: Study) -> None:
        self._online, self._rng = study.protocol.online, random.Random()
        self._has_two_fields = self._online.blind and any(map(_has_two_fields, plans_of(study)))
        self._in_the_lobby: deque[float] = deque(maxlen=_REMEMBERED)
        self._after_start: deque[float] = deque(maxlen=_REMEMBERED)
        self._stays: WeakKeyDictionary[Visitor, tuple[float, float]] = WeakKeyDictionary()
        self._presses: WeakKeyDictionary[Visitor, tuple[object, float]] = WeakKeyDictionary()

    def may_leave_the_lobby(self, members: Sequence[Visitor], now: float) -> bool:
        """Whether all have stayed long enough. If so, a full group's waits are kept to be borrowed."""
        if any(now < self._stays_until(each) for each in members):
            return False
        if len(members) > 1:
            matched_at = max(each.lobby_since or now for each in members)
            self._in_the_lobby.extend(matched_at - (each.lobby_since or now) for each in members)
        return True

    def in_the_lobby(self, visitor: Visitor, now: float) -> Lobby:
        """One herder always seems to be missing."""
        labels, total = visitor.session.protocol.labels, max(len(visitor.trial.trial.setup.seats), 2)
        left = _OVERSTATED * self._online.lobby_wait_s + LOBBY_STAY_S[1] - (now - (visitor.lobby_since or now))
        return Lobby(
            title=labels.lobby, text=filled(labels.lobby_note, number=total - 1, total=total, time=countdown(left))
        )

    def ready_from(self, visitor: Visitor) -> float:
        """When a press of Start counts: later by the time that they saved in their last trial, where that could tell.

        On two fields one player finishes first, and on one field nobody does. With this, the next trial starts at the
        last one's time limit plus the slower player's time to answer, in both kinds.
        """
        if visitor.ready_since is None:
            return math.inf
        attempt = visitor.trial.trial.order, len(visitor.session.enrolled_record.attempts)
        # To take back a press, and press again, does not start the wait afresh.
        if self._presses.get(visitor, (None, 0))[0] != attempt:
            self._presses[visitor] = attempt, visitor.ready_since + self._saved_s(visitor)
        return max(self._presses[visitor][1], visitor.ready_since)

    def delay_s(self, ready: Sequence[Visitor]) -> float:
        """How long a trial waits once everyone is ready."""
        return self._rng.uniform(*START_DELAY_S) + (self._borrowed(self._after_start) if len(ready) == 1 else 0)

    def note_start(self, ready: Sequence[Visitor]) -> None:
        """Keep how long each waited for the others."""
        if len(moments := [self.ready_from(each) for each in ready]) > 1:
            self._after_start.extend(min(max(moments) - moment, _LONGEST_BORROWED_S) for moment in moments)

    def after_start(self, visitor: Visitor, now: float) -> Lobby:
        """It follows from their own last trial and their own press alone."""
        labels, waited = visitor.session.protocol.labels, now - self.ready_from(visitor)
        if waited < 0:
            return Lobby(title=labels.partner_wait, text=filled(labels.next_trial_in, time=countdown(-waited)))
        left = _OVERSTATED * max(self._online.lobby_wait_s, self._online.partner_wait_s) - waited
        note = filled(labels.partner_note, time=countdown(left)) if waited >= _SILENT_S and left > 0 else ""
        return Lobby(title=labels.partner_wait, text=note)

    def _stays_until(self, visitor: Visitor) -> float:
        since = visitor.lobby_since or 0.0
        if self._stays.get(visitor, (None, 0))[0] != since:
            borrowed = self._borrowed(self._in_the_lobby) if visitor.group_size == 1 else 0
            self._stays[visitor] = since, since + self._rng.uniform(*LOBBY_STAY_S) + borrowed
        return self._stays[visitor][1]

    def _borrowed(self, waits: Sequence[float]) -> float:
        return self._rng.choice(waits) if waits else 0.0

    def _saved_s(self, visitor: Visitor) -> float:
        record, trial = visitor.session.enrolled_record, visitor.trial.trial
        if visitor.has_begun_the_trial or not (self._has_two_fields or _has_two_fields(record.enrolment.plan)):
            return 0.0
        earlier = [each for each in record.trials[: trial.order - 1] if each.is_with_the_group]
        if not earlier or earlier[-1].session != trial.session:
            return 0.0
        _, sidecar = record.finished[earlier[-1].order]
        return max(sidecar.time_limit_s - sidecar.duration_s, 0.0)


def _has_two_fields(plan: Sequence[PlannedTrial]) -> bool:
    return any(trial.players > 1 for trial in plan) and any(trial.in_step for trial in plan)
