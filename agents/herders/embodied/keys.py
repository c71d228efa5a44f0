"""Walking a smooth path with eight directions and one speed."""

import math

from agents.compiled import Record, compiled_inner
from agents.field import DT, TINY, length
from agents.herders.dpmp.finishing import sidestep

_MAKING_UP_S, _FORGIVING_S = 0.5, 2.0
"""It makes up what it owes to the path within the first time, and forgets an old debt within the second."""
_WRONG_WAY = math.cos(math.radians(50))
_SETS_OFF, _STOPS = 0.6, 0.3
"""The shares of full speed at which it presses a key, and lets go."""


@compiled_inner
def press_keys(
    body: Record, hands: Record, speed: float, time: float, heading: float, way_x: float, way_y: float
) -> None:
    """Set `hands.forward` and `hands.strafe` to follow a velocity, given as a share of the full `speed`.

    Keys stay as they are until the herder has strayed from the path by `slack_m`, or is plainly going the wrong way.
    """
    size = max(length(hands.forward, hands.strafe), 1.0)
    # Turning a step into the field is the same sum as turning it out of it, with the axes swapped.
    going_y, going_x = sidestep(-heading, hands.strafe / size, hands.forward / size)
    kept = 1 - DT / _FORGIVING_S
    hands.owed_x = kept * hands.owed_x + speed * DT * (way_x - going_x)
    hands.owed_y = kept * hands.owed_y + speed * DT * (way_y - going_y)
    if length(way_x, way_y) < 0.05:
        hands.owed_x = hands.owed_y = 0.0
    if time - hands.pressed_at_s < body.least_hold_s - TINY:
        return
    want_x, want_y = (
        way_x + hands.owed_x / (speed * _MAKING_UP_S),
        way_y + hands.owed_y / (speed * _MAKING_UP_S),
    )
    urge, walking = length(want_x, want_y), bool(hands.forward or hands.strafe)
    forward, strafe = hands.forward, hands.strafe
    if urge < (_STOPS if walking else _SETS_OFF) or want_x * way_x + want_y * way_y <= 0:
        forward = strafe = 0
    elif (
        want_x * going_x + want_y * going_y < _WRONG_WAY * urge
        or abs(hands.owed_x * going_y - hands.owed_y * going_x) > body.slack_m
    ):
        ahead, aside = sidestep(heading, want_x, want_y)
        angle = round(math.atan2(aside, ahead) / (math.pi / 4)) * math.pi / 4
        forward, strafe = round(math.cos(angle)), round(math.sin(angle))
    if forward != hands.forward or strafe != hands.strafe:
        hands.forward, hands.strafe, hands.pressed_at_s = forward, strafe, time
