"""Noticing what newcomers do wrong, and for how long each hint then stays."""

import math
from collections import Counter
from typing import Literal, TypeAlias

from agents.field import DT, HORIZONTAL_FOV_DEG
from trials.tutorial.situation import Situation

Hint: TypeAlias = Literal[
    "overshot", "missed", "wrong_side", "wall", "in_zone", "turn_left", "turn_right", "controls", "stop", "gently"
]
_READING_S = 5.0
_STAYS_S: dict[Hint, float] = {
    "overshot": _READING_S,
    "missed": _READING_S,
    "wrong_side": _READING_S,
    "wall": 1.0,
    "in_zone": 1.0,
}
"""After its cause has ended. The others go at once, as to follow them any further would be another mistake."""
_NOTICED_AFTER_S: dict[Hint, float] = {
    "wall": 0.8,
    "overshot": 0.0,
    "missed": 0.0,
    "wrong_side": 0.3,
    "in_zone": 2.0,
    "turn_left": 1.0,
    "turn_right": 1.0,
    "controls": 10.0,
}
"""In the order of their urgency."""
_AT_THE_WALL_M, _ROLLING = 4.0, 0.3
_NEAR_MISS_M = 10.0
"""A cow that rolls past within so many metres of the zone's edge was meant for it."""
_IN_VIEW_DEG = HORIZONTAL_FOV_DEG / 2 - 8


class Mistakes:
    """Watches one trial, a tick at a time."""

    def __init__(self) -> None:
        self._lasted_ticks = Counter[Hint]()
        self._shown_until: dict[Hint, float] = {}
        self._was_coming = self._rolls_on = False

    def hint(self, now: Situation, before: Situation, time_s: float, to_look_at: complex | None) -> Hint | None:
        """The most urgent one. `to_look_at` is what the player needs to see at the moment, if anything."""
        present = self._present(now, before, to_look_at)
        for hint, after_s in _NOTICED_AFTER_S.items():
            self._lasted_ticks[hint] = self._lasted_ticks[hint] + 1 if present[hint] else 0
            if self._lasted_ticks[hint] * DT > after_s:
                self._shown_until[hint] = time_s + _STAYS_S.get(hint, 0.0)
        return next((hint for hint in _NOTICED_AFTER_S if self._shown_until.get(hint, -math.inf) >= time_s), None)

    def _present(self, now: Situation, before: Situation, to_look_at: complex | None) -> dict[Hint, bool]:
        overshot = before.cow_is_in_zone and not now.cow_is_in_zone
        is_near = abs(now.cow) < now.physics.zone_radius + _NEAR_MISS_M
        missed = self._was_coming and is_near and now.outward_speed > _ROLLING and not before.cow_is_in_zone
        # A cow that was turned back from the zone's side did not miss it.
        missed &= not (now.is_pushing and abs(now.player) < abs(now.cow))
        self._was_coming = now.outward_speed < -_ROLLING or (self._was_coming and now.outward_speed <= _ROLLING)
        self._was_coming &= abs(now.cow_velocity) > _ROLLING and not now.cow_is_in_zone
        # Someone who is still behind a cow that has rolled too far did not come from the wrong side.
        self._rolls_on = (self._rolls_on or overshot or missed or now.cow_is_in_zone) and now.is_pushing
        turn = 0.0 if to_look_at is None else now.turn_to(to_look_at)
        is_idle = not now.player_velocity and now.facing == before.facing and abs(now.cow_velocity) < _ROLLING
        return {
            "wall": now.wall_ahead_m < _AT_THE_WALL_M,
            "overshot": overshot,
            "missed": missed,
            "wrong_side": now.pushes_outward and not self._rolls_on,
            "in_zone": abs(now.player) < now.physics.zone_radius,
            "turn_left": turn < -_IN_VIEW_DEG,
            "turn_right": turn > _IN_VIEW_DEG,
            "controls": is_idle and not now.cow_is_in_zone,
        }
