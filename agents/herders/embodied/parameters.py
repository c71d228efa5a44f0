"""The embodied herder's constants, and what it keeps in mind between ticks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from agents.compiled import Flags, Floats, Indices
from agents.herder import NO_TARGET
from agents.parameters import Parameters

FAR_M = 1e6
"""Where it takes a body to be of which it knows nothing, so that no rule of steering minds it."""
RANDOM_STATES = 2**31 - 1


class BodyParameters(Parameters):
    """Its hands, its memory, and its choice of cow beside a partner.

    Attributes
    ----------
    least_hold_s
        The shortest time between changes of the keys.
    slack_m
        How far it lets itself stray from the steering's path before it changes keys.
    fastest_turn_deg_s, gaze_lag_s
        The mouse's greatest rate, and how soon the gaze closes on its mark.
    push_s, look_s
        It pushes in bursts: after the first time it backs off, and for the second it watches where the cow is going.
    partner_memory_s
        How long it reckons with a partner whom it no longer sees.
    own_distance, own_angle, partner_distance, partner_angle, zone_distance, screened
        The weights of the choice rule's terms, as `herdlab fit-choice` gives them for the seven pairs.
    temperature
        1 draws with the fitted probabilities, and 0 always takes the likeliest cow.
    """

    least_hold_s: float = Field(0.2, ge=0, le=2)
    slack_m: float = Field(0.5, ge=0, le=5)
    fastest_turn_deg_s: float = Field(90.0, ge=10, le=2000)
    gaze_lag_s: float = Field(0.2, ge=0.04, le=2)
    push_s: float = Field(1.6, gt=0)
    look_s: float = Field(0.3, ge=0, le=30)
    partner_memory_s: float = Field(4.0, ge=0)
    own_distance: float = Field(-0.987, ge=-100, le=100)
    own_angle: float = Field(0.0, ge=-100, le=100)
    partner_distance: float = Field(0.0, ge=-100, le=100)
    partner_angle: float = Field(2.158, ge=-100, le=100)
    zone_distance: float = Field(0.895, ge=-100, le=100)
    screened: float = Field(-0.712, ge=-100, le=100)
    temperature: float = Field(0.1, ge=0, le=100)


HANDS = np.dtype(
    [
        *(
            (name, np.int64)
            for name in ("random", "begun", "oriented", "forward", "strafe", "sweep", "searches", "spot")
        ),
        *((name, np.float64) for name in ("course", "gaze_rate", "pressed_at_s", "owed_x", "owed_y")),
        *((name, np.float64) for name in ("pushed_s", "looks_until_s")),
        *((name, np.float64) for name in ("spot_until_s", "plans_at_s", "via_x", "via_y", "looks_to")),
    ]
)
PLACE, VELOCITY, REST = range(3)
"""Rows of `Memory.animals`. A teammate's third is where it was last seen."""
LAST_SEEN = REST
CONTAINED, SETTLED, LOCKED, KNOWN = range(4)


class Memory(NamedTuple):
    """What it believes.

    Attributes
    ----------
    hands
        One `HANDS` record.
    seen_at_s, mates_seen_at_s
        When each animal and herder was last in view; -1 for never.
    guesses
        The animal that each teammate seems to be after, and to be nearer to having.
    searched
        The spots of the field that it has seen since it last lost an animal.
    """

    hands: NDArray[Any]
    animals: Floats
    flags: Flags
    seen_at_s: Floats
    mates: Floats
    mates_seen_at_s: Floats
    guesses: Indices
    searched: Flags


def blank_memory(animals: int, herders: int, spots: int, leading: tuple[int, ...] = ()) -> Memory:
    """Of a field that it has not seen. `leading` makes an array of such memories."""
    return Memory(
        np.zeros((*leading, 1), HANDS),
        np.zeros((*leading, 3, animals, 2)),
        np.zeros((*leading, 4, animals), np.bool_),
        np.full((*leading, animals), -1.0),
        np.zeros((*leading, 3, herders, 2)),
        np.full((*leading, herders), -1.0),
        np.full((*leading, herders), NO_TARGET, np.int64),
        np.zeros((*leading, spots), np.bool_),
    )


def meet_other_fog(hands: NDArray[Any], searched: Flags, spots: int) -> None:
    """Begin any search afresh, as the fog decides the grid. With no spots, it looks round for what it has not seen."""
    searched[:] = False
    hands["searches"] = hands["spot"] = 0
    if not spots:
        hands["oriented"] = 0


def random_state(rng: np.random.Generator) -> int:
    """The start of its own draws."""
    return int(rng.integers(1, RANDOM_STATES))
